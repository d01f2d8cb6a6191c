"""Polynomial interpolation of an orbit between rows that have no gap or burn among them.

The nodes are the nearest rows, but for two things. Rows much closer together than the interval
itself are passed over, as they would magnify their rounding. And the nodes move to one side if the
highest difference is far smaller there, so that they keep off the start or the end of a
long burn (the idea of ENO schemes).
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH
from gncd.jit.kernel import kernel

_MOST_DEGREE = 15
_FEWEST_LAGRANGE_NODES = 8  # with fewer, the velocities are used for the positions too
_MOST_HERMITE_NODES = 5  # of those that stand in
_SMOOTHER = 100.0


class Method(NamedTuple):
    """Lagrange's takes positions and velocities apart, and Hermite's takes them together."""

    hermite: bool = False
    degree: int = 9

    @property
    def name(self) -> str:
        return "HERMITE" if self.hermite else "LAGRANGE"


def interpolate(
    epochs_ns: IntArray, rows: Array, at_ns: IntArray, method: Method | None = None
) -> tuple[Array, float]:
    """States from rows of three or six, and an estimate of the worst error of position."""
    hermite, degree = method or Method()
    hermite &= rows.shape[1] == 6
    count = max(min(degree, _MOST_DEGREE) // (1 + hermite) + 1, 2)
    known_ns, wanted_ns = (np.ascontiguousarray(ns, dtype=np.int64) for ns in (epochs_ns, at_ns))
    return _interpolate(known_ns, np.ascontiguousarray(rows), wanted_ns, hermite, count)


@kernel
def _interpolate(
    epochs_ns: IntArray, rows: Array, at_ns: IntArray, hermite: bool, count: int
) -> tuple[Array, float]:
    states, worst_m, width = np.full((len(at_ns), 6), np.nan), 0.0, rows.shape[1]
    near, table = np.empty(2 * count, np.int64), np.empty((2 * count, width))
    for j, epoch_ns in enumerate(at_ns):
        k = max(np.searchsorted(epochs_ns, epoch_ns, "right") - 1, 0)
        at_row = epochs_ns[k] == epoch_ns
        if len(rows) > 1 and not (at_row and width == 6):
            size, left = _neighbours(epochs_ns, min(k, len(rows) - 2), count, near)
            short = width == 6 and not hermite and size < min(count, _FEWEST_LAGRANGE_NODES)
            used = min(size, _MOST_HERMITE_NODES if short else count)
            first = _smoothest(epochs_ns, rows, near[:size], left, used, at_row, table)
            nodes = near[first : first + used]
            error_m = _evaluate(
                epochs_ns, rows, nodes, epoch_ns, hermite or short, table, states[j]
            )
            worst_m = max(worst_m, 0.0 if at_row else error_m)
        for i in range(width if at_row else 0):
            states[j, i] = rows[k, i]
    return states, worst_m


@kernel
def _neighbours(epochs_ns: IntArray, k: int, count: int, near: IntArray) -> tuple[int, int]:
    """Fills `near` with rows about the interval k. Gives how many, and which of them is k."""
    least_ns = (epochs_ns[k + 1] - epochs_ns[k]) * 2 // 5
    while True:
        size, row = 0, k
        while row >= 0 and size < count:
            if not size or epochs_ns[near[size - 1]] - epochs_ns[row] >= least_ns:
                near[size], size = row, size + 1
            row -= 1
        for i in range(size // 2):
            near[i], near[size - 1 - i] = near[size - 1 - i], near[i]
        left, row = size - 1, k + 1
        while row < len(epochs_ns) and size < left + count:
            if epochs_ns[row] - epochs_ns[near[size - 1]] >= least_ns:
                near[size], size = row, size + 1
            row += 1
        if size >= min(count, len(epochs_ns), 4):
            return size, left
        least_ns //= 4


@kernel
def _smoothest(
    epochs_ns: IntArray,
    rows: Array,
    near: IntArray,
    left: int,
    used: int,
    at_row: bool,
    table: Array,
) -> int:
    """Where in `near` the nodes start."""
    lowest, highest = max(left + 2 - at_row - used, 0), min(left, len(near) - used)
    middle = min(max(left + 1 - used // 2, lowest), highest)
    for j, row in enumerate(near):
        for i in range(3):
            table[j, i] = rows[row, i]
    for order in range(1, used):
        for j in range(len(near) - order):
            rate = 1e9 / (epochs_ns[near[j + order]] - epochs_ns[near[j]])
            for i in range(3):
                table[j, i] = (table[j + 1, i] - table[j, i]) * rate
    for first in range(lowest, highest + 1):  # as plain differences, which rounding affects alike
        step_s = (epochs_ns[near[first + used - 1]] - epochs_ns[near[first]]) / 1e9 / used
        for i in range(3):
            table[first, i] *= step_s ** (used - 1)
    best, least = middle, _size(table[middle]) / _SMOOTHER
    for first in range(lowest, highest + 1 if least > 0 else lowest):
        if 0 < _size(table[first]) < least:
            best, least = first, _size(table[first])
    return best


@kernel
def _evaluate(
    epochs_ns: IntArray,
    rows: Array,
    nodes: IntArray,
    epoch_ns: int,
    hermite: bool,
    table: Array,
    state: Array,
) -> float:
    """Newton's form, in which Hermite's nodes count twice. Gives the size of the next term."""
    repeats, width = 1 + hermite, 3 if hermite else rows.shape[1]
    size = repeats * len(nodes)
    times = np.empty(size)
    for j in range(size):
        times[j] = (epochs_ns[nodes[j // repeats]] - epoch_ns) / 1e9
        for i in range(width):
            table[j, i] = rows[nodes[j // repeats], i]
    for order in range(1, size):
        for j in range(size - 1, order - 1, -1):
            span = times[j] - times[j - order]
            for i in range(width):
                slope = (table[j, i] - table[j - 1, i]) / span
                table[j, i] = slope if span else rows[nodes[j // repeats], 3 + i]
    for i in range(width):
        value, rate = table[size - 1, i], 0.0
        for j in range(size - 2, -1, -1):
            value, rate = table[j, i] - times[j] * value, value - times[j] * rate
        state[i] = value
        if width == 3:
            state[3 + i] = rate
    # Each derivative of an orbit is about the last times its angular rate.
    term = _size(table[size - 1]) * np.sqrt(GM_EARTH / _size(state) ** 3) / size
    for t in times:
        term *= abs(t)
    return float(term)


@kernel
def _size(row: Array) -> float:
    return float(np.sqrt(row[0] ** 2 + row[1] ** 2 + row[2] ** 2))
