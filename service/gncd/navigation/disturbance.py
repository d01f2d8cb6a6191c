"""The disturbance observer: a steady Kalman filter on each of the gradiometer's six axes.

An axis has the thruster's output and rate, the sensor's output and rate, the disturbance, and
its change in a period. The state is kept one period ahead, when the next command will act.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_are

from gncd.arrays import Array
from gncd.astro.vectors import take
from gncd.jit.kernel import kernel
from gncd.solvers.disturbance_mpc import RATE_DECAY, held_input

SIZE = 7  # with the last sample
SENSOR, DISTURBANCE, CHANGE, LAST_SAMPLE = 2, 4, 5, 6
GOOD, MISSING, STUCK, SATURATED, SPIKE = range(1, 6)  # as in SampleHealth

# What the gate keeps for each axis: the mean squared innovation, how many samples that rests on,
# and whether the last sample was rejected.
_VARIANCE, _COUNT, _REJECTED, GATE_SIZE = range(4)
_GATE_SIGMA, _GATE_SAMPLES = 10.0, 100

_DAMPING = 0.7

Six = tuple[float, ...]  # the linear axes, then the angular


@dataclass(frozen=True)
class DragFreeFilterSettings:
    period_s: float
    sensor_bandwidth_hz: float
    thruster_bandwidth_hz: float
    disturbance_ratio: float
    rate_ratio: float
    range_m_s2: float
    range_rad_s2: float
    fusion_rad_s: float


class Observer(NamedTuple):
    transition: Array  # of the state and then the command
    gain: Array
    ranges: Array


def design_observer(settings: DragFreeFilterSettings) -> Observer:
    thruster, sensor = (
        2 * np.pi * settings.thruster_bandwidth_hz,
        2 * np.pi * settings.sensor_bandwidth_hz,
    )
    a, b = np.zeros((5, 5)), np.zeros((5, 1))
    a[0, 1], a[1, :2], b[1] = thruster, (-thruster, -2 * _DAMPING * thruster), thruster
    a[2, 3], a[3] = sensor, (sensor, 0, -sensor, -2 * _DAMPING * sensor, sensor)
    transition = np.zeros((6, 7))
    transition[:5, :5], transition[:5, 6:] = held_input(a, b, settings.period_s)
    transition[DISTURBANCE, CHANGE], transition[CHANGE, CHANGE] = 1.0, RATE_DECAY
    noise = np.diag(
        [0, 0, 0, 0, settings.disturbance_ratio, settings.rate_ratio * settings.period_s**2]
    )
    covariance = solve_discrete_are(transition[:, :6].T, np.eye(6)[:, [SENSOR]], noise, np.eye(1))
    ranges = np.repeat([settings.range_m_s2, settings.range_rad_s2], 3)
    return Observer(transition, covariance[SENSOR] / (covariance[SENSOR, SENSOR] + 1), ranges)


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
        for i, gain in enumerate(observer.gain):
            x[i] += gain * innovation
        _advance(observer.transition, x, commands[axis])
        x[LAST_SAMPLE] = x[LAST_SAMPLE] if np.isnan(sample) else sample
    return take(measured, 0) + take(measured, 3), health
