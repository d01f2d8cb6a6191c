"""Estimates the torque that the model lacks, from the change in angular momentum."""

import math

from gncd.arrays import Array
from gncd.astro.rotations import Quat, inward, outward
from gncd.astro.vectors import Vec, add, put, rotate, scaled, sub, take
from gncd.attitude.law import Craft, along_axes
from gncd.jit.kernel import kernel

_QUIET = 0.5  # of a wheel's torque; above it, inertia errors would pass for a disturbance


@kernel
def observe(
    craft: Craft,
    last: Array,
    elapsed_s: float,
    bandwidth: float,
    attitude: Quat,
    rate: Vec,
    wheels: Array,
) -> Array:
    """The next memory: the torque in body axes, the inertial momentum, and the wheels' momenta."""
    memory = last.copy()
    momentum = outward(attitude, add(rotate(craft.inertia, rate), along_axes(craft, wheels)))
    quiet = elapsed_s > 0
    for k in range(len(wheels)):
        change = abs(wheels[k] - last[6 + k])
        quiet &= change <= _QUIET * craft.max_torque[k] * elapsed_s or craft.max_torque[k] == 0
        memory[6 + k] = wheels[k]
    if quiet:
        seen = inward(attitude, scaled(1 / elapsed_s, sub(momentum, take(last, 3))))
        gain = 1 - math.exp(-bandwidth * elapsed_s)
        put(memory, 0, add(scaled(1 - gain, take(last, 0)), scaled(gain, seen)))
    put(memory, 3, momentum)
    return memory
