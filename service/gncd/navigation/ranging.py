"""The compiled update of the orbit filter by one epoch of pseudoranges and range rates."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.signals import signal_path
from gncd.astro.vectors import put
from gncd.jit.kernel import kernel
from gncd.navigation.layout import CHANNELS, CLOCK, DRIFT, GLONASS_OFFSET, OUTLIER
from gncd.solvers.kalman import innovation_variance, scalar_update

# A row of ranges is the satellite's GCRF state and then these. An empty row has satellite 0.
SATELLITE, RANGE, RATE, HAS_RATE = 6, 7, 8, 9
COLUMNS = 10

# For each row, the verdicts are the squared innovations of range and rate, and a clock jump.
JUMP = 2

GLONASS = ord("R")


class Ranging(NamedTuple):
    range_sigma: float = 0.0
    rate_sigma: float = 0.0
    bias_sigma: float = 0.0
    glonass_bias_sigma: float = 0.0


@kernel
def is_glonass(satellite: float) -> bool:
    """A satellite's number is 100 times the code of its letter, plus its digits."""
    return satellite // 100 == GLONASS


@kernel
def bias_sigma(ranging: Ranging, satellite: float) -> float:
    return ranging.glonass_bias_sigma if is_glonass(satellite) else ranging.bias_sigma


@kernel
def _channel_of(channels: IntArray, satellite: float) -> int:
    for k in range(len(channels)):
        if channels[k] == satellite:
            return k
    return -1


@kernel
def _assign_channels(
    ranging: Ranging,
    ranges: Array,
    channels: IntArray,
    x: Array,
    covariance: Array,
    transition: Array,
) -> None:
    """A new satellite takes the idle channel of which least is known, with a fresh bias."""
    for satellite in ranges[:, SATELLITE]:
        if _channel_of(channels, satellite) >= 0:
            continue
        chosen, widest = 0, -1.0
        for k, held in enumerate(channels):
            width = covariance[CHANNELS + k, CHANNELS + k] if held else np.inf
            if width > widest and not (ranges[:, SATELLITE] == held).any():
                chosen, widest = k, width
        channels[chosen], at = satellite, CHANNELS + chosen
        for i in range(len(x)):
            covariance[i, at] = covariance[at, i] = transition[at, i] = 0.0
        x[at], covariance[at, at] = 0.0, bias_sigma(ranging, satellite) ** 2


@kernel
def _linearise(measured: Array, channels: IntArray, x: Array, kind: int) -> tuple[float, Array]:
    """The residual of the range or the rate, and its Jacobian."""
    distance, rate, towards = signal_path(x, x[CLOCK], measured)
    row = np.zeros(len(x))
    if kind == RATE:
        put(row, 3, towards)
        for i in range(3):
            row[i] = (x[i + 3] - measured[i + 3] - rate * towards[i]) / distance
        row[DRIFT] = 1.0
        return measured[RATE] - rate - x[DRIFT], row
    put(row, 0, towards)
    row[CLOCK] = row[CHANNELS + _channel_of(channels, measured[SATELLITE])] = 1.0
    row[GLONASS_OFFSET] = is_glonass(measured[SATELLITE])
    return measured[RANGE] - distance - (row[CLOCK:] * x[CLOCK:]).sum(), row


@kernel
def _tracked(ranges: Array) -> Array:
    return ranges[: np.count_nonzero(ranges[:, SATELLITE])]


@kernel
def prepare(
    ranging: Ranging,
    gate: float,
    ranges: Array,
    channels: IntArray,
    x: Array,
    covariance: Array,
    transition: Array,
    verdicts: Array,
) -> None:
    """Assign the channels, and let the clock go if most ranges have jumped together."""
    ranges = _tracked(ranges)
    _assign_channels(ranging, ranges, channels, x, covariance, transition)
    residuals, gates = np.empty(len(ranges)), np.empty(len(ranges))
    for k, measured in enumerate(ranges):
        residuals[k], row = _linearise(measured, channels, x, RANGE)
        gates[k] = gate * np.sqrt(innovation_variance(covariance, row, ranging.range_sigma**2))
    if len(ranges) > 1 and (np.abs(residuals) > gates).all():
        jump = np.sort(residuals)[len(ranges) // 2]
        # A jump of a millisecond also shifts the satellites, by parts in 1e5 of it.
        if 2 * (np.abs(residuals - jump) < gates + 1e-4 * abs(jump)).sum() > len(ranges):
            x[CLOCK] += jump
            covariance[CLOCK, CLOCK] += min(jump * jump, 1e6)
            verdicts[0, JUMP] = 1.0


@kernel
def update(
    ranging: Ranging,
    gate: float,
    ranges: Array,
    channels: IntArray,
    x: Array,
    covariance: Array,
    verdicts: Array,
) -> float:
    """One measurement at a time. Gives the sum of the innovations, or OUTLIER if a third are."""
    ranges, total, rejected = _tracked(ranges), 0.0, 0
    for kind, sigma in ((RANGE, ranging.range_sigma), (RATE, ranging.rate_sigma)):
        for k, measured in enumerate(ranges):
            if kind == RATE and not measured[HAS_RATE]:
                continue
            residual, row = _linearise(measured, channels, x, kind)
            if residual**2 <= gate**2 * innovation_variance(covariance, row, sigma**2):
                verdicts[k, kind - RANGE] = scalar_update(x, covariance, row, residual, sigma**2)
                total += verdicts[k, kind - RANGE]
            else:
                verdicts[k, kind - RANGE] = OUTLIER
                rejected += kind == RANGE
    return OUTLIER if 3 * rejected > len(ranges) else total
