"""Linear quadratic regulators."""

import numpy as np
from scipy.linalg import solve_continuous_are, solve_discrete_are

from gncd.arrays import Array


def continuous_lqr_gain(a: Array, b: Array, q: Array, r: Array) -> Array | None:
    """K in u = -K x that minimises the integral of x'Qx + u'Ru, or None if there is none."""
    try:
        gain: Array = np.linalg.solve(r, b.T @ solve_continuous_are(a, b, q, r))
    except (np.linalg.LinAlgError, ValueError):
        return None
    return gain if np.isfinite(gain).all() else None


def discrete_lqr_cost(a: Array, b: Array, q: Array, r: Array) -> Array:
    """P in x'Px, the least sum of x'Qx + u'Ru from now on."""
    cost: Array = solve_discrete_are(a, b, q, r)
    return cost
