"""How long a vehicle takes to turn."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.model.vehicle import Wheels

_FREE_MOMENTUM = 0.7  # of a wheel's; the rest may be stored already
_WITH_SETTLING = 1.8
_SETTLING_PERIODS = 25  # where the rate of the steps, and not the wheels, limits the settling


def slew_ns(inertia: Array, wheels: Wheels, period_s: float = 0.0) -> int:
    """For half a turn about the worst axis, after any one failure that can be borne."""
    count, times_s = len(wheels.names), []
    for working in [np.ones(count, dtype=bool), *~np.eye(count, dtype=bool)]:
        axes = wheels.axes_body[working]
        if len(axes) >= 3 and np.linalg.svd(axes)[1][2] > 0.1:
            shares = np.linalg.norm(np.linalg.pinv(axes.T) @ inertia, axis=1)
            acceleration = 1 / (shares / wheels.max_torque_n_m[working]).max()
            rate = _FREE_MOMENTUM / (shares / wheels.max_momentum_n_m_s[working]).max()
            rate = min(rate, np.sqrt(np.pi * acceleration))
            times_s.append(np.pi / rate + rate / acceleration)
    if not times_s:
        raise BadInput("vehicle.wheels", "must span three axes")
    settled_s = max(_WITH_SETTLING * max(times_s), max(times_s) + _SETTLING_PERIODS * period_s)
    return nanoseconds(min(np.ceil(settled_s), 86400))
