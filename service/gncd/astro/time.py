"""Epochs and time scales.

An epoch is an integer: nanoseconds of TAI since 2000-01-01T00:00:00 TAI. Calendar dates and
other time scales exist only as text, at the edges.
"""

import calendar
import re
from datetime import date, timedelta
from enum import StrEnum

import erfa
import numpy as np

from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.leap_seconds import tai_minus_utc_s
from gncd.errors import BadInput

SECOND = 1_000_000_000
DAY = 86400 * SECOND
DAY_ZERO = date(2000, 1, 1)
_JD_OF_DAY_ZERO = 2451544.5

# UTC has had whole leap seconds since 1972; the Sun and Moon series end in 2100.
EARLIEST = (date(1972, 1, 1) - DAY_ZERO).days * DAY
LATEST = (date(2100, 1, 1) - DAY_ZERO).days * DAY


class TimeScale(StrEnum):
    """A scale in which an epoch is read or written as a date."""

    UTC = "UTC"
    TAI = "TAI"
    TT = "TT"
    GPS = "GPS"
    UT1 = "UT1"
    TDB = "TDB"

    @classmethod
    def named(cls, name: str) -> "TimeScale":
        """The scale of this name. Raises BadInput for one that is not known."""
        key = name.strip().upper()
        key = {"GPST": "GPS", "TDT": "TT"}.get(key, key)
        if key not in cls.__members__:
            raise BadInput("", f"'{name}' is not a supported time scale: {', '.join(cls)}")
        return cls[key]


_AHEAD_OF_TAI = {TimeScale.TAI: 0, TimeScale.TT: 32_184_000_000, TimeScale.GPS: -19 * SECOND}

_TIMESTAMP = re.compile(
    r"(?P<year>\d{4})(?:[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)|-(?P<ordinal>\d{3}))"
    r"(?:(?:T|\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d*))?)?)?"
    r"\s*(?:Z|\+00:?00)?",
    re.ASCII | re.IGNORECASE,
)


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


def parse_epoch(text: str, scale: TimeScale | str) -> int:
    """Read an ISO 8601 or CCSDS date, year first, by month and day or by day of the year."""
    match, scale = _TIMESTAMP.fullmatch(text.strip()), _scale(scale)
    if not match:
        raise BadInput("", f"'{text}' is not a date; write it year first, as 2021-03-20T12:00:00")
    day = _day_number(match)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    last_minute = scale is TimeScale.UTC and (hour, minute) == (23, 59)
    leap_s = tai_minus_utc_s(day + 1) - tai_minus_utc_s(day) if last_minute else 0
    if hour > 23 or minute > 59 or second > 59 + leap_s:
        raise BadInput("", f"'{text}' is not a time of that day in {scale}")
    fraction_ns = (int((match["fraction"] or "").ljust(10, "0")[:10]) + 5) // 10
    if not EARLIEST <= day * DAY < LATEST:
        raise BadInput("", f"'{text}' is outside the years 1972 to 2099")
    return epoch_of_day(day, (hour * 3600 + minute * 60 + second) * SECOND + fraction_ns, scale)


def epoch_of_day(day: int, time_ns: int, scale: TimeScale) -> int:
    """The inverse of `day_and_time`."""
    reading = day * DAY + time_ns
    if scale is TimeScale.UTC:
        return reading + tai_minus_utc_s(day) * SECOND
    return reading - _ahead_of_tai(scale, reading - _ahead_of_tai(scale, reading))


def _scale(scale: TimeScale | str) -> TimeScale:
    return scale if isinstance(scale, TimeScale) else TimeScale.named(scale)


def _day_number(match: re.Match[str]) -> int:
    year = int(match["year"])
    try:
        if not match["ordinal"]:
            return (date(year, int(match["month"]), int(match["day"])) - DAY_ZERO).days
        if 1 <= int(match["ordinal"]) <= 365 + calendar.isleap(year):
            return (date(year, 1, 1) - DAY_ZERO).days + int(match["ordinal"]) - 1
    except ValueError:
        pass
    raise BadInput("", f"'{match.string}' is not a day of the calendar")


def _ahead_of_tai(scale: TimeScale, epoch_ns: int) -> int:
    if scale is TimeScale.UT1:
        return nanoseconds(bundled_earth_orientation().at(np.array([epoch_ns / SECOND]))[0, 2])
    if scale is TimeScale.TDB:  # at the Earth's centre
        periodic_s = erfa.dtdb(_JD_OF_DAY_ZERO, epoch_ns / DAY, 0.0, 0.0, 0.0, 0.0)
        return _AHEAD_OF_TAI[TimeScale.TT] + nanoseconds(periodic_s)
    return _AHEAD_OF_TAI[scale]


def day_and_time(epoch_ns: int, scale: TimeScale) -> tuple[int, int]:
    """Days since 2000-01-01 and nanoseconds into that day, which in UTC may last 86401 s."""
    if scale is not TimeScale.UTC:
        return divmod(epoch_ns + _ahead_of_tai(scale, epoch_ns), DAY)
    day = epoch_ns // DAY
    if epoch_ns < day * DAY + tai_minus_utc_s(day) * SECOND:
        day -= 1
    return day, epoch_ns - day * DAY - tai_minus_utc_s(day) * SECOND


def parse_scaled_epoch(text: str, default: TimeScale | None = None) -> int:
    """Of a text that ends in its time scale, or in Z."""
    stamp, _, scale = text.strip().rpartition(" ")
    if text.strip().upper().endswith("Z"):
        return parse_epoch(text, TimeScale.UTC)
    if scale[:1].isalpha():
        return parse_epoch(stamp, TimeScale.named(scale))
    if default is None:
        raise BadInput("", f"'{text}' must end in its time scale, as in '2021-03-20T12:00:00 UTC'")
    return parse_epoch(text, default)


def format_epoch(epoch_ns: int, scale: TimeScale | str) -> str:
    """ISO 8601 with three, six or nine decimals: as many as the epoch needs."""
    day, time_ns = day_and_time(int(epoch_ns), _scale(scale))
    minutes = min(time_ns // (60 * SECOND), 1439)
    second, fraction_ns = divmod(time_ns - minutes * 60 * SECOND, SECOND)
    fraction = f"{fraction_ns:09d}".removesuffix("000").removesuffix("000")
    clock = f"{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}.{fraction}"
    return f"{DAY_ZERO + timedelta(days=day)}T{clock}"
