"""The table of the orbit filter's kinds of measurement, and the reader of each."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gncd.astro.frames import Frame, convert_states
from gncd.astro.tracking import Quantity
from gncd.cancellation import check_cancelled
from gncd.codec.settings import read_optional, read_record
from gncd.codec.values import read_epoch, read_frame, read_number, read_position, read_velocity
from gncd.errors import BadInput, suggest, within
from gncd.navigation.measurements import gnss_observables, station_tracking
from gncd.navigation.measurements.gnss_fixes import FixSettings, GnssFixes
from gncd.navigation.measurements.gnss_ranges import GnssRanges
from gncd.navigation.measurements.gnss_states import RangingSettings
from gncd.navigation.measurements.kind import Batch, Kind, Placement
from gncd.navigation.measurements.station_tracking import StationSettings, StationTracking
from gncd.v1 import gnss_pb2
from gncd.v1.navigation_pb2 import GnssFix, OrbitFilterSettings
from gncd.v1.tracking_pb2 import StationEpoch, StationMeasurement

_SATELLITE = re.compile("[A-Z][0-9][0-9]")
_MOST_AT_ONCE, _MOST_ROWS, _LONGEST_COUNT_S = 256, 5_000_000, 300
_AROUND, _UP_OR_DOWN = (-6.2832, 6.2832), (-1.5708, 1.5708)
_BOUNDS = (0.0, 3e9), (-1e5, 1e5), _AROUND, _UP_OR_DOWN, _AROUND, _UP_OR_DOWN  # by Quantity


def _read_next_epoch(message: Any, earlier_ns: list[int]) -> int | None:
    """None for one that has come before."""
    epoch_ns = read_epoch(message)
    if not earlier_ns or epoch_ns > earlier_ns[-1]:
        return epoch_ns
    if earlier_ns[bisect_left(earlier_ns, epoch_ns)] != epoch_ns:
        raise BadInput("epoch_tai_ns", "time must run forwards from one to the next")
    return None


def _read_fixes(messages: Sequence[GnssFix], settings: OrbitFilterSettings) -> Batch:
    if settings.HasField("ranging"):
        raise BadInput(GnssFixes.name, "are not taken by a filter that is set for ranging")
    epochs_ns: list[int] = []
    frames, rows = [], []
    sigmas = settings.position_sigma_m, settings.velocity_sigma_m_s
    for index, message in enumerate(messages[:]):
        if index and not index % 1000:
            check_cancelled()
        try:
            if (epoch_ns := _read_next_epoch(message, epochs_ns)) is not None:
                frames.append(read_frame(message.frame))
                rows.append(_read_fix(message, *sigmas))
                epochs_ns.append(epoch_ns)
        except BadInput as error:
            raise error.inside(f"gnss_fixes[{index}]") from None
    times_ns, table = np.array(epochs_ns), np.array(rows)
    for frame in set(frames) - {Frame.GCRF}:
        chosen = np.array([own is frame for own in frames]) if len(rows) > 1 else slice(None)
        table[chosen, :6] = convert_states(times_ns[chosen], table[chosen, :6], frame, Frame.GCRF)
    return Batch(GnssFixes.name, times_ns, table.reshape(len(rows), 1, -1))


def _read_fix(message: GnssFix, position_sigma: float, velocity_sigma: float) -> tuple[float, ...]:
    position = read_position(message)
    position_sigma = read_number(message, "position_sigma_m", position_sigma, 1e-4, 1e6)
    if not message.HasField("velocity_m_s"):
        return *position, 0.0, 0.0, 0.0, position_sigma, 0.0
    velocity_sigma = read_number(message, "velocity_sigma_m_s", velocity_sigma, 1e-7, 1e3)
    return *position, *read_velocity(message, position), position_sigma, velocity_sigma


def _read_ranges(messages: Sequence[gnss_pb2.GnssRanges], settings: OrbitFilterSettings) -> Batch:
    if not settings.HasField("ranging"):
        raise BadInput(GnssRanges.name, "need the setting orbit.ranging")
    epochs_ns: list[int] = []
    tables, channels = [], settings.ranging.channels
    for index, message in enumerate(messages):
        check_cancelled()
        with within(f"gnss_ranges[{index}]"):
            epoch_ns, frame = _read_next_epoch(message, epochs_ns), read_frame(message.frame)
            if len(message.ranges) > channels:
                cause = f"has {len(message.ranges)} satellites for {channels} channels"
                raise BadInput("ranges", cause)
            rows: list[tuple[float, ...]] = []
            try:
                for measured in message.ranges:
                    rows.append(_read_range(measured, rows))
            except BadInput as error:
                raise error.inside(f"ranges[{len(rows)}]") from None
        if rows and epoch_ns is not None:
            table = np.zeros((channels, gnss_observables.COLUMNS))
            table[: len(rows)] = rows
            table[: len(rows), :6] = convert_states(
                np.full(len(rows), epoch_ns), table[: len(rows), :6], frame, Frame.GCRF
            )
            epochs_ns.append(epoch_ns)
            tables.append(table)
    return Batch(GnssRanges.name, np.array(epochs_ns), np.array(tables))


def _read_range(message: gnss_pb2.GnssRange, earlier: list[tuple[float, ...]]) -> tuple[float, ...]:
    name = message.satellite
    if not _SATELLITE.fullmatch(name):
        raise BadInput("satellite", f"'{name[:20]}' is not a letter and two digits, such as G07")
    number = gnss_observables.satellite_number(name)
    if any(row[gnss_observables.SATELLITE] == number for row in earlier):
        raise BadInput("satellite", f"{name} is listed twice")
    if not message.HasField("pseudorange_m"):
        raise BadInput("pseudorange_m", "is required")
    position = read_position(message)
    measured = (
        read_number(message, "pseudorange_m", 0, -3e9, 3e9),
        read_number(message, "range_rate_m_s", 0, -1e6, 1e6),
    )
    return (
        *position,
        *read_velocity(message, position),
        number,
        *measured,
        message.HasField("range_rate_m_s"),
        read_number(message, "range_sigma_m", 0, 0, 1e5),
        read_number(message, "carrier_phase_m", 0, -1e10, 1e10),
        message.HasField("carrier_phase_m"),
        message.lost_lock,
        *_read_clock(message.clock),
    )


def _read_clock(clock: gnss_pb2.InterpolatedClock) -> tuple[float, ...]:
    values = clock.since_s, clock.until_s, clock.noise_m2_s
    if not all(0 <= value <= 1e6 for value in values):
        raise BadInput("clock", "each of its fields must be from 0 to 1e6")
    return values


def _read_tracking(messages: Sequence[StationEpoch], settings: OrbitFilterSettings) -> Batch:
    if not settings.HasField("tracking"):
        raise BadInput(StationTracking.name, "need the setting orbit.tracking")
    stations = {station.name: k for k, station in enumerate(settings.tracking.stations, 1)}
    epochs_ns: list[int] = []
    epochs: list[list[tuple[float, ...]]] = []
    for index, message in enumerate(messages):
        check_cancelled()
        with within(f"station_tracking[{index}]"):
            epoch_ns, rows = _read_next_epoch(message, epochs_ns), []
            if len(message.measurements) > _MOST_AT_ONCE:
                raise BadInput("measurements", f"has more than {_MOST_AT_ONCE} entries")
            for k, measured in enumerate(message.measurements):
                with within(f"measurements[{k}]"):
                    rows.append(_read_station_measurement(measured, stations))
        if rows and epoch_ns is not None:
            epochs_ns.append(epoch_ns)
            epochs.append(rows)
    most = max(map(len, epochs), default=0)
    if most * len(epochs) > _MOST_ROWS:
        cause = f"{len(epochs)} epochs of up to {most} measurements pass the limit of {_MOST_ROWS}"
        raise BadInput(StationTracking.name, cause)
    tables = np.zeros((len(epochs), most, station_tracking.COLUMNS))
    for table, rows in zip(tables, epochs, strict=True):
        table[: len(rows)] = rows
    return Batch(StationTracking.name, np.array(epochs_ns), tables)


def _read_station_measurement(
    message: StationMeasurement, stations: dict[str, int]
) -> tuple[float, ...]:
    if (name := message.station) not in stations:
        raise BadInput(
            "station", f"'{name[:40]}' is not in the settings; {suggest(name, stations)}"
        )
    if not (field := message.WhichOneof("value")):
        raise BadInput("value", "is required: a range, a range rate or an angle")
    if not 0 <= message.count_interval_s <= _LONGEST_COUNT_S:
        raise BadInput("count_interval_s", f"must be from 0 to {_LONGEST_COUNT_S}")
    quantity = Quantity[field.upper()]
    value = read_number(message, field, 0, *_BOUNDS[quantity])
    return stations[name], quantity, value, message.count_interval_s, message.tagged_at_transmission


def _read_tracking_settings(settings: OrbitFilterSettings) -> StationSettings | None:
    names = [station.name for station in settings.tracking.stations]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise BadInput("orbit.tracking.stations", f"has two called '{twice[:40]}'")
    return read_optional(StationSettings, "tracking", settings)


class Entry(NamedTuple):
    kind: Any  # a subclass of Kind
    read_settings: Callable[[OrbitFilterSettings], Any]  # None: this filter does not take it
    read_batch: Callable[[Any, OrbitFilterSettings], Batch]


# The kinds' states lie in this order, in checkpoints too, so a new one goes last.
KINDS = [
    Entry(GnssFixes, partial(read_record, FixSettings), _read_fixes),
    Entry(GnssRanges, partial(read_optional, RangingSettings, "ranging"), _read_ranges),
    Entry(StationTracking, _read_tracking_settings, _read_tracking),
]


def kinds_for(settings: OrbitFilterSettings) -> list[Callable[[Placement], Kind]]:
    return [partial(kind, own) for kind, read, _ in KINDS if (own := read(settings))]


def read_batches(holder: Any, settings: OrbitFilterSettings) -> list[Batch]:
    """From a message with a field for each kind. None of them is empty."""
    return [
        batch
        for kind, _, read in KINDS
        if (messages := getattr(holder, kind.name)) and (batch := read(messages, settings))
    ]


def count_repeats(holder: Any, batches: Sequence[Batch]) -> int:
    """How many epochs the message has more than once."""
    longer = [ms for batch in batches if len(ms := getattr(holder, batch.kind)) > len(batch)]
    return sum(len(messages) - len({m.epoch_tai_ns for m in messages}) for messages in longer)
