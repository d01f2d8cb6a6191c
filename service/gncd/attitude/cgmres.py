"""C/GMRES on the improved problem: full error dynamics, a previewed reference, and no dummies.

A wheel's torque is a smooth clip of a free unknown, v / sqrt(1 + v^2), so no sign can go wrong.
The conditions ask v to equal the feed-forward plus the costate's pull, which is the minimum of
the Hamiltonian for a cost that rises steeply at the limit. Momentum is not constrained.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.pointing import WANTED_RATE
from gncd.astro.rotations import (
    Quat,
    inward,
    multiply,
    outward,
    put_quaternion,
    relative,
    take_quaternion,
)
from gncd.astro.vectors import Mat, Vec, add, cross, dot, norm, put, rotate, scaled, sub, take
from gncd.attitude.continuation import Continuation, Memory
from gncd.attitude.law import BodyState, Craft, Situation, along_axes
from gncd.attitude.tuning import Tuning
from gncd.jit.kernel import kernel
from gncd.solvers.cgmres import Gmres, Step, continue_to, correct

_STEPS = 20
_HORIZON_SCALES = 16.0
_GROWTH_PER_SCALE = 0.5
_MOST_ITERATIONS = 40
_TOLERANCE = 1e-6
_CORRECT_ABOVE, _CORRECTIONS = 0.3, 6
_DIVERGED_RESIDUAL = 300.0
_SOFTENING = 2e3  # torque costs more when the error is large, which keeps the unknowns small

# A point: the error quaternion, then these, then for each step the wanted rate, the wanted
# acceleration and the total momentum, all in the wanted axes.
_RATE, _DISTURBANCE, _HORIZON, _SOFTNESS, _NODES = 4, 7, 10, 11, 12


class Problem(NamedTuple):
    inverse_inertia: Mat
    gains: Array  # the acceleration of the body for each wheel at full torque
    shares: Array  # the least-squares inverse of that
    weights: Vec
    terminal: Vec  # angle^2, angle times rate, rate^2


@kernel
def _drift(problem: Problem, point: Array, k: int, q: Quat, rate_error: Vec) -> Vec:
    """The rate error's derivative with no wheel torque: Elbeltagy's eq. 42 in full."""
    at = _NODES + 9 * k
    wanted_rate = inward(q, take(point, at))
    gyroscopic = cross(add(rate_error, wanted_rate), inward(q, take(point, at + 6)))
    acceleration = rotate(problem.inverse_inertia, sub(take(point, _DISTURBANCE), gyroscopic))
    return sub(add(acceleration, cross(rate_error, wanted_rate)), inward(q, take(point, at + 3)))


@kernel
def _states(problem: Problem, unknowns: Array, point: Array, h: float) -> Array:
    """The error quaternion, the rate error and its drift at each node."""
    states, count = np.empty((_STEPS + 1, 10)), len(problem.gains)
    q, rate = take_quaternion(point, 0), take(point, _RATE)
    for k in range(_STEPS + 1):
        put_quaternion(states[k], 0, q)
        put(states[k], _RATE, rate)
        if k < _STEPS:
            change = _drift(problem, point, k, q, rate)
            put(states[k], 7, change)
            for j in range(count):
                v = unknowns[k * count + j]
                change = add(change, scaled(v / math.sqrt(1 + v * v), take(problem.gains[j], 0)))
            x, y, z = scaled(h / 2, add(rate, scaled(h / 2, change)))
            q, rate = (
                multiply(q, (1 - (x * x + y * y + z * z) / 2, x, y, z)),
                add(rate, scaled(h, change)),
            )
    return states


@kernel
def conditions(problem: Problem, unknowns: Array, point: Array, out: Array) -> None:
    """The costates follow the kinematics; the small drift's own derivatives are left out."""
    h, count = point[_HORIZON] / _STEPS, len(problem.gains)
    states = _states(problem, unknowns, point, h)
    angle, rate = scaled(2.0, take(states[_STEPS], 1)), take(states[_STEPS], _RATE)
    by_angle = add(scaled(problem.terminal[0], angle), scaled(problem.terminal[1], rate))
    by_rate = add(scaled(problem.terminal[1], angle), scaled(problem.terminal[2], rate))
    for k in range(_STEPS - 1, -1, -1):
        pull = scaled(point[_SOFTNESS] / problem.weights[2], add(by_rate, scaled(h / 2, by_angle)))
        for j in range(count):
            share = take(problem.shares[j], 0)
            held = min(max(dot(share, take(states[k], 7)), -0.9), 0.9)
            out[k * count + j] = (
                unknowns[k * count + j] + dot(share, pull) + held / math.sqrt(1 - held * held)
            )
        angle, rate = scaled(2.0, take(states[k], 1)), take(states[k], _RATE)
        by_rate = add(by_rate, scaled(h, add(by_angle, scaled(problem.weights[1], rate))))
        by_angle = add(
            by_angle, scaled(h, add(cross(rate, by_angle), scaled(problem.weights[0], angle)))
        )


