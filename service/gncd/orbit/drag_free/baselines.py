"""Linear laws on the measured residual, to compare the MPCs with: a PID, and H-infinity."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.errors import BadInput, within
from gncd.model.drag_free import axis_response, sensed_from
from gncd.model.estimates import Accelerations
from gncd.model.quality import Quality
from gncd.orbit.drag_free.law import Bounds
from gncd.solvers.axis_mpc import COMMANDED, MEASURED
from gncd.solvers.h_infinity import System, mixed_sensitivity


@dataclass(frozen=True)
class PidSettings:
    kp: float
    ki: float
    kd: float
    kii: float


@dataclass(frozen=True)
class TransferFunction:
    numerator: tuple[float, ...]
    denominator: tuple[float, ...]


@dataclass(frozen=True)
class HInfinitySettings:
    residual_weight: TransferFunction
    command_weight: TransferFunction
    sensor_bandwidth_hz: float
    thruster_bandwidth_hz: float


class Baseline:
    """The same law on each axis. It gives the command, or in velocity form its change.

    Against wind-up, its states are fed the sample that would have given the clipped command
    (Hanus's conditioning). They then follow the law's zeros, so those must be stable.
    """

    def __init__(self, mode: str, law: System, bounds: Bounds, velocity_form: bool) -> None:
        self.mode, self.memory_size = mode, 3 * len(law.a)
        self._law, self._bounds, self._velocity_form = law, bounds, velocity_form
        self._per_command = 1 / law.d if law.d else 0.0
        zeros = np.linalg.eigvals(law.a - self._per_command * np.outer(law.b, law.c))
        if np.abs(zeros).max() > 1 + 1e-6:
            raise BadInput("", "gives a law with an unstable zero, which would wind up at a bound")

    def command(self, linear: Accelerations, memory: Array) -> tuple[Array, Array, Quality]:
        (a, b, c, d), sensed, states = self._law, sensed_from(linear), memory.reshape(-1, 3)
        given, measured = sensed[COMMANDED:MEASURED], sensed[MEASURED:]
        wanted = self._velocity_form * given + c @ states + d * measured
        command = self._bounds.clip(wanted, given)
        states = a @ states + np.outer(b, measured + self._per_command * (command - wanted))
        return command, states.ravel(), Quality(solved=True)


def pid(gains: PidSettings, bounds: Bounds) -> Baseline:
    """-du = kii sum(y) + ki y + kp dy + kd ddy. The states are the last two samples and the sum."""
    a, b = np.array([[0.0, 0, 0], [1, 0, 0], [0, 0, 1]]), np.array([1.0, 0, 1])
    c = np.array([gains.kp + 2 * gains.kd, -gains.kd, -gains.kii])
    change = System(a, b, c, -(gains.kii + gains.ki + gains.kp + gains.kd))
    return Baseline("pid", change, bounds, velocity_form=True)


def h_infinity(own: HInfinitySettings, period_s: float, bounds: Bounds) -> Baseline:
    """For the two lags and a period's delay, as in Prieto and Ahmad's Fig. 5."""
    lags, driven = axis_response(own.thruster_bandwidth_hz, own.sensor_bandwidth_hz, period_s)
    delayed = np.vstack([np.hstack([lags[:4, :4], driven[:4]]), np.zeros(5)])
    plant, weights = System(delayed, np.eye(5)[4], np.eye(5)[2], 0.0), []
    for name in ("residual_weight", "command_weight"):
        with within(name):
            weights.append(_sampled(getattr(own, name), period_s))
    if (design := mixed_sensitivity(plant, *weights)) is None:
        raise BadInput("", "has no stabilising law for these weights")
    return Baseline("h-infinity", design[0], bounds, velocity_form=False)


def _sampled(weight: TransferFunction, period_s: float) -> System:
    """By Tustin's rule."""
    from scipy.signal import cont2discrete, tf2ss  # slow to import, and only this law needs it

    above, below = (np.trim_zeros(np.array(p), "f") for p in (weight.numerator, weight.denominator))
    if len(below) < 2 or np.roots(below).real.max() >= 0:
        raise BadInput("denominator", "must have roots, all in the left half plane")
    if not 0 < len(above) <= len(below):
        raise BadInput("numerator", "must not be zero, nor of higher degree than the denominator")
    a, b, c, d, _ = cont2discrete(tf2ss(above, below), period_s, "bilinear")
    return System(a, b[:, 0], c[0], float(d[0, 0]))
