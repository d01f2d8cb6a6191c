"""The cost that the SQP and the improved C/GMRES share, set by one time scale.

It is the integral of the squared error angle, rate error and acceleration error. With the
weights below a small error decays by e in 3.5 time scales.
"""

import math
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.attitude.law import Craft
from gncd.solvers.riccati import discrete_lqr_cost

_UNIT_ACCELERATION = 0.005  # rad/s^2, at which the time scale is 1 s


@dataclass(frozen=True)
class Tuning:
    time_scale_s: float

    @classmethod
    def suiting(cls, craft: Craft, period_s: float) -> "Tuning":
        """A slew takes a time that goes as one over the root of the acceleration."""
        return cls(max(math.sqrt(_UNIT_ACCELERATION / craft.least_acceleration), period_s))

    @property
    def weights(self) -> tuple[float, float, float]:
        """Of angle, rate and acceleration."""
        return 1.0, 12.0 * self.time_scale_s**2, 0.64 * self.time_scale_s**4

    def terminal(self, step_s: float) -> Array:
        """The Riccati cost of one axis's angle and rate error."""
        a, b = np.array([[1, step_s], [0, 1]]), np.array([[step_s**2 / 2], [step_s]])
        angle, rate, acceleration = np.array(self.weights) * step_s
        return discrete_lqr_cost(a, b, np.diag([angle, rate]), np.array([[acceleration]]))
