"""Sorting inside kernels. Numba's own sorts take over a second each to compile."""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.jit.kernel import kernel


@kernel
def ascending_order(values: Array) -> IntArray:
    """As `np.argsort(values, kind="stable")`, by merging runs of 1, 2, 4...; NaN comes last."""
    count, run = len(values), 1
    order, merged = np.arange(count), np.arange(count)
    while run < count:
        for start in range(0, count, 2 * run):
            middle, end = min(start + run, count), min(start + 2 * run, count)
            left, right = start, middle
            for k in range(start, end):
                if left == middle or (
                    right < end and _precedes(values[order[right]], values[order[left]])
                ):
                    merged[k], right = order[right], right + 1
                else:
                    merged[k], left = order[left], left + 1
        order, merged, run = merged, order, 2 * run
    return order


@kernel
def _precedes(a: float, b: float) -> bool:
    return a < b or (b != b and a == a)


@kernel
def upper_median(values: Array) -> float:
    """It is always one of them; or zero, if there are none."""
    return float(values[ascending_order(values)[len(values) // 2]]) if len(values) else 0.0
