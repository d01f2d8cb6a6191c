"""GNSS fixes and ranges: read from messages, checked, and brought into the GCRF."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from gncd.arrays import Array, Integers, Shape
from gncd.astro.frames import Frame, convert_states
from gncd.codec.values import read_epoch, read_frame, read_number, read_position, read_velocity
from gncd.errors import BadInput, within
from gncd.navigation.ranging import COLUMNS, SATELLITE
from gncd.v1.gnss_pb2 import GnssRange, GnssRanges
from gncd.v1.navigation_pb2 import GnssFix, OrbitFilterSettings

POSITION_SIGMA, VELOCITY_SIGMA = 6, 7
_SATELLITE = re.compile("[A-Z][0-9][0-9]")


@dataclass(frozen=True)
class Fixes:
    """One kind or the other, with an entry for each epoch.

    A row is position, velocity and their two sigmas; the last is zero for a position alone. With
    ranging the rows are zero, and `ranges` has a row for each channel, as ranging.py describes.
    """

    epochs_ns: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    rows: Annotated[Array, Shape(None, 8)] = field(default_factory=lambda: np.zeros((0, 8)))
    ranges: Annotated[Array, Shape(None, None, COLUMNS)] = field(
        default_factory=lambda: np.zeros((0, 0, COLUMNS))
    )

    def __post_init__(self) -> None:
        if not len(self.epochs_ns) == len(self.rows) == len(self.ranges):
            raise BadInput("fixes", "need one epoch each")

    def __len__(self) -> int:
        return len(self.epochs_ns)

    def __getitem__(self, part: slice) -> "Fixes":
        return Fixes(self.epochs_ns[part], self.rows[part], self.ranges[part])

    def __add__(self, later: "Fixes") -> "Fixes":
        if not len(self) or self.ranges.shape[1] != later.ranges.shape[1]:
            return later
        pairs = (self.rows, later.rows), (self.ranges, later.ranges)
        return Fixes(np.append(self.epochs_ns, later.epochs_ns), *map(np.concatenate, pairs))


NO_FIXES = Fixes()


def read_gnss(holder: Any, settings: OrbitFilterSettings) -> tuple[Fixes, str]:
    """From a message with `gnss_fixes` and `gnss_ranges`. Also names the field that was read."""
    if settings.HasField("ranging"):
        if holder.gnss_fixes:
            raise BadInput("gnss_fixes", "are not taken by a filter that is set for ranging")
        return _read_ranges(holder.gnss_ranges, settings.ranging.channels), "gnss_ranges"
    if holder.gnss_ranges:
        raise BadInput("gnss_ranges", "need the setting orbit.ranging")
    return _read_fixes(holder.gnss_fixes, settings), "gnss_fixes"


def satellite_name(number: float) -> str:
    return f"{chr(int(number) // 100)}{int(number) % 100:02d}"


def _read_ranges(messages: Sequence[GnssRanges], channels: int) -> Fixes:
    epochs_ns: list[int] = []
    tables = []
    for index, message in enumerate(messages):
        with within(f"gnss_ranges[{index}]"):
            epoch_ns, frame = _read_next_epoch(message, epochs_ns), read_frame(message.frame)
            if len(message.ranges) > channels:
                raise BadInput(
                    "ranges", f"has {len(message.ranges)} satellites for {channels} channels"
                )
            rows: list[tuple[float, ...]] = []
            try:
                for measured in message.ranges:
                    rows.append(_read_range(measured, rows))
            except BadInput as error:
                raise error.inside(f"ranges[{len(rows)}]") from None
        if rows:
            table = np.zeros((channels, COLUMNS))
            table[: len(rows)] = rows
            table[: len(rows), :6] = convert_states(
                np.full(len(rows), epoch_ns), table[: len(rows), :6], frame, Frame.GCRF
            )
            epochs_ns.append(epoch_ns)
            tables.append(table)
    return (
        Fixes(np.array(epochs_ns), np.zeros((len(tables), 8)), np.array(tables))
        if tables
        else NO_FIXES
    )


def _read_range(message: GnssRange, earlier: list[tuple[float, ...]]) -> tuple[float, ...]:
    name = message.satellite
    if not _SATELLITE.fullmatch(name):
        raise BadInput("satellite", f"'{name[:20]}' is not a letter and two digits, such as G07")
    number = 100 * ord(name[0]) + int(name[1:])
    if any(row[SATELLITE] == number for row in earlier):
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


def _read_next_epoch(message: Any, earlier_ns: list[int]) -> int:
    epoch_ns = read_epoch(message)
    if earlier_ns and epoch_ns <= earlier_ns[-1]:
        raise BadInput("epoch_tai_ns", "time must run forwards from one to the next")
    return epoch_ns


def _read_fixes(messages: Sequence[GnssFix], settings: OrbitFilterSettings) -> Fixes:
    if not messages:
        return NO_FIXES
    epochs_ns: list[int] = []
    frames, rows = [], []
    sigmas = settings.position_sigma_m, settings.velocity_sigma_m_s
    try:
        for message in messages[:]:
            epoch_ns = _read_next_epoch(message, epochs_ns)
            frames.append(read_frame(message.frame))
            rows.append(_read_row(message, *sigmas))
            epochs_ns.append(epoch_ns)
    except BadInput as error:
        raise error.inside(f"gnss_fixes[{len(epochs_ns)}]") from None
    fixes = Fixes(np.array(epochs_ns), np.array(rows), np.zeros((len(rows), 0, COLUMNS)))
    for frame in set(frames) - {Frame.GCRF}:
        chosen = np.array([own is frame for own in frames]) if len(rows) > 1 else slice(None)
        states = fixes.rows[chosen, :6]
        fixes.rows[chosen, :6] = convert_states(fixes.epochs_ns[chosen], states, frame, Frame.GCRF)
    return fixes


def _read_row(message: GnssFix, position_sigma: float, velocity_sigma: float) -> tuple[float, ...]:
    position = read_position(message)
    position_sigma = read_number(message, "position_sigma_m", position_sigma, 1e-4, 1e6)
    if not message.HasField("velocity_m_s"):
        return *position, 0.0, 0.0, 0.0, position_sigma, 0.0
    velocity_sigma = read_number(message, "velocity_sigma_m_s", velocity_sigma, 1e-7, 1e3)
    return *position, *read_velocity(message, position), position_sigma, velocity_sigma
