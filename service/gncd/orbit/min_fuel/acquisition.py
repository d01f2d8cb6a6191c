"""Reaching the reference by a deadline with the least delta-v, or in the least time.

Both are sequential linear programmes. The miss at the end comes from the full forecast, and its
sensitivity to each interval's force from the Gauss equations along the last plan.
"""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import element_difference, mean_motion
from gncd.astro.propagation import Impact
from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.orbit.gauss import linearise, roll_out
from gncd.orbit.min_fuel.horizon import Forecaster, Horizon
from gncd.solvers.condensing import final_response
from gncd.solvers.lp import LeastEffort
from gncd.solvers.status import Status

GRAVITY_DEGREE = 12
LONGEST_ORBITS = 400

_INCLINATION, _NODE, _LATITUDE = 3, 4, 5  # among the elements
_STEPS_PER_ORBIT = 57
_LEAST_STEPS_PER_ORBIT = 12
_USUAL_MOST_STEPS = 1000
_DRIFT_PER_ORBIT = 3 * np.pi  # metres along track for each metre of semi-major axis
_FREE_ITERATIONS = 4
_MAX_ITERATIONS = 16
_THRUST_RESERVE = 0.01  # kept back from a least-time plan, for the loop to correct with
_LOOSER = 8.0  # how much more miss is borne before the arrival is put off
_FLOOR_ROWS = 12
_PERIODIC_SWING_M = 30e3  # of the osculating perigee in a low orbit


@dataclass(frozen=True)
class Plan:
    force_rtn_n: Timeline
    status: Status
    iterations: int = 0

    @property
    def arrival_ns(self) -> int:
        return int(self.force_rtn_n.edges_ns[-1])


@dataclass(frozen=True)
class _Linear:
    """The final miss is `miss_m` plus `response` times the change from `plan`."""

    horizon: Horizon
    plan: Timeline
    miss_m: Array
    response: Array
    floor_rows: Array
    floor_m: Array


