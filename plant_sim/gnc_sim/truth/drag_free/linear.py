"""The plant of Prieto and Ahmad: Hill's equations (eq. 10) and small angles (eqs. 17 to 19)."""

import numpy as np
from scipy.linalg import expm

from gnc_sim.scenario.schema import Plant
from gnc_sim.truth.drag_free.dynamics import RESIDUAL, SENSED, UNCONTROLLED, Model
from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.rotations import orbit_attitude, relative, rotation_vector, take_quaternion, turned
from gncd.astro.vectors import AXES, take
from gncd.codec.values import write_vector
from gncd.v1.drag_free_pb2 import AccelerometerSample


def _equations(n: float, moments: Array) -> Array:
    """Of six offsets, their rates and the six accelerations that drive them, in body axes."""
    x, y, z = moments
    a, coupling = np.eye(18, k=6), n * (x - y + z)
    a[6:12, :6] = n * n * np.diag([0, -1, 3, -4 * (y - z) / x, -3 * (x - z) / y, -(y - x) / z])
    a[6, 8], a[8, 6], a[9, 11], a[11, 9] = 2 * n, -2 * n, coupling / x, -coupling / z
    return a


class LinearMotion:
    """The air and the thrusters are the full plant's, and so is the orbit on which it flies."""

    def __init__(self, full: Model, orbit: Array, errors: Plant) -> None:
        moments, self._period_s = np.diagonal(full.inertia), full.period_s
        n = (GM_EARTH / np.linalg.norm(orbit[:3]) ** 3) ** 0.5
        self._transition = expm(self._period_s * _equations(n, moments))[:12]
        # A sphere has no gravity gradient and no gyroscopic torque: the equations hold those.
        x, y, z = map(tuple, np.diag(1 / moments).tolist())
        self.model = full._replace(inertia=AXES, inverse_inertia=(x, y, z))
        self.state = np.zeros(12)
        self.state[3:6] = np.radians(errors.initial_rotation_deg)
        self.state[9:] = np.radians(errors.initial_rate_deg_s)

    def advance(self, orbit: Array, before: Array, out: Array) -> Array:
        """The attitude and its rate after a step of the orbit. `out` is completed in place."""
        driven, rates = out[RESIDUAL : RESIDUAL + 6].copy(), self.state[9:]
        self.state = self._transition @ np.append(self.state, driven)
        own = (self.state[9:] - rates) / self._period_s - driven[3:]
        out[RESIDUAL + 3 : RESIDUAL + 6] += own
        out[UNCONTROLLED + 3 : UNCONTROLLED + 6] += own
        attitude = turned(orbit_attitude(take(orbit, 0), take(orbit, 3)), take(self.state, 3))
        turn = rotation_vector(relative(attitude, take_quaternion(before, 0)))
        rate = np.divide(turn, self._period_s)
        # The gradiometer feels the orbit frame's uneven turning too, as the star tracker sees it.
        out[SENSED + 3 : SENSED + 6] = (rate - before[4:]) / self._period_s
        return np.append(attitude, rate)

    def hand_over(self, sample: AccelerometerSample) -> None:
        for first, motion in ((0, sample.linear_motion_m), (3, sample.angular_motion_rad)):
            write_vector(motion.offset, take(self.state, first))
            write_vector(motion.rate, take(self.state, first + 6))
