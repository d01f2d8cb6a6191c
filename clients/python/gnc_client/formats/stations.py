"""Tables of ground stations."""

import math

from gnc_client.formats.table import Row, Table
from gnc_client.formats.text import TextFile
from gncd.codec.rules import resolve
from gncd.errors import BadInput
from gncd.v1.tracking_pb2 import GroundStation

_NAME, _LATITUDE = ("name", "station"), ("latitude_deg", "latitude", "lat_deg", "lat")
_LONGITUDE = "longitude_deg", "longitude", "lon_deg", "lon"
_HEIGHT = "height_m", "height", "altitude_m", "altitude", "alt_m", "alt"
_OPTIONAL = {name: name for name in ("range_sigma_m", "rate_sigma_m_s", "range_bias_m")}
_OPTIONAL |= {name: name for name in ("range_bias_sigma_m", "rate_bias_sigma_m_s")}
_OPTIONAL |= {f"{name}_rad": f"{name}_deg" for name in ("angle_sigma", "angle_bias_sigma")}


def read_stations(file: TextFile) -> dict[str, GroundStation]:
    """`name,latitude_deg,longitude_deg,height_m`, and any of the errors in GroundStation."""
    table = Table(
        file, lambda keys: any(k in _NAME for k in keys) and any(k in _LATITUDE for k in keys)
    )
    if not table.keys:
        cause = "needs a header such as name,latitude_deg,longitude_deg,height_m"
        raise file.error(None, cause)
    name, *place = (_required(table, titles) for titles in (_NAME, _LATITUDE, _LONGITUDE, _HEIGHT))
    stations: dict[str, GroundStation] = {}
    for row in table.rows():
        table.check_width(row)
        if row.cells[name] in stations:
            raise row.error(name, f"'{row.cells[name]}' is listed twice")
        stations[row.cells[name]] = _station(table, row, name, place)
    if not stations:
        raise file.error(None, "has a header and no rows")
    return stations


def _required(table: Table, titles: tuple[str, ...]) -> int:
    if (column := table.column(*titles)) is None:
        raise table.file.error(table.header_line, f"has no column {titles[0]}")
    return column


def _station(table: Table, row: Row, name: int, place: list[int]) -> GroundStation:
    latitude, longitude, height_m = (table.number(row, column) for column in place)
    for column, value, most in zip(
        place, (latitude, longitude, height_m), (90, 360, 2e4), strict=True
    ):
        if abs(value) > most:
            raise row.error(column, f"is {value:g}; it must be from {-most:g} to {most:g}")
    station = GroundStation(name=row.cells[name])
    station.place.latitude_rad, station.place.longitude_rad = map(
        math.radians, (latitude, longitude)
    )
    station.place.height_m = height_m
    for field, title in _OPTIONAL.items():
        if (given := table.column(title)) is not None and row.cells[given]:
            value = table.number(row, given)
            setattr(station, field, math.radians(value) if title != field else value)
    try:
        resolve(station)
    except BadInput as error:
        raise table.file.error(row.line, str(error)) from None
    return station
