"""The table of the orbit filter's kinds of measurement, and the reader of each."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gncd.astro.frames import Frame, convert_states
from gncd.cancellation import check_cancelled
from gncd.codec.settings import read_optional, read_record
from gncd.codec.values import read_epoch, read_frame, read_number, read_position, read_velocity
from gncd.errors import BadInput, within
from gncd.navigation.measurements import gnss_ranges
from gncd.navigation.measurements.gnss_fixes import FixSettings, GnssFixes
from gncd.navigation.measurements.gnss_ranges import GnssRanges, RangingSettings
from gncd.navigation.measurements.kind import Batch, Kind, Placement
from gncd.v1 import gnss_pb2
from gncd.v1.navigation_pb2 import GnssFix, OrbitFilterSettings

_SATELLITE = re.compile("[A-Z][0-9][0-9]")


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
            table = np.zeros((channels, gnss_ranges.COLUMNS))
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
    number = gnss_ranges.satellite_number(name)
    if any(row[gnss_ranges.SATELLITE] == number for row in earlier):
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
    )


class Entry(NamedTuple):
    kind: Any  # a subclass of Kind
    read_settings: Callable[[OrbitFilterSettings], Any]  # None: this filter does not take it
    read_batch: Callable[[Any, OrbitFilterSettings], Batch]


# The kinds' states lie in this order, in checkpoints too, so a new one goes last.
KINDS = [
    Entry(GnssFixes, partial(read_record, FixSettings), _read_fixes),
    Entry(GnssRanges, partial(read_optional, RangingSettings, "ranging"), _read_ranges),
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
