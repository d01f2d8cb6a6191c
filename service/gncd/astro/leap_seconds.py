"""TAI minus UTC, from the IERS table in astropy-iers-data. It holds its last value for ever."""

from bisect import bisect_right
from functools import cache
from pathlib import Path

import astropy_iers_data

MJD_OF_DAY_ZERO = 51544  # 2000-01-01


@cache
def _table() -> tuple[list[int], list[int]]:
    lines = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text().splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    return [round(float(row[0])) - MJD_OF_DAY_ZERO for row in rows], [int(row[4]) for row in rows]


def tai_minus_utc_s(day: int) -> int:
    """The offset throughout a UTC day, counted from 2000-01-01."""
    days, offsets = _table()
    return offsets[max(bisect_right(days, day) - 1, 0)]
