"""Tables of time and position, with or without velocity; or of latitude, longitude and height."""

import math
from collections.abc import Mapping
from pathlib import Path

import erfa

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.rows import Rows
from gnc_client.formats.table import Row, Table, write_table
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder, TimeColumn, has_time_column
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, format_epoch
from gncd.errors import BadInput

_METRES = {"m": 1.0, "km": 1e3}
_SPEEDS = {"m_s": 1.0, "km_s": 1e3, "dm_s": 0.1}
_RADIANS = {"deg": math.pi / 180, "rad": 1.0}
_LATITUDES, _LONGITUDES = ("lat", "latitude"), ("lon", "long", "longitude")
_HEIGHTS = "height", "alt", "altitude", "h"
_NO_VALUES = {sign * (10.0**digits - 1) for sign in (1, -1) for digits in range(3, 10)}


def read_state_table(
    file: TextFile, scale: TimeScale | None, frame: Frame | None, order: DateOrder | None
) -> Ephemeris:
    table = Table(file, has_time_column)
    if not table.keys:
        cause = "is in no known format: a table needs a header row such as time,x_m,y_m,z_m"
        raise file.error(None, cause)
    words = {key.partition("_")[0] for key in table.keys}
    geodetic = "x" not in words and bool(words & set(_LATITUDES))
    columns = _geodetic_columns(table, frame) if geodetic else _cartesian_columns(table)
    time, frame_column = TimeColumn(table, scale, order), table.column("frame")
    frames = [Frame.ITRF if geodetic else frame]
    if frames == [None] and frame_column is None:
        raise file.error(None, f"does not state its frame; give --frame ({', '.join(Frame)})")
    rows = Rows(file, len(columns), telemetry=True)
    titles = f"{table.keys[time.index]} {table.keys[columns[0][0]]}"

    def take(row: Row) -> None:
        epoch_ns, numbers = time.epoch(row), [table.number(row, column) for column, _ in columns]
        for first in range(0, len(numbers), 3):
            x, y, z = numbers[first : first + 3]
            if x == y == z and (x in _NO_VALUES or (geodetic and not x)):
                raise row.error(columns[first][0], f"{x:g} in all three stands for no value")
        state = [value * factor for value, (_, factor) in zip(numbers, columns, strict=True)]
        if frame_column is not None:
            frames[0] = _row_frame(row, frame_column, frames[0])
        rows.add(
            row.line, epoch_ns, _place(row, columns[0][0], state) if geodetic else state, titles
        )

    table.take_telemetry(take)
    return rows.ephemeris(frames[0] or Frame.ITRF, time.scale)


def _column(table: Table, words: tuple[str, ...], units: Mapping[str, float]) -> tuple[int, float]:
    """With the factor that brings it to SI."""
    factors = {f"{word}_{unit}": factor for word in words for unit, factor in units.items()}
    if (column := table.column(*factors)) is None:
        titles = " or ".join(list(factors)[:2])
        raise table.file.error(
            table.header_line, f"has no column {titles}; a title must name its unit"
        )
    return column, factors[table.keys[column]]


def _cartesian_columns(table: Table) -> list[tuple[int, float]]:
    columns = [_column(table, (axis,), _METRES) for axis in "xyz"]
    if any(key.startswith(("vx", "vy", "vz", "x_dot")) for key in table.keys):
        columns += [_column(table, (f"v{axis}", f"{axis}_dot"), _SPEEDS) for axis in "xyz"]
    return columns


def _geodetic_columns(table: Table, frame: Frame | None) -> list[tuple[int, float]]:
    file = table.file
    if frame not in (None, Frame.ITRF):
        raise file.error(None, f"latitude and longitude are Earth-fixed, but --frame says {frame}")
    file.note(f"The places in {file.path} are taken as geodetic, above the WGS 84 ellipsoid.")
    angles = [_column(table, words, _RADIANS) for words in (_LATITUDES, _LONGITUDES)]
    return [*angles, _column(table, _HEIGHTS, _METRES)]


def _place(row: Row, column: int, geodetic: list[float]) -> list[float]:
    latitude, longitude, height_m = geodetic
    if abs(latitude) > math.pi / 2 or abs(longitude) > 2 * math.pi or not 0 < height_m < 1e13:
        raise row.error(column, "is not a latitude, a longitude and a height above the ground")
    place: list[float] = erfa.ufunc.gd2gc(erfa.WGS84, longitude, latitude, height_m)[0].tolist()
    return place


def _row_frame(row: Row, column: int, so_far: Frame | None) -> Frame:
    try:
        frame = Frame.named(row.cells[column])
    except BadInput as error:
        raise row.error(column, error.cause) from None
    if so_far not in (None, frame):
        raise row.error(
            column, f"is {frame}, where the rows above or --frame say {so_far}", BadInput
        )
    return frame


def write_state_table(path: Path, orbit: Ephemeris) -> None:
    """It states its own time scale and frame. An impulse is two rows with one time."""
    columns = ["x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s"][: orbit.states.shape[1]]
    rows = (
        [format_epoch(epoch_ns, orbit.time_scale), *state.tolist(), orbit.frame]
        for epoch_ns, state in zip(orbit.epochs_ns, orbit.states, strict=True)
    )
    write_table(path, [f"time_{orbit.time_scale.lower()}", *columns, "frame"], rows)
