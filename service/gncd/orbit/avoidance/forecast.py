"""What a flight expects: the vehicle at an encounter, and the cost of coming back to its tube."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate, propagate_with_transition
from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.collision.conjunction import Conjunction, Message, TrackedObject
from gncd.collision.covariance import on_orbit_axes
from gncd.model.tube import Tube
from gncd.model.vehicle import Body
from gncd.orbit.avoidance.programme import Craft
from gncd.orbit.law import Situation
from gncd.orbit.min_fuel.burn_search import ALONG
from gncd.orbit.min_fuel.drift import EX, NODE, A, Drift
from gncd.orbit.min_fuel.horizon import Forecaster
from gncd.orbit.min_fuel.planned import RETURN_AIM, RETURN_S, suits

BACK_S = RETURN_AIM * RETURN_S

_DRAG_SIGMA = 0.3  # as a part of the estimated drag, as keeping allows for
_COAST_RADII, _LEAST_ORBITS = 4.0, 2.0
_LOOSE_TIMING = 15.0  # metres along track that move the ground track by one
_DRAG = 6  # the column of the partials


@dataclass(frozen=True)
class Forecast:
    situation: Situation
    body: Body

    @cached_property
    def craft(self) -> Craft:
        """An early burn drifts for longer, and each second of that is to be won back in BACK_S."""
        estimate = self.situation.estimate
        scale = float(np.clip(estimate.thrust_scale, 0.1, 10))
        return Craft(self.situation.limits, estimate.mass_kg, scale, doubling_s=BACK_S)

    def coast_s(self, tube: Tube) -> float:
        """For how long the vehicle may go unkept, with the drag moving it by 3 a t^2 / 2.

        Further ahead than that, a forecast with no thrust says nothing of where it will be.
        """
        drift_m = _COAST_RADII * tube.radius_m * (_LOOSE_TIMING if tube.cross_track_only else 1)
        drag_m_s2 = Forecaster(self.situation, self.body, 0).drag_m_s2 + 1e-12
        return max(math.sqrt(drift_m / (1.5 * drag_m_s2)), _LEAST_ORBITS * self.situation.period_s)

    def conjunction(self, message: Message, force: Timeline) -> Conjunction:
        """The vehicle is flown from its estimate. Its covariance takes in an error of the drag."""
        estimate, ends_ns = self.situation.estimate, (self._now_ns, message.epoch_ns)
        flown = self.craft.accelerations(force.between(*ends_ns))
        state = propagate(self._model, flown.edges_ns, estimate.state, flown.values)[-1]
        coarse = replace(self._model, gravity_degree=2)
        coasted, partials = propagate_with_transition(coarse, np.array(ends_ns), estimate.state)
        spread = on_orbit_axes(coasted[-1]) @ partials[-1]
        covariance = np.outer(spread[:, _DRAG], spread[:, _DRAG]) * _DRAG_SIGMA**2
        if estimate.covariance is not None:
            covariance += spread[:, :6] @ estimate.covariance[:6, :6] @ spread[:, :6].T
        return message.against(TrackedObject(state, covariance))

    def return_cost(self, tube: Tube, encounter_ns: int) -> Callable[[Timeline], float]:
        """Of two burns along track, at the encounter and BACK_S on, that end in the tube.

        They make up for the drag as well, so an avoidance that does some of that is the cheaper.
        """
        if not suits(drift := Drift(self.situation, self.body)):
            return lambda force: 0.0
        first_s = (encounter_ns - self._now_ns) / SECOND
        end_s = np.array([first_s + BACK_S])
        timing = drift.errors_by_phase(tube.cross_track_only, 1)[0, int(tube.cross_track_only)]
        timing[EX:NODE] = 0.0
        views = np.array([np.eye(6)[A], timing])
        free = views @ (drift.coasting(end_s) + drift.dragged(end_s))[0]

        def per_m_s(seconds: Array) -> Array:
            effects: Array = (
                views @ drift.carried(drift.impulse_response(ALONG, 0.0, 0.0), end_s - seconds).T
            )
            return effects

        def cost_m_s(force: Timeline) -> float:
            along_m_s = self.craft.accelerations(force).values[:, ALONG] * force.durations_s
            height_m, off_m = free + per_m_s((force.middles_ns - self._now_ns) / SECOND) @ along_m_s
            slack_m = tube.aim_fraction * tube.radius_m / 2
            wanted = -height_m, np.clip(off_m, -slack_m, slack_m) - off_m
            return float(np.abs(np.linalg.solve(per_m_s(np.append(first_s, end_s)), wanted)).sum())

        return cost_m_s

    @cached_property
    def _model(self) -> ForceModel:
        estimate = self.situation.estimate
        degree = max(self.situation.reference.gravity_degree, estimate.gravity_degree or 0)
        scales = max(estimate.drag_scale, 0.0), estimate.radiation_scale
        return self.body.in_field(ForceModel(degree, True, True, *scales), estimate.mass_kg)

    @property
    def _now_ns(self) -> int:
        return self.situation.estimate.epoch_ns
