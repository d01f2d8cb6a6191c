"""Estimates the rigid body's rate, and the torque that the model lacks, from angular momentum.

The whole momentum H changes only by outside torque, but wings that ring show in H = J w + h as it
is measured at the hub. So H is low-passed in inertial axes, and the rigid rate is J^-1 (H - h): it
follows the wheels with no lag.
"""

import math

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat, inward, outward
from gncd.astro.vectors import Vec, add, put, rotate, scaled, sub, take
from gncd.attitude.law import BodyState, Craft, along_axes
from gncd.jit.kernel import kernel

WHEELS = 6  # in the memory: after the torque in body axes and the inertial momentum
_QUIET = 0.5  # of a wheel's torque; above it, inertia errors would pass for a disturbance


@kernel
def _momentum(craft: Craft, attitude: Quat, rate: Vec, wheels: Array) -> Vec:
    return outward(attitude, add(rotate(craft.inertia, rate), along_axes(craft, wheels)))


@kernel
def rigid_rate(
    craft: Craft, last: Array, elapsed_s: float, corner_rad_s: float, hub: BodyState
) -> tuple[Array, Vec]:
    """By two first-order lags in series, whose states come first. Both foresee the disturbance."""
    lags, momentum = np.empty(6), _momentum(craft, hub.attitude, hub.rate, hub.wheel_momentum)
    gained = scaled(elapsed_s, outward(hub.attitude, hub.disturbance))
    for at in (0, 3):
        if elapsed_s and len(last) == len(lags):
            lag = sub(add(take(last, at), gained), momentum)
            momentum = add(momentum, scaled(math.exp(-corner_rad_s * elapsed_s), lag))
        put(lags, at, momentum)
    own = sub(inward(hub.attitude, momentum), along_axes(craft, hub.wheel_momentum))
    return lags, rotate(craft.inverse_inertia, own)


@kernel
def observe(
    craft: Craft, last: Array, elapsed_s: float, bandwidth: float, body: BodyState
) -> Array:
    """The next memory. The torque is dH/dt through a first-order lag."""
    memory, (attitude, rate, wheels, _) = last.copy(), body
    momentum, quiet = _momentum(craft, attitude, rate, wheels), elapsed_s > 0
    for k in range(len(wheels)):
        change = abs(wheels[k] - last[WHEELS + k])
        quiet &= change <= _QUIET * craft.max_torque[k] * elapsed_s or craft.max_torque[k] == 0
        memory[WHEELS + k] = wheels[k]
    if quiet:
        seen = inward(attitude, scaled(1 / elapsed_s, sub(momentum, take(last, 3))))
        gain = 1 - math.exp(-bandwidth * elapsed_s)
        put(memory, 0, add(scaled(1 - gain, take(last, 0)), scaled(gain, seen)))
    put(memory, 3, momentum)
    return memory
