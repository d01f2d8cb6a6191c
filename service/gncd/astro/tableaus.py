"""Butcher tableaus. A row is a stage's time, then its weights; the last row gives the result."""

import numpy as np
from scipy.integrate import DOP853, RK45

from gncd.arrays import Array


def _tableau(times: Array, stages: Array, weights: Array) -> Array:
    table = np.zeros((len(weights) + 1, len(weights) + 1))
    table[:-1, 0], table[:-1, 1 : 1 + stages.shape[1]], table[-1, 1:] = times, stages, weights
    return table


RUNGE_KUTTA_4 = _tableau(
    np.array([0, 0.5, 0.5, 1]), np.diag([0.5, 0.5, 1.0], -1), np.array([1, 2, 2, 1]) / 6
)
DORMAND_PRINCE_5 = _tableau(RK45.C, RK45.A, RK45.B)
DORMAND_PRINCE_8 = _tableau(DOP853.C, DOP853.A, DOP853.B)
