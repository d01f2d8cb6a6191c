"""A dense dual simplex method that flips bounds in its ratio test.

It suits the programmes of fuel-optimal control: every variable is boxed, nearly all end on a
bound, and few rows are active. One pivot may then move hundreds of variables.

Variables 0 to n - 1 are the unknowns, and the rest are the values of the rows. The tableau gives
each basic variable as a combination of the non-basic ones.
"""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.jit.kernel import kernel
from gncd.solvers.sorting import ascending_order

SOLVED, INFEASIBLE, GAVE_UP = 0, 1, 2

_FEASIBILITY = 1e-9
_LEAST_PIVOT = 1e-9


@kernel
def _worst_row(
    tableau: Array, values: Array, basic: IntArray, lower: Array, upper: Array
) -> tuple[int, float]:
    """The row that is furthest out along its steepest edge, and how far it must rise."""
    worst, worst_score, rise = -1, 0.0, 0.0
    moved = np.flatnonzero(values)
    for i, variable in enumerate(basic):
        value = 0.0
        for j in moved:
            value += tableau[i, j] * values[j]
        gap = min(max(value, lower[variable]), upper[variable]) - value
        if abs(gap) > _FEASIBILITY * (1 + abs(value)):
            length = 1e-12
            for entry in tableau[i]:
                length += entry * entry
            if gap * gap / length > worst_score:
                worst, worst_score, rise = i, gap * gap / length, gap
    return worst, rise


@kernel
def _entering(
    row: Array, rise: float, costs: Array, values: Array, free: IntArray, lower: Array, upper: Array
) -> int:
    """Flip the cheapest helpful variables until one would overshoot, and return its column."""
    ratios = np.full(len(row), np.inf)
    for j, variable in enumerate(free):
        helps = (row[j] * rise > 0) == (values[j] == lower[variable])
        if helps and abs(row[j]) > _LEAST_PIVOT and lower[variable] < upper[variable]:
            ratios[j] = abs(costs[j] / row[j])
    candidates = np.flatnonzero(ratios < np.inf)
    left = abs(rise)
    for j in candidates[ascending_order(ratios[candidates])]:
        low, high = lower[free[j]], upper[free[j]]
        left -= abs(row[j]) * (high - low)
        if left <= _FEASIBILITY:
            return int(j)
        values[j] = high if values[j] == low else low
    return -1


@kernel
def _eliminate(target: Array, row: Array, column: int) -> None:
    factor, target[column] = target[column], 0.0
    if factor != 0.0:
        for j in range(len(row)):
            target[j] += factor * row[j]


@kernel
def _pivot(tableau: Array, costs: Array, row: int, column: int) -> None:
    solved = tableau[row] * (-1 / tableau[row, column])
    solved[column] = 1 / tableau[row, column]
    for i in range(len(tableau)):
        _eliminate(tableau[i], solved, column)
    _eliminate(costs, solved, column)
    for j in range(len(solved)):
        tableau[row, j] = solved[j]


@kernel
def dual_simplex(
    rows: Array, costs: Array, lower: Array, upper: Array, max_pivots: int
) -> tuple[Array, int, int]:
    """The unknowns, the outcome and the number of pivots. Bounds list the unknowns, then rows."""
    count, size = rows.shape
    tableau, costs = rows.copy(), costs.copy()
    free, basic = np.arange(size), size + np.arange(count)
    values = np.empty(size)
    for j in range(size):
        values[j] = lower[j] if costs[j] >= 0 else upper[j]
    for pivots in range(max_pivots):
        row, rise = _worst_row(tableau, values, basic, lower, upper)
        if row < 0:
            return _unknowns(tableau, values, free, basic), SOLVED, pivots
        column = _entering(tableau[row], rise, costs, values, free, lower, upper)
        if column < 0:
            return values, INFEASIBLE, pivots
        _pivot(tableau, costs, row, column)
        values[column] = lower[basic[row]] if rise > 0 else upper[basic[row]]
        basic[row], free[column] = free[column], basic[row]
    return values, GAVE_UP, max_pivots


@kernel
def _unknowns(tableau: Array, values: Array, free: IntArray, basic: IntArray) -> Array:
    every = np.empty(len(free) + len(basic))
    for j, variable in enumerate(free):
        every[variable] = values[j]
    for i, variable in enumerate(basic):
        every[variable] = (tableau[i] * values).sum()
    return every[: len(free)]
