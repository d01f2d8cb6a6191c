"""The default law: one Gauss-Newton step of a nonlinear MPC at each sample.

The unknowns are the wheels' torques over their limits. The errors come from flying the full rigid
body along the last plan. Most steps need one linear solve, and a few more when a torque meets or
leaves its limit. A plan that would fill a wheel goes to DAQP.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix, Numbers
from gncd.astro.pointing import WANTED_RATE
from gncd.astro.rotations import (
    from_rotation_vector,
    inward,
    relative,
    rotation_vector,
    take_quaternion,
    turned,
)
from gncd.astro.vectors import Vec, add, cross, norm, put, rotate, scaled, sub, take
from gncd.attitude.law import BodyState, Craft, Demand, Situation, along_axes, fly
from gncd.attitude.tuning import Tuning
from gncd.jit.kernel import kernel
from gncd.model.quality import Quality
from gncd.solvers.box_qp import solve_box_qp
from gncd.solvers.dense import product
from gncd.solvers.qp import Qp, solve_qp
from gncd.solvers.status import Status

_STEPS = np.array([0.2, 0.4, 0.8, 1.2, 1.6, 2.0, 2.8, 3.0, 4.0, 4.0])  # in time scales
_USABLE_MOMENTUM = 0.98
_RESTING_STEPS = 25  # how slowly wheels that work against one another are slowed
_DAMPING = 300.0  # per radian of error, against the weight of acceleration
# The columns of a track: vectors in body axes.
_ANGLE_ERROR, _RATE_ERROR, _RATE, _MOMENTUM, _COLUMNS = range(0, 15, 3)

_ERRORS = 9  # that are weighed at each node

_SOLVED = Quality(solved=True, iterations=1)


class Horizon(NamedTuple):
    """What is fixed for a flight."""

    steps: Numbers
    roots: Matrix  # per node: angle and rate in the first error row, rate, acceleration
    gains: Matrix  # the acceleration of the body for each wheel at full torque
    idle: Matrix  # projects onto the torques that do not turn the body
    span_s: float
    shift: Matrix  # moves a plan on by one period, so that what it put off falls due


@dataclass(frozen=True)
class Memory:
    plan: Numbers = field(default_factory=lambda: np.zeros(0))


@kernel
def _reference_curvature(start: Array, end: Array, h: float) -> Vec:
    """The turn of the reference that a steady acceleration lacks.

    Later samples will vary the torque within a long step and supply it. Left out, it would bias
    the first torque.
    """
    turn = rotation_vector(relative(take_quaternion(end, 0), take_quaternion(start, 0)))
    return sub(turn, scaled(h / 2, add(take(start, WANTED_RATE), take(end, WANTED_RATE))))


@kernel
def _track(craft: Craft, steps: Array, plan: Array, wanted: Array, body: BodyState) -> Array:
    """A row for each node."""
    q, rate, wheels, torque = body
    track, count = np.empty((len(wanted), _COLUMNS)), len(wheels)
    momentum = along_axes(craft, wheels)
    for k in range(len(wanted)):
        error = relative(q, take_quaternion(wanted[k], 0))
        put(track[k], _ANGLE_ERROR, rotation_vector(error))
        put(track[k], _RATE_ERROR, sub(rate, inward(error, take(wanted[k], WANTED_RATE))))
        put(track[k], _RATE, rate)
        put(track[k], _MOMENTUM, add(rotate(craft.inertia, rate), momentum))
        if k < len(steps):
            wheel_torque = along_axes(craft, plan[k * count : (k + 1) * count] * craft.max_torque)
            q, rate = fly(craft, q, rate, momentum, torque, wheel_torque, steps[k])
            q = turned(q, _reference_curvature(wanted[k], wanted[k + 1], steps[k]))
            momentum = add(momentum, scaled(steps[k], wheel_torque))
    return track


@kernel
def _is_unwinding(track: Array) -> bool:
    """A plan that goes a whole turn round is a local minimum, and must not be refined."""
    worst = 0.0
    for k in range(len(track)):
        worst = max(worst, norm(take(track[k], _ANGLE_ERROR)))
    return worst > norm(take(track[0], _ANGLE_ERROR)) + 1.0


@kernel
def _weigh(out: Array, at: int, roots: Array, angle: Vec, rate: Vec, acceleration: Vec) -> None:
    """Into a column."""
    for i in range(3):
        out[i, at] = roots[0] * angle[i] + roots[1] * rate[i]
        out[3 + i, at], out[6 + i, at] = roots[2] * rate[i], roots[3] * acceleration[i]


@kernel
def _add_products(products: Array, columns: Array, size: int) -> None:
    """C'C, of the first columns, to the lower triangle."""
    for i in range(size):
        for j in range(i + 1):
            total = 0.0
            for row in range(_ERRORS):
                total += columns[row, i] * columns[row, j]
            products[i, j] += total


