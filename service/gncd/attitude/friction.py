"""A Kalman filter for each wheel, which finds its friction from its tachometer.

    h' = motor - (c sign h + v h / h_max + b)

The Coulomb and viscous parts, c and v, carry the estimate through a change of speed or of sign. The
rest, b, is a random walk. The tachometer's noise is found from the changes of the residual.
"""

import numpy as np

from gncd.arrays import Array
from gncd.attitude.law import Craft
from gncd.attitude.monitor import FULL
from gncd.jit.kernel import kernel
from gncd.solvers.kalman import scalar_update, transform_covariance

MOMENTUM, COULOMB, VISCOUS, REST, STATES = range(5)
STATE, NOISE, COVARIANCE = range(3)  # the rows of a filter; the last goes on to its end
ROWS = COVARIANCE + STATES
_VARIANCE, _LAST_RESIDUAL, _CHANGES = range(3)  # in the row of the noise
MOST_FRICTION = 0.3  # of a wheel's torque

_FIRST_NOISE, _LEAST_NOISE = 2e-4, 5e-5  # of a wheel's momentum; the first is 1 rpm in 5000
_NOISE_SAMPLES = 50
_FIRST_SIGMAS = 0.05, 0.05, 0.005  # of its torque
_AGEING_S = 1e5  # in which c and v may wander as far as that
_BANDWIDTH_RAD_S = 0.2  # of b
_MOTOR_ERROR = 0.03
_TIMING_ERROR, _TIMING_S = 0.3, 1.5  # a change of torque is doubted by this part, for this long
_MOST_SIGMAS = 4.0  # a reading that is further off counts for this many


def first_filters(craft: Craft, momenta: Array) -> Array:
    filters = np.zeros((len(momenta), ROWS, STATES))
    filters[:, STATE, MOMENTUM] = momenta
    filters[:, NOISE, _VARIANCE] = (_FIRST_NOISE * craft.max_momentum) ** 2
    sigmas = np.column_stack([craft.max_momentum, np.outer(craft.max_torque, _FIRST_SIGMAS)])
    filters[:, COVARIANCE:] = sigmas[:, :, None] ** 2 * np.eye(STATES)
    return filters


@kernel
def _mean_sign(start: float, end: float) -> float:
    """Along a straight line."""
    return (abs(end) - abs(start)) / (end - start) if end != start else float(np.sign(start))


@kernel
def _friction(x: Array, start: float, end: float, most: float) -> float:
    """Its mean while the momentum goes from `start` to `end`."""
    viscous = x[VISCOUS] * (start + end) / (2 * most)
    return float(x[COULOMB] * _mean_sign(start, end) + viscous + x[REST])


@kernel
def update(
    craft: Craft, last: Array, h: float, impulses: Array, changes: Array, momenta: Array
) -> Array:
    """Over h seconds. `changes` are those of the motors' impulses since the step before."""
    filters, row = last.copy(), np.eye(STATES)[MOMENTUM]
    for k, reading in enumerate(momenta):
        x, sensor, covariance = filters[k, STATE], filters[k, NOISE], filters[k, COVARIANCE:]
        torque, most, start = craft.max_torque[k], craft.max_momentum[k], x[MOMENTUM]
        variance, transition = sensor[_VARIANCE], np.eye(STATES)
        transition[MOMENTUM, COULOMB] = -h * _mean_sign(start, reading)
        transition[MOMENTUM, VISCOUS] = -h * (start + reading) / (2 * most)
        transition[MOMENTUM, REST] = -h
        x[MOMENTUM] += impulses[k] - h * _friction(x, start, reading, most)
        transform_covariance(transition, covariance)

        sensor[_CHANGES] = max(sensor[_CHANGES] * np.exp(-h / _TIMING_S), abs(changes[k]))
        noise = (_MOTOR_ERROR * impulses[k]) ** 2 + (_TIMING_ERROR * sensor[_CHANGES]) ** 2
        if max(abs(start), abs(reading)) ** 2 < 9 * variance:  # the sign is not known
            noise += (h * x[COULOMB]) ** 2 + h * h * covariance[COULOMB, COULOMB]
        if abs(reading) > FULL * most:  # the wheel may refuse the torque
            noise += (h * torque) ** 2
        covariance[MOMENTUM, MOMENTUM] += noise
        for i in (COULOMB, VISCOUS):
            covariance[i, i] += (_FIRST_SIGMAS[0] * torque) ** 2 * h / _AGEING_S
        covariance[REST, REST] += (
            _BANDWIDTH_RAD_S**4 * min(variance, (_FIRST_NOISE * most / 2) ** 2) * min(h, 1.0) * h
        )

        residual = reading - x[MOMENTUM]
        expected = covariance[MOMENTUM, MOMENTUM] + variance
        covariance[MOMENTUM, MOMENTUM] += max((residual / _MOST_SIGMAS) ** 2 - expected, 0.0)
        scalar_update(x, covariance, row, residual, variance)
        seen = min((residual - sensor[_LAST_RESIDUAL]) ** 2 / 2, 9 * variance)
        variance += (seen - variance) / _NOISE_SAMPLES
        sensor[_VARIANCE], sensor[_LAST_RESIDUAL] = (
            max(variance, (_LEAST_NOISE * most) ** 2),
            residual,
        )
        for i in (COULOMB, VISCOUS, REST):
            x[i] = min(max(x[i], -MOST_FRICTION * torque * (i == REST)), MOST_FRICTION * torque)
    return filters


def without_reading(craft: Craft, last: Array, momenta: Array) -> Array:
    """The next reading then sets the momentum anew."""
    filters = last.copy()
    filters[:, STATE, MOMENTUM] = momenta
    filters[:, COVARIANCE + MOMENTUM, MOMENTUM] = craft.max_momentum**2
    return filters


@kernel
def expected(craft: Craft, filters: Array, moved: Array, impulses: Array) -> Array:
    """Of each wheel through a command, which adds `impulses` once its momentum has `moved`."""
    torques = np.empty(len(moved))
    for k, most in enumerate(craft.max_momentum):
        start, limit = filters[k, STATE, MOMENTUM] + moved[k], MOST_FRICTION * craft.max_torque[k]
        torques[k] = min(
            max(_friction(filters[k, STATE], start, start + impulses[k], most), -limit), limit
        )
    return torques
