"""The control model of Elbeltagy et al. (2018), eqs. 35 and 43, flown as the plant.

    dq' = dq (0, dw) / 2,    J dw' = J (dw x A w_d) + u,    h' = -u

dq and dw are the errors from the goal, and A w_d is the goal's rate against the orbit frame, in
body axes. No vehicle moves so: there is no gravity gradient or gyroscopic torque, and the body
follows the goal's angular acceleration with no torque at all.
"""

import math

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.rotation import WHEELS, Body, Rotors, wheel_torques_given
from gncd.arrays import Array, IntArray
from gncd.astro.pointing import WANTED_RATE, Goal, preview
from gncd.astro.rotations import (
    inward,
    multiply,
    normalised,
    put_quaternion,
    relative,
    take_quaternion,
)
from gncd.astro.sky import Sky, sky_between
from gncd.astro.vectors import add, cross, dot, put, rotate, scaled, sub, take
from gncd.codec.pointing import read_camera, read_programme
from gncd.codec.rules import resolve
from gncd.errors import within
from gncd.jit.kernel import kernel

_RATE = 4  # in a motion, after the quaternion


@kernel
def _derivative(
    body: Body, axes: Array, y: Array, wheels: Array, wanted: Array, orbit: Array
) -> Array:
    """Of dq, dw and the wheels' momenta."""
    error, rate_error, change = take_quaternion(y, 0), take(y, _RATE), np.empty(len(y))
    r, v = take(orbit, 0), take(orbit, 3)
    orbit_rate = inward(take_quaternion(wanted, 0), scaled(1 / dot(r, r), cross(r, v)))
    goal_rate = inward(error, sub(take(wanted, WANTED_RATE), orbit_rate))
    torque = (0.0, 0.0, 0.0)
    for k, wheel_torque in enumerate(wheels):
        change[WHEELS + k] = wheel_torque
        torque = sub(torque, scaled(wheel_torque, take(axes[k], 0)))
    half = scaled(0.5, rate_error)
    put_quaternion(change, 0, multiply(error, (0.0, half[0], half[1], half[2])))
    put(change, _RATE, add(cross(rate_error, goal_rate), rotate(body.inverse_hub_inertia, torque)))
    return change


@kernel
def _step(
    body: Body, axes: Array, y: Array, wheels: Array, h: float, wanted: Array, orbit: Array
) -> Array:
    """By the classical Runge-Kutta method. `wanted` is at the step's start, middle and end."""
    errors, error = y.copy(), relative(take_quaternion(y, 0), take_quaternion(wanted[0], 0))
    put_quaternion(errors, 0, error)
    put(errors, _RATE, sub(take(y, _RATE), inward(error, take(wanted[0], WANTED_RATE))))
    slope, after = 0 * y, errors.copy()
    for halves, weight in ((0, 1 / 6), (1, 1 / 3), (1, 1 / 3), (2, 1 / 6)):
        stage = errors + halves * h / 2 * slope
        slope = _derivative(body, axes, stage, wheels, wanted[halves], orbit)
        after += weight * h * slope
    error = normalised(take_quaternion(after, 0))
    put_quaternion(after, 0, normalised(multiply(take_quaternion(wanted[2], 0), error)))
    put(after, _RATE, add(take(after, _RATE), inward(error, take(wanted[2], WANTED_RATE))))
    return after


@kernel
def _turn(
    body: Body,
    rotors: Rotors,
    motors: Array,
    goal: Goal,
    sky: Sky,
    times: Array,
    y: Array,
    orbit: Array,
) -> Array:
    states = np.empty((len(times), len(y)))
    for k in range(len(times)):
        count = math.ceil((times[k] - times[k - 1]) / body.longest_step_s) if k else 0
        for i in range(count):
            h = (times[k] - times[k - 1]) / count
            ahead_s = times[k - 1] - times[0] + h * (i + np.arange(3) / 2)
            wanted = preview(goal, sky, times[0], orbit, ahead_s)
            wheels = wheel_torques_given(rotors, y, motors[k - 1], h)
            y = _step(body, rotors.axes, y, wheels, h, wanted, orbit)
        for i, value in enumerate(y):
            states[k, i] = value
    return states


class ErrorModel:
    """The attitude and the rate are continuous where one goal follows another."""

    def __init__(self, scenario: Scenario, body: Body, rotors: Rotors) -> None:
        self._body, self._rotors = body, rotors
        with within("attitude_tracking"):
            settings = resolve(scenario.settings.attitude_tracking, skip=["vehicle"])
            self._programme = read_programme(settings.goals, read_camera(settings.camera))

    def turn(self, edges_ns: IntArray, motor_torques: Array, motion: Array, orbit: Array) -> Array:
        """The motion at each edge, given it and the orbit at the first."""
        start_ns = int(edges_ns[0])
        goal, sky = self._programme.at(start_ns).goal, sky_between(start_ns, start_ns)
        times = sky.times(edges_ns)
        return _turn(self._body, self._rotors, motor_torques, goal, sky, times, motion, orbit)
