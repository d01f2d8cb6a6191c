"""Staying inside a ground-track tube with the least delta-v: one linear programme a plan."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.ground_track import track_axes
from gncd.astro.timeline import Timeline
from gncd.model.tube import Tube
from gncd.orbit.gauss import linearise
from gncd.orbit.min_fuel.acquisition import Plan
from gncd.orbit.min_fuel.horizon import Forecaster, Horizon
from gncd.solvers.condensing import input_response
from gncd.solvers.lp import LeastEffort
from gncd.solvers.status import Status

GRAVITY_DEGREE = 2

_ORBITS = 4
_STEPS_PER_ORBIT = 14
_SIDES = 12  # of the polygon inside the tube's circle
_INSCRIBED = np.cos(np.pi / _SIDES)
_RETURN_ORBITS = 1.0  # how long an error beyond the aim has to come back inside it
_CENTRED = 0.25  # of the radius: where the mean along-track error must be heading at the end
_OVERSHOOT = 2.0  # of the next orbit's error: how far a cheap return may stray
_LOOSE_ALONG_TRACK_M = 20e3


class Keeping:
    """Errors are linear in the forces: a forecast with no thrust, plus a response to each."""

    def __init__(self, ahead: Forecaster, tube: Tube, back_by_ns: int | None = None) -> None:
        """Until `back_by_ns` the vehicle may be outside the tube, so that it returns cheaply."""
        self._ahead, self._tube = ahead, tube
        self._away_orbits = (back_by_ns - ahead.now_ns) / ahead.period_ns if back_by_ns else 0.0
        self._count = _ORBITS + int(self._away_orbits)
        end_ns = ahead.now_ns + self._count * ahead.period_ns
        step_ns = -(-ahead.period_ns // _STEPS_PER_ORBIT)
        self._horizon: Horizon = ahead.horizon(end_ns, step_ns, Timeline())
        self._coast = Timeline(self._horizon.edges_ns, np.zeros_like(self._horizon.lowest_n))
        self._references = ahead.reference(self._horizon.edges_ns)
        self._axes = track_axes(self._references[1:], tube.cross_track_only)
        self._free_m = self._errors(ahead.vehicle(self._coast)[1:])
        self._orbits = (self._horizon.edges_ns[1:] - ahead.now_ns) / ahead.period_ns

    @property
    def next_orbit_error_m(self) -> float:
        """The largest error of the next orbit, were there no thrust."""
        return float(self._tube.size(self._free_m[self._orbits <= 1]).max())

    def plan(self) -> Plan:
        """INFEASIBLE, with a plan that returns as soon as it can, if the tube cannot be held."""
        tube, response = self._tube, self._response()
        aim_m = tube.aim_fraction * tube.radius_m
        # Half the margin may be used while a forecast's error is being worked off.
        start_m = max((aim_m + tube.radius_m) / 2, float(tube.size(self._free_m[0])) / _INSCRIBED)
        funnel_m = np.interp(self._orbits, [0, _RETURN_ORBITS], [start_m, aim_m])
        away = self._orbits < self._away_orbits
        funnel_m[away] = np.maximum(funnel_m[away], _OVERSHOOT * self.next_orbit_error_m)
        found = self._solve(response, funnel_m, _CENTRED)
        if found.status is Status.INFEASIBLE:
            found = self._solve(
                response, np.maximum(funnel_m, 0.95 * tube.radius_m), tube.aim_fraction
            )
        if found.status is not Status.INFEASIBLE:
            return found
        for free_orbits in range(1, self._count):
            found = self._solve(
                response, np.where(self._orbits < free_orbits, np.inf, aim_m), tube.aim_fraction
            )
            if found.status.usable:
                return Plan(found.force_rtn_n, Status.INFEASIBLE, found.iterations)
        return Plan(Timeline(), Status.INFEASIBLE)

    def _errors(self, states: Array) -> Array:
        directions = states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True)
        errors: Array = EARTH_RADIUS * np.einsum("kij,kj->ki", self._axes, directions)
        return errors

    def _response(self) -> Array:
        """[node, error, force]: the elements' response, through the position to the errors."""
        ahead, horizon = self._ahead, self._horizon
        track = ahead.frame.elements(self._references)
        a, b = linearise(track, self._coast.values, horizon.durations_s, ahead.frame.pole)
        elements = input_response(a, b * ahead.per_newton(self._coast)[:, None, :])
        i, u = track[1:, 3], track[1:, 5]
        zero = np.zeros(len(u))
        along = [zero, 2 * np.sin(u), -2 * np.cos(u), zero, np.cos(i), zero + 1]
        cross = [zero, zero, zero, np.sin(u), -np.cos(u) * np.sin(i), zero]
        turn = self._axes @ track_axes(self._references[1:], False).transpose(0, 2, 1)
        response: Array = (
            EARTH_RADIUS * turn @ np.array([along, cross]).transpose(2, 0, 1) @ elements
        )
        return response

    def _solve(self, response: Array, bounds_m: Array, centred: float) -> Plan:
        if self._tube.cross_track_only:
            normals = np.eye(2)
            limits_m = np.column_stack([np.full(len(bounds_m), np.inf), bounds_m])
            centred_m = _LOOSE_ALONG_TRACK_M
        else:
            angles = (np.arange(_SIDES // 2) + 0.5) * 2 * np.pi / _SIDES
            normals = np.column_stack([np.cos(angles), np.sin(angles)])
            limits_m = np.outer(bounds_m * _INSCRIBED, np.ones(len(normals)))
            centred_m = centred * self._tube.radius_m
        heading = self._terminal_weights()
        rows = np.vstack(
            [(normals @ response).reshape(limits_m.size, -1), heading @ response[:, 0]]
        )
        free_m = np.append(self._free_m @ normals.T, heading @ self._free_m[:, 0])
        limits_m = np.append(limits_m, centred_m)
        horizon = self._horizon
        solution = LeastEffort(
            np.repeat(horizon.durations_s, 3),
            horizon.lowest_n.ravel(),
            horizon.highest_n.ravel(),
            horizon.columns_for(rows),
            -limits_m - free_m,
            limits_m - free_m,
        ).solve()
        return Plan(
            horizon.plan_of(solution.x),
            solution.status,
            solution.iterations,
        )

    def _terminal_weights(self) -> Array:
        """Weights that carry the means of the last two orbits two orbits further.

        Without this the plan rides the front wall of the tube, and leaves no room for the
        eccentricity and the plane to wander, which cost far more to hold.
        """
        weights = np.zeros(len(self._orbits))
        for start, factor in [(self._count - 1, 3.0), (self._count - 2, -2.0)]:
            weights += factor * np.diff(np.clip(np.append(0, self._orbits), start, start + 1))
        return weights
