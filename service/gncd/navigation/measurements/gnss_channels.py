"""A receiver's channels: the states that stand for one satellite, and then for another.

Each holds a pseudorange bias, and on one frequency its own part of the ionosphere's delay. With
carrier phase it also holds an ambiguity, and the error of the satellite's interpolated clock. These
functions act between the time update and the measurements, so they amend the transition matrix too.
"""

import math

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.signals import wind_up_turns
from gncd.astro.vectors import Vec, take
from gncd.jit.kernel import kernel
from gncd.navigation.measurements.gnss_observables import (
    CLOCK_NOISE,
    CLOCK_SINCE,
    CLOCK_UNTIL,
    GLONASS,
    HAS_PHASE,
    LOST_LOCK,
    SATELLITE,
    Receiver,
    carrier_phase,
)
from gncd.navigation.orbit_states import ABSENT, POSITION, VELOCITY, Estimate
from gncd.solvers.data_snooping import find_outliers
from gncd.solvers.dense import copy_into, product
from gncd.solvers.sorting import upper_median

# What the filter keeps of each channel. Without carrier phase it is the first alone.
_SATELLITES, _LAST_SEEN_MS, _LOCKED, _MICROTURNS = range(4)
KEPT_WITH_PHASE = 4

AMBIGUITY_SIGMA_M = 100.0
_FEWEST_FOR_MANOEUVRE, _SLIPS_AT_MANOEUVRE = 6, 3  # phases in lock, and those that seem to slip
_MANOEUVRE_M, _MANOEUVRE_M_S = 20.0, 1.0


@kernel
def _kept(receiver: Receiver, estimate: Estimate, part: int) -> IntArray:
    count = receiver.channel_count
    return estimate.channels[receiver.first_channel + part * count :][:count]


@kernel
def _bias_sigma(receiver: Receiver, satellite: float) -> float:
    return receiver.glonass_bias_sigma_m if satellite // 100 == GLONASS else receiver.bias_sigma_m


@kernel
def channel_of(receiver: Receiver, estimate: Estimate, satellite: float) -> int:
    for k, held in enumerate(_kept(receiver, estimate, _SATELLITES)):
        if held == satellite:
            return k
    return ABSENT


@kernel
def _decay(
    state: int, factor: float, variance: float, estimate: Estimate, transition: Array
) -> None:
    """x = factor x + noise of this variance. With a factor of zero the state starts anew."""
    covariance = estimate.covariance
    for i in range(len(covariance)):
        covariance[i, state] *= factor
        covariance[state, i] *= factor
        transition[state, i] *= factor
    estimate.x[state] *= factor
    covariance[state, state] += variance


@kernel
def _slant_sigma(receiver: Receiver, estimate: Estimate) -> float:
    """In proportion to the vertical delay, as far as that is known."""
    k = receiver.at.ionosphere
    return receiver.slant_error_fraction * math.sqrt(
        estimate.x[k] ** 2 + abs(estimate.covariance[k, k])
    )


@kernel
def set_steady_sigmas(receiver: Receiver, estimate: Estimate) -> None:
    at, sigmas = receiver.at, estimate.steady_sigmas
    for k, satellite in enumerate(_kept(receiver, estimate, _SATELLITES)):
        sigmas[at.biases + k] = _bias_sigma(receiver, float(satellite))
        if at.ionosphere != ABSENT:
            sigmas[at.slant_errors + k] = _slant_sigma(receiver, estimate)


@kernel
def assign_channels(receiver: Receiver, rows: Array, estimate: Estimate, transition: Array) -> None:
    """A new satellite takes the idle channel of which least is known, with a fresh bias."""
    channels, biases = _kept(receiver, estimate, _SATELLITES), receiver.at.biases
    for satellite in rows[:, SATELLITE]:
        if channel_of(receiver, estimate, satellite) != ABSENT:
            continue
        chosen, widest = 0, -1.0
        for k, held in enumerate(channels):
            width = estimate.covariance[biases + k, biases + k] if held else np.inf
            if width > widest and not (rows[:, SATELLITE] == held).any():
                chosen, widest = k, width
        channels[chosen] = satellite
        _decay(biases + chosen, 0.0, _bias_sigma(receiver, satellite) ** 2, estimate, transition)
        if receiver.at.ionosphere != ABSENT:
            variance = _slant_sigma(receiver, estimate) ** 2
            _decay(receiver.at.slant_errors + chosen, 0.0, variance, estimate, transition)
        if receiver.at.ambiguities != ABSENT:
            _kept(receiver, estimate, _LAST_SEEN_MS)[chosen] = -(2**53)
            _kept(receiver, estimate, _LOCKED)[chosen] = False


@kernel
def propagate_clock_errors(
    receiver: Receiver, rows: Array, now_ms: int, estimate: Estimate, transition: Array
) -> None:
    """The Brownian bridge, h after the last epoch and u before the clock's next known value:

    x *= u / (u + h), and P += q h u / (u + h). Past a known value it starts from zero there.
    """
    last_seen_ms = _kept(receiver, estimate, _LAST_SEEN_MS)
    for measured in rows:
        channel = channel_of(receiver, estimate, measured[SATELLITE])
        elapsed_s, until_s = (now_ms - last_seen_ms[channel]) / 1000, measured[CLOCK_UNTIL]
        h = min(elapsed_s, measured[CLOCK_SINCE])
        share = until_s / (until_s + h) if until_s else 0.0
        factor = share if elapsed_s < measured[CLOCK_SINCE] else 0.0
        variance = measured[CLOCK_NOISE] * h * share
        _decay(receiver.at.clock_errors + channel, factor, variance, estimate, transition)
        last_seen_ms[channel] = now_ms