@kernel
def _follow(
    problem: Problem, unknowns: Array, change: Array, last: Array, point: Array
) -> tuple[float, int]:
    step, gmres = Step(last, point, 1.0), Gmres(_MOST_ITERATIONS, _TOLERANCE)
    return continue_to(conditions, problem, unknowns, change, step, gmres)


@kernel
def _correct(problem: Problem, unknowns: Array, point: Array) -> tuple[float, int]:
    return correct(conditions, problem, unknowns, point, _CORRECTIONS, len(unknowns), 1e-3)


@kernel
def _point(
    craft: Craft, wanted: Array, horizon_s: float, period_s: float, body: BodyState
) -> Array:
    attitude, rate, wheels, disturbance = body
    point = np.empty(_NODES + 9 * _STEPS)
    error = relative(attitude, take_quaternion(wanted[0], 0))
    put_quaternion(point, 0, error)
    put(point, _RATE, sub(rate, inward(error, take(wanted[0], WANTED_RATE))))
    put(point, _DISTURBANCE, disturbance)
    point[_HORIZON], point[_SOFTNESS] = horizon_s, 1 / (1 + _SOFTENING * norm(error[1:]))
    momentum = outward(attitude, add(rotate(craft.inertia, rate), along_axes(craft, wheels)))
    for k in range(_STEPS):
        at = _NODES + 9 * k
        now, later = take(wanted[k], WANTED_RATE), take(wanted[k + 1], WANTED_RATE)
        put(point, at, scaled(0.5, add(now, later)))
        put(point, at + 3, scaled(_STEPS / max(horizon_s, 1e-3), sub(later, now)))
        put(point, at + 6, inward(take_quaternion(wanted[k], 0), momentum))
    # The first torque is held for one period only; the last row of `wanted` is for its end.
    now, later = take(wanted[0], WANTED_RATE), take(wanted[-1], WANTED_RATE)
    put(point, _NODES, scaled(0.5, add(later, now)))
    put(point, _NODES + 3, scaled(1 / period_s, sub(later, now)))
    return point


class Cgmres(Continuation):
    settled_residual = _CORRECT_ABOVE

    def __init__(self, craft: Craft, tuning: Tuning, period_s: float) -> None:
        self._period_s = period_s
        self.size = _STEPS * len(craft.axes)
        self.horizon_s = _HORIZON_SCALES * tuning.time_scale_s
        self.growth_per_s = _GROWTH_PER_SCALE / tuning.time_scale_s
        self._craft, self._nodes = craft, np.linspace(0, 1, _STEPS + 1)
        gains = -(craft.axes * craft.max_torque[:, None]) @ np.array(craft.inverse_inertia)
        angle, shared, _, rate = tuning.terminal(self.horizon_s / _STEPS).ravel().tolist()
        shares = np.ascontiguousarray(np.linalg.pinv(gains).T)
        self._problem = Problem(
            craft.inverse_inertia, gains, shares, tuning.weights, (angle, shared, rate)
        )

    def point(self, situation: Situation, horizon_s: float) -> tuple[Array, Array]:
        wanted = situation.wanted(np.append(self._nodes * horizon_s, self._period_s))
        return _point(self._craft, wanted, horizon_s, self._period_s, situation.body), wanted[0]

    def first_solution(self, point: Array) -> tuple[Array, float]:
        unknowns = np.zeros(self.size)
        return unknowns, _correct(self._problem, unknowns, point)[0]

    def follow(self, moved: Memory, last_point: Array, elapsed_s: float) -> tuple[float, int]:
        """Where the continuation step lands badly, damped Newton steps start from before it."""
        residual, iterations = _follow(
            self._problem, moved.unknowns, moved.change, last_point, moved.point
        )
        if residual < _CORRECT_ABOVE:
            return residual, iterations
        moved.unknowns[:] -= np.nan_to_num(moved.change)
        moved.change[:] = 0.0
        residual, more = _correct(self._problem, moved.unknowns, moved.point)
        return residual, iterations + more

    def diverged(self, unknowns: Array, residual: float) -> bool:
        return not residual < _DIVERGED_RESIDUAL

    def torque(self, memory: Memory) -> Array:
        first = memory.unknowns[: len(self._craft.axes)]
        torque: Array = first / np.sqrt(1 + first * first) * self._craft.max_torque
        return torque
