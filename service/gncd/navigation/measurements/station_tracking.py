"""Two-way ranges, range rates and angles from ground stations: z = h(r, v) + the station's bias.

astro/tracking.py has h. Each bias is constant.
"""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.sky import Sky, sky_between
from gncd.astro.tracking import AZIMUTH, RANGE, RIGHT_ASCENSION, Quantity, observe, site_of
from gncd.astro.vectors import dot, put, take
from gncd.jit.kernel import kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.first_orbit import Fix
from gncd.navigation.measurements.kind import (
    Batch,
    Epoch,
    Linearised,
    NamedState,
    Observation,
    Placement,
    SparseKind,
    Sweep,
    filter_measurements,
    no_preparation,
    take_gated,
)
from gncd.navigation.measurements.residuals import Residuals, by_source
from gncd.navigation.orbit_states import ABSENT, POSITION, VELOCITY, Estimate, Parameter
from gncd.navigation.orbit_time_update import Process
from gncd.navigation.sightings import Measured, orbits_from_sightings
from gncd.solvers.kalman import OUTLIER

# A table has a row for each measurement. Stations count from 1, so that an empty row has 0.
STATION, QUANTITY, VALUE, COUNT_INTERVAL, AT_TRANSMISSION = range(5)
COLUMNS = 5


@dataclass(frozen=True)
class Geodetic:
    latitude_rad: float
    longitude_rad: float
    height_m: float


@dataclass(frozen=True)
class GroundStation:
    name: str
    place: Geodetic
    range_sigma_m: float
    rate_sigma_m_s: float
    angle_sigma_rad: float
    range_bias_m: float
    range_bias_sigma_m: float
    rate_bias_sigma_m_s: float
    angle_bias_sigma_rad: float


@dataclass(frozen=True)
class StationSettings:
    stations: tuple[GroundStation, ...]


class _Network(NamedTuple):
    """With a row for each station, and but for `sites` a column for each Quantity."""

    sites: Array
    sigmas: Array
    known_biases: Array  # those that are not estimated
    biases: IntArray  # the indices of those that are, or ABSENT


@kernel
def _observation(network: _Network, row: Array, sky: Sky, t: float, x: Array) -> Observation:
    station, quantity = int(row[STATION]) - 1, int(row[QUANTITY])
    computed, by_position, by_velocity = observe(
        network.sites[station], sky, t, x, quantity, row[COUNT_INTERVAL], row[AT_TRANSMISSION] > 0
    )
    partials = np.zeros(len(x))
    put(partials, POSITION, by_position)
    put(partials, VELOCITY, by_velocity)
    residual = row[VALUE] - computed - network.known_biases[station, quantity]
    bias = network.biases[station, quantity]
    if bias != ABSENT:
        residual, partials[bias] = residual - x[bias], 1.0
    if quantity in (AZIMUTH, RIGHT_ASCENSION):
        residual = (residual + math.pi) % (2 * math.pi) - math.pi
    return Observation(residual, partials, network.sigmas[station, quantity] ** 2)


@kernel
def _underweighted(ranged: Observation, range_m: float, covariance: Array) -> Observation:
    """An error d across the line of sight adds d^2 / (2 range), which the partials leave out."""
    line, across_m2 = take(ranged.partials, POSITION), 0.0
    for i in range(3):
        across_m2 += covariance[i, i] - line[i] * dot(line, take(covariance[i], POSITION))
    curvature = (across_m2 / max(range_m, 1e5)) ** 2
    return Observation(ranged.residual, ranged.partials, ranged.variance + curvature)


@kernel
def _update(network: _Network, epoch: Epoch, estimate: Estimate) -> float:
    """Each measurement is gated alone. The epoch is an outlier if a quarter of them are.

    After a burn, coarse angles go on passing while the ranges do not.
    """
    total, count, rejected = 0.0, 0, 0
    for k, row in enumerate(epoch.table):
        if row[STATION]:
            seen = _observation(network, row, epoch.sky, epoch.t, estimate.x)
            if row[QUANTITY] == RANGE:
                seen = _underweighted(seen, row[VALUE], estimate.covariance)
            epoch.verdicts[k, 0] = innovation = take_gated(seen, epoch.gate_sigma, estimate)
            total, count = total + max(innovation, 0.0), count + 1
            rejected += innovation == OUTLIER
    return OUTLIER if 4 * rejected >= count else total


@kernel
def _filter(network: _Network, process: Process, batch: Sweep, estimate: Estimate) -> Array:
    return filter_measurements(no_preparation, _update, network, process, batch, estimate)


