"""What acquisition and keeping share: the intervals ahead, and forecasts over them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.atmosphere import static_density
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import eclipses_along
from gncd.model.held_attitude import HELD_WITHIN_RAD
from gncd.model.limits import Limits
from gncd.model.vehicle import Body
from gncd.orbit.gauss import ElementFrame
from gncd.orbit.law import Situation

_STEP_ANGLE = 0.125
ECLIPSE_GUARD = 4e-3  # radians: wider than ThrustPlanning's own, so that it cuts no planned burn


@dataclass(frozen=True)
class Horizon:
    """Intervals of steady force, each wholly open to burns or wholly closed.

    The programmes' unknowns are the forces along the thrusters' axes, on which the limits are a box
    and propellant goes as the sum of the sizes. For a level body those are the orbit's axes.
    """

    edges_ns: IntArray
    lowest_n: Array
    highest_n: Array
    rtn_from_body: Array | None = None  # a matrix for each interval; None for a level body

    def unknowns_of(self, forces_rtn: Array) -> Array:
        if self.rtn_from_body is None:
            return forces_rtn
        return self.columns_for(forces_rtn.reshape(1, -1)).reshape(-1, 3)

    def columns_for(self, rows: Array) -> Array:
        """Rows that multiply each interval's force in turn, as they multiply the unknowns."""
        if self.rtn_from_body is None:
            return rows
        turned: Array = np.einsum(
            "rki,kij->rkj", rows.reshape(len(rows), -1, 3), self.rtn_from_body
        )
        return turned.reshape(rows.shape)

    def plan_of(self, unknowns: Array) -> Timeline:
        """From those of the first intervals, or of all."""
        forces = unknowns.reshape(-1, 3)
        if self.rtn_from_body is not None:
            forces = np.einsum("kij,kj->ki", self.rtn_from_body[: len(forces)], forces)
        return Timeline(self.edges_ns[: len(forces) + 1], forces)

    @cached_property
    def durations_s(self) -> Array:
        return np.diff(self.edges_ns) / SECOND


def horizon_within(limits: Limits, edges_ns: IntArray, closed_ns: IntArray) -> Horizon:
    """These intervals, split at the edges of the windows that are closed to burns."""
    edges_ns = np.union1d(
        edges_ns, closed_ns[(closed_ns > edges_ns[0]) & (closed_ns < edges_ns[-1])]
    )
    open_to_burns = np.ones((len(edges_ns) - 1, 1))
    for first, last in edges_ns[:-1].searchsorted(closed_ns):
        open_to_burns[first:last] = 0.0
    if not (body := limits.body):
        return Horizon(edges_ns, open_to_burns * limits.lowest_n, open_to_burns * limits.highest_n)
    # A force that is steady in the orbit frame must fit all through the body's turn, by up to
    # half an interval's angle either way, and the forecast of the attitude may be a little off.
    lengths_ns = np.diff(edges_ns)
    angles = abs(body.attitude.pitch_rate_rad_s) * lengths_ns / SECOND / 2 + HELD_WITHIN_RAD
    share = open_to_burns / (1 + np.sqrt(2) * angles[:, None])
    turns = body.attitude.rtn_from_body(edges_ns[:-1] + lengths_ns // 2)
    return Horizon(edges_ns, share * body.lowest_n, share * body.highest_n, turns)


@dataclass(frozen=True)
class Forecaster:
    """Flies the vehicle and its reference in one field, whose errors then cancel as they meet."""

    situation: Situation
    body: Body
    gravity_degree: int

    @property
    def now_ns(self) -> int:
        return self.situation.estimate.epoch_ns

    @cached_property
    def frame(self) -> ElementFrame:
        return ElementFrame.suiting(self.now_ns, self.situation.reference_state)

    @cached_property
    def a_m(self) -> float:
        return float(elements_from_state(self.situation.reference_state)[0])

    @cached_property
    def period_ns(self) -> int:
        return nanoseconds(2 * np.pi / mean_motion(self.a_m))

    @property
    def impulse_left_n_s(self) -> float:
        limits = self.situation.limits
        return limits.propellant_kg * limits.exhaust_speed_m_s if limits.propellant_kg else 0.0

    @property
    def drag_m_s2(self) -> float:
        estimate = self.situation.estimate
        pressure = 0.5 * static_density(tuple(estimate.state[:3])) * (estimate.state[3:] ** 2).sum()
        return float(
            pressure * max(estimate.drag_scale, 0.0) * self.body.drag_m2 / estimate.mass_kg
        )

    def per_newton(self, plan: Timeline) -> Array:
        """The acceleration that a commanded newton gives in each interval, as a column."""
        estimate, limits = self.situation.estimate, self.situation.limits
        used_kg = np.abs(plan.values).sum(axis=1) * plan.durations_s / limits.exhaust_speed_m_s
        masses_kg = np.maximum(
            estimate.mass_kg - np.cumsum(used_kg) + used_kg / 2, estimate.mass_kg / 10
        )
        gains: Array = np.clip(estimate.thrust_scale, 0.1, 10) / masses_kg
        return gains[:, None]

    def vehicle(self, plan: Timeline) -> Array:
        """At each edge of the plan, with the estimated drag and sunlight, the Sun and the Moon."""
        estimate = self.situation.estimate
        model = replace(
            self._gravity,
            sun=True,
            moon=True,
            drag_m2_kg=self.body.drag_m2 * max(estimate.drag_scale, 0.0) / estimate.mass_kg,
            radiation_m2_kg=self.body.radiation_m2 * estimate.radiation_scale / estimate.mass_kg,
        )
        return propagate(model, plan.edges_ns, estimate.state, plan.values * self.per_newton(plan))

    def reference(self, edges_ns: IntArray) -> Array:
        return propagate(self._gravity, edges_ns, self.situation.reference_state)

    def horizon(self, end_ns: int, step_ns: int, guess: Timeline) -> Horizon:
        """Even steps counted back from the end, and split at the edges of no-burn windows."""
        limits = self.situation.limits
        edges_ns = np.append(self.now_ns, np.arange(end_ns, self.now_ns, -step_ns)[::-1])
        closed_ns = limits.no_burn.windows_ns
        if limits.no_burn.in_eclipse:
            fine_ns = np.linspace(
                0, end_ns - self.now_ns, 2 + 60 * (end_ns - self.now_ns) // self.period_ns
            )
            plan = guess.averaged(self.now_ns + fine_ns.astype(np.int64))
            closed_ns = np.vstack(
                [closed_ns, eclipses_along(plan.edges_ns, self.vehicle(plan), ECLIPSE_GUARD)]
            )
        return horizon_within(limits, edges_ns, closed_ns)

    @property
    def _gravity(self) -> ForceModel:
        degree = min(self.gravity_degree, self.situation.reference.gravity_degree)
        return ForceModel(degree, step_angle=_STEP_ANGLE if degree <= 20 else _STEP_ANGLE / 2)
