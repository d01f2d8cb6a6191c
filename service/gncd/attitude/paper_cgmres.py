"""C/GMRES on the problem of Elbeltagy et al. (2018) as printed: eqs. 15 to 23, 35 and 43.

The state is the error quaternion, the rate error and the wheels' momentum. Each step of the
horizon has 15 unknowns: the torque on the body, a dummy input for each of its six one-sided
bounds, and their multipliers. The wanted rate is inertial, where eq. 43 has it against the orbit.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import (
    Quat,
    conjugate,
    inward,
    multiply,
    put_quaternion,
    relative,
    take_quaternion,
)
from gncd.astro.vectors import Mat, Vec, add, cross, put, rotate, scaled, sub, take
from gncd.attitude.continuation import Continuation, Memory
from gncd.attitude.law import Craft, Situation, along_axes
from gncd.jit.kernel import kernel
from gncd.solvers.cgmres import Gmres, Step, continue_to, correct

_PER_STEP, _DUMMIES, _MULTIPLIERS = 15, 3, 9
_RATE, _MOMENTUM, _WANTED_RATE, _HORIZON = 4, 7, 10, 13  # in a point, after the quaternion
_TOLERANCE = 1e-6
_DIVERGED_RESIDUAL = 1e3
_NOW = np.zeros(1)


class Problem(NamedTuple):
    inverse_inertia: Mat
    max_torque: Vec
    error_weight: float
    momentum_weight: float
    terminal_weight: float
    torque_weight: float
    dummy_weight: float
    dummy_reward: float


@kernel
def problem_of(numbers: Array) -> Problem:
    """It is passed flat, for reading a tuple of tuples from Python takes a quarter of a solve."""
    inverse_inertia = take(numbers, 0), take(numbers, 3), take(numbers, 6)
    return Problem(inverse_inertia, take(numbers, 9), *take(numbers, 12) + take(numbers, 15))


@kernel
def _moved(q: Quat, h: float, rate: Vec) -> Quat:
    """One Euler step of eq. 35."""
    return multiply(q, (1.0, h / 2 * rate[0], h / 2 * rate[1], h / 2 * rate[2]))


@kernel
def _states(problem: Problem, unknowns: Array, point: Array, h: float) -> Array:
    """Eq. 15."""
    states = np.empty((len(unknowns) // _PER_STEP + 1, 10))
    q, rate, momentum = take_quaternion(point, 0), take(point, _RATE), take(point, _MOMENTUM)
    for k in range(len(states)):
        put_quaternion(states[k], 0, q)
        put(states[k], _RATE, rate)
        put(states[k], _MOMENTUM, momentum)
        if k + 1 < len(states):
            torque = take(unknowns, k * _PER_STEP)
            change = add(
                cross(rate, take(point, _WANTED_RATE)), rotate(problem.inverse_inertia, torque)
            )
            q, rate, momentum = (
                _moved(q, h, rate),
                add(rate, scaled(h, change)),
                sub(momentum, scaled(h, torque)),
            )
    return states


@kernel
def _stationary(problem: Problem, pull: Vec, unknowns: Array, out: Array) -> None:
    """Eqs. 19 and 20 for one step, given the costates' pull on the torque."""
    for axis in range(3):
        torque = unknowns[axis]
        slope = problem.torque_weight * torque + pull[axis]
        for side in range(2):
            bound, sign = 2 * axis + side, 1.0 - 2 * side
            dummy, multiplier = unknowns[bound + _DUMMIES], unknowns[bound + _MULTIPLIERS]
            slope += sign * multiplier
            out[bound + _DUMMIES] = (
                problem.dummy_weight + 2 * multiplier
            ) * dummy - problem.dummy_reward
            out[bound + _MULTIPLIERS] = sign * torque - problem.max_torque[axis] + dummy * dummy
        out[axis] = slope


@kernel
def _plus_error(costate: Quat, weight: float, q: Quat) -> Quat:
    x, y, z = add(costate[1:], scaled(weight, q[1:]))
    return costate[0] + weight * (q[0] - 1), x, y, z


@kernel
def conditions(problem: Problem, unknowns: Array, point: Array, out: Array) -> None:
    """Eq. 23, with the costates of eqs. 17 and 18."""
    steps = len(unknowns) // _PER_STEP
    h = point[_HORIZON] / steps
    states = _states(problem, unknowns, point, h)
    by_q = _plus_error(
        (0.0, 0.0, 0.0, 0.0), problem.terminal_weight, take_quaternion(states[steps], 0)
    )
    by_rate = scaled(problem.terminal_weight, take(states[steps], _RATE))
    by_momentum = scaled(problem.momentum_weight, take(states[steps], _MOMENTUM))
    for k in range(steps - 1, -1, -1):
        pull = sub(rotate(problem.inverse_inertia, by_rate), by_momentum)
        _stationary(problem, pull, unknowns[k * _PER_STEP :], out[k * _PER_STEP :])
        q, rate = take_quaternion(states[k], 0), take(states[k], _RATE)
        through_q = scaled(0.5, multiply(conjugate(q), by_q)[1:])
        slope = add(
            add(through_q, cross(take(point, _WANTED_RATE), by_rate)),
            scaled(problem.error_weight, rate),
        )
        by_q = _plus_error(_moved(by_q, -h, rate), h * problem.error_weight, q)
        by_rate = add(by_rate, scaled(h, slope))
        by_momentum = add(
            by_momentum, scaled(h * problem.momentum_weight, take(states[k], _MOMENTUM))
        )


