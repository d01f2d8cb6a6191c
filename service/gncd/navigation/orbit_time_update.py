"""The orbit filter's time update: x = f(x), P = F P F' + Q. orbit_states.py describes x."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS
from gncd.astro.forces import PARTIALS, Forces, drag
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.integrator import advance, with_unit_partials
from gncd.astro.rotations import sideways_of
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.vectors import AXES, Vec, add, dot, norm, orbit_axes, rotate_back, scaled, take
from gncd.jit.kernel import kernel
from gncd.navigation.orbit_states import (
    DRAG,
    OWN_STATES,
    POSITION,
    THRUST,
    THRUST_ANGLES,
    VELOCITY,
    Estimate,
    ParameterDynamics,
)
from gncd.solvers.dense import product
from gncd.solvers.kalman import transform_covariance

_DRAG_CORRELATION_S = 1000.0  # the day-night swing of density, seen from a low orbit
STEADY_ERROR_S = 1000.0  # a steady error is like noise that lasts as long as the filter remembers


class ProcessNoise(NamedTuple):
    acceleration_m2_s3: float  # unmodelled, on each axis
    by_distance: bool  # that density is not given, and follows from the distance
    drag_variation: float
    thrust: float
    thrust_direction_rad: float
    omitted_gravity: bool
    gravity_degree: int


class Thrust(NamedTuple):
    """The parts of a Timeline of force, and the mass."""

    edges_ns: IntArray
    forces_rtn: Array
    mass_kg: float


class Process(NamedTuple):
    """All that moves the state over one span of time."""

    forces: Forces
    thrust: Thrust
    noise: ProcessNoise
    parameters: ParameterDynamics


@kernel
def _add_white_acceleration(covariance: Array, root_density: Vec, h: float) -> None:
    """Along one direction: Q = q [[h^3 / 3, h^2 / 2], [h^2 / 2, h]]."""
    for i in range(3):
        for j in range(3):
            density = root_density[i] * root_density[j]
            covariance[POSITION + i, POSITION + j] += density * h**3 / 3
            covariance[POSITION + i, VELOCITY + j] += density * h**2 / 2
            covariance[VELOCITY + i, POSITION + j] += density * h**2 / 2
            covariance[VELOCITY + i, VELOCITY + j] += density * h


@kernel
def omitted_gravity_noise(radius_m: float, degree: int) -> float:
    """The field beyond a degree, as the density of a white acceleration on each axis.

    By Kaula's rule a coefficient of degree n is 1e-5 / n^2, so that degree pulls with a variance of
    g^2 (R / r)^2n 4e-10 / n. It lasts 2 / (n w), where w is the rate of a circular orbit.
    """
    g, shrinking = GM_EARTH / radius_m**2, (GRAVITY_RADIUS / radius_m) ** 2
    first = max(degree, 2) + 1
    weight, total = shrinking**first, 0.0
    for n in range(first, first + 100):
        weight, total = weight * shrinking, total + weight * 4e-10 / n**2
    return float(g * g * total / 3 * 2 / np.sqrt(g / radius_m))


@kernel
def _add_orbit_noise(
    process: Process, thrust_rtn: Vec, t: float, h: float, estimate: Estimate
) -> None:
    """For unmodelled forces, errors of thrust, and the swing of drag around an orbit."""
    x, noise, forces = estimate.x, process.noise, process.forces
    r, v = take(x, POSITION), take(x, VELOCITY)
    axes = orbit_axes(r, v)
    unmodelled = noise.acceleration_m2_s3
    if noise.by_distance:
        unmodelled = min(max(3e-12 * (7e6**2 / dot(r, r)) ** 2, 1e-14), 3e-12)
    if noise.omitted_gravity:
        unmodelled += omitted_gravity_noise(norm(r), noise.gravity_degree)
    for k in range(3):
        density = unmodelled + (noise.thrust * thrust_rtn[k]) ** 2
        _add_white_acceleration(estimate.covariance, scaled(np.sqrt(density), axes[k]), h)
    if noise.thrust_direction_rad and dot(thrust_rtn, thrust_rtn):
        root_time = noise.thrust_direction_rad * np.sqrt(STEADY_ERROR_S)
        for sideways in sideways_of(thrust_rtn):
            root_density = scaled(root_time, rotate_back(axes, sideways))
            _add_white_acceleration(estimate.covariance, root_density, h)
    air = drag(forces, t, itrf_from_gcrf(forces.sky, t), r, v)
    swing = x[DRAG] * noise.drag_variation * np.sqrt(_DRAG_CORRELATION_S)
    _add_white_acceleration(estimate.covariance, scaled(swing, air), h)


@kernel
def _add_parameter_noise(
    dynamics: ParameterDynamics, transition: Array, h: float, estimate: Estimate
) -> None:
    """Gauss-Markov: P += sigma^2 (1 - exp(-2h / tau)). Random walk: P += q h, and its integral."""
    covariance, densities = estimate.covariance, dynamics.walk_density
    for i in range(DRAG, len(covariance)):
        variance = estimate.steady_sigmas[i] ** 2 * (1 - transition[i, i] ** 2) + densities[i] * h
        if dynamics.has_rate[i]:
            variance += densities[i + 1] * h**3 / 3
            covariance[i, i + 1] += densities[i + 1] * h * h / 2
            covariance[i + 1, i] = covariance[i, i + 1]
        covariance[i, i] += variance


@kernel
def _partial(y: Array, component: int, parameter: int) -> float:
    """From the integrator's vector, in which the partials follow the state column by column."""
    return float(y[6 + 6 * parameter + component])


