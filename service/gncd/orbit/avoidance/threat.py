"""One conjunction as a planner sees it: what burns do to it, exactly and to first order."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate, propagate_with_transition
from gncd.astro.time import nanoseconds
from gncd.astro.timeline import Timeline
from gncd.collision.assessment import Assessment, assess
from gncd.collision.conjunction import Conjunction, TrackedObject
from gncd.collision.covariance import on_orbit_axes
from gncd.collision.encounter_plane import axes_across, disc_probability
from gncd.collision.sphere import velocity_at_contact
from gncd.collision.two_body import at_closest_approach

FIELD = ForceModel(2)  # only the difference that a burn makes is taken from it
NEGLIGIBLE = 0.1  # of the target: the risk that may come before the burns end, or after a hold

_WAYS_OUT = 72
_TRUSTED = 2.0  # times `pc`
_FIRST_SIGMAS = 4.0


@dataclass(frozen=True)
class AvoidanceSettings:
    target_pc: float
    within_s: float
    burn_error: float
    pointing_error_rad: float


class Cut(NamedTuple):
    """A half-space that is safe: slope . (change of the state at the encounter) >= need.

    The state is on the orbit's own axes, and both sides are in sigmas of the miss.
    """

    slope: Array
    need: float


@dataclass(frozen=True)
class Threat:
    conjunction: Conjunction
    settings: AvoidanceSettings

    @cached_property
    def before(self) -> Assessment:
        return assess(self.conjunction)

    @cached_property
    def span_ns(self) -> tuple[int, int]:
        """In which the risk lies. A burn counts only if it is before that."""
        start_s, end_s = self.before.rate.span_s(NEGLIGIBLE * self.settings.target_pc)
        epoch_ns = self.conjunction.epoch_ns
        return epoch_ns + nanoseconds(start_s), epoch_ns + nanoseconds(end_s)

    def risk(self, after: Assessment) -> float:
        """What is held under the target: `pc_2d` too, as far as that is to be trusted."""
        pc = after.rate.with_neighbours
        return pc if self.before.disagree else max(pc, min(after.pc_2d, _TRUSTED * pc))

    def coasting(self, epochs_ns: IntArray) -> Array:
        """The primary at rising epochs, flown back from the encounter."""
        stops_ns = np.append(self.conjunction.epoch_ns, epochs_ns[::-1])
        return propagate(FIELD, stops_ns, self.conjunction.primary.state)[:0:-1]

    def responses(self, epochs_ns: IntArray) -> Array:
        """[epoch, state, axis]: the change at the encounter for 1 m/s at each rising epoch."""
        state, counts = self.conjunction.primary.state, epochs_ns < self.span_ns[0]
        responses = np.zeros((len(epochs_ns), 6, 3))
        if counts.any():
            stops_ns = np.append(self.conjunction.epoch_ns, epochs_ns[counts][::-1])
            states, back = propagate_with_transition(FIELD, stops_ns, state)
            radial, normal = states[:, :3], np.cross(states[:, :3], states[:, 3:])
            axes = np.stack([radial, np.cross(normal, radial), normal], axis=2)
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            forward = np.linalg.inv(back[:, :, :6])[:, :, 3:]
            responses[counts] = (on_orbit_axes(state) @ forward @ axes)[:0:-1]
        return responses

    def after(self, acceleration: Timeline) -> Assessment:
        """With the burns flown. Their errors are in `pc`, and not in `pc_2d`."""
        conjunction, primary = self.conjunction, self.conjunction.primary
        start_ns = int(acceleration.edges_ns[0])
        if not acceleration.pieces(start_ns, self.span_ns[0]):
            return self.before
        burns = acceleration.between(start_ns, self.span_ns[0])
        edges_ns = np.append(burns.edges_ns, conjunction.epoch_ns)
        start = self.coasting(edges_ns[:1])[0]
        flown = propagate(FIELD, edges_ns, start, np.vstack([burns.values, np.zeros(3)]))[-1]
        state = primary.state + flown - propagate(FIELD, edges_ns, start)[-1]
        exact = replace(conjunction, primary=replace(primary, state=state))
        blurred = TrackedObject(state, primary.covariance_rtn + self._errors_of(burns))
        return assess(replace(conjunction, primary=blurred), at_closest_approach(exact))

    def _errors_of(self, burns: Timeline) -> Array:
        """Gates's model: each burn errs by itself, in proportion to its size.

        P = sum over burns of G (s^2 v v' + p^2 (v'v I - v v')) G', with s and p the two sigmas.
        """
        impulses = burns.values * burns.durations_s[:, None]
        lit, responses = np.abs(impulses).sum(axis=1) > 0, self.responses(burns.middles_ns)
        turned = np.cross(np.eye(3)[None], impulses[:, None]).mT * self.settings.pointing_error_rad
        errors = responses @ np.dstack([self.settings.burn_error * impulses, turned])
        ignitions = np.flatnonzero(lit & ~np.append(False, lit[:-1]))
        each = np.add.reduceat(errors, ignitions)
        covariance: Array = (each @ each.mT).sum(axis=0)
        return covariance

    @cached_property
    def safe_half_spaces(self) -> list[Cut]:
        """Tangents all round the region of the encounter plane in which the target is missed.

        The plane is that of the peak of the collision rate, with axes that make its covariance the
        identity. Each tangent lies some sigmas beyond the hard body's own.
        """
        if (peak := self.before.rate.peak) is None:
            return []
        up, radius_m = self.conjunction.primary.state[:3], self.conjunction.radius_m
        plane = axes_across(velocity_at_contact(peak)[0] + 1e-30, up)
        miss_m, covariance = plane @ peak.mean[0, :3], plane @ peak.position_covariance[0] @ plane.T
        root, angles = np.linalg.cholesky(covariance), np.linspace(0, np.pi, _WAYS_OUT // 2, False)
        normals = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.inv(root)
        scale = self.risk(self.before) / (disc_probability(miss_m, covariance, radius_m) + 1e-300)
        wanted, reach = self.settings.target_pc / np.clip(scale, 1e-3, 1e3), []
        for normal, size in zip(normals, np.linalg.norm(normals, axis=1), strict=True):
            slack, sigmas = min(radius_m * size, 0.5), _FIRST_SIGMAS
            for _ in range(4):
                point_m = radius_m * normal / size + (sigmas - slack) * covariance @ normal
                found = disc_probability(point_m, covariance, radius_m) + 1e-300
                sigmas = self._sigmas_for(wanted, found, sigmas)
            reach.append(radius_m * size + sigmas - slack)
        normals = np.vstack([normals, -normals])
        needs = np.tile(reach, 2) - normals @ miss_m
        return list(map(Cut, normals @ plane @ peak.by_primary[0], needs.tolist()))

    def way_along(self, sign: float) -> Cut:
        """Ahead of the other object or behind it, for two that never part."""
        primary, secondary = self.conjunction.primary, self.conjunction.secondary
        ahead_m = (on_orbit_axes(primary.state) @ (secondary.state - primary.state))[1]
        sigma_m = math.sqrt(primary.covariance_rtn[1, 1] + secondary.covariance_rtn[1, 1]) + 1
        need = (sign * ahead_m + self.conjunction.radius_m) / sigma_m + _FIRST_SIGMAS
        return Cut(sign * np.eye(6)[1] / sigma_m, need)

    def tangent(self, after: Assessment, change: Array, aim_pc: float) -> Cut | None:
        """Of the true probability, at a change that gave `after`. None where it has no slope."""
        rate = after.rate
        if rate.gradient is None or rate.sigmas < 0.1:
            return None
        slope = -rate.gradient / rate.sigmas
        further = self._sigmas_for(aim_pc, self.risk(after), rate.sigmas) - rate.sigmas
        return Cut(slope, float(slope @ change) + further)

    @staticmethod
    def _sigmas_for(wanted: float, found: float, sigmas: float) -> float:
        return math.sqrt(max(sigmas**2 + 2 * math.log(found / wanted), 0.0))
