"""Tables of time and position, with or without velocity."""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.table import Row, Table, write_table
from gnc_client.formats.text import place
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, format_epoch, parse_epoch
from gncd.errors import BadInput

_TIME_TITLES = {
    f"{word}{end}": scale
    for word in ("time", "epoch", "timestamp", "datetime")
    for end, scale in [("", None), *((f"_{scale.lower()}", scale) for scale in TimeScale)]
}
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")
DateOrder = Literal["day-first", "month-first"]
_METRES = {"m": 1.0, "km": 1e3}


def has_time_column(keys: list[str]) -> bool:
    return len(keys) > 2 and any(key in _TIME_TITLES for key in keys)


class TimeColumn:
    """The scale comes from the title, as in `time_gps`, or from the user. It is never assumed."""

    def __init__(self, table: Table, scale: TimeScale | None, order: DateOrder | None) -> None:
        self._order = order
        self.index = table.column(*_TIME_TITLES) or 0
        stated = _TIME_TITLES[table.keys[self.index]]
        if stated and scale and stated is not scale:
            raise BadInput(
                str(table.path), f"its times are {stated}, but --time-scale says {scale}"
            )
        if not (chosen := stated or scale):
            cause = f"does not state its time scale; give --time-scale ({', '.join(TimeScale)})"
            raise BadInput(str(table.path), cause)
        self.scale = chosen

    def epoch(self, row: Row) -> int:
        text = row.cells[self.index]
        if date := _YEAR_LAST.match(text):
            if not self._order:
                raise row.error(
                    self.index,
                    f"'{text}' is not year first; give --date-order day-first or month-first",
                )
            text = (
                date.expand(r"\3-\2-\1" if self._order == "day-first" else r"\3-\1-\2")
                + text[date.end() :]
            )
        try:
            return parse_epoch(text, self.scale)
        except BadInput as error:
            raise row.error(self.index, error.cause) from None


def read_state_table(
    path: Path, text: str, scale: TimeScale | None, frame: Frame | None, order: DateOrder | None
) -> Ephemeris:
    table = Table(path, text, has_time_column)
    if not table.keys:
        raise BadInput(
            str(path), "is in no known format: a table needs a header row such as time,x_m,y_m,z_m"
        )
    columns = _vector_columns(table, "", "")
    if any(key.startswith(("vx", "vy", "vz")) for key in table.keys):
        columns += _vector_columns(table, "v", "_s")
    time = TimeColumn(table, scale, order)
    frame_column = table.column("frame")
    if frame is None and frame_column is None:
        raise BadInput(str(path), f"does not state its frame; give --frame ({', '.join(Frame)})")

    epochs_ns: list[int] = []
    states = []
    for row in table.rows():
        epochs_ns.append(time.epoch(row))
        states.append([table.number(row, column) * metres for column, metres in columns])
        if len(epochs_ns) > 1 and epochs_ns[-1] <= epochs_ns[-2]:
            raise row.error(
                time.index, "time must run forwards, and this is not after the row above"
            )
        if sum(part * part for part in states[-1][:3]) < EARTH_POLAR_RADIUS**2:
            raise row.error(
                columns[0][0], "the position is inside the Earth; is the header's unit right?"
            )
        if frame_column is not None:
            frame = _row_frame(row, frame_column, frame)
    if not states or frame is None:
        raise BadInput(str(path), "has a header and no rows")
    return Ephemeris(np.array(epochs_ns), np.array(states), frame, time.scale)


def _vector_columns(table: Table, prefix: str, suffix: str) -> list[tuple[int, float]]:
    """Each column with the factor that brings it to SI."""
    columns = []
    for axis in "xyz":
        factors = {f"{prefix}{axis}_{unit}{suffix}": metres for unit, metres in _METRES.items()}
        column = table.column(*factors)
        if column is None:
            cause = f"has no column {' or '.join(factors)}; a title must name its unit"
            raise BadInput(place(table.path, table.header_line), cause)
        columns.append((column, factors[table.keys[column]]))
    return columns


def _row_frame(row: Row, column: int, so_far: Frame | None) -> Frame:
    try:
        frame = Frame.named(row.cells[column])
    except BadInput as error:
        raise row.error(column, error.cause) from None
    if so_far not in (None, frame):
        raise row.error(column, f"is {frame}, where the rows above or --frame say {so_far}")
    return frame


def write_state_table(path: Path, orbit: Ephemeris) -> None:
    """It states its own time scale and frame."""
    if (np.diff(orbit.epochs_ns) <= 0).any():
        raise BadInput(
            str(path), "a table cannot hold segments that share or overlap epochs; write an OEM"
        )
    columns = ["x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s"][: orbit.states.shape[1]]
    pairs = zip(orbit.epochs_ns.tolist(), orbit.states, strict=True)
    rows = (
        [format_epoch(epoch_ns, orbit.time_scale), *state.tolist(), orbit.frame]
        for epoch_ns, state in pairs
    )
    write_table(path, [f"time_{orbit.time_scale.lower()}", *columns, "frame"], rows)
