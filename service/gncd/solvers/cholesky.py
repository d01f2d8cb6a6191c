"""Small positive definite systems, where a call to LAPACK would cost more than the work."""

import numpy as np

from gncd.arrays import Array
from gncd.jit.kernel import kernel


@kernel
def solve_positive_definite(matrix: Array, right: Array) -> Array:
    """By elimination with no pivoting. The answer is NaN if the matrix is not positive definite."""
    size = len(right)
    upper, x = matrix.copy(), right.copy()
    for k in range(size):
        pivot_row = upper[k]
        inverse = 1 / pivot_row[k] if pivot_row[k] > 0 else np.nan
        for i in range(k + 1, size):
            factor = pivot_row[i] * inverse
            row, source = upper[i, i:], pivot_row[i:]
            for j in range(len(row)):
                row[j] -= factor * source[j]
            x[i] -= factor * x[k]
    for k in range(size - 1, -1, -1):
        for j in range(k + 1, size):
            x[k] -= upper[k, j] * x[j]
        x[k] /= upper[k, k] if upper[k, k] > 0 else np.nan
    return x