@kernel
def wind_up(receiver: Receiver, rows: Array, sun: Vec, estimate: Estimate) -> None:
    """Adds to each ambiguity what the antennas have turned against each other since last time."""
    last = _kept(receiver, estimate, _MICROTURNS)
    for measured in rows:
        turns = wind_up_turns(estimate.x, take(measured, 0), sun)
        if np.isfinite(turns):
            channel, microturns = (
                channel_of(receiver, estimate, measured[SATELLITE]),
                round(1e6 * turns),
            )
            change = ((microturns - last[channel]) / 1e6 + 0.5) % 1 - 0.5
            estimate.x[receiver.at.ambiguities + channel] += receiver.wind_up_m * change
            last[channel] = microturns


@kernel
def _find_slips(
    receiver: Receiver, rows: Array, channels: IntArray, clock_m: float, estimate: Estimate
) -> BoolArray:
    """Among phases that are in lock. All have slipped if they have left the code's clock."""
    count = len(rows)
    residuals, variances = np.empty(count), np.empty(count)
    partials = np.empty((count, len(estimate.x)))
    for k, measured in enumerate(rows):
        phase = carrier_phase(receiver, measured, channels[k], estimate.x)
        residuals[k], variances[k] = phase.residual, phase.variance
        for i, partial in enumerate(phase.partials):
            partials[k, i] = partial
    if count and abs(upper_median(residuals) - clock_m) > 3 * AMBIGUITY_SIGMA_M:
        return np.ones(count, np.bool_)
    expected = product(partials, product(partials, estimate.covariance).T.copy())
    for k in range(count):
        expected[k, k] += variances[k]
    return find_outliers(residuals, expected, receiver.slip_gate_sigma)


@kernel
def _is_manoeuvre(
    receiver: Receiver, rows: Array, channels: IntArray, clock_m: float, estimate: Estimate
) -> bool:
    """Whether a jump of the orbit explains all that seem to slip. If so it is allowed for."""
    x, covariance, sigmas, kept = estimate
    opened = covariance.copy()
    for i in range(3):
        opened[POSITION + i, POSITION + i] += _MANOEUVRE_M**2
        opened[VELOCITY + i, VELOCITY + i] += _MANOEUVRE_M_S**2
    if _find_slips(receiver, rows, channels, clock_m, Estimate(x, opened, sigmas, kept)).any():
        return False
    copy_into(covariance, opened)
    return True


@kernel
def keep_lock(
    receiver: Receiver, rows: Array, clock_m: float, estimate: Estimate, transition: Array
) -> tuple[int, bool]:
    """Starts the ambiguity of each phase that is new or has slipped.

    Gives the number of slips that it found, and whether it found a manoeuvre in their place.
    `clock_m` is the error of the predicted clock, as the pseudoranges show it.
    """
    locked, count = _kept(receiver, estimate, _LOCKED), 0
    steady, channels = np.empty_like(rows), np.empty(len(rows), np.int64)
    for measured in rows:
        channels[count] = channel_of(receiver, estimate, measured[SATELLITE])
        if measured[HAS_PHASE] and locked[channels[count]] and not measured[LOST_LOCK]:
            for i, value in enumerate(measured):
                steady[count, i] = value
            count += 1
    slipped = _find_slips(receiver, steady[:count], channels, clock_m, estimate)
    manoeuvred = count >= _FEWEST_FOR_MANOEUVRE and slipped.sum() >= _SLIPS_AT_MANOEUVRE
    manoeuvred = manoeuvred and _is_manoeuvre(receiver, steady[:count], channels, clock_m, estimate)
    drop_lock(receiver, estimate)
    for k in range(count):
        locked[channels[k]] = manoeuvred or not slipped[k]
    for measured in rows:
        channel = channel_of(receiver, estimate, measured[SATELLITE])
        if measured[HAS_PHASE] and not locked[channel]:
            ambiguity = receiver.at.ambiguities + channel
            _decay(ambiguity, 0.0, AMBIGUITY_SIGMA_M**2, estimate, transition)
            offset_m = carrier_phase(receiver, measured, channel, estimate.x).residual
            estimate.x[ambiguity], locked[channel] = offset_m - clock_m, True
    return (0, True) if manoeuvred else (int(slipped.sum()), False)


@kernel
def drop_lock(receiver: Receiver, estimate: Estimate) -> None:
    locked = _kept(receiver, estimate, _LOCKED)
    for k in range(len(locked)):
        locked[k] = False


@kernel
def is_locked(receiver: Receiver, estimate: Estimate, channel: int) -> bool:
    if receiver.at.ambiguities == ABSENT:
        return False
    return bool(_kept(receiver, estimate, _LOCKED)[channel])