@kernel
def _linearise(
    network: _Network, rows: Array, sky: Sky, times: Array, states: Array, into: Linearised
) -> None:
    for k, j in enumerate(into.epochs):
        seen = _observation(network, rows[k], sky, times[j], states[j])
        into.residuals[k], into.variances[k] = seen.residual, seen.variance
        for i, partial in enumerate(seen.partials):
            into.partials[k, i] = partial


class StationTracking(SparseKind):
    name = "station_tracking"
    verdict_columns = 1

    def __init__(self, settings: StationSettings, placement: Placement) -> None:
        stations, parameters, named = settings.stations, list[Parameter](), list[NamedState]()
        self._names = [station.name for station in stations]
        self._range_biases_m = np.array([station.range_bias_m for station in stations])
        shape = len(stations), len(Quantity)
        self._network = network = _Network(
            np.array([site_of(*astuple(station.place)) for station in stations]),
            np.array(
                [[s.range_sigma_m, s.rate_sigma_m_s, *[s.angle_sigma_rad] * 4] for s in stations]
            ),
            np.zeros(shape),
            np.full(shape, ABSENT),
        )
        for k, station in enumerate(stations):
            for quantity, known, sigma in (
                (Quantity.RANGE_M, station.range_bias_m, station.range_bias_sigma_m),
                (Quantity.RANGE_RATE_M_S, 0.0, station.rate_bias_sigma_m_s),
                (Quantity.AZIMUTH_RAD, 0.0, station.angle_bias_sigma_rad),
                (Quantity.ELEVATION_RAD, 0.0, station.angle_bias_sigma_rad),
            ):
                if sigma:
                    network.biases[k, quantity] = index = placement.first_state + len(parameters)
                    parameters.append(Parameter(sigma, first_value=known, survives_restart=True))
                    named.append(NamedState(quantity.name.lower(), station.name, index))
                else:
                    network.known_biases[k, quantity] = known
        self.parameters, self.biases = parameters, named

    def filter(self, process: Process, batch: Sweep, estimate: Estimate) -> Array:
        return _filter(self._network, process, batch, estimate)

    def report(self, batch: Batch, innovations: Array, verdicts: Array) -> MeasurementReport:
        epochs, rows = np.nonzero(batch.tables[:, :, STATION])
        each = verdicts[epochs, rows, 0]
        used = each != OUTLIER
        count, outliers_ns = int(used.sum()), batch.epochs_ns[epochs[~used]].tolist()
        return MeasurementReport(count, count, float(each[used].sum()), tuple(outliers_ns))

    def linearised(self, batch: Batch, states: Array) -> Linearised:
        epochs, rows = _rows_of(batch)
        sky, count = sky_between(batch.epochs_ns[0], batch.epochs_ns[-1]), len(rows)
        partials = np.empty((count, states.shape[1]))
        found = Linearised(epochs, np.empty(count), partials, np.empty(count))
        _linearise(self._network, rows, sky, sky.times(batch.epochs_ns), states, found)
        return found

    def residuals(
        self, batch: Batch, states: Array, innovations: Array, verdicts: Array
    ) -> Iterator[Residuals]:
        (epochs, rows), found = _rows_of(batch), self.linearised(batch, states)
        used = verdicts[:, :, 0][batch.tables[:, :, STATION] > 0] != OUTLIER
        for quantity in Quantity:
            own = rows[:, QUANTITY] == quantity
            series = batch.epochs_ns[epochs[own]], found.residuals[own], found.variances[own] ** 0.5
            every = Residuals(quantity.name.lower(), "", *series, used[own])
            yield from by_source(every, rows[own, STATION] - 1, self._names.__getitem__)

    def rough_orbits(self, batch: Batch) -> Iterator[tuple[Fix, int]]:
        epochs, rows = _rows_of(batch)
        stations, quantities = rows[:, STATION].astype(int) - 1, rows[:, QUANTITY]
        values = rows[:, VALUE] - self._range_biases_m[stations] * (quantities == RANGE)
        measured = Measured(batch.epochs_ns[epochs], stations, quantities, values)
        for fix, last_ns in orbits_from_sightings(measured, self._network.sites):
            yield fix, int(batch.epochs_ns.searchsorted(last_ns, "right"))


def _rows_of(batch: Batch) -> tuple[IntArray, Array]:
    """Those that are not empty, and the place in the batch of each."""
    given = batch.tables[:, :, STATION] > 0
    return np.nonzero(given)[0].copy(), batch.tables[given]
