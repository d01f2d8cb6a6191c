"""The compiled rotation of a hub with wheels and flexible modes, in hybrid coordinates.

With the whole inertia J, the wheels' momentum h and the modes' couplings D:

    H = J w + h + D' q',    H' + w x H = torque,    q'' + 2 zeta W q' + W^2 q = -D w'

A motion holds the quaternion, the rate and the wheels' momenta. The state adds each q and q'.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.rotations import inward, multiply, normalised, put_quaternion, take_quaternion
from gncd.astro.vectors import Mat, Vec, add, cross, dot, norm, put, rotate, scaled, sub, take
from gncd.jit.kernel import kernel

WHEELS = 7


class Body(NamedTuple):
    inertia: Mat
    inverse_hub_inertia: Mat
    couplings: Array
    mode_rad_s: Array
    damping_ratios: Array
    longest_step_s: float
    steady_torque: Vec
    swinging_torque: Vec
    swing_rate: float


class Rotors(NamedTuple):
    axes: Array
    max_momentum: Array
    coulomb_friction: float
    viscous_friction: float  # at full speed


class Loads(NamedTuple):
    """A row for each interval."""

    torques: Array
    motor_torques: Array
    dipoles: Array
    field_gcrf: Vec


@kernel
def _outer_torque(body: Body, t: float, y: Array, position: Vec, dipole: Vec, field: Vec) -> Vec:
    q = take_quaternion(y, 0)
    up = inward(q, position)
    gravity = scaled(3 * GM_EARTH / norm(up) ** 5, cross(up, rotate(body.inertia, up)))
    swinging = scaled(math.sin(body.swing_rate * t), body.swinging_torque)
    return add(add(gravity, add(body.steady_torque, swinging)), cross(dipole, inward(q, field)))


@kernel
def _derivative(body: Body, axes: Array, y: Array, torque: Vec, wheel_torques: Array) -> Array:
    q, rate, change = take_quaternion(y, 0), take(y, 4), np.empty(len(y))
    momentum, modes = rotate(body.inertia, rate), WHEELS + len(axes)
    for k, wheel_torque in enumerate(wheel_torques):
        axis, change[WHEELS + k] = take(axes[k], 0), wheel_torque
        momentum = add(momentum, scaled(y[WHEELS + k], axis))
        torque = sub(torque, scaled(wheel_torque, axis))
    for k, rad_s in enumerate(body.mode_rad_s):
        at, coupling = modes + 2 * k, take(body.couplings[k], 0)
        restoring = rad_s * (rad_s * y[at] + 2 * body.damping_ratios[k] * y[at + 1])
        change[at], change[at + 1] = y[at + 1], -restoring
        momentum = add(momentum, scaled(y[at + 1], coupling))
        torque = add(torque, scaled(restoring, coupling))
    acceleration = rotate(body.inverse_hub_inertia, sub(torque, cross(rate, momentum)))
    for k in range(len(body.mode_rad_s)):
        change[modes + 2 * k + 1] -= dot(take(body.couplings[k], 0), acceleration)
    put_quaternion(change, 0, multiply(q, (0.0, rate[0] / 2, rate[1] / 2, rate[2] / 2)))
    put(change, 4, acceleration)
    return change


@kernel
def wheel_torques_given(rotors: Rotors, y: Array, motors: Array, h: float) -> Array:
    """What is left after friction, which can hold a wheel still, and within its momentum."""
    given = np.empty(len(motors))
    for k, most in enumerate(rotors.max_momentum):
        momentum = y[WHEELS + k]
        driven, stopping = motors[k] - rotors.viscous_friction * momentum / most, -momentum / h
        driven -= min(max(driven - stopping, -rotors.coulomb_friction), rotors.coulomb_friction)
        given[k] = min(max(driven, (-most - momentum) / h), (most - momentum) / h)
    return given


@kernel
def _step(
    body: Body, rotors: Rotors, loads: Loads, row: int, t: float, h: float, y: Array, position: Vec
) -> Array:
    """By the classical Runge-Kutta method."""
    given = wheel_torques_given(rotors, y, loads.motor_torques[row], h)
    thrusters, dipole = take(loads.torques[row], 0), take(loads.dipoles[row], 0)
    slope, after = 0 * y, y.copy()
    for part, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
        stage = y + part * h * slope
        outer = _outer_torque(body, t + part * h, stage, position, dipole, loads.field_gcrf)
        slope = _derivative(body, rotors.axes, stage, add(thrusters, outer), given)
        after += weight * h * slope
    put_quaternion(after, 0, normalised(take_quaternion(after, 0)))
    return after


@kernel
def turn(body: Body, rotors: Rotors, loads: Loads, times: Array, y: Array, orbit: Array) -> Array:
    """The state at each time, given it and the orbit at the first."""
    states = np.empty((len(times), len(y)))
    r, v = take(orbit, 0), take(orbit, 3)
    n = math.sqrt(GM_EARTH / norm(r) ** 3)
    for k in range(len(times)):
        count = math.ceil((times[k] - times[k - 1]) / body.longest_step_s) if k else 0
        for i in range(count):
            h = (times[k] - times[k - 1]) / count
            t = times[k - 1] + i * h
            angle = n * (t + h / 2 - times[0])
            position = add(scaled(math.cos(angle), r), scaled(math.sin(angle) / n, v))
            y = _step(body, rotors, loads, k - 1, t, h, y, position)
        for i, value in enumerate(y):
            states[k, i] = value
    return states
