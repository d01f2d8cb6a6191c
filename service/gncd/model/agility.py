"""How long a vehicle takes to turn, and how briskly it may be controlled."""

import math
from typing import NamedTuple

import numpy as np

from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.model.vehicle import Structure, Wheels

_FREE_MOMENTUM = 0.7  # of a wheel's; the rest may be stored already
_WITH_SETTLING = 1.8
_SETTLING_SCALES = 25  # where the steps or the structure, and not the wheels, limit the settling

# The feedback of the tracking laws at a time scale of 1 s: acceleration for angle, and for rate.
ANGLE_GAIN, RATE_GAIN = 1.25, 4.61
FREQUENCY_ERROR = 0.2
MOST_MODE_GAIN = 0.4  # of each of those two paths around the loop, at a resonance


class Resonance(NamedTuple):
    rad_s: float  # with the hub free, and as low as it may be
    peak_s: float  # the hub's rate for each unit of the rigid body's acceleration


def resonances(structure: Structure) -> list[Resonance]:
    rad_s, ratios, residues = structure.free_modes()
    lowest = (1 - FREQUENCY_ERROR) * rad_s
    return list(map(Resonance, lowest.tolist(), (residues / (2 * ratios * lowest)).tolist()))


def least_time_scale_s(structure: Structure, period_s: float) -> float:
    """The loop's gain from the angle must be small at every resonance, whatever its phase."""
    gains = [ANGLE_GAIN * peak_s / rad_s for rad_s, peak_s in resonances(structure)]
    stable_s = math.sqrt(max(gains, default=0.0) / MOST_MODE_GAIN)
    return max(period_s, structure.command_delay_s, stable_s)


def slew_ns(structure: Structure, wheels: Wheels, period_s: float = 0.0) -> int:
    """For half a turn about the worst axis, after any one failure that can be borne."""
    count, times_s = len(wheels.names), []
    for working in [np.ones(count, dtype=bool), *~np.eye(count, dtype=bool)]:
        axes = wheels.axes_body[working]
        if len(axes) >= 3 and np.linalg.svd(axes)[1][2] > 0.1:
            shares = np.linalg.norm(np.linalg.pinv(axes.T) @ structure.inertia, axis=1)
            acceleration = 1 / (shares / wheels.max_torque_n_m[working]).max()
            rate = _FREE_MOMENTUM / (shares / wheels.max_momentum_n_m_s[working]).max()
            rate = min(rate, np.sqrt(np.pi * acceleration))
            times_s.append(np.pi / rate + rate / acceleration)
    if not times_s:
        raise BadInput("vehicle.wheels", "must span three axes")
    settling_s = _SETTLING_SCALES * least_time_scale_s(structure, period_s)
    settled_s = max(_WITH_SETTLING * max(times_s), max(times_s) + settling_s)
    return nanoseconds(min(np.ceil(settled_s), 86400))
