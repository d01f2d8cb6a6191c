"""The disturbance observer: a steady Kalman filter on each of the gradiometer's six axes.

An axis has the thruster's output and rate, the sensor's output and rate, the disturbance, and
its change in a period. The state is kept one period ahead, when the next command will act.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_are

from gncd.arrays import Array, Matrix, Numbers
from gncd.astro.vectors import take
from gncd.jit.kernel import kernel
from gncd.model.drag_free import axis_response
from gncd.solvers.disturbance_mpc import RATE_DECAY

SIZE = 7  # with the last sample
SENSOR, DISTURBANCE, CHANGE, LAST_SAMPLE = 2, 4, 5, 6
GOOD, MISSING, STUCK, SATURATED, SPIKE = range(1, 6)  # as in SampleHealth

# What the gate keeps for each axis: the mean squared innovation, how many samples that rests on,
# and whether the last sample was rejected.
_VARIANCE, _COUNT, _REJECTED, GATE_SIZE = range(4)
_GATE_SIGMA, _GATE_SAMPLES = 10.0, 100

# The variances of a step of the disturbance and of its rate, over that of a sample. The linear
# axes' MPCs weigh the science band, and do better when the estimate follows the sample closely.
_LINEAR_RATIOS, _ANGULAR_RATIOS = (13.0, 0.01), (0.3, 5.5)

Six = tuple[float, ...]  # the linear axes, then the angular


@dataclass(frozen=True)
class DragFreeFilterSettings:
    period_s: float
    sensor_bandwidth_hz: float
    thruster_bandwidth_hz: float
    disturbance_ratio: float | None
    rate_ratio: float | None
    range_m_s2: float
    range_rad_s2: float
    fusion_rad_s: float


class Observer(NamedTuple):
    transition: Matrix  # of the state and then the command
    gains: Matrix  # a row for each axis
    ranges: Numbers


def design_observer(settings: DragFreeFilterSettings) -> Observer:
    transition, gains = np.zeros((6, 7)), []
    transition[:5, :5], transition[:5, 6:] = axis_response(
        settings.thruster_bandwidth_hz, settings.sensor_bandwidth_hz, settings.period_s
    )
    transition[DISTURBANCE, CHANGE], transition[CHANGE, CHANGE] = 1.0, RATE_DECAY
    for of_disturbance, of_rate in (_LINEAR_RATIOS, _ANGULAR_RATIOS):
        noise = np.zeros((6, 6))
        noise[DISTURBANCE, DISTURBANCE] = settings.disturbance_ratio or of_disturbance
        noise[CHANGE, CHANGE] = (settings.rate_ratio or of_rate) * settings.period_s**2
        with np.errstate(invalid="ignore"):  # scipy casts scale factors that it does not use
            covariance = solve_discrete_are(
                transition[:, :6].T, np.eye(6)[:, [SENSOR]], noise, np.eye(1)
            )
        gains.append(covariance[SENSOR] / (covariance[SENSOR, SENSOR] + 1))
    ranges = np.repeat([settings.range_m_s2, settings.range_rad_s2], 3)
    return Observer(transition, np.repeat(gains, 3, axis=0), ranges)


@kernel
def _advance(transition: Array, x: Array, command: float) -> None:
    before = x.copy()
    before[LAST_SAMPLE] = command
    for i in range(LAST_SAMPLE):
        x[i] = (transition[i] * before).sum()


@kernel
def _is_spike(gate: Array, innovation: float) -> bool:
    """Never twice running, so that a real step of the disturbance is only one sample late."""
    far = gate[_COUNT] == _GATE_SAMPLES and innovation**2 > _GATE_SIGMA**2 * gate[_VARIANCE]
    gate[_REJECTED] = far and not gate[_REJECTED]
    if not gate[_REJECTED]:
        gate[_COUNT] = min(gate[_COUNT] + 1, _GATE_SAMPLES)
        gate[_VARIANCE] += (innovation**2 - gate[_VARIANCE]) / gate[_COUNT]
    return bool(gate[_REJECTED])


@kernel
def observe(
    observer: Observer, states: Array, gates: Array, missed: int, samples: Six, commands: Six
) -> tuple[Six, int]:
    """In place. Gives the samples, with those that cannot be used bridged, and their health.

    `missed` counts the periods that had no step. A missing sample is NaN.
    """
    measured, health = np.empty(len(samples)), GOOD
    for axis, sample in enumerate(samples):
        x = states[axis]
        for _ in range(missed):
            _advance(observer.transition, x, commands[axis])
        innovation = sample - x[SENSOR]
        if np.isnan(sample):
            health, innovation = max(health, MISSING), 0.0
        elif sample != x[LAST_SAMPLE] and _is_spike(gates[axis], innovation):
            saturated = abs(sample) >= observer.ranges[axis]
            health, innovation = max(health, SATURATED if saturated else SPIKE), 0.0
        elif abs(sample) >= observer.ranges[axis]:
            # The truth is at least this far out, which is news if less was expected.
            health, innovation = max(health, SATURATED), innovation * (innovation * sample > 0)
        elif sample == x[LAST_SAMPLE]:
            health, innovation = max(health, STUCK), 0.0
        measured[axis] = x[SENSOR] + innovation
        for i, gain in enumerate(observer.gains[axis]):
            x[i] += gain * innovation
        _advance(observer.transition, x, commands[axis])
        x[LAST_SAMPLE] = x[LAST_SAMPLE] if np.isnan(sample) else sample
    return take(measured, 0) + take(measured, 3), health
