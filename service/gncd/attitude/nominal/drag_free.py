"""The nominal step of the drag-free law: it holds the orbit frame, with no bound near."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat
from gncd.astro.vectors import Vec, norm
from gncd.attitude.drag_free import DragFreeTorque, against_orbit_frame
from gncd.jit.kernel import kernel
from gncd.model.drag_free import MICRO
from gncd.solvers.axis_mpc import FreeGroup, move_unconstrained


class Settings(NamedTuple):
    roll_yaw: FreeGroup
    pitch: FreeGroup
    per_micro: Vec
    at_limit: Vec


class Command(NamedTuple):
    torque: Vec
    pointing_error_rad: float
    rate_error_rad_s: float


def settings_of(own: DragFreeTorque) -> Settings:
    roll_yaw, pitch = own.groups
    return Settings(roll_yaw.free, pitch.free, tuple(own.per_micro), tuple(own.at_limit))


@kernel
def hold(
    own: Settings, sensed: Array, orbit: Array, attitude: Quat, rate: Vec
) -> tuple[bool, Command]:
    """The first result is whether it was nominal."""
    (angles, rates), command = against_orbit_frame(orbit, attitude, rate), np.zeros(3)
    motions = np.array([angles[0], rates[0], angles[2], rates[2], angles[1], rates[1]])
    nominal = move_unconstrained(own.roll_yaw, sensed, motions[:4], command)
    nominal &= move_unconstrained(own.pitch, sensed, motions[4:], command)
    for k in range(3):
        nominal &= abs(command[k]) <= own.at_limit[k]
    x, y, z = own.per_micro
    torque = command[0] * x, command[1] * y, command[2] * z
    return nominal, Command(torque, norm(angles) / MICRO, norm(rates) / MICRO)
