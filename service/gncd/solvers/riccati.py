"""Linear quadratic regulators."""

import numpy as np
from scipy.linalg import solve_continuous_are

from gncd.arrays import Array


def continuous_lqr_gain(a: Array, b: Array, q: Array, r: Array) -> Array | None:
    """K in u = -K x that minimises the integral of x'Qx + u'Ru, or None if there is none."""
    try:
        gain: Array = np.linalg.solve(r, b.T @ solve_continuous_are(a, b, q, r))
    except (np.linalg.LinAlgError, ValueError):
        return None
    return gain if np.isfinite(gain).all() else None
