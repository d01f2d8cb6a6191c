"""GNSS pseudoranges, range rates and carrier phases. gnss_observables.py has the equations.

The receiver's clock is a random walk in phase and in frequency. Each satellite's bias is
Gauss-Markov, and belongs to a channel; see gnss_channels.py.
"""

from collections.abc import Iterator, Mapping
from itertools import takewhile

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.sky import SUN, look_up
from gncd.jit.kernel import kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.first_orbit import Fix, first_orbit
from gncd.navigation.measurements.gnss_channels import (
    KEPT_WITH_PHASE,
    assign_channels,
    channel_of,
    drop_lock,
    is_locked,
    keep_lock,
    propagate_clock_errors,
    set_steady_sigmas,
    wind_up,
)
from gncd.navigation.measurements.gnss_observables import (
    GLONASS,
    HAS_RATE,
    RANGE,
    RATE,
    SATELLITE,
    Receiver,
    carrier_phase,
    pseudorange,
    range_rate,
    satellite_name,
)
from gncd.navigation.measurements.gnss_states import RangingSettings, named_states, receiver_states
from gncd.navigation.measurements.kind import (
    Batch,
    Epoch,
    FirstGuess,
    Kind,
    Placement,
    Sweep,
    expected_variance,
    filter_measurements,
    take_gated,
    take_observation,
)
from gncd.navigation.measurements.residuals import Residuals, by_source
from gncd.navigation.orbit_states import ABSENT, POSITION, Estimate
from gncd.navigation.orbit_time_update import Process
from gncd.navigation.point_solution import Ranges, point_solution
from gncd.solvers.kalman import OUTLIER
from gncd.solvers.sorting import upper_median

# The verdicts: the squared innovations, the row's channel, and counts in the first row.
_RANGE, _RATE, _PHASE, _CHANNEL, _CLOCK_JUMPS, _SLIPS, _MANOEUVRES = range(7)
_PRIOR_WIDENING, _ROUGH_M = 10.0, 30.0


@kernel
def _tracked(table: Array) -> Array:
    return table[: np.count_nonzero(table[:, SATELLITE])]


@kernel
def _follow_clock(receiver: Receiver, epoch: Epoch, estimate: Estimate) -> float:
    """Lets the clock go if most ranges have jumped together. Gives the median residual then."""
    rows, clock = _tracked(epoch.table), receiver.at.clock
    residuals, gates = np.empty(len(rows)), np.empty(len(rows))
    for k, measured in enumerate(rows):
        observation = pseudorange(receiver, measured, int(epoch.verdicts[k, _CHANNEL]), estimate.x)
        residuals[k] = observation.residual
        gates[k] = epoch.gate_sigma * np.sqrt(expected_variance(estimate.covariance, observation))
    jump = upper_median(residuals)
    # A jump of a millisecond also shifts the satellites, by parts in 1e5 of it.
    together = 2 * (np.abs(residuals - jump) < gates + 1e-4 * abs(jump)).sum() > len(rows)
    if not (len(rows) > 1 and (np.abs(residuals) > gates).all() and together):
        return jump
    estimate.x[clock] += jump
    estimate.covariance[clock, clock] += min(jump * jump, 1e6)
    epoch.verdicts[0, _CLOCK_JUMPS] = 1.0
    return 0.0


