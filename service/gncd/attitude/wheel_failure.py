"""Finds a wheel that does not follow its motor's commands.

A *trial* is a few seconds in which the motor is asked for more than friction could take, all one
way. A wheel has failed when it gives next to nothing in two trials running. One would not do: a
command that acts late looks the same.
"""

import numpy as np

from gncd.arrays import Array
from gncd.attitude.law import Craft
from gncd.attitude.monitor import FULL
from gncd.jit.kernel import also_in_kernels, kernel

# The columns of a wheel's row: the sign of the torque, the momentum when the trial began, the
# impulse that was asked for since, the time since, and how many trials it has just failed.
_SIGN, _FIRST, _ASKED, _SECONDS, _FAILED, COLUMNS = range(6)

_LEAST_TORQUE = 0.25  # of the wheel's; the friction observer raises a small torque to this
_LEAST_S = 4.0
_LEAST_IMPULSE = 0.005  # of its momentum, which is far above the noise of a tachometer
_GIVEN_PART = 0.1
_TRIALS = 2


@kernel
def try_wheels(craft: Craft, last: Array, h: float, impulses: Array, momenta: Array) -> Array:
    trials = last.copy()
    for k, row in enumerate(trials):
        sign = np.sign(impulses[k]) * (abs(impulses[k]) > _LEAST_TORQUE * craft.max_torque[k] * h)
        if not sign or sign != row[_SIGN] or sign * momenta[k] > FULL * craft.max_momentum[k]:
            row[:] = 0.0
            row[_SIGN], row[_FIRST] = sign, momenta[k]
            continue
        row[_ASKED], row[_SECONDS] = row[_ASKED] + abs(impulses[k]), row[_SECONDS] + h
        if row[_SECONDS] >= _LEAST_S and row[_ASKED] >= _LEAST_IMPULSE * craft.max_momentum[k]:
            failed = sign * (momenta[k] - row[_FIRST]) < _GIVEN_PART * row[_ASKED]
            row[_FAILED] = row[_FAILED] + 1 if failed else 0
            row[_FIRST], row[_ASKED], row[_SECONDS] = momenta[k], 0.0, 0.0
    return trials


@also_in_kernels
def failed_wheels(trials: Array) -> list[int]:
    return [k for k in range(len(trials)) if trials[k, _FAILED] >= _TRIALS]