@kernel
def _normal_equations(craft: Craft, horizon: Horizon, track: Array) -> Array:
    """The lower triangle of [e J]'[e J], for the weighted errors e and their derivatives J.

    It is summed node by node, as a node's errors depend only on the torques before it.
    """
    count, nodes = len(horizon.gains), len(horizon.steps)
    products = np.zeros((1 + nodes * count, 1 + nodes * count))
    columns = np.empty((_ERRORS, len(products)))
    changes = np.zeros((nodes * count, 6))  # of attitude and rate, for each unknown
    for k, h in enumerate(horizon.steps):
        rate, momentum, error = (
            take(track[k], _RATE),
            take(track[k], _MOMENTUM),
            take(track[k + 1], _ANGLE_ERROR),
        )
        half_turn, roots = from_rotation_vector(scaled(h / 2, rate)), horizon.roots[k]
        for unknown in range((k + 1) * count):
            turn, spin = take(changes[unknown], 0), take(changes[unknown], 3)
            gyroscopic = sub(cross(momentum, spin), cross(rate, rotate(craft.inertia, spin)))
            push = rotate(craft.inverse_inertia, gyroscopic)
            if unknown >= k * count:
                push = take(horizon.gains[unknown - k * count], 0)
            swept = scaled(h, add(spin, scaled(h / 2, push)))
            turn, spin = (
                inward(half_turn, add(inward(half_turn, turn), swept)),
                add(spin, scaled(h, push)),
            )
            put(changes[unknown], 0, turn)
            put(changes[unknown], 3, spin)
            aside = cross(error, turn)  # how a rotation vector follows a turn, to second order
            angle = add(turn, add(scaled(0.5, aside), scaled(1 / 12, cross(error, aside))))
            _weigh(columns, 1 + unknown, roots, angle, spin, push)
        felt = scaled(1 / h, sub(take(track[k + 1], _RATE_ERROR), take(track[k], _RATE_ERROR)))
        _weigh(columns, 0, roots, error, take(track[k + 1], _RATE_ERROR), felt)
        _add_products(products, columns, 1 + (k + 1) * count)
    return products


