"""TAI minus UTC, from the IERS table in astropy-iers-data. It holds its last value for ever."""

import re
import warnings
from bisect import bisect_right
from datetime import date
from functools import cache
from pathlib import Path

import astropy_iers_data

MJD_OF_DAY_ZERO = 51544  # 2000-01-01

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


@cache
def _table() -> tuple[list[int], list[int], int]:
    """The first day of each offset, the offsets, and the last day that the table answers for."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    day, month, year = re.findall(r"expires on +(\d+) +(\w{3})\w* +(\d+)", text)[0]
    expiry = date(int(year), _MONTHS.index(month.lower()) // 4 + 1, int(day))
    days = [round(float(row[0])) - MJD_OF_DAY_ZERO for row in rows]
    return days, [int(row[4]) for row in rows], (expiry - date(2000, 1, 1)).days


def table_expiry() -> date:
    return date.fromordinal(date(2000, 1, 1).toordinal() + _table()[2])


def expiry_note() -> str | None:
    """If the table has expired by this machine's calendar."""
    if date.today() <= table_expiry():
        return None
    return (
        f"The table of leap seconds expired on {table_expiry()}, so later times in UTC may be a "
        "second off; upgrade astropy-iers-data."
    )


@cache
def _warn_once_if_expired() -> None:
    if note := expiry_note():
        warnings.warn(note, stacklevel=3)


def tai_minus_utc_s(day: int) -> int:
    """The offset throughout a UTC day, counted from 2000-01-01."""
    days, offsets, last_day = _table()
    if day > last_day:
        _warn_once_if_expired()
    return offsets[max(bisect_right(days, day) - 1, 0)]
