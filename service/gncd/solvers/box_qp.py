"""A quadratic programme with bounds on its unknowns alone, for kernels, which cannot call DAQP.

It is the primal-dual active-set method (Hintermueller, Ito and Kunisch, 2002). From a good guess it
ends in one or two solves. It may also cycle, so its callers need DAQP to fall back on.
"""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.jit.kernel import kernel
from gncd.solvers.cholesky import solve_positive_definite

_MOST_SOLVES = 12


@kernel
def _minimum_with(
    hessian: Array, gradient: Array, sides: IntArray, lower: Array, upper: Array
) -> Array:
    """With each unknown held at its lower bound, free, or held at its upper: sides -1, 0 and 1."""
    matrix, right = hessian.copy(), -gradient
    for i, side in enumerate(sides):
        for j in range(len(right) if side else 0):
            right[j] -= hessian[i, j] * (upper[i] if side > 0 else lower[i])
            matrix[i, j] = matrix[j, i] = 0.0
    for i, side in enumerate(sides):
        if side:
            matrix[i, i], right[i] = 1.0, upper[i] if side > 0 else lower[i]
    return solve_positive_definite(matrix, right)


@kernel
def solve_box_qp(
    hessian: Array, gradient: Array, lower: Array, upper: Array, guess: Array
) -> tuple[Array, int]:
    """The x within the bounds that minimises x'Hx / 2 + g'x, and how many solves that took.

    It stops only where the Karush-Kuhn-Tucker conditions hold. If it gives up, x is NaN.
    """
    sides = np.zeros(len(guess), np.int64)
    for i, value in enumerate(guess):
        sides[i] = int(value >= upper[i] - 1e-9) - int(value <= lower[i] + 1e-9)
    for solves in range(1, _MOST_SOLVES + 1):
        x, changed = _minimum_with(hessian, gradient, sides, lower, upper), False
        for i, side in enumerate(sides):
            slope = gradient[i]
            for j in range(len(x) if side else 0):
                slope += hessian[i, j] * x[j]
            if side:
                sides[i] = 0 if side * slope > 0 else side
            else:
                sides[i] = int(x[i] > upper[i]) - int(x[i] < lower[i])
            changed |= sides[i] != side
        if not changed:
            return x, solves
    return np.full(len(guess), np.nan), _MOST_SOLVES
