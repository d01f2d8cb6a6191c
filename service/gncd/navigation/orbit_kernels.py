"""The compiled inner loop of the orbit filter.

The state is GCRF position and velocity, then the scales of drag, radiation pressure and thrust.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import PARTIALS, Forces, drag
from gncd.astro.integrator import advance, with_unit_partials
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.vectors import Vec, orbit_axes, scaled, take
from gncd.compiled import kernel
from gncd.navigation.fixes import POSITION_SIGMA, VELOCITY_SIGMA
from gncd.solvers.kalman import copy_into, direct_update, product, transform_covariance

SIZE = PARTIALS
DRAG, RADIATION, THRUST = 6, 7, 8
OUTLIER = -1.0

_NOISE_STEP_S = 60.0  # process noise is added as on a straight line, so in short steps
_DRAG_CORRELATION_S = 1000.0  # the day-night swing of density, seen from a low orbit


class Noise(NamedTuple):
    acceleration_m2_s3: float
    drag_variation: float
    drag_walk_per_s: float  # of the scale's variance
    thrust: float


class Thrust(NamedTuple):
    """The parts of a Timeline of force, and the mass."""

    edges_ns: IntArray
    forces_rtn: Array
    mass_kg: float


@kernel
def _add_white_noise(covariance: Array, root_density: Vec, h: float) -> None:
    """White acceleration along one direction, for a time `h`."""
    for i in range(3):
        for j in range(3):
            density = root_density[i] * root_density[j]
            covariance[i, j] += density * h**3 / 3
            covariance[i, j + 3] += density * h**2 / 2
            covariance[i + 3, j] += density * h**2 / 2
            covariance[i + 3, j + 3] += density * h


@kernel
def _add_process_noise(
    forces: Forces, noise: Noise, thrust_rtn: Vec, t: float, h: float, x: Array, covariance: Array
) -> None:
    r, v = take(x, 0), take(x, 3)
    axes = orbit_axes(r, v)
    for k in range(3):
        density = noise.acceleration_m2_s3 + (noise.thrust * thrust_rtn[k]) ** 2
        _add_white_noise(covariance, scaled(np.sqrt(density), axes[k]), h)
    air = drag(forces, t, itrf_from_gcrf(forces.sky, t), r, v)
    swing = x[DRAG] * noise.drag_variation * np.sqrt(_DRAG_CORRELATION_S)
    _add_white_noise(covariance, scaled(swing, air), h)
    covariance[DRAG, DRAG] += noise.drag_walk_per_s * h


@kernel
def _move(forces: Forces, thrust_rtn: Vec, t: float, end: float, x: Array) -> Array:
    """Move the state, and return the transition matrix."""
    y = with_unit_partials(x)
    advance(forces, take(x, DRAG), thrust_rtn, t, end, y)
    transition = np.eye(SIZE)
    for i in range(6):
        x[i] = y[i]
        for j in range(SIZE):
            transition[i, j] = y[6 + 6 * j + i]
    return transition


@kernel
def predict(
    forces: Forces, noise: Noise, thrust: Thrust, t: float, end: float, x: Array, covariance: Array
) -> Array:
    """Move state and covariance in place, and return the transition matrix.

    Going back, as for a late fix, is done in one piece and adds no noise.
    """
    total: Array = np.eye(SIZE)
    piece, edges = 0, (thrust.edges_ns - forces.sky.origin_ns) / 1e9
    while t != end:
        while piece < len(edges) and edges[piece] <= t:
            piece += 1
        stop, thrust_rtn = min(end, t + _NOISE_STEP_S), (0.0, 0.0, 0.0)
        if piece < len(edges):
            stop = min(stop, edges[piece])
            if piece > 0:
                thrust_rtn = scaled(1 / thrust.mass_kg, take(thrust.forces_rtn[piece - 1], 0))
        transition = _move(forces, thrust_rtn, t, stop, x)
        transform_covariance(transition, covariance)
        if stop > t:
            _add_process_noise(forces, noise, thrust_rtn, stop, stop - t, x, covariance)
        total = product(transition, total)
        t = stop
    return total


@kernel
def coasted(
    forces: Forces, noise: Noise, thrust: Thrust, t: float, end: float, x: Array, covariance: Array
) -> tuple[Array, Array]:
    x, covariance = x.copy(), covariance.copy()
    predict(forces, noise, thrust, t, end, x, covariance)
    return x, covariance


@kernel
def update(fix: Array, gate: float, x: Array, covariance: Array) -> float:
    """Take a fix and return its squared, normalised innovation; or OUTLIER, changing nothing."""
    trial, trial_covariance = x.copy(), covariance.copy()
    position = direct_update(trial, trial_covariance, 0, fix[:3], fix[POSITION_SIGMA] ** 2)
    velocity = 0.0
    if fix[VELOCITY_SIGMA]:
        velocity = direct_update(trial, trial_covariance, 3, fix[3:6], fix[VELOCITY_SIGMA] ** 2)
    if not (position <= gate**2 and velocity <= gate**2):
        return OUTLIER
    copy_into(x, trial)
    copy_into(covariance, trial_covariance)
    return position + velocity


class History(NamedTuple):
    """What a smoother needs, with one entry for each fix. Empty, it keeps nothing."""

    states: Array
    covariances: Array
    predicted: Array
    predicted_covariances: Array
    transitions: Array


@kernel
def absorb(
    forces: Forces,
    noise: Noise,
    thrust: Thrust,
    gate: float,
    outliers_left: IntArray,
    times: Array,
    fixes: Array,
    x: Array,
    covariance: Array,
    history: History,
) -> Array:
    """Filter from `times[0]` through the fixes at the later times, and return each `update`.

    It stops early once too many outliers have come in a row: `outliers_left` holds how many more
    may come now, and how many after a good fix.
    """
    innovations = np.empty(len(fixes))
    left = outliers_left[0]
    for k in range(len(fixes)):
        transition = predict(forces, noise, thrust, times[k], times[k + 1], x, covariance)
        if len(history.states):
            copy_into(history.transitions[k], transition)
            copy_into(history.predicted[k], x)
            copy_into(history.predicted_covariances[k], covariance)
        innovations[k] = update(fixes[k], gate, x, covariance)
        if len(history.states):
            copy_into(history.states[k], x)
            copy_into(history.covariances[k], covariance)
        left = left - 1 if innovations[k] == OUTLIER else outliers_left[1]
        if left <= 0:
            return innovations[: k + 1]
    return innovations
