"""The tuning that follows from a vehicle: one time scale, and a filter for flexible modes.

The cost that the SQP and the improved C/GMRES share is the integral of the squared error angle,
rate error and acceleration error. With the weights below a small error decays by e in 3.5 time
scales.

Modes are gain-stabilised: the loop's gain at each resonance is kept below one. Its phase there
then does not matter, and so neither does a delay or an error in the frequency.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.attitude.law import Airframe
from gncd.errors import BadInput
from gncd.model.agility import (
    FREQUENCY_ERROR,
    MOST_MODE_GAIN,
    RATE_GAIN,
    Resonance,
    least_time_scale_s,
    resonances,
)
from gncd.solvers.riccati import discrete_lqr_cost

_UNIT_ACCELERATION = 0.005  # rad/s^2, at which the time scale is 1 s
_BACKED_OFF_CORNER = 1.6  # over the time scale, against modes that nobody told of
_MOST_DELAY_PERIODS = 25
_MOST_SLOWING = 2.0  # that is borne for a mode which is too fast to be sampled


@dataclass(frozen=True)
class Tuning:
    time_scale_s: float
    observer_rad_s: float = 0.0
    corner_rad_s: float = math.inf  # of the filter of the angular momentum

    @property
    def weights(self) -> tuple[float, float, float]:
        """Of angle, rate and acceleration."""
        return 1.0, 12.0 * self.time_scale_s**2, 0.64 * self.time_scale_s**4

    def terminal(self, step_s: float) -> Array:
        """The Riccati cost of one axis's angle and rate error."""
        a, b = np.array([[1, step_s], [0, 1]]), np.array([[step_s**2 / 2], [step_s]])
        angle, rate, acceleration = np.array(self.weights) * step_s
        return discrete_lqr_cost(a, b, np.diag([angle, rate]), np.array([[acceleration]]))


def tune(
    airframe: Airframe, time_scale_s: float | None = None, unit_observer_rad_s: float = 0.0
) -> Tuning:
    """A slew takes a time that goes as one over the root of the acceleration."""
    craft, structure, timing, back_offs = airframe
    slewing_s = math.sqrt(_UNIT_ACCELERATION / craft.least_acceleration)
    natural_s = max(slewing_s, least_time_scale_s(structure, timing.period_s))
    rate_gain = RATE_GAIN + unit_observer_rad_s
    modes = resonances(structure)
    sampled = [mode for mode in modes if _longest_period_s(mode) >= timing.period_s]
    aliased_s = _aliased_time_scale_s(
        set(modes) - set(sampled), rate_gain, natural_s, timing.period_s
    )
    time_scale_s = (time_scale_s or max(natural_s, aliased_s)) * 2**back_offs

    corner_rad_s = _BACKED_OFF_CORNER / time_scale_s if back_offs else math.inf
    for rad_s, peak_s in sampled:  # the filter's gain is 1 / (1 + (w / corner)^2)
        if (excess := rate_gain / time_scale_s * peak_s / MOST_MODE_GAIN) > 1:
            corner_rad_s = min(corner_rad_s, rad_s / math.sqrt(excess - 1))
    return Tuning(
        time_scale_s, min(unit_observer_rad_s / time_scale_s, corner_rad_s / 4), corner_rad_s
    )


def check_delay(delay_s: float, period_s: float) -> None:
    if delay_s > _MOST_DELAY_PERIODS * period_s:
        would_do_s = _rounded(delay_s / _MOST_DELAY_PERIODS, math.ceil)
        cause = (
            f"is more than {_MOST_DELAY_PERIODS} periods of {period_s:g} s, which is as far as the "
            f"law predicts; a period_s of {would_do_s:g} would do"
        )
        raise BadInput("vehicle.command_delay_s", cause)


def _longest_period_s(mode: Resonance) -> float:
    """With which it is below the Nyquist frequency, at the highest that it may be."""
    return math.pi / mode.rad_s * (1 - FREQUENCY_ERROR) / (1 + FREQUENCY_ERROR)


def _aliased_time_scale_s(
    modes: set[Resonance], rate_gain: float, natural_s: float, period_s: float
) -> float:
    """No filter can stop these modes, so only the hold of the torque weakens them."""
    needed_s = {
        mode: rate_gain * mode.peak_s * min(2 / (mode.rad_s * period_s), 1) / MOST_MODE_GAIN
        for mode in modes
    }
    if too_strong := [mode for mode in modes if needed_s[mode] > _MOST_SLOWING * natural_s]:
        fastest = max(too_strong)
        hz = fastest.rad_s / (1 - FREQUENCY_ERROR) / (2 * math.pi)
        would_do_s = _rounded(_longest_period_s(fastest), math.floor)
        cause = (
            f"one rings at {hz:.3g} Hz with the hub free, which is too fast for a period of "
            f"{period_s:g} s; a period_s of {would_do_s:g} would do"
        )
        raise BadInput("vehicle.flexible_modes", cause)
    return max(needed_s.values(), default=0.0)


def _rounded(value: float, way: Callable[[float], int]) -> float:
    """To two figures."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return way(value / unit) * unit
