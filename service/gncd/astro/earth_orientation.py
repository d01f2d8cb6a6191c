"""Measured Earth orientation: polar motion, UT1 and the celestial pole offsets."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from gncd.arrays import Array
from gncd.astro.leap_seconds import MJD_OF_DAY_ZERO, tai_minus_utc_s
from gncd.errors import BadInput

ARCSECOND = np.pi / 648000

# Columns of finals2000A: the final value (Bulletin B), then the rapid one (Bulletin A).
_FINALS_COLUMNS = (
    (slice(134, 144), slice(18, 27)),
    (slice(144, 154), slice(37, 46)),
    (slice(154, 165), slice(58, 68)),
    (slice(165, 175), slice(97, 106)),
    (slice(175, 185), slice(116, 125)),
)
_FINALS_UNITS = np.array([ARCSECOND, ARCSECOND, 1.0, 1e-3 * ARCSECOND, 1e-3 * ARCSECOND])


@dataclass(frozen=True, eq=False)
class EarthOrientation:
    """Daily rows of (xp, yp, UT1 - TAI, dX, dY) in radians and seconds.

    UT1 is kept against TAI, so leap seconds leave no step to interpolate across. Outside the
    table the nearest row is held, and `covers` says so.
    """

    tai_s: Array
    rows: Array

    def __post_init__(self) -> None:
        if len(self.tai_s) < 4:
            raise BadInput("Earth orientation", "at least four daily rows are needed")

    def covers(self, epoch_ns: int) -> bool:
        return bool(self.tai_s.item(0) <= epoch_ns * 1e-9 <= self.tai_s.item(-1))

    def at(self, tai_s: Array) -> Array:
        """One row per time, by four-point Lagrange interpolation as the IERS recommends."""
        times = np.clip(tai_s, self.tai_s[0], self.tai_s[-1])
        first = np.clip(np.searchsorted(self.tai_s, times) - 2, 0, len(self.tai_s) - 4)
        result = np.zeros((len(times), 5))
        for j in range(4):
            weight = np.ones(len(times))
            for k in {0, 1, 2, 3} - {j}:
                other = self.tai_s[first + k]
                weight *= (times - other) / (self.tai_s[first + j] - other)
            result += weight[:, None] * self.rows[first + j]
        return result


def parse_finals(lines: Iterable[str]) -> EarthOrientation:
    """Read the IERS finals2000A format, predictions included."""
    days, rows = [], []
    for line in lines:
        cells = [line[final].strip() or line[rapid].strip() for final, rapid in _FINALS_COLUMNS]
        if cells[2]:
            days.append(round(float(line[7:15])) - MJD_OF_DAY_ZERO)
            rows.append([float(cell or 0) for cell in cells])
    leap_s = np.array([tai_minus_utc_s(day) for day in days], dtype=float)
    table = np.array(rows).reshape(-1, 5) * _FINALS_UNITS
    table[:, 2] -= leap_s
    return EarthOrientation(np.array(days) * 86400.0 + leap_s, table)


@cache
def bundled_earth_orientation() -> EarthOrientation:
    """The table in the installed astropy-iers-data: 1973 to about a year after its release."""
    return parse_finals(Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines())