@kernel
def _propagate_orbit(forces: Forces, thrust_rtn: Vec, t: float, end: float, x: Array) -> Array:
    """In place. Gives the transition matrix.

    The estimated thrust is flown, so each reference trajectory is corrected by the last estimate,
    as in Krasilshchikov's second procedure.
    """
    # The acceleration that a unit of each thrust angle and empirical acceleration adds.
    sideways = sideways_of(lvlh_from_rtn(thrust_rtn))
    effects = [scaled(x[THRUST], rtn_from_lvlh(effect)) for effect in sideways] + list(AXES)
    count = min(len(x), OWN_STATES) - THRUST_ANGLES
    for j in range(count):
        thrust_rtn = add(thrust_rtn, scaled(x[THRUST_ANGLES + j] / x[THRUST], effects[j]))
    y = with_unit_partials(x)
    advance(forces, take(x, DRAG), thrust_rtn, t, end, y)
    axes = orbit_axes(
        add(take(x, POSITION), take(y, POSITION)), add(take(x, VELOCITY), take(y, VELOCITY))
    )
    transition, h = np.eye(len(x)), end - t
    for i in range(6):
        x[i] = y[i]
        for j in range(PARTIALS):
            transition[i, j] = _partial(y, i, j)
        for j in range(count):  # as on a straight line, which a noise step nearly is
            effect = rotate_back(axes, effects[j])[i % 3]
            transition[i, THRUST_ANGLES + j] = effect * h * (h / 2 if i < VELOCITY else 1.0)
    return transition


@kernel
def _propagate_parameters(
    dynamics: ParameterDynamics, h: float, x: Array, transition: Array
) -> None:
    """Gauss-Markov: x *= exp(-h / tau). With a rate: x += h x'. Both go into the transition."""
    for i in range(DRAG, len(x)):
        if dynamics.correlation_s[i] < np.inf:
            transition[i, i] = np.exp(-max(h, 0.0) / dynamics.correlation_s[i])
            x[i] *= transition[i, i]
        if dynamics.has_rate[i]:
            x[i] += h * x[i + 1]
            transition[i, i + 1] = h


@kernel
def _noise_step_s(x: Array) -> float:
    """Process noise is added as on a straight line: a minute at a time in a low orbit."""
    step_s = 60.0 * (dot(take(x, POSITION), take(x, POSITION)) / 6.9e6**2) ** 0.75
    return step_s if 60.0 < step_s < 900.0 else 900.0 if step_s >= 900.0 else 60.0


@kernel
def predict(process: Process, t: float, end: float, estimate: Estimate) -> Array:
    """Move the estimate in place, and return the transition matrix.

    Going back is done in one piece and adds no noise. It stops at a fall or a cancellation.
    """
    x, thrust = estimate.x, process.thrust
    total: Array = np.eye(len(x))
    piece, edges = 0, (thrust.edges_ns - process.forces.sky.origin_ns) / 1e9
    while t != end and np.isfinite(x[POSITION]):
        while piece < len(edges) and edges[piece] <= t:
            piece += 1
        stop, thrust_rtn = min(end, t + _noise_step_s(x)), (0.0, 0.0, 0.0)
        if piece < len(edges):
            stop = min(stop, edges[piece])
            if piece > 0:
                thrust_rtn = scaled(1 / thrust.mass_kg, take(thrust.forces_rtn[piece - 1], 0))
        transition = _propagate_orbit(process.forces, thrust_rtn, t, stop, x)
        _propagate_parameters(process.parameters, stop - t, x, transition)
        transform_covariance(transition, estimate.covariance)
        if stop > t:
            _add_orbit_noise(process, thrust_rtn, stop, stop - t, estimate)
            _add_parameter_noise(process.parameters, transition, stop - t, estimate)
        total = product(transition, total)
        t = stop
    return total
