"""The compiled steps of the multiplicative attitude filter.

The state is the quaternion, the rate and the gyro bias. Its error is a small turn in body axes,
the rate and the bias. The rate is a state, driven by the commanded torque, so the filter goes on
when gyro samples are missing, and can date any sample exactly. The mountings of the Sun and Earth
sensors and the gyro's scale errors follow, where they are estimated.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.rotations import (
    from_rotation_vector,
    inward,
    outward,
    put_quaternion,
    relative,
    rotation_vector,
    sideways_of,
    take_quaternion,
    turned,
)
from gncd.astro.vectors import AXES, Mat, Vec, add, cross, dot, norm, put, rotate, scaled, sub, take
from gncd.jit.kernel import kernel
from gncd.solvers.dense import copy_into
from gncd.solvers.kalman import OUTLIER, innovation_variance, scalar_update, transform_covariance

RATE, BIAS = 4, 7  # in the state; one less in its error
MOUNTINGS = 10  # of the Sun and Earth sensors, where they are used: three each
STAR, GYRO, SUN, EARTH, COARSE_SUN = 0.0, 1.0, 2.0, 3.0, 4.0

# The columns of a sample. It has up to four values and, for a direction, where it should lie.
TIME, SENSOR, VALUES, SIGHT, INNOVATION = 0, 1, 2, 6, 9
COLUMNS = 10

_UNMODELLED_TORQUE_SIGMA = 4.0
_RINGING_SAMPLES = 5  # over which the gyro's excess residuals are averaged
_CROSS_AXIS_PART = (
    0.3  # of the scale error: what a gyro's misalignment adds, which is not estimated
)
_CROSS_AXIS_S = 5.0  # that steady error is like noise that lasts as long as the filter remembers
_MOST_SPIKES = 5  # in a row; after that it is the filter that is wrong


class Sensors(NamedTuple):
    star_axes: Mat
    star_sigmas: Vec
    gyro_sigma: float
    bias_walk: float  # the density of the bias's rate
    acceleration_sigma: float
    torque_error: float
    gate: float
    direction_sigmas: tuple[float, float]  # of the Sun and Earth sensors
    inverse_inertia: Mat  # zero where it is not known
    scale_sigma: float  # if it is not zero, the scale errors are the last three states


class GyroGap(NamedTuple):
    since: float  # the last gyro sample that was used
    change: Vec  # of the rate, since a late sample was taken


class Interval(NamedTuple):
    """What happened between two steps. The times of the samples count from its start."""

    start_ns: int
    end_ns: int
    last_gyro_ns: int  # of the gyro sample before it
    edges_ns: IntArray  # with `torques`, a Timeline
    torques: Array
    samples: Array
    suspect: Array  # see `_is_spike`; it is changed in place
    ringing: Array  # one number, likewise; see `_take_gyro`


@kernel
def _add_acceleration_noise(covariance: Array, density: float, h: float) -> None:
    for i in range(3):
        covariance[i, i] += density * h**3 / 3
        covariance[i, i + 3] += density * h**2 / 2
        covariance[i + 3, i] += density * h**2 / 2
        covariance[i + 3, i + 3] += density * h


@kernel
def _propagate_attitude(
    sensors: Sensors, acceleration: Vec, h: float, x: Array, covariance: Array
) -> None:
    turn = scaled(h, add(take(x, RATE), scaled(h / 2, acceleration)))
    put_quaternion(x, 0, turned(take_quaternion(x, 0), turn))
    put(x, RATE, add(take(x, RATE), scaled(h, acceleration)))
    transition, half = np.eye(len(covariance)), from_rotation_vector(scaled(0.5, turn))
    for j, axis in enumerate(AXES):
        midway = inward(half, axis)
        for i, value in enumerate(inward(half, midway)):
            transition[i, j], transition[i, j + 3] = value, h * midway[i]
        covariance[j + 6, j + 6] += sensors.bias_walk * h
    transform_covariance(transition, covariance)
    drift = _CROSS_AXIS_PART * sensors.scale_sigma * norm(take(x, RATE))
    for j in range(3):
        covariance[j, j] += drift**2 * _CROSS_AXIS_S * h
    variance = sensors.acceleration_sigma**2 + (sensors.torque_error * norm(acceleration)) ** 2
    _add_acceleration_noise(covariance, variance * max(h, 1.0), h)


@kernel
def _predict(
    sensors: Sensors,
    edges: Array,
    accelerations: Array,
    t: float,
    end: float,
    x: Array,
    covariance: Array,
) -> None:
    """Row k of the accelerations holds until edge k; the last row, for ever after."""
    for piece in range(len(accelerations)):
        stop = min(end, edges[piece]) if piece < len(edges) else end
        if stop > t:
            _propagate_attitude(sensors, take(accelerations[piece], 0), stop - t, x, covariance)
            t = stop


@kernel
def _correct(x: Array, error: Array) -> None:
    put_quaternion(x, 0, turned(take_quaternion(x, 0), take(error, 0)))
    for i in range(3, len(error)):
        x[i + 1] += error[i]


@kernel
def _take_star(
    sensors: Sensors, sample: Array, age: float, change: Vec, x: Array, covariance: Array
) -> float:
    """`change` is how much the rate has changed since a late sample was taken."""
    then = turned(take_quaternion(x, 0), scaled(-age, sub(take(x, RATE), scaled(0.5, change))))
    residual = rotation_vector(relative(take_quaternion(sample, VALUES), then))
    lag_sigma = age * (norm(change) + sensors.acceleration_sigma * age) / 2
    error, trial, row, distance = (
        np.zeros(len(covariance)),
        covariance.copy(),
        np.zeros(len(covariance)),
        0.0,
    )
    for axis, sigma in zip(sensors.star_axes, sensors.star_sigmas):  # noqa: B905
        put(row, 0, axis)
        put(row, 3, scaled(-age, axis))
        left = dot(axis, sub(residual, sub(take(error, 0), scaled(age, take(error, 3)))))
        distance += scalar_update(error, trial, row, left, sigma**2 + lag_sigma**2)
    if not distance <= sensors.gate**2:
        return OUTLIER
    _correct(x, error)
    copy_into(covariance, trial)
    return distance


@kernel
def _take_direction(
    sensors: Sensors, sample: Array, age: float, x: Array, covariance: Array
) -> float:
    which = int(sample[SENSOR] - SUN)
    then = turned(take_quaternion(x, 0), scaled(-age, take(x, RATE)))
    expected = outward(
        from_rotation_vector(take(x, MOUNTINGS + 3 * which)), inward(then, take(sample, SIGHT))
    )
    error, trial, distance = np.zeros(len(covariance)), covariance.copy(), 0.0
    for side in sideways_of(expected):
        row = np.zeros(len(covariance))
        put(row, 0, cross(side, expected))
        put(row, MOUNTINGS - 1 + 3 * which, cross(expected, side))
        left = dot(side, take(sample, VALUES)) - (row * error).sum()
        distance += scalar_update(error, trial, row, left, sensors.direction_sigmas[which] ** 2)
    if not (distance <= sensors.gate**2 and dot(expected, take(sample, VALUES)) > 0):
        return OUTLIER
    _correct(x, error)
    copy_into(covariance, trial)
    return distance


@kernel
def _is_spike(residual: Vec, suspect: Array) -> bool:
    """For a gyro residual beyond the gate. A torque shows in the next sample too, and a spike does
    not; so it is one unless the sample before was off much alike.

    `suspect` holds that sample's residual, and then how many in a row have been called spikes.
    """
    last, in_a_row = take(suspect, 0), suspect[3]
    sizes = norm(residual), norm(last)
    alike = dot(residual, last) > 0.9 * sizes[0] * sizes[1] and 0.25 < sizes[0] / sizes[1] < 4
    spike = not alike and in_a_row < _MOST_SPIKES
    put(suspect, 0, residual)
    suspect[3] = in_a_row + 1 if spike else 0
    return bool(spike)


@kernel
def _take_gyro(
    sensors: Sensors, sample: Array, gap: GyroGap, interval: Interval, x: Array, covariance: Array
) -> float:
    """The gyro reads (1 + scale error) rate + bias.

    A large residual that is no spike is put down to a torque since the last sample. Residuals that
    keep on coming, as from wings that ring, raise the density of the unmodelled acceleration.
    """
    (since, change), rate, ringing = gap, take(x, RATE), interval.ringing
    rows, expected_reading = np.zeros((3, len(covariance))), add(rate, take(x, BIAS))
    for i in range(3):
        rows[i, 3 + i] = rows[i, 6 + i] = 1.0
    if sensors.scale_sigma:
        a, b, c = take(x, len(x) - 3)
        expected_reading = add(expected_reading, (a * rate[0], b * rate[1], c * rate[2]))
        for i in range(3):
            rows[i, i - 3] = rate[i]
    residual = sub(add(take(sample, VALUES), change), expected_reading)
    variance, square = sensors.gyro_sigma**2 + dot(change, change), dot(residual, residual) / 3
    modelled = 0.0
    for row in rows:
        modelled += innovation_variance(covariance, row, variance) / 3
    gate = _UNMODELLED_TORQUE_SIGMA**2 * (modelled + ringing[0] * since)
    _add_acceleration_noise(covariance, ringing[0], since)
    excess = max(min(square, gate) - 3 * modelled, 0.0)
    ringing[0] += (excess / since - ringing[0]) / _RINGING_SAMPLES
    if square > gate:
        if _is_spike(residual, interval.suspect):
            return OUTLIER
        _add_acceleration_noise(covariance, 3 * square / since, since)
    else:
        interval.suspect[:] = 0.0
    error = np.zeros(len(covariance))
    for i in range(3):
        scalar_update(error, covariance, rows[i], residual[i] - (rows[i] * error).sum(), variance)
    _correct(x, error)
    return 0.0


@kernel
def filter_samples(sensors: Sensors, interval: Interval, x: Array, covariance: Array) -> None:
    """In place. Each sample's squared innovation is put in its row."""
    start_ns, end_ns, gyro_ns, edges_ns, torques, samples, _, _ = interval
    t, gyro_t, end = 0.0, (gyro_ns - start_ns) / 1e9, (end_ns - start_ns) / 1e9
    edges, accelerations = np.empty(len(edges_ns)), np.zeros((len(torques) + 2, 3))
    for k, edge_ns in enumerate(edges_ns):
        edges[k] = (edge_ns - start_ns) / 1e9
        if k:
            put(accelerations[k], 0, rotate(sensors.inverse_inertia, take(torques[k - 1], 0)))
    for sample in samples:
        _predict(sensors, edges, accelerations, t, sample[TIME], x, covariance)
        t = max(t, sample[TIME])
        age = t - sample[TIME]
        change = scaled(age, take(accelerations[np.searchsorted(edges, t, "right")], 0))
        if sample[SENSOR] == STAR:
            sample[INNOVATION] = _take_star(sensors, sample, age, change, x, covariance)
        elif sample[SENSOR] != GYRO:
            sample[INNOVATION] = _take_direction(sensors, sample, age, x, covariance)
        else:
            gap = GyroGap(max(t - gyro_t, 1e-3), change)
            sample[INNOVATION] = _take_gyro(sensors, sample, gap, interval, x, covariance)
            gyro_t = gyro_t if sample[INNOVATION] == OUTLIER else t
    _predict(sensors, edges, accelerations, t, end, x, covariance)


@kernel
def attitude_sigmas(covariance: Array, mounting_variance: float) -> Vec:
    """With the error of the star tracker's mounting, which the filter cannot see."""
    return (
        np.sqrt(abs(covariance[0, 0]) + mounting_variance),
        np.sqrt(abs(covariance[1, 1]) + mounting_variance),
        np.sqrt(abs(covariance[2, 2]) + mounting_variance),
    )
