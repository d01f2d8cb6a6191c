"""The compiled inner loop of the orbit filter. layout.py describes its state."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import PARTIALS, Forces, drag
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.integrator import advance, with_unit_partials
from gncd.astro.rotations import sideways_of
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.vectors import (
    AXES,
    Mat,
    Vec,
    add,
    dot,
    orbit_axes,
    put,
    rotate,
    rotate_back,
    scaled,
    take,
)
from gncd.jit.kernel import kernel
from gncd.navigation import ranging
from gncd.navigation.fixes import POSITION_SIGMA, VELOCITY_SIGMA
from gncd.navigation.layout import (
    ANGLES,
    CHANNELS,
    CLOCK,
    DRAG,
    DRIFT,
    FIX_BIAS,
    OUTLIER,
    STRAY,
    THRUST,
)
from gncd.navigation.ranging import Ranging, bias_sigma
from gncd.solvers.kalman import (
    copy_into,
    direct_update,
    product,
    scalar_update,
    transform_covariance,
)

_DRAG_CORRELATION_S = 1000.0  # the day-night swing of density, seen from a low orbit


class Noise(NamedTuple):
    acceleration_m2_s3: float  # negative: by the distance
    drag_variation: float
    drag_walk_per_s: float  # of the scale's variance
    thrust: float
    stray: tuple[float, float]  # a sigma and a correlation time
    fix_bias: tuple[float, float]
    clock: tuple[float, float]  # the densities of frequency and of its rate
    range_bias_s: float
    ranging: Ranging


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
    forces: Forces,
    noise: Noise,
    thrust_rtn: Vec,
    t: float,
    h: float,
    x: Array,
    covariance: Array,
    gained: Array,
) -> None:
    r, v = take(x, 0), take(x, 3)
    axes = orbit_axes(r, v)
    unmodelled = noise.acceleration_m2_s3
    if unmodelled < 0:
        unmodelled = min(max(3e-12 * (7e6**2 / dot(r, r)) ** 2, 1e-14), 3e-12)
    for k in range(3):
        density = unmodelled + (noise.thrust * thrust_rtn[k]) ** 2
        _add_white_noise(covariance, scaled(np.sqrt(density), axes[k]), h)
    air = drag(forces, t, itrf_from_gcrf(forces.sky, t), r, v)
    swing = x[DRAG] * noise.drag_variation * np.sqrt(_DRAG_CORRELATION_S)
    _add_white_noise(covariance, scaled(swing, air), h)
    gained[DRAG] = noise.drag_walk_per_s * h
    for i, variance in enumerate(gained):
        covariance[i, i] += variance
    if len(x) > CLOCK:
        covariance[CLOCK, DRIFT] += noise.clock[1] * h * h / 2
        covariance[DRIFT, CLOCK] = covariance[CLOCK, DRIFT]


@kernel
def _move(forces: Forces, thrust_rtn: Vec, t: float, end: float, x: Array) -> Array:
    """Move the orbit, and return the transition matrix.

    The estimated thrust is flown, so each reference trajectory is corrected by the last estimate,
    as in Krasilshchikov's second procedure.
    """
    sideways = sideways_of(lvlh_from_rtn(thrust_rtn))
    pushes = [scaled(x[THRUST], rtn_from_lvlh(push)) for push in sideways] + list(AXES)
    count = min(len(x), FIX_BIAS) - ANGLES
    for j in range(count):
        thrust_rtn = add(thrust_rtn, scaled(x[ANGLES + j] / x[THRUST], pushes[j]))
    y = with_unit_partials(x)
    advance(forces, take(x, DRAG), thrust_rtn, t, end, y)
    axes = orbit_axes(add(take(x, 0), take(y, 0)), add(take(x, 3), take(y, 3)))
    transition = np.eye(len(x))
    for i in range(6):
        x[i] = y[i]
        for j in range(PARTIALS):
            transition[i, j] = y[6 + 6 * j + i]
        for j in range(count):  # as on a straight line, which a noise step nearly is
            push = rotate_back(axes, pushes[j])[i % 3]
            transition[i, ANGLES + j] = push * (end - t) * ((end - t) / 2 if i < 3 else 1.0)
    return transition


@kernel
def _wander(noise: Noise, channels: IntArray, h: float, x: Array, transition: Array) -> Array:
    """Move the clock and the correlated errors. Gives the variance that each state gains."""
    gained = np.zeros(len(x))
    for i in range(STRAY, len(x)):
        if CLOCK <= i < CHANNELS:
            continue
        sigma, correlation_s = noise.stray if i < FIX_BIAS else noise.fix_bias
        if i >= CHANNELS:
            sigma, correlation_s = (
                bias_sigma(noise.ranging, channels[i - CHANNELS]),
                noise.range_bias_s,
            )
        transition[i, i] = np.exp(-max(h, 0.0) / correlation_s)
        x[i] *= transition[i, i]
        gained[i] = sigma**2 * (1 - transition[i, i] ** 2)
    if len(x) > CLOCK:
        x[CLOCK] += h * x[DRIFT]
        transition[CLOCK, DRIFT] = h
        gained[CLOCK], gained[DRIFT] = (
            noise.clock[0] * h + noise.clock[1] * h**3 / 3,
            noise.clock[1] * h,
        )
    return gained


@kernel
def predict(
    forces: Forces,
    noise: Noise,
    thrust: Thrust,
    channels: IntArray,
    t: float,
    end: float,
    x: Array,
    covariance: Array,
) -> Array:
    """Move state and covariance in place, and return the transition matrix.

    Going back, as for a late fix, is done in one piece and adds no noise.
    """
    total: Array = np.eye(len(x))
    piece, edges = 0, (thrust.edges_ns - forces.sky.origin_ns) / 1e9
    while t != end:
        while piece < len(edges) and edges[piece] <= t:
            piece += 1
        stop, thrust_rtn = min(end, t + _noise_step_s(x)), (0.0, 0.0, 0.0)
        if piece < len(edges):
            stop = min(stop, edges[piece])
            if piece > 0:
                thrust_rtn = scaled(1 / thrust.mass_kg, take(thrust.forces_rtn[piece - 1], 0))
        transition = _move(forces, thrust_rtn, t, stop, x)
        gained = _wander(noise, channels, stop - t, x, transition)
        transform_covariance(transition, covariance)
        if stop > t:
            _add_process_noise(forces, noise, thrust_rtn, stop, stop - t, x, covariance, gained)
        total = product(transition, total)
        t = stop
    return total


@kernel
def _noise_step_s(x: Array) -> float:
    """Process noise is added as on a straight line: a minute at a time in a low orbit."""
    step_s = 60.0 * (dot(take(x, 0), take(x, 0)) / 6.9e6**2) ** 0.75
    return step_s if 60.0 < step_s < 900.0 else 900.0 if step_s >= 900.0 else 60.0


@kernel
def coasted(
    forces: Forces,
    noise: Noise,
    thrust: Thrust,
    channels: IntArray,
    t: float,
    end: float,
    x: Array,
    covariance: Array,
) -> tuple[Array, Array]:
    x, covariance = x.copy(), covariance.copy()
    predict(forces, noise, thrust, channels, t, end, x, covariance)
    return x, covariance


@kernel
def _update(
    noise: Noise, earth: Mat, fix: Array, gate: float, x: Array, covariance: Array
) -> float:
    """Take a fix and return its squared, normalised innovation; or OUTLIER, changing nothing."""
    trial, trial_covariance = x.copy(), covariance.copy()
    variance = fix[POSITION_SIGMA] ** 2
    variance = max(variance - noise.fix_bias[0] ** 2, 1e-4 * variance)
    position = velocity = 0.0
    for i in range(3):
        row = np.zeros(len(x))
        row[i] = 1.0
        if noise.fix_bias[0]:
            put(row, FIX_BIAS, rotate(earth, AXES[i]))
        position += scalar_update(
            trial, trial_covariance, row, fix[i] - (row * trial).sum(), variance
        )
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
    ranges: Array,
    verdicts: Array,
    channels: IntArray,
    x: Array,
    covariance: Array,
    history: History,
) -> Array:
    """Filter from `times[0]` through the fixes at the later times, and return their innovations.

    It stops early once too many outliers have come in a row: `outliers_left` holds how many more
    may come now, and how many after a good fix.
    """
    innovations = np.empty(len(fixes))
    left = outliers_left[0]
    for k in range(len(fixes)):
        transition = predict(forces, noise, thrust, channels, times[k], times[k + 1], x, covariance)
        if len(channels):
            ranging.prepare(
                noise.ranging, gate, ranges[k], channels, x, covariance, transition, verdicts[k]
            )
        if len(history.states):
            copy_into(history.transitions[k], transition)
            copy_into(history.predicted[k], x)
            copy_into(history.predicted_covariances[k], covariance)
        if len(channels):
            innovations[k] = ranging.update(
                noise.ranging, gate, ranges[k], channels, x, covariance, verdicts[k]
            )
        else:
            innovations[k] = _update(
                noise, itrf_from_gcrf(forces.sky, times[k + 1]), fixes[k], gate, x, covariance
            )
        if len(history.states):
            copy_into(history.states[k], x)
            copy_into(history.covariances[k], covariance)
        left = left - 1 if innovations[k] == OUTLIER else outliers_left[1]
        if left <= 0:
            return innovations[: k + 1]
    return innovations
