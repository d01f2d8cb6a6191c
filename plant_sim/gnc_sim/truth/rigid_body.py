"""The compiled motion of a rigid body with wheels. A motion is quaternion, rate, wheel momenta."""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.rotations import inward, multiply, normalised, put_quaternion, take_quaternion
from gncd.astro.vectors import Mat, Vec, add, cross, norm, put, rotate, scaled, sub, take
from gncd.jit.kernel import kernel

WHEELS = 7
_LONGEST_STEP_S = 0.25


class RigidBody(NamedTuple):
    inertia: Mat
    inverse_inertia: Mat
    axes: Array
    max_momentum: Array
    steady_torque: Vec
    swinging_torque: Vec
    swing_rate: float


@kernel
def _derivative(
    body: RigidBody, t: float, y: Array, position: Vec, torque: Vec, wheel_torques: Array
) -> Array:
    q, rate, change = take_quaternion(y, 0), take(y, 4), np.empty(len(y))
    momentum, up = rotate(body.inertia, rate), inward(q, position)
    gravity = scaled(3 * GM_EARTH / norm(up) ** 5, cross(up, rotate(body.inertia, up)))
    disturbance = add(
        body.steady_torque, scaled(math.sin(body.swing_rate * t), body.swinging_torque)
    )
    torque = add(torque, add(gravity, disturbance))
    for k, wheel_torque in enumerate(wheel_torques):
        axis, change[WHEELS + k] = take(body.axes[k], 0), wheel_torque
        momentum, torque = (
            add(momentum, scaled(y[WHEELS + k], axis)),
            sub(torque, scaled(wheel_torque, axis)),
        )
    put_quaternion(change, 0, multiply(q, (0.0, rate[0] / 2, rate[1] / 2, rate[2] / 2)))
    put(change, 4, rotate(body.inverse_inertia, sub(torque, cross(rate, momentum))))
    return change


@kernel
def _step(
    body: RigidBody, t: float, h: float, y: Array, position: Vec, torque: Vec, wanted: Array
) -> Array:
    """By RK4. A wheel takes only the torque that leaves it within its momentum."""
    given = np.empty(len(wanted))
    for k, most in enumerate(body.max_momentum):
        given[k] = min(max(wanted[k], (-most - y[WHEELS + k]) / h), (most - y[WHEELS + k]) / h)
    k1 = _derivative(body, t, y, position, torque, given)
    k2 = _derivative(body, t + h / 2, y + h / 2 * k1, position, torque, given)
    k3 = _derivative(body, t + h / 2, y + h / 2 * k2, position, torque, given)
    k4 = _derivative(body, t + h, y + h * k3, position, torque, given)
    after: Array = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    put_quaternion(after, 0, normalised(take_quaternion(after, 0)))
    return after


@kernel
def turn(
    body: RigidBody, times: Array, y: Array, orbit: Array, torques: Array, wheel_torques: Array
) -> Array:
    """The motion at each time, given it and the orbit at the first. Torques hold between times."""
    motions = np.empty((len(times), len(y)))
    r, v = take(orbit, 0), take(orbit, 3)
    n = math.sqrt(GM_EARTH / norm(r) ** 3)
    for k in range(len(times)):
        count = math.ceil((times[k] - times[k - 1]) / _LONGEST_STEP_S) if k else 0
        for i in range(count):
            h = (times[k] - times[k - 1]) / count
            t = times[k - 1] + i * h
            angle = n * (t + h / 2 - times[0])
            position = add(scaled(math.cos(angle), r), scaled(math.sin(angle) / n, v))
            y = _step(body, t, h, y, position, take(torques[k - 1], 0), wheel_torques[k - 1])
        for i, value in enumerate(y):
            motions[k, i] = value
    return motions
