"""GNSS pseudoranges and range rates.

    range = |r - r_satellite| + clock + GLONASS offset + the satellite's bias
    rate  = d|r - r_satellite| / dt + drift

The distance allows for the light time. The clock is a random walk in phase and in frequency. Each
bias is Gauss-Markov, and belongs to a channel, which passes from one satellite to another.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.signals import signal_path
from gncd.astro.vectors import put
from gncd.jit.kernel import kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.first_orbit import first_orbit
from gncd.navigation.measurements.kind import (
    Batch,
    Epoch,
    FirstGuess,
    Kind,
    Observation,
    Placement,
    Sweep,
    expected_variance,
    filter_measurements,
    take_observation,
)
from gncd.navigation.orbit_states import POSITION, VELOCITY, Estimate, Parameter
from gncd.navigation.orbit_time_update import Process
from gncd.navigation.point_solution import Ranges, point_solution
from gncd.solvers.kalman import OUTLIER

# A table has a row for each channel: the satellite's GCRF state, then these. An empty row has
# satellite 0.
SATELLITE, RANGE, RATE, HAS_RATE = 6, 7, 8, 9
COLUMNS = 10

_RANGE_INNOVATION, _RATE_INNOVATION, _CLOCK_JUMPED = range(3)  # the verdicts
_GLONASS = ord("R")
_PRIOR_WIDENING, _ROUGH_M = 10.0, 30.0


@dataclass(frozen=True)
class RangingSettings:
    range_sigma_m: float
    rate_sigma_m_s: float
    bias_sigma_m: float
    glonass_bias_sigma_m: float
    bias_correlation_s: float
    clock_noise_m2_s: float
    drift_noise_m2_s3: float
    channels: int


class _Receiver(NamedTuple):
    # Indices in the filter's state.
    clock: int
    drift: int
    glonass_offset: int
    first_bias: int
    # Its part of the filter's channels.
    first_channel: int
    channel_count: int
    range_sigma_m: float
    rate_sigma_m_s: float
    bias_sigma_m: float
    glonass_bias_sigma_m: float


def satellite_number(name: str) -> int:
    return 100 * ord(name[0]) + int(name[1:])


def _satellite_name(number: float) -> str:
    return f"{chr(int(number) // 100)}{int(number) % 100:02d}"


@kernel
def _bias_sigma(receiver: _Receiver, satellite: float) -> float:
    return receiver.glonass_bias_sigma_m if satellite // 100 == _GLONASS else receiver.bias_sigma_m


@kernel
def _own_channels(receiver: _Receiver, estimate: Estimate) -> IntArray:
    return estimate.channels[receiver.first_channel :][: receiver.channel_count]


@kernel
def _channel_of(channels: IntArray, satellite: float) -> int:
    for k in range(len(channels)):
        if channels[k] == satellite:
            return k
    return -1


@kernel
def _tracked(table: Array) -> Array:
    return table[: np.count_nonzero(table[:, SATELLITE])]


@kernel
def _range(receiver: _Receiver, measured: Array, estimate: Estimate) -> Observation:
    x, clock, satellite = estimate.x, receiver.clock, measured[SATELLITE]
    distance, _, towards = signal_path(x, x[clock], measured)
    partials = np.zeros(len(x))
    put(partials, POSITION, towards)
    bias = receiver.first_bias + _channel_of(_own_channels(receiver, estimate), satellite)
    partials[clock] = partials[bias] = 1.0
    partials[receiver.glonass_offset] = satellite // 100 == _GLONASS
    residual = measured[RANGE] - distance - (partials[clock:] * x[clock:]).sum()
    return Observation(residual, partials, receiver.range_sigma_m**2)


@kernel
def _rate(receiver: _Receiver, measured: Array, estimate: Estimate) -> Observation:
    x = estimate.x
    distance, rate, towards = signal_path(x, x[receiver.clock], measured)
    partials = np.zeros(len(x))
    put(partials, VELOCITY, towards)
    for i in range(3):
        closing = x[VELOCITY + i] - measured[VELOCITY + i]
        partials[POSITION + i] = (closing - rate * towards[i]) / distance
    partials[receiver.drift] = 1.0
    residual = measured[RATE] - rate - x[receiver.drift]
    return Observation(residual, partials, receiver.rate_sigma_m_s**2)


@kernel
def _assign_channels(
    receiver: _Receiver, rows: Array, estimate: Estimate, transition: Array
) -> None:
    """A new satellite takes the idle channel of which least is known, with a fresh bias."""
    channels, covariance = _own_channels(receiver, estimate), estimate.covariance
    for satellite in rows[:, SATELLITE]:
        if _channel_of(channels, satellite) >= 0:
            continue
        chosen, widest = 0, -1.0
        for k, held in enumerate(channels):
            bias = receiver.first_bias + k
            width = covariance[bias, bias] if held else np.inf
            if width > widest and not (rows[:, SATELLITE] == held).any():
                chosen, widest = k, width
        channels[chosen], bias = satellite, receiver.first_bias + chosen
        for i in range(len(covariance)):
            covariance[i, bias] = covariance[bias, i] = transition[bias, i] = 0.0
        estimate.steady_sigmas[bias] = sigma_m = _bias_sigma(receiver, satellite)
        estimate.x[bias], covariance[bias, bias] = 0.0, sigma_m**2


@kernel
def _prepare(receiver: _Receiver, epoch: Epoch, estimate: Estimate, transition: Array) -> None:
    """Assign the channels, and let the clock go if most ranges have jumped together."""
    rows, clock = _tracked(epoch.table), receiver.clock
    _assign_channels(receiver, rows, estimate, transition)
    residuals, gates = np.empty(len(rows)), np.empty(len(rows))
    for k, measured in enumerate(rows):
        observation = _range(receiver, measured, estimate)
        residuals[k] = observation.residual
        gates[k] = epoch.gate_sigma * np.sqrt(expected_variance(estimate.covariance, observation))
    if len(rows) > 1 and (np.abs(residuals) > gates).all():
        jump = np.sort(residuals)[len(rows) // 2]
        # A jump of a millisecond also shifts the satellites, by parts in 1e5 of it.
        if 2 * (np.abs(residuals - jump) < gates + 1e-4 * abs(jump)).sum() > len(rows):
            estimate.x[clock] += jump
            estimate.covariance[clock, clock] += min(jump * jump, 1e6)
            epoch.verdicts[0, _CLOCK_JUMPED] = 1.0


@kernel
def _take_gated(observation: Observation, gate_sigma: float, estimate: Estimate) -> float:
    expected = expected_variance(estimate.covariance, observation)
    if not observation.residual**2 <= gate_sigma**2 * expected:
        return OUTLIER
    return take_observation(estimate.x, estimate.covariance, observation)


@kernel
def _likeliest_first(receiver: _Receiver, rows: Array, estimate: Estimate) -> IntArray:
    """While the estimate is too rough to gate by, a wrong range that came first is believed."""
    order, residuals = np.arange(len(rows)), np.zeros(len(rows))
    if estimate.covariance[POSITION, POSITION] > _ROUGH_M**2:
        for k, measured in enumerate(rows):
            residuals[k] = _range(receiver, measured, estimate).residual
        distances = np.abs(residuals - np.sort(residuals)[len(rows) // 2])
        for k in range(len(rows)):
            order[k] = distances.argmin()
            distances[order[k]] = np.inf
    return order


@kernel
def _update(receiver: _Receiver, epoch: Epoch, estimate: Estimate) -> float:
    """Each measurement is gated alone. The epoch is an outlier if a third of its ranges are."""
    rows, total, rejected = _tracked(epoch.table), 0.0, 0
    for k in _likeliest_first(receiver, rows, estimate):
        innovation = _take_gated(_range(receiver, rows[k], estimate), epoch.gate_sigma, estimate)
        epoch.verdicts[k, _RANGE_INNOVATION] = innovation
        total, rejected = total + max(innovation, 0.0), rejected + (innovation == OUTLIER)
    for k, measured in enumerate(rows):
        if measured[HAS_RATE]:
            innovation = _take_gated(
                _rate(receiver, measured, estimate), epoch.gate_sigma, estimate
            )
            epoch.verdicts[k, _RATE_INNOVATION] = innovation
            total += max(innovation, 0.0)
    return OUTLIER if 3 * rejected > len(rows) else total


@kernel
def _filter(receiver: _Receiver, process: Process, batch: Sweep, estimate: Estimate) -> Array:
    return filter_measurements(_prepare, _update, receiver, process, batch, estimate)


@kernel
def _set_bias_sigmas(receiver: _Receiver, estimate: Estimate) -> None:
    for k, satellite in enumerate(_own_channels(receiver, estimate)):
        estimate.steady_sigmas[receiver.first_bias + k] = _bias_sigma(receiver, float(satellite))


class GnssRanges(Kind):
    name = "gnss_ranges"
    verdict_columns = 3
    can_start = resumes_lost_track = True

    def __init__(self, settings: RangingSettings, placement: Placement) -> None:
        # The first errors are a millisecond, a part per million, and what receivers show.
        self.parameters = [
            Parameter(
                3e5, walk_density=settings.clock_noise_m2_s, has_rate=True, survives_restart=True
            ),
            Parameter(300.0, walk_density=settings.drift_noise_m2_s3),
            Parameter(100.0),
            *[Parameter(settings.bias_sigma_m, settings.bias_correlation_s)] * settings.channels,
        ]
        self.channel_count, first = settings.channels, placement.first_state
        self._receiver = _Receiver(
            clock=first,
            drift=first + 1,
            glonass_offset=first + 2,
            first_bias=first + 3,
            first_channel=placement.first_channel,
            channel_count=settings.channels,
            range_sigma_m=settings.range_sigma_m,
            rate_sigma_m_s=settings.rate_sigma_m_s,
            bias_sigma_m=settings.bias_sigma_m,
            glonass_bias_sigma_m=settings.glonass_bias_sigma_m,
        )

    def filter(self, process: Process, batch: Sweep, estimate: Estimate) -> Array:
        return _filter(self._receiver, process, batch, estimate)

    def report(self, batch: Batch, innovations: Array, verdicts: Array) -> MeasurementReport:
        each = verdicts[:, :, :_CLOCK_JUMPED]
        epochs, rows = np.nonzero((each == OUTLIER).any(axis=2))
        return MeasurementReport(
            int((each[:, :, _RANGE_INNOVATION] > 0).sum()),
            int((each > 0).sum()),
            float(each[each > 0].sum()),
            tuple(batch.epochs_ns[epochs].tolist()),
            tuple(map(_satellite_name, batch.tables[epochs, rows, SATELLITE])),
            clock_jumps=int(verdicts[:, 0, _CLOCK_JUMPED].sum()),
        )

    def first_guess(self, batch: Batch) -> FirstGuess | None:
        solutions = map(point_solution, map(_ranges_of, batch.epochs_ns.tolist(), batch.tables))
        points = [point for point in takewhile(bool, solutions) if point]
        if not (points and (found := first_orbit([fix for fix, _ in points]))):
            return None
        return FirstGuess.about(found, _PRIOR_WIDENING, {self._receiver.clock: points[0][1]})

    def set_steady_sigmas(self, estimate: Estimate) -> None:
        _set_bias_sigmas(self._receiver, estimate)

    def published(self, x: Array) -> Mapping[str, Mapping[str, float]]:
        values = x[self._receiver.clock : self._receiver.first_bias].tolist()
        return {
            "clock": dict(zip(("bias_m", "drift_m_s", "glonass_offset_m"), values, strict=True))
        }


def _ranges_of(epoch_ns: int, table: Array) -> Ranges:
    rows = table[table[:, SATELLITE] > 0]
    rates = rows[:, RATE] if rows[:, HAS_RATE].all() else None
    glonass = rows[:, SATELLITE] // 100 == _GLONASS
    return Ranges(epoch_ns, rows[:, :6].copy(), rows[:, RANGE], rates, glonass)
