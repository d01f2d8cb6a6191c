"""An attitude that is held for hours, as a plan sees it."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.frames import rtn_from_lvlh
from gncd.astro.rotations import Quat, from_rotation_vector, multiply, normalised, outward
from gncd.astro.time import SECOND
from gncd.astro.vectors import AXES, put, take
from gncd.jit.kernel import kernel

HELD_WITHIN_RAD = 0.01  # a body that strays further than this is given a new HeldAttitude


@kernel
def rtn_from_body(lvlh_from_body: Quat) -> Array:
    """The matrix of an attitude that is given against the orbit frame."""
    matrix = np.empty((3, 3))
    for j, axis in enumerate(AXES):
        matrix[0, j], matrix[1, j], matrix[2, j] = rtn_from_lvlh(outward(lvlh_from_body, axis))
    return matrix


@kernel
def _pitched(attitude: Quat, angle: float) -> Quat:
    return normalised(multiply(from_rotation_vector((0.0, angle, 0.0)), attitude))


@kernel
def _matrices(attitude: Quat, angles: Array) -> Array:
    matrices = np.empty((len(angles), 3, 3))
    for k, angle in enumerate(angles):
        for i, row in enumerate(rtn_from_body(_pitched(attitude, angle))):
            put(matrices[k, i], 0, take(row, 0))
    return matrices


class HeldAttitude(NamedTuple):
    """Against the orbit frame, in which a body that is held in space pitches at the mean motion."""

    epoch_ns: int
    attitude: Quat
    pitch_rate_rad_s: float

    def at(self, epoch_ns: int) -> Quat:
        return _pitched(self.attitude, self.pitch_rate_rad_s * (epoch_ns - self.epoch_ns) / SECOND)

    def rtn_from_body(self, epochs_ns: IntArray) -> Array:
        """A matrix for each epoch."""
        return _matrices(
            self.attitude, self.pitch_rate_rad_s * (epochs_ns - self.epoch_ns) / SECOND
        )