@kernel
def _prepare(receiver: Receiver, epoch: Epoch, estimate: Estimate, transition: Array) -> None:
    rows = _tracked(epoch.table)
    assign_channels(receiver, rows, estimate, transition)
    set_steady_sigmas(receiver, estimate)
    for k, measured in enumerate(rows):
        epoch.verdicts[k, _CHANNEL] = channel_of(receiver, estimate, measured[SATELLITE])
    clock_m = _follow_clock(receiver, epoch, estimate)
    if receiver.at.ambiguities != ABSENT:
        now_ms = (epoch.sky.origin_ns // 10**6) + round(1000 * epoch.t)
        propagate_clock_errors(receiver, rows, now_ms, estimate, transition)
        wind_up(receiver, rows, look_up(epoch.sky, epoch.t, SUN), estimate)
        if estimate.covariance[POSITION, POSITION] > _ROUGH_M**2:
            drop_lock(receiver, estimate)
        else:
            found = keep_lock(receiver, rows, clock_m, estimate, transition)
            epoch.verdicts[0, _SLIPS], epoch.verdicts[0, _MANOEUVRES] = found


@kernel
def _likeliest_first(receiver: Receiver, epoch: Epoch, estimate: Estimate) -> IntArray:
    """While the estimate is too rough to gate by, a wrong range that came first is believed."""
    rows, clock = _tracked(epoch.table), receiver.at.clock
    order, residuals = np.arange(len(rows)), np.zeros(len(rows))
    position_m2, clock_m2 = (
        estimate.covariance[POSITION, POSITION],
        estimate.covariance[clock, clock],
    )
    if max(position_m2, clock_m2) > _ROUGH_M**2:
        for k, measured in enumerate(rows):
            channel = int(epoch.verdicts[k, _CHANNEL])
            residuals[k] = pseudorange(receiver, measured, channel, estimate.x).residual
        distances = np.abs(residuals - upper_median(residuals))
        for k in range(len(rows)):
            order[k] = distances.argmin()
            distances[order[k]] = np.inf
    return order


@kernel
def _update(receiver: Receiver, epoch: Epoch, estimate: Estimate) -> float:
    """Each range is gated alone. The epoch is an outlier if over a third of them are.

    The phases have been tested already. They go first, as they tell the clock to gate ranges by.
    """
    rows, verdicts, gate, x = _tracked(epoch.table), epoch.verdicts, epoch.gate_sigma, estimate.x
    for k, measured in enumerate(rows):
        channel = int(verdicts[k, _CHANNEL])
        if is_locked(receiver, estimate, channel):
            phase = carrier_phase(receiver, measured, channel, x)
            verdicts[k, _PHASE] = max(take_observation(x, estimate.covariance, phase), 1e-300)
    for k in _likeliest_first(receiver, epoch, estimate):
        code = pseudorange(receiver, rows[k], int(verdicts[k, _CHANNEL]), x)
        verdicts[k, _RANGE] = take_gated(code, gate, estimate)
    total, rejected = 0.0, 0
    for k, measured in enumerate(rows):
        if measured[HAS_RATE]:
            verdicts[k, _RATE] = take_gated(range_rate(receiver, measured, x), gate, estimate)
        total += max(verdicts[k, _RANGE], 0.0) + max(verdicts[k, _RATE], 0.0) + verdicts[k, _PHASE]
        rejected += verdicts[k, _RANGE] == OUTLIER
    return OUTLIER if 3 * rejected > len(rows) else total


@kernel
def _filter(receiver: Receiver, process: Process, batch: Sweep, estimate: Estimate) -> Array:
    return filter_measurements(_prepare, _update, receiver, process, batch, estimate)


@kernel
def _residuals(receiver: Receiver, tables: Array, states: Array, verdicts: Array) -> Array:
    """By epoch, row and observable: the residual and its variance."""
    found = np.zeros((len(tables), tables.shape[1], 3, 2))
    for j, x in enumerate(states):
        for k, measured in enumerate(_tracked(tables[j])):
            channel, own = int(verdicts[j, k, _CHANNEL]), found[j, k]
            own[_RANGE, 0], _, own[_RANGE, 1] = pseudorange(receiver, measured, channel, x)
            if verdicts[j, k, _RATE]:
                own[_RATE, 0], _, own[_RATE, 1] = range_rate(receiver, measured, x)
            if verdicts[j, k, _PHASE]:
                own[_PHASE, 0], _, own[_PHASE, 1] = carrier_phase(receiver, measured, channel, x)
    return found


class GnssRanges(Kind):
    name = "gnss_ranges"
    verdict_columns = 7
    can_start = resumes_lost_track = True

    def __init__(self, settings: RangingSettings, placement: Placement) -> None:
        self.parameters, at = receiver_states(settings, placement.first_state)
        self.biases, carrier = named_states(at), settings.carrier
        self.channel_count = settings.channels * (KEPT_WITH_PHASE if carrier else 1)
        self._receiver = Receiver(
            at,
            placement.first_channel,
            settings.channels,
            settings.range_sigma_m,
            settings.rate_sigma_m_s,
            settings.bias_sigma_m,
            settings.glonass_bias_sigma_m,
            carrier.phase_sigma_m if carrier else 0.0,
            carrier.slip_gate_sigma if carrier else 0.0,
            carrier.wind_up_m / (2 if settings.ionosphere else 1) if carrier else 0.0,
            settings.ionosphere.slant_error_fraction if settings.ionosphere else 0.0,
        )

    def filter(self, process: Process, batch: Sweep, estimate: Estimate) -> Array:
        return _filter(self._receiver, process, batch, estimate)

    def report(self, batch: Batch, innovations: Array, verdicts: Array) -> MeasurementReport:
        each = verdicts[:, :, :_CHANNEL]
        epochs, rows = np.nonzero((each == OUTLIER).any(axis=2))
        return MeasurementReport(
            int((each[:, :, _RANGE] > 0).sum()),
            int((each > 0).sum()),
            float(each[each > 0].sum()),
            tuple(batch.epochs_ns[epochs].tolist()),
            tuple(map(satellite_name, batch.tables[epochs, rows, SATELLITE])),
            clock_jumps=int(verdicts[:, 0, _CLOCK_JUMPS].sum()),
            cycle_slips=int(verdicts[:, 0, _SLIPS].sum()),
            manoeuvres=int(verdicts[:, 0, _MANOEUVRES].sum()),
        )

    def residuals(
        self, batch: Batch, states: Array, innovations: Array, verdicts: Array
    ) -> Iterator[Residuals]:
        found = _residuals(self._receiver, batch.tables, states, verdicts)
        phase = "carrier_phase_m" if self._receiver.at.ionosphere == ABSENT else "graphic_m"
        for k, quantity in enumerate(("pseudorange_m", "range_rate_m_s", phase)):
            epochs, rows = np.nonzero(verdicts[:, :, k])
            (values, variances), used = found[epochs, rows, k].T, verdicts[epochs, rows, k] > 0
            every = Residuals(quantity, "", batch.epochs_ns[epochs], values, variances**0.5, used)
            yield from by_source(every, batch.tables[epochs, rows, SATELLITE], satellite_name)

    def first_guess(self, batch: Batch) -> FirstGuess | None:
        solutions = map(_point_solution, batch.epochs_ns.tolist(), batch.tables)
        points = [point for point in takewhile(bool, solutions) if point]
        if not (points and (found := first_orbit([fix for fix, _ in points]))):
            return None
        return FirstGuess.about(found, _PRIOR_WIDENING, {self._receiver.at.clock: points[0][1]})

    def set_steady_sigmas(self, estimate: Estimate) -> None:
        set_steady_sigmas(self._receiver, estimate)

    def published(self, x: Array) -> Mapping[str, Mapping[str, float]]:
        values = x[self._receiver.at.clock : self._receiver.at.biases].tolist()
        return {
            "clock": dict(zip(("bias_m", "drift_m_s", "glonass_offset_m"), values, strict=True))
        }


def _point_solution(epoch_ns: int, table: Array) -> tuple[Fix, float] | None:
    """From every range; or, as systems may be far apart, from the one with the most satellites."""
    rows = table[table[:, SATELLITE] > 0]
    systems = (rows[:, SATELLITE] // 100).astype(int)
    commonest = systems == np.bincount(systems, minlength=1).argmax()
    found = point_solution(_ranges_of(epoch_ns, rows))
    return (
        found if found or commonest.all() else point_solution(_ranges_of(epoch_ns, rows[commonest]))
    )


def _ranges_of(epoch_ns: int, rows: Array) -> Ranges:
    rates = rows[:, RATE] if rows[:, HAS_RATE].all() else None
    glonass = rows[:, SATELLITE] // 100 == GLONASS
    return Ranges(epoch_ns, rows[:, :6].copy(), rows[:, RANGE], rates, glonass)
