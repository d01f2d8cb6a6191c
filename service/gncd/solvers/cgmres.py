"""The continuation/GMRES method (Ohtsuka 2004), for any optimality conditions F(U, p) = 0.

The point p holds all that changes with time: the state, the horizon and any parameters. The
conditions are a kernel `conditions(model, unknowns, point, out)`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.jit.kernel import generic_kernel, kernel
from gncd.jit.simd import WIDTH, lane, load, splat

Conditions = Callable[[Any, Array, Array, Array], None]

_DIFFERENCE = 1e-7  # the step of the forward differences


class Gmres(NamedTuple):
    """When the linear solver stops."""

    most: int  # iterations
    tolerance: float


class Linearised(NamedTuple):
    """The system F_U x = wanted, about the unknowns U at a point where F is `value`."""

    unknowns: Array
    point: Array
    value: Array
    wanted: Array


class Step(NamedTuple):
    """Of the continuation, from one point to the next."""

    point: Array
    next_point: Array
    decay: float  # the part of the old residual to remove: the stabilisation rate times the time


@kernel
def length(vector: Array) -> float:
    return math.sqrt(_inner(vector, vector))


@kernel
def _inner(a: Array, b: Array) -> float:
    """Of contiguous vectors, as eight running sums."""
    even = odd = splat(0.0)
    for k in range(len(a) // (2 * WIDTH)):
        even = even + load(a, 2 * k) * load(b, 2 * k)
        odd = odd + load(a, 2 * k + 1) * load(b, 2 * k + 1)
    sums = even + odd
    total = 0.0
    for i in range(len(a) - len(a) % (2 * WIDTH), len(a)):
        total += a[i] * b[i]
    return float(total + ((lane(sums, 0) + lane(sums, 1)) + (lane(sums, 2) + lane(sums, 3))))


@kernel
def _blend(out: Array, a: float, b: float, other: Array) -> None:
    """In place. The compiler vectorises a loop only if what it writes overlaps no other array."""
    for i in range(len(out)):
        out[i] = a * out[i] + b * other[i]


@kernel
def _scale(out: Array, a: float) -> None:
    for i in range(len(out)):
        out[i] *= a


@kernel
def _combine(out: Array, a: float, first: Array, b: float, second: Array) -> None:
    for i in range(len(out)):
        out[i] = a * first[i] + b * second[i]


@kernel
def _extend_basis(basis: Array, triangle: Array, turns: Array, rotated: Array, k: int) -> None:
    """One Arnoldi step on row k + 1, with the Givens rotations that keep the system triangular."""
    new, column = basis[k + 1], triangle[k]
    for j in range(k + 1):
        column[j] = _inner(new, basis[j])
        _blend(new, 1.0, -column[j], basis[j])
    below = length(new)
    _scale(new, 1 / below if below else 0.0)
    for j in range(k):
        c, s = turns[j, 0], turns[j, 1]
        column[j], column[j + 1] = (
            c * column[j] + s * column[j + 1],
            c * column[j + 1] - s * column[j],
        )
    size = math.sqrt(column[k] ** 2 + below**2)
    turns[k, 0], turns[k, 1], column[k] = column[k] / size, below / size, size
    rotated[k], rotated[k + 1] = turns[k, 0] * rotated[k], -turns[k, 1] * rotated[k]


@kernel
def _add_solution(x: Array, basis: Array, triangle: Array, rotated: Array, count: int) -> None:
    for k in range(count - 1, -1, -1):
        weight = rotated[k] / triangle[k, k]
        for j in range(k):
            rotated[j] -= triangle[k, j] * weight
        _blend(x, 1.0, weight, basis[k])


@generic_kernel
def solve_linearised(
    conditions: Conditions, model: Any, system: Linearised, x: Array, gmres: Gmres
) -> int:
    """Improve `x` in place towards the system's solution.

    This is Elbeltagy's algorithm 1. The Jacobian is never formed: each product with it is one
    forward difference. Returns the number of iterations.
    """
    unknowns, point, value, wanted = system
    most, tolerance = gmres
    basis = np.empty((most + 2, len(x)))
    trial = basis[most + 1]
    triangle, turns, rotated = np.empty((most, most + 1)), np.empty((most, 2)), np.empty(most + 1)
    step = _DIFFERENCE * (1 + length(unknowns))
    count = -1
    while count < most and (count < 0 or abs(rotated[count]) > tolerance):
        direction, row = (x, basis[0]) if count < 0 else (basis[count], basis[count + 1])
        nudge = step / max(length(x), 1e-30) if count < 0 else step
        _combine(trial, 1.0, unknowns, nudge, direction)
        conditions(model, trial, point, row)
        _blend(row, 1 / nudge, -1 / nudge, value)
        if count < 0:
            _blend(row, -1.0, 1.0, wanted)
            rotated[0] = length(row)
            _scale(row, 1 / rotated[0] if rotated[0] else 0.0)
        else:
            _extend_basis(basis, triangle, turns, rotated, count)
        count += 1
    _add_solution(x, basis, triangle, rotated, count)
    return count


@generic_kernel
def continue_to(
    conditions: Conditions, model: Any, unknowns: Array, change: Array, step: Step, gmres: Gmres
) -> tuple[float, int]:
    """Carry `unknowns` from one point to the next (Elbeltagy, eqs. 24 to 31 and algorithm 2).

    `change` holds the last step's change as a guess, and then this one's. Returns the size of the
    new residual and the GMRES iterations.
    """
    point, next_point, decay = step
    value, wanted, moved = np.empty(len(unknowns)), np.empty(len(unknowns)), np.empty(len(point))
    part = 1e3 * _DIFFERENCE
    _combine(moved, 1 - part, point, part, next_point)
    conditions(model, unknowns, point, wanted)
    conditions(model, unknowns, moved, value)
    _blend(wanted, 1 / part - decay, -1 / part, value)
    count = solve_linearised(
        conditions, model, Linearised(unknowns, moved, value, wanted), change, gmres
    )
    _blend(unknowns, 1.0, 1.0, change)
    conditions(model, unknowns, next_point, value)
    return length(value), count


@generic_kernel
def correct(
    conditions: Conditions,
    model: Any,
    unknowns: Array,
    point: Array,
    steps: int,
    most: int,
    tolerance: float,
) -> tuple[float, int]:
    """Damped Newton steps at one point, in place. Returns as `continue_to` does."""
    value, trial, wanted = np.empty(len(unknowns)), np.empty(len(unknowns)), np.empty(len(unknowns))
    conditions(model, unknowns, point, value)
    residual, total = length(value), 0
    for _ in range(steps):
        if not residual > tolerance:
            break
        change, part = np.zeros(len(unknowns)), 2.0
        _combine(wanted, -1.0, value, 0.0, value)
        system = Linearised(unknowns, point, value, wanted)
        total += solve_linearised(conditions, model, system, change, Gmres(most, 1e-3 * residual))
        while part > 1e-3 and (part > 1 or not length(value) < residual):
            part /= 2
            _combine(trial, 1.0, unknowns, part, change)
            conditions(model, trial, point, value)
        _combine(unknowns, 1.0, trial, 0.0, trial)
        residual = length(value)
    return residual, total
