"""One compiled step of a drag-free vehicle: air, thrusters, orbit, attitude and gradiometer.

Six-axis values are force then torque, or linear then angular acceleration, in body axes.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.forces import Forces, drag
from gncd.astro.integrator import advance
from gncd.astro.rotations import inward, outward, put_quaternion, take_quaternion, turned
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.vectors import (
    Mat,
    Vec,
    add,
    cross,
    dot,
    norm,
    orbit_axes,
    put,
    rotate,
    scaled,
    sub,
    take,
    unit,
)
from gncd.jit.kernel import kernel

# Coloured noises: density, cross wind, vertical wind, the ion engine, then the six sensor axes.
COLOURED = 10
DRAWS = COLOURED + 12  # with the white noise of thrusters and sensor

# What a step reports, six numbers each.
RESIDUAL, UNCONTROLLED, COMMANDED, SENSED = 0, 6, 12, 18

_SURFACE_FIELD_T = 3.1e-5


class Model(NamedTuple):
    period_s: float
    inertia: Mat
    inverse_inertia: Mat
    drag_m2: float
    thrust_scale: float
    cross_wind: tuple[float, float]
    steady: tuple[float, float, float]  # cross force, yaw torque, dipole
    decays: Array  # of each coloured noise, in a step
    sigmas: Array  # of each draw
    lags: Array  # thruster and sensor states and the thruster's mean, from them and two inputs
    sensor_bias: Array


@kernel
def _air(
    model: Model, forces: Forces, t: float, orbit: Array, motion: Array, noise: Array, surge: float
) -> tuple[Vec, Vec]:
    """Force and torque from the air and the magnetic field. The side areas and arms are GOCE's."""
    r, v, q = take(orbit, 0), take(orbit, 3), take_quaternion(motion, 0)
    earth = itrf_from_gcrf(forces.sky, t)
    pull = (
        norm(drag(forces, t, earth, r, v))
        / forces.drag_m2_kg
        * model.drag_m2
        * surge
        * np.exp(noise[0])
    )
    up, along, _ = orbit_axes(r, v)
    north = dot(up, earth[2]), dot(along, earth[2])
    wind = (model.cross_wind[0] * north[1] + model.cross_wind[1] * north[0]) / max(
        np.hypot(*north), 1e-3
    )
    side, lift = (
        1.5 * pull * (wind + noise[1]) / norm(v) + model.steady[0],
        pull * noise[2] / norm(v),
    )
    field = scaled(
        _SURFACE_FIELD_T * (EARTH_RADIUS / norm(r)) ** 3, sub(earth[2], scaled(3 * north[0], up))
    )
    magnetic = scaled(model.steady[2], cross((1.0, 1.0, 1.0), inward(q, field)))
    return (-pull, -side, -lift), add(
        magnetic, (0.02 * side, 0.3 * lift + 0.003 * pull, model.steady[1] - 0.28 * side)
    )


@kernel
def _free_torque(model: Model, orbit: Array, motion: Array) -> Vec:
    """The gravity gradient, and the gyroscopic term."""
    up, rate = inward(take_quaternion(motion, 0), unit(take(orbit, 0))), take(motion, 4)
    gravity = scaled(3 * GM_EARTH / norm(take(orbit, 0)) ** 3, cross(up, rotate(model.inertia, up)))
    return sub(gravity, cross(rate, rotate(model.inertia, rate)))


@kernel
def _put_accelerations(
    model: Model, mass_kg: float, out: Array, at: int, force: Vec, torque: Vec
) -> None:
    put(out, at, scaled(1 / mass_kg, force))
    put(out, at + 3, rotate(model.inverse_inertia, torque))


@kernel
def _respond(model: Model, lags: Array, thrust: Array, out: Array) -> None:
    for axis in range(6):
        inputs = np.array(
            [
                lags[axis, 0],
                lags[axis, 1],
                lags[axis, 2],
                lags[axis, 3],
                thrust[axis],
                out[UNCONTROLLED + axis],
            ]
        )
        for i in range(4):
            lags[axis, i] = (model.lags[i] * inputs).sum()
        out[RESIDUAL + axis] = (model.lags[4] * inputs).sum() + out[UNCONTROLLED + axis]


class Inputs(NamedTuple):
    """What acts during one period."""

    t: float
    mass_kg: float
    surge: float  # of the air's density
    wrench: Array  # the commanded force and torque
    draws: Array  # standard normal


class State(NamedTuple):
    orbit: Array
    motion: Array  # the quaternion and the rate
    noise: Array  # the coloured noises
    lags: Array  # of the thrusters and the sensor, on each axis


@kernel
def step(model: Model, forces: Forces, inputs: Inputs, state: State) -> Array:
    """Move the state in place. `forces` gives gravity, and the air's density."""
    t, mass_kg, surge, wrench, draws = inputs
    orbit, motion, noise, lags = state
    out, thrust, draws = np.empty(24), np.empty(6), draws * model.sigmas
    for k in range(COLOURED):
        noise[k] = model.decays[k] * noise[k] + draws[k]
    force, torque = _air(model, forces, t, orbit, motion, noise, surge)
    _put_accelerations(
        model, mass_kg, out, UNCONTROLLED, force, add(torque, _free_torque(model, orbit, motion))
    )
    given = model.thrust_scale * wrench + draws[COLOURED : COLOURED + 6]
    given[0] = given[0] + noise[3] if wrench[0] > 1e-9 else 0.0
    _put_accelerations(model, mass_kg, thrust, 0, take(given, 0), take(given, 3))
    _respond(model, lags, thrust, out)
    for k in range(6):
        out[COMMANDED + k] = wrench[k]
        out[SENSED + k] = lags[k, 2] + model.sensor_bias[k] + noise[4 + k] + draws[COLOURED + 6 + k]

    h, q = model.period_s, take_quaternion(motion, 0)
    push = rotate(orbit_axes(take(orbit, 0), take(orbit, 3)), outward(q, take(out, RESIDUAL)))
    advance(forces, (0.0, 0.0, 1.0), push, t, t + h, orbit)
    change = scaled(h, take(out, RESIDUAL + 3))
    put_quaternion(motion, 0, turned(q, scaled(h, add(take(motion, 4), scaled(0.5, change)))))
    put(motion, 4, add(take(motion, 4), change))
    return out
