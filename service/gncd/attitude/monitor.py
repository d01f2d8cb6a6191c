"""Checks on what AttitudeTracking is told, and on whether the vehicle does what it is told."""

import math

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.vectors import Vec
from gncd.attitude.law import Craft
from gncd.jit.kernel import also_in_kernels, kernel
from gncd.model.vehicle import Wheels

BURN_TOLERANCE_RAD = math.radians(2)
_EARTH_FIELD_T = 1e-4  # half as much again as the strongest anywhere on the ground
FULL, NEARLY_FULL = 0.97, 0.9  # of a wheel's momentum, or of its torque


@also_in_kernels
def is_field_outlier(field_t: Vec) -> bool:
    x, y, z = field_t
    return not x * x + y * y + z * z <= _EARTH_FIELD_T * _EARTH_FIELD_T


@kernel
def tachometer_jumps(craft: Craft, momenta: Array, last: Array, elapsed_s: float) -> BoolArray:
    """Whether each has changed by twice what its motor can do, and a twentieth of its range."""
    jumps = np.empty(len(momenta), dtype=np.bool_)
    for k, torque in enumerate(craft.max_torque):
        jumps[k] = abs(momenta[k] - last[k]) > 2 * torque * elapsed_s + craft.max_momentum[k] / 20
    return jumps


def why_stalled(
    error_rad: float, stalled_s: float, wheels: Wheels, momenta: Array, torques: Array
) -> str:
    error_deg = math.degrees(error_rad)
    why = f"the pointing error, now {error_deg:.3g} deg, has not fallen for {stalled_s:.0f} s"
    for used, state in (
        (np.abs(momenta) / wheels.max_momentum_n_m_s, "is full"),
        (np.abs(torques) / wheels.max_torque_n_m, "gives all its torque"),
    ):
        if used.max() > NEARLY_FULL:
            return f"{why}, and wheel '{wheels.names[used.argmax()]}' {state}"
    return why


def why_unknown(sigma_rad: float) -> str:
    return f"the attitude is known only to {math.degrees(2 * sigma_rad):.3g} deg, at two sigma"


def why_out_of_use(wheels: tuple[str, ...]) -> str:
    return "; ".join(
        f"wheel '{name}' did not follow its commands, and is out of use" for name in wheels
    )
