"""The continuation/GMRES method (Ohtsuka 2004), for any optimality conditions F(U, p) = 0.

The point p holds all that changes with time: the state, the horizon and any parameters. The
conditions are a kernel `conditions(model, unknowns, point, out)`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.compiled import generic_kernel, kernel

Conditions = Callable[[Any, Array, Array, Array], None]

_DIFFERENCE = 1e-7  # the step of the forward differences


@kernel
def length(vector: Array) -> float:
    return math.sqrt(_inner(vector, vector))


@kernel
def _inner(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def combine(out: Array, a: float, first: Array, b: float, second: Array) -> None:
    for i in range(len(out)):
        out[i] = a * first[i] + b * second[i]


@kernel
def _extend_basis(basis: Array, triangle: Array, turns: Array, rotated: Array, k: int) -> None:
    """One Arnoldi step on row k + 1, with the Givens rotations that keep the system triangular."""
    new, column = basis[k + 1], triangle[k]
    for j in range(k + 1):
        column[j] = _inner(new, basis[j])
        combine(new, 1.0, new, -column[j], basis[j])
    below = length(new)
    combine(new, 1 / below if below else 0.0, new, 0.0, new)
    for j in range(k):
        c, s = turns[j, 0], turns[j, 1]
        column[j], column[j + 1] = (
            c * column[j] + s * column[j + 1],
            c * column[j + 1] - s * column[j],
        )
    size = math.hypot(column[k], below)
    turns[k, 0], turns[k, 1], column[k] = column[k] / size, below / size, size
    rotated[k], rotated[k + 1] = turns[k, 0] * rotated[k], -turns[k, 1] * rotated[k]


@kernel
def _add_solution(x: Array, basis: Array, triangle: Array, rotated: Array, count: int) -> None:
    for k in range(count - 1, -1, -1):
        weight = rotated[k] / triangle[k, k]
        for j in range(k):
            rotated[j] -= triangle[k, j] * weight
        combine(x, 1.0, x, weight, basis[k])


@generic_kernel
def solve_linearised(
    conditions: Conditions,
    model: Any,
    unknowns: Array,
    point: Array,
    value: Array,
    wanted: Array,
    x: Array,
    most: int,
    tolerance: float,
) -> int:
    """Improve `x` in place towards F_U x = wanted, where F is `value` here (Elbeltagy, algorithm
    1).

    The Jacobian is never formed: each product with it is one forward difference. Returns the
    number of iterations.
    """
    basis, trial = np.empty((most + 1, len(x))), np.empty(len(x))
    triangle, turns, rotated = np.empty((most, most + 1)), np.empty((most, 2)), np.zeros(most + 1)
    step = _DIFFERENCE * (1 + length(unknowns))
    count = -1
    while count < most and (count < 0 or abs(rotated[count]) > tolerance):
        direction, row = (x, basis[0]) if count < 0 else (basis[count], basis[count + 1])
        nudge = step / max(length(direction), 1e-30)
        combine(trial, 1.0, unknowns, nudge, direction)
        conditions(model, trial, point, row)
        combine(row, 1 / nudge, row, -1 / nudge, value)
        if count < 0:
            combine(row, 1.0, wanted, -1.0, row)
            rotated[0] = length(row)
            combine(row, 1 / rotated[0] if rotated[0] else 0.0, row, 0.0, row)
        else:
            _extend_basis(basis, triangle, turns, rotated, count)
        count += 1
    _add_solution(x, basis, triangle, rotated, count)
    return count


@generic_kernel
def continue_to(
    conditions: Conditions,
    model: Any,
    unknowns: Array,
    change: Array,
    point: Array,
    next_point: Array,
    decay: float,
    most: int,
    tolerance: float,
) -> tuple[float, int]:
    """Carry `unknowns` from one point to the next (Elbeltagy, eqs. 24 to 31 and algorithm 2).

    `decay` is the part of the old residual to remove: the stabilisation rate times the time
    step. `change` holds the last step's change as a guess, and then this one's. Returns the
    size of the new residual and the GMRES iterations.
    """
    value, wanted, moved = np.empty(len(unknowns)), np.empty(len(unknowns)), np.empty(len(point))
    part = 1e3 * _DIFFERENCE
    combine(moved, 1 - part, point, part, next_point)
    conditions(model, unknowns, point, wanted)
    conditions(model, unknowns, moved, value)
    combine(wanted, 1 / part - decay, wanted, -1 / part, value)
    count = solve_linearised(
        conditions, model, unknowns, moved, value, wanted, change, most, tolerance
    )
    combine(unknowns, 1.0, unknowns, 1.0, change)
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
        combine(wanted, -1.0, value, 0.0, value)
        total += solve_linearised(
            conditions, model, unknowns, point, value, wanted, change, most, 1e-3 * residual
        )
        while part > 1e-3 and (part > 1 or not length(value) < residual):
            part /= 2
            combine(trial, 1.0, unknowns, part, change)
            conditions(model, trial, point, value)
        combine(unknowns, 1.0, trial, 0.0, trial)
        residual = length(value)
    return residual, total
