"""The ladder's LQR on the Cartesian error, linearised about the reference (Ferreira, 4.1)."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.gravity import gravity_gradient
from gncd.solvers.riccati import continuous_lqr_gain

_TIME_UNIT_S = 1000.0  # near a radian of a low orbit, which brings the matrices to order one


@dataclass(frozen=True)
class Lqr:
    position_weight: float
    velocity_weight: float
    control_weight: float

    def gain(self, epoch_ns: int, reference_state: Array) -> Array | None:
        """From the GCRF error to minus the acceleration, for Ferreira's eq. 10."""
        pole = rotation_from_gcrf(epoch_ns, Frame.TOD)[2]
        a = np.eye(6, k=3)
        a[3:, :3] = gravity_gradient(reference_state[:3], pole) * _TIME_UNIT_S**2
        weights = self.position_weight * _TIME_UNIT_S**4, self.velocity_weight * _TIME_UNIT_S**2
        q = np.diag(np.repeat(weights, 3)) / self.control_weight
        gain = continuous_lqr_gain(a, np.eye(6, 3, k=-3), q, np.eye(3))
        return None if gain is None else gain / np.repeat([_TIME_UNIT_S**2, _TIME_UNIT_S], 3)