@kernel
def _quadratic(
    horizon: Horizon, products: Array, plan: Array, resting: Array, angle: float
) -> tuple[Array, Array]:
    """The Hessian, and the gradient at zero torque. Idle torques are drawn towards `resting`.

    Far from the goal, Gauss-Newton lacks curvature and its plans would swing from step to step,
    so the change of plan is damped in proportion to the error `angle`.
    """
    size, count = len(plan), len(resting)
    hessian, gradient = np.empty((size, size)), products[1:, 0].copy()
    for i in range(size):
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = products[1 + i, 1 + j]
    for i in range(size):
        along = plan[i]
        for j in range(size):
            gradient[j] -= along * hessian[i, j]
    for i in range(size):
        damping = _DAMPING * angle * horizon.steps[i // count] / horizon.steps[0]
        hessian[i, i] += damping
        gradient[i] -= damping * plan[i]
        first = i - i % count
        for j in range(count):
            hessian[i, first + j] += horizon.idle[i - first, j]
            gradient[i] -= horizon.idle[i - first, j] * resting[j]
    return hessian, gradient


@kernel
def _bounds(craft: Craft, horizon: Horizon, wheels: Array) -> Array:
    """Lower and upper bounds of the torques, then of their running integrals."""
    count, size = len(wheels), len(wheels) * len(horizon.steps)
    bounds = np.empty((2, 2 * size))
    for i in range(size):
        j = i % count
        usable = max(_USABLE_MOMENTUM * craft.max_momentum[j], abs(wheels[j]))
        for side, sign in enumerate((-1.0, 1.0)):
            room = (usable - sign * wheels[j]) / max(craft.max_torque[j], 1e-12)
            bounds[side, size + i] = sign * room
            # The first torque holds for the whole span if no step follows.
            bounds[side, i] = sign * (min(1.0, room / horizon.span_s) if i < count else 1.0)
    return bounds


@kernel
def _fits(plan: Array, steps: Array, bounds: Array) -> bool:
    count = len(plan) // len(steps)
    integrals = np.zeros(count)
    for i, value in enumerate(plan):
        integrals[i % count] += value * steps[i // count]
        inside = bounds[0, len(plan) + i] <= integrals[i % count] <= bounds[1, len(plan) + i]
        if not (inside and bounds[0, i] <= value <= bounds[1, i]):
            return False
    return True


@kernel
def iterate(
    craft: Craft, horizon: Horizon, plan: Array, wanted: Array, body: BodyState
) -> tuple[int, Array, Array, Array, Array]:
    """The solves that gave the next plan, and that plan; or zero, and the QP for DAQP."""
    wheels = body.wheel_momentum
    plan = product(horizon.shift, plan.reshape(-1, len(wheels))).reshape(-1)
    track = _track(craft, horizon.steps, plan, wanted, body)
    if _is_unwinding(track):
        plan = np.zeros(len(plan))
        track = _track(craft, horizon.steps, plan, wanted, body)
    products = _normal_equations(craft, horizon, track)
    resting = np.zeros(len(wheels))
    for j, limit in enumerate(craft.max_torque):
        resting[j] = -wheels[j] / (limit * _RESTING_STEPS * horizon.steps[-1]) if limit else 0.0
    hessian, gradient = _quadratic(
        horizon, products, plan, resting, norm(take(track[0], _ANGLE_ERROR))
    )
    bounds = _bounds(craft, horizon, wheels)
    plan, solves = solve_box_qp(hessian, gradient, bounds[0], bounds[1], plan)
    return solves * _fits(plan, horizon.steps, bounds), plan, hessian, gradient, bounds


def _shift(edges_s: Array) -> Array:
    """Each step's share of the steps that it overlaps one period later. The last goes on."""
    overlaps = np.diff(
        np.clip(
            np.append(edges_s[:-1], np.inf),
            edges_s[:-1, None] + edges_s[1],
            edges_s[1:, None] + edges_s[1],
        )
    )
    shares: Array = overlaps / np.diff(edges_s)[:, None]
    return shares


class Sqp:
    def __init__(self, craft: Craft, tuning: Tuning, period_s: float, span_s: float) -> None:
        self._craft = craft
        steps = np.maximum(_STEPS * tuning.time_scale_s, period_s)
        steps[0] = period_s
        self.ahead_s = np.append(0, np.cumsum(steps))
        self.horizon_s = float(self.ahead_s[-1])
        torques = craft.axes * craft.max_torque[:, None]
        gains = -torques @ np.array(craft.inverse_inertia)
        roots = np.sqrt(np.outer(steps, np.insert(tuning.weights, 1, 0.0)))
        terminal = np.linalg.cholesky(
            tuning.terminal(float(steps[2])) + np.diag(roots[-1, [0, 2]] ** 2)
        )
        roots[-1, :3] = terminal[0, 0], terminal[1, 0], terminal[1, 1]
        roots /= roots[0, 3] * np.abs(gains).max()
        idle = np.eye(len(gains)) - torques @ np.linalg.pinv(torques)
        self.horizon = Horizon(steps, roots, gains, idle, span_s, _shift(self.ahead_s))

    @cached_property
    def _integrals(self) -> Array:
        """Of each wheel's torque, up to each node."""
        steps = self.horizon.steps
        return np.kron(np.tril(np.ones((len(steps), 1)) * steps), np.eye(len(self._craft.axes)))

    def start(self) -> Memory:
        return Memory()

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        size = len(self.horizon.steps) * len(self._craft.axes)
        wanted = situation.wanted(self.ahead_s)
        last = memory.plan if situation.elapsed_s and len(memory.plan) == size else np.zeros(size)
        solves, plan, hessian, gradient, bounds = iterate(
            self._craft, self.horizon, last, wanted, situation.body
        )
        quality = _SOLVED if solves == 1 else Quality(solved=True, iterations=solves)
        if not solves:
            solution = solve_qp(Qp(hessian, gradient, bounds[0], bounds[1], self._integrals))
            plan, quality = solution.x, Quality(solved=True, iterations=solution.iterations)
            if solution.status is not Status.OPTIMAL:
                detail = "the quadratic programme failed, so torque is off"
                plan, quality = np.zeros(size), Quality(Status.FAILED, detail, solved=True)
        torque = plan[: len(self._craft.axes)] * self._craft.max_torque
        return Memory(plan), Demand(torque, quality, wanted[0])
