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
STATE, NOISE, PERSISTENT_RESIDUAL, COVARIANCE = range(
    4
)  # the rows of a filter; the last goes on to its end
ROWS = COVARIANCE + STATES
_VARIANCE, _LAST_RESIDUAL, _CHANGES = range(3)  # in the row of the noise
_MEAN_RESIDUAL, _PEAK, _SECONDS, _GROWTH = range(4)  # in that of the chase
MOST_FRICTION = 0.3  # of a wheel's torque

_FIRST_NOISE, _LEAST_NOISE = 2e-4, 5e-5  # of a wheel's momentum; the first is 1 rpm in 5000
_NOISE_SAMPLES = 50
_FIRST_SIGMAS = 0.05, 0.05, 0.005  # of its torque
_AGEING_S = 1e5  # in which c and v may wander as far as that
_BANDWIDTH_RAD_S = 0.2  # of b
_MOTOR_ERROR = 0.03
_TIMING_S = 2.0  # a change of torque is doubted for this long, as the delay may be off
_CHASE_S, _CHASE_GROWTH, _ESCALATION_S = 30.0, 0.01, 4.0  # the second is of a wheel's torque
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
def _friction_ramp(chase: Array, h: float, residual: float, learnt: float, torque: float) -> float:
    """An estimate that has long grown without catching up is made to grow exponentially.

    A wheel that is merely stiff then answers at once. A dead one is soon asked for enough to tell.
    """
    mean = residual + (chase[_MEAN_RESIDUAL] - residual) * np.exp(-h / _ESCALATION_S)
    if mean * chase[_MEAN_RESIDUAL] <= 0 or abs(mean) < chase[_PEAK] / 2:
        chase[:] = 0.0
    chase[_MEAN_RESIDUAL], chase[_SECONDS] = mean, chase[_SECONDS] + h
    chase[_PEAK], chase[_GROWTH] = max(chase[_PEAK], abs(mean)), chase[_GROWTH] + learnt
    if chase[_SECONDS] < _CHASE_S or -np.sign(mean) * chase[_GROWTH] < _CHASE_GROWTH * torque:
        return 0.0
    more = float(chase[_GROWTH] * min(h / _ESCALATION_S, 1.0))
    chase[_GROWTH] += more
    return more


@kernel
def _predict(craft: Craft, k: int, own: Array, h: float, impulse: float, change: float) -> Array:
    """In place, for wheel k. Gives the derivative of its mean friction by the states."""
    x, sensor, covariance = own[STATE], own[NOISE], own[COVARIANCE:]
    torque, most, start = craft.max_torque[k], craft.max_momentum[k], x[MOMENTUM]
    free, grip = start + impulse - h * (x[VISCOUS] * start / most + x[REST]), h * x[COULOMB]
    end = free - min(max(free, -grip), grip)
    sign = _mean_sign(start, end) if end or not grip else free / grip  # it may be held still
    slopes = np.array([0.0, sign, (start + end) / (2 * most), 1.0])
    x[MOMENTUM] += impulse - h * (slopes * x).sum()

    sensor[_CHANGES] = max(sensor[_CHANGES] * np.exp(-h / _TIMING_S), abs(change))
    noise = (_MOTOR_ERROR * impulse) ** 2 + sensor[_CHANGES] ** 2
    transition = np.eye(STATES)
    for i, slope in enumerate(slopes):
        transition[MOMENTUM, i] -= h * slope
    if max(abs(start), abs(end)) ** 2 < covariance[MOMENTUM, MOMENTUM]:  # the sign is not known
        transition[MOMENTUM, COULOMB] = 0.0
        noise += grip**2 + h * h * covariance[COULOMB, COULOMB]
    if abs(end) > FULL * most:  # the wheel may refuse the torque
        noise += (h * torque) ** 2
    transform_covariance(transition, covariance)
    covariance[MOMENTUM, MOMENTUM] += noise
    for i in (COULOMB, VISCOUS):
        covariance[i, i] += (_FIRST_SIGMAS[0] * torque) ** 2 * h / _AGEING_S
    variance = min(sensor[_VARIANCE], (_FIRST_NOISE * most / 2) ** 2)
    covariance[REST, REST] += _BANDWIDTH_RAD_S**4 * variance * min(h, 1.0) * h
    return slopes


@kernel
def _correct(own: Array, reading: float, most: float) -> float:
    """In place. Gives the residual."""
    x, sensor, covariance = own[STATE], own[NOISE], own[COVARIANCE:]
    residual, variance = reading - x[MOMENTUM], sensor[_VARIANCE]
    expected = covariance[MOMENTUM, MOMENTUM] + variance
    covariance[MOMENTUM, MOMENTUM] += max((residual / _MOST_SIGMAS) ** 2 - expected, 0.0)
    scalar_update(x, covariance, np.eye(STATES)[MOMENTUM], residual, variance)
    for i in (COULOMB, VISCOUS):  # to the nearest state in which friction does not drive
        x -= covariance[i] * (min(x[i], 0.0) / covariance[i, i])
    x[COULOMB] = max(x[COULOMB], 0.0)
    seen = min((residual - sensor[_LAST_RESIDUAL]) ** 2 / 2, 9 * variance)
    variance += (seen - variance) / _NOISE_SAMPLES
    sensor[_VARIANCE], sensor[_LAST_RESIDUAL] = max(variance, (_LEAST_NOISE * most) ** 2), residual
    return float(residual)


@kernel
def update(
    craft: Craft, last: Array, h: float, impulses: Array, changes: Array, momenta: Array
) -> Array:
    """Over h seconds. `changes` are those of the motors' impulses since the step before."""
    filters = last.copy()
    for k, reading in enumerate(momenta):
        own, torque = filters[k], craft.max_torque[k]
        slopes = _predict(craft, k, own, h, impulses[k], changes[k])
        before = (slopes * own[STATE]).sum()
        residual = _correct(own, reading, craft.max_momentum[k])
        if abs(before) < MOST_FRICTION * torque:
            learnt = (slopes * own[STATE]).sum() - before
            own[STATE, REST] += _friction_ramp(
                own[PERSISTENT_RESIDUAL], h, residual, learnt, torque
            )
    return filters


def without_reading(craft: Craft, last: Array, momenta: Array) -> Array:
    """The next reading then sets the momentum anew."""
    filters = last.copy()
    filters[:, STATE, MOMENTUM] = momenta
    filters[:, COVARIANCE + MOMENTUM, MOMENTUM] = craft.max_momentum**2
    return filters


@kernel
def expected(craft: Craft, filters: Array, moved: Array, wanted: Array, h: float) -> Array:
    """Of each wheel while it gives the `wanted` torque for h, once its momentum has `moved`."""
    torques = np.empty(len(moved))
    for k, most in enumerate(craft.max_momentum):
        start, limit = filters[k, STATE, MOMENTUM] + moved[k], MOST_FRICTION * craft.max_torque[k]
        torques[k] = min(
            max(_friction(filters[k, STATE], start, start + wanted[k] * h, most), -limit), limit
        )
    return torques