@kernel
def follow(
    numbers: Array,
    unknowns: Array,
    change: Array,
    last: Array,
    point: Array,
    decay: float,
    most: int,
) -> tuple[float, int]:
    problem = problem_of(numbers)
    return continue_to(
        conditions, problem, unknowns, change, Step(last, point, decay), Gmres(most, _TOLERANCE)
    )


@kernel
def newton(numbers: Array, unknowns: Array, point: Array, steps: int) -> float:
    problem = problem_of(numbers)
    return correct(conditions, problem, unknowns, point, steps, len(unknowns), _TOLERANCE)[0]


@kernel
def _point(
    craft: Craft, wanted: Array, attitude: Quat, rate: Vec, wheels: Array, horizon_s: float
) -> Array:
    point = np.full(_HORIZON + 1, horizon_s)
    error = relative(attitude, take_quaternion(wanted, 0))
    put_quaternion(point, 0, error)
    put(point, _WANTED_RATE, inward(error, take(wanted, 4)))
    put(point, _RATE, sub(rate, take(point, _WANTED_RATE)))
    put(point, _MOMENTUM, along_axes(craft, wheels))
    return point


class PaperCgmres(Continuation):
    settled_residual = 1e-2

    def __init__(
        self,
        craft: Craft,
        weights: tuple[float, ...],
        horizon_s: float,
        growth_per_s: float,
        steps: int,
        stabilisation_per_s: float,
        most: int,
    ) -> None:
        self.horizon_s, self.growth_per_s, self.size = horizon_s, growth_per_s, steps * _PER_STEP
        self._craft, self._stabilisation_per_s, self._most = craft, stabilisation_per_s, most
        # The largest box of body torque that the wheels can give: their own, for three on the axes.
        shares = np.linalg.pinv((craft.axes * craft.max_torque[:, None]).T)
        self._to_wheels = -craft.max_torque[:, None] * shares
        box = 1 / np.abs(shares).max(axis=0)
        self.numbers = np.concatenate(
            [*craft.inverse_inertia, box / (np.abs(shares) @ box).max(), weights]
        )

    def point(self, situation: Situation, horizon_s: float) -> tuple[Array, Array]:
        wanted = situation.wanted(_NOW)[0]
        return _point(
            self._craft,
            wanted,
            situation.body.attitude,
            situation.body.rate,
            situation.body.wheel_momentum,
            horizon_s,
        ), wanted

    def first_solution(self, point: Array) -> tuple[Array, float]:
        """Eqs. 33 and 34. From the paper's guess of 1e-4, Newton's method may find a wrong sign."""
        problem = problem_of(self.numbers)
        dummies = np.repeat(np.sqrt(problem.max_torque), 2)
        one_step = np.concatenate(
            [np.zeros(3), dummies, (problem.dummy_reward / dummies - problem.dummy_weight) / 2]
        )
        for part in np.linspace(0.1, 1, 10):
            nearer = point.copy()
            nearer[_RATE:_WANTED_RATE] *= part
            one_step[_DUMMIES:_MULTIPLIERS] = np.abs(one_step[_DUMMIES:_MULTIPLIERS])
            residual = newton(self.numbers, one_step, nearer, 30)
        return np.tile(one_step, self.size // _PER_STEP), residual

    def continuation_settings(self, elapsed_s: float) -> tuple[float, int]:
        """The part of the residual that a step removes, and its most iterations."""
        return min(self._stabilisation_per_s * elapsed_s, 1.0), self._most

    def follow(self, moved: Memory, last_point: Array, elapsed_s: float) -> tuple[float, int]:
        settings = self.continuation_settings(elapsed_s)
        return follow(
            self.numbers, moved.unknowns, moved.change, last_point, moved.point, *settings
        )

    def diverged(self, unknowns: Array, residual: float) -> bool:
        """A dummy input of the wrong sign can meet the conditions where there is no minimum."""
        dummies = unknowns.reshape(-1, _PER_STEP)[:, _DUMMIES:_MULTIPLIERS]
        return not (residual < _DIVERGED_RESIDUAL and dummies.min() > 0)

    def torque(self, memory: Memory) -> Array:
        torque: Array = self._to_wheels @ memory.unknowns[:3]
        return torque
