"""Finds which of several correlated innovations are wrong, before any of them is believed."""

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.jit.kernel import kernel


@kernel
def _sweep(matrix: Array, k: int) -> None:
    """Gauss-Jordan on one pivot (Goodnight 1979). Sweeping all inverts; a second sweep undoes."""
    pivot = matrix[k, k]
    for i in range(len(matrix)):
        if i != k:
            factor = matrix[i, k] / pivot
            for j in range(len(matrix)):
                matrix[i, j] -= factor * matrix[k, j]
            matrix[i, k] = -factor
    for j in range(len(matrix)):
        matrix[k, j] /= pivot
    matrix[k, k] = 1 / pivot


@kernel
def find_outliers(innovations: Array, covariance: Array, gate_sigma: float) -> BoolArray:
    """Baarda's w-test, w_i = (S^-1 v)_i / sqrt((S^-1)_ii): each against what the rest predict.

    The largest is set aside while it is beyond the gate. The test cannot tell two apart, so the
    last two go together.
    """
    count, weights = len(innovations), covariance.copy()
    wrong = np.zeros(count, np.bool_)
    for k in range(count):
        _sweep(weights, k)
    for left in range(count, 0, -1):
        worst, largest = -1, gate_sigma**2
        for i in range(count):
            weighted = 0.0
            for j in range(count):
                weighted += 0.0 if wrong[j] else weights[i, j] * innovations[j]
            if not (wrong[i] or weighted**2 / weights[i, i] <= largest):
                worst, largest = i, weighted**2 / weights[i, i]
        if worst < 0:
            break
        if left <= 2:
            return np.ones(count, np.bool_)
        wrong[worst] = True
        _sweep(weights, worst)
    return wrong