@dataclass(frozen=True)
class Acquisition:
    ahead: Forecaster
    tolerance_m: float
    min_perigee_height_m: float
    exact: bool
    plane_tolerance_m: float = 0.0  # of the inclination and the node, if no thrust can turn them

    def by(self, arrival_ns: int, guess: Timeline) -> Plan:
        """The least delta-v that arrives then. INFEASIBLE if nothing does."""
        horizon = self._horizon(arrival_ns, guess)
        plan, target = self._fitted(guess, horizon), self._target(horizon)
        for iteration in range(1, _MAX_ITERATIONS + 1):
            linear = self._linearise(horizon, plan, target)
            found = self._improved(linear, iteration)
            if not found.status.usable:
                return replace(found, iterations=iteration)
            change = (
                np.abs(found.force_rtn_n.values - plan.values).sum(axis=1) @ horizon.durations_s
            )
            plan = found.force_rtn_n
            if self._second_order_m(change, horizon) < self._good_enough_m(horizon):
                return Plan(plan, Status.OPTIMAL, iteration)
            if iteration > 1 and np.abs(linear.miss_m).max() < self._good_enough_m(horizon):
                return Plan(plan, Status.OPTIMAL, iteration)
        return Plan(plan, Status.UNFINISHED, _MAX_ITERATIONS)

    def soonest(self, guess: Timeline) -> Plan:
        """The earliest arrival with a little thrust in reserve. INFEASIBLE if there is none."""
        now_ns, period_ns = self.ahead.now_ns, self.ahead.period_ns
        span_ns = max(int(guess.edges_ns[-1]) - now_ns, 0) + period_ns
        arrivals: list[int] = []
        while span_ns <= LONGEST_ORBITS * period_ns and len(arrivals) < _MAX_ITERATIONS:
            horizon = self._horizon(now_ns + span_ns, guess)
            found = self._earliest(
                self._linearise(horizon, self._fitted(guess, horizon), self._target(horizon))
            )
            if found.status is Status.FAILED:
                return found
            if found.status is Status.INFEASIBLE:
                span_ns = 2 * span_ns if not arrivals else span_ns + span_ns // 4
                continue
            guess = found.force_rtn_n
            arrivals.append(found.arrival_ns)
            if len(arrivals) > 1 and abs(arrivals[-1] - arrivals[-2]) <= self._step_ns(span_ns):
                break
            span_ns = (found.arrival_ns - now_ns) * 21 // 20 + period_ns // 4
        for delay in (0, 0.02, 0.1, 0.3) if arrivals else ():
            plan = self.by(arrivals[-1] + int(delay * (arrivals[-1] - now_ns + period_ns)), guess)
            if plan.status is not Status.INFEASIBLE:
                return replace(plan, iterations=plan.iterations + len(arrivals))
        return Plan(Timeline(), Status.INFEASIBLE, len(arrivals))

    def _improved(self, linear: _Linear, iteration: int) -> Plan:
        """Later iterations may move less and less, or they would hop between equally good plans."""
        if iteration > _FREE_ITERATIONS:
            move_n = self.ahead.situation.limits.strongest_n / 4 ** (iteration - _FREE_ITERATIONS)
            horizon, forces = linear.horizon, linear.horizon.unknowns_of(linear.plan.values)
            near = replace(
                horizon,
                lowest_n=np.maximum(horizon.lowest_n, forces - move_n),
                highest_n=np.minimum(horizon.highest_n, forces + move_n),
            )
            if (found := self._least_fuel(replace(linear, horizon=near))).status.usable:
                return found
        if not self.exact and linear.horizon.durations_s.sum() < self.ahead.period_ns / SECOND:
            return self._final_approach(linear)
        found = self._least_fuel(linear)
        return found if found.status.usable else self._least_fuel(linear, slack=_LOOSER)

    def _final_approach(self, linear: _Linear) -> Plan:
        """The least miss that is worth its fuel.

        In the last orbit the best places to burn have gone by, and a metre of miss can cost a metre
        a second. Keeping can take out a miss d later for about n d, with n the mean motion.
        """
        loosest = self._least_fuel(linear, slack=_LOOSER)
        if not loosest.status.usable:
            return loosest

        def impulse_n_s(plan: Timeline) -> float:
            return float(np.abs(linear.horizon.unknowns_of(plan.values)).sum(1) @ plan.durations_s)

        later_m_s = mean_motion(self.ahead.a_m) * _LOOSER * self.tolerance_m
        worth_n_s = max(impulse_n_s(linear.plan), impulse_n_s(loosest.force_rtn_n))
        worth_n_s += later_m_s * self.ahead.situation.estimate.mass_kg
        for slack in range(1, int(_LOOSER)):
            found = self._least_fuel(linear, slack=slack)
            if found.status.usable and impulse_n_s(found.force_rtn_n) <= worth_n_s:
                return found
        return loosest

    def _step_ns(self, span_ns: int) -> int:
        fine_ns, coarse_ns = (
            self.ahead.period_ns // n for n in (_STEPS_PER_ORBIT, _LEAST_STEPS_PER_ORBIT)
        )
        return min(max(fine_ns, span_ns // _USUAL_MOST_STEPS), coarse_ns) // SECOND * SECOND

    def _horizon(self, end_ns: int, guess: Timeline) -> Horizon:
        return self.ahead.horizon(end_ns, self._step_ns(end_ns - self.ahead.now_ns), guess)

    def _fitted(self, guess: Timeline, horizon: Horizon) -> Timeline:
        forces = horizon.unknowns_of(guess.averaged(horizon.edges_ns).values)
        return horizon.plan_of(np.clip(forces, horizon.lowest_n, horizon.highest_n))

    def _target(self, horizon: Horizon) -> Array:
        return self.ahead.frame.elements(self.ahead.reference(horizon.edges_ns[[0, -1]])[1])

    def _good_enough_m(self, horizon: Horizon) -> float:
        """The error of a plan that later plans take up at no cost worth counting."""
        return 2 * self.tolerance_m + (0 if self.exact else 1e-2 * float(horizon.durations_s.sum()))

    def _second_order_m(self, change_n_s: float, horizon: Horizon) -> float:
        """Roughly what the linearisation misses: the phase that a change shifts, times the plan."""
        estimate, span_s = self.ahead.situation.estimate, float(horizon.durations_s.sum())
        shift_m = 3 * change_n_s / estimate.mass_kg * span_s
        apart_m = np.linalg.norm(estimate.state[:3] - self.ahead.situation.reference_state[:3])
        return float(shift_m * (shift_m + 0.1 * apart_m) / self.ahead.a_m)

    def _linearise(self, horizon: Horizon, plan: Timeline, target: Array) -> _Linear:
        ahead = self.ahead
        per_newton = ahead.per_newton(plan)
        accelerations = plan.values * per_newton
        start = ahead.frame.elements(ahead.situation.estimate.state)
        track = roll_out(start, accelerations, horizon.durations_s, ahead.frame.pole)
        a, b = linearise(track, accelerations, horizon.durations_s, ahead.frame.pole)
        b = b * per_newton[:, None, :]
        try:
            end = ahead.frame.elements(ahead.vehicle(plan)[-1])
        except Impact:
            end = track[-1]
        metres = np.array([_DRIFT_PER_ORBIT, *[ahead.a_m] * 5])
        miss_m = metres * element_difference(end, target)
        response = metres[:, None] * final_response(a, b)
        if self.plane_tolerance_m:  # the error in the node that is left also lies along track
            for rows in miss_m, response:
                rows[_LATITUDE] += np.cos(target[_INCLINATION]) * rows[_NODE]
        return _Linear(horizon, plan, miss_m, response, *self._floor(track, target, b[:, 0], plan))

    def _floor(
        self, track: Array, target: Array, raising: Array, plan: Timeline
    ) -> tuple[Array, Array]:
        """Rows that keep the perigee up while the orbit is lowered to catch up in phase."""
        perigees = track[:, 0] * (1 - np.hypot(track[:, 1], track[:, 2]))
        lowest_end_m = min(perigees[0], target[0] * (1 - np.hypot(*target[1:3])))
        floor_m = min(EARTH_RADIUS + self.min_perigee_height_m, lowest_end_m - _PERIODIC_SWING_M)
        nodes = np.unique(np.linspace(0, len(raising), _FLOOR_ROWS + 2).astype(int)[1:-1])
        rows = ((np.arange(len(raising)) < nodes[:, None])[:, :, None] * raising).reshape(
            len(nodes), -1
        )
        return rows, floor_m - perigees[nodes] + rows @ plan.values.ravel()

    def _least_fuel(
        self, linear: _Linear, steps: int | None = None, share: float = 1.0, slack: float = 1.0
    ) -> Plan:
        """With `share` of the thrust, in the first `steps` intervals only."""
        horizon = linear.horizon
        steps = len(horizon.durations_s) if steps is None else steps
        needed_m = linear.response @ linear.plan.values.ravel() - linear.miss_m
        allowed_m = np.full(6, slack * self.tolerance_m)
        allowed_m[[_INCLINATION, _NODE]] = max(allowed_m[_NODE], self.plane_tolerance_m)
        solution = LeastEffort(
            np.repeat(horizon.durations_s[:steps], 3),
            share * horizon.lowest_n[:steps].ravel(),
            share * horizon.highest_n[:steps].ravel(),
            horizon.columns_for(np.vstack([linear.response, linear.floor_rows]))[:, : 3 * steps],
            np.concatenate([needed_m - allowed_m, linear.floor_m]),
            np.concatenate([needed_m + allowed_m, np.full(len(linear.floor_m), np.inf)]),
            share * self.ahead.impulse_left_n_s,
        ).solve()
        return Plan(horizon.plan_of(solution.x), solution.status)

    def _earliest(self, linear: _Linear) -> Plan:
        """By bisection: a vehicle that reaches the reference early stays on it."""
        too_few, enough = 0, len(linear.horizon.durations_s)
        best = self._least_fuel(linear, enough, 1 - _THRUST_RESERVE)
        while best.status.usable and enough - too_few > 1:
            steps = (too_few + enough) // 2
            trial = self._least_fuel(linear, steps, 1 - _THRUST_RESERVE)
            too_few, enough, best = (
                (too_few, steps, trial) if trial.status.usable else (steps, enough, best)
            )
        return best
