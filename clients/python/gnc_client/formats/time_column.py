"""The time of a table's rows: as dates, GPS weeks, Unix time or Julian dates."""

import re
from decimal import Decimal, InvalidOperation
from typing import Literal, NamedTuple

from gnc_client.formats.table import Row, Table
from gncd.astro.time import DAY, EARLIEST, LATEST, SECOND, TimeScale, epoch_of_day, parse_epoch
from gncd.errors import BadInput

DateOrder = Literal["day-first", "month-first"]


class _Count(NamedTuple):
    """A time that is given as a number."""

    unit_ns: int
    day_zero: Decimal  # when it starts, in days from 2000-01-01
    scale: TimeScale | None = None  # that it is always in


_UNIX = _Count(SECOND, Decimal(-10957), TimeScale.UTC)
_GPS_SECONDS = _Count(SECOND, Decimal(-7300), TimeScale.GPS)
_JULIAN, _MODIFIED_JULIAN = _Count(DAY, Decimal("-2451544.5")), _Count(DAY, Decimal(-51544))
_WORDS: dict[str, _Count | None] = {
    **dict.fromkeys(("time", "epoch", "timestamp", "datetime", "date_time")),
    **dict.fromkeys(
        ("unix", "unix_time", "unix_s", "unix_time_s", "time_unix", "posix_time"), _UNIX
    ),
    **dict.fromkeys(("gps_seconds", "gps_s"), _GPS_SECONDS),
    **dict.fromkeys(("jd", "julian_date", "julian_day", "time_jd", "epoch_jd"), _JULIAN),
    **dict.fromkeys(("mjd", "modified_julian_date", "time_mjd", "epoch_mjd"), _MODIFIED_JULIAN),
}
_TITLES: dict[str, tuple[_Count | None, TimeScale | None]] = {
    **{word: (count, None) for word, count in _WORDS.items()},
    **{f"{word}_{s.lower()}": (count, s) for word, count in _WORDS.items() for s in TimeScale},
    **{f"{s.lower()}_{word}": (count, s) for word, count in _WORDS.items() for s in TimeScale},
}
# These count only where no title above is there.
_DATES = {"date": None, **{f"date_{s.lower()}": s for s in TimeScale}, "utc": TimeScale.UTC}
_WEEKS = "gps_week", "week", "gps_wn", "wn"
_SECONDS_OF_WEEK = [
    f"{gps}{word}{unit}"
    for word in ("sow", "tow", "seconds_of_week", "time_of_week", "seconds")
    for gps in ("", "gps_")
    for unit in ("", "_s")
]
_WEEK_S, _FIRST_SURE_WEEK = 604800, 1024
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")
_IN_UTC = re.compile(r"\s*(Z|UTC|\+00:?00)$", re.IGNORECASE)
_NUMBER = re.compile(r"\d+([.,]\d*)?(e\+?\d\d?)?", re.IGNORECASE)


def has_time_column(keys: list[str]) -> bool:
    return len(keys) > 2 and any(key in _TITLES or key in _DATES or key in _WEEKS for key in keys)


class TimeColumn:
    """The scale comes from a title such as `time_gps`, from the stamps, or from the user."""

    def __init__(self, table: Table, scale: TimeScale | None, order: DateOrder | None) -> None:
        self._table, self._order = table, order
        self._week = self._date = self._count = stated = None
        week, seconds = table.column(*_WEEKS), table.column(*_SECONDS_OF_WEEK)
        titled = [k for k, key in enumerate(table.keys) if key in _TITLES]
        dated = [k for k in titled if not _TITLES[table.keys[k]][0]]
        if week is not None and seconds is not None and not dated:
            self._week, self.index, self._count = week, seconds, _GPS_SECONDS
        elif titled:
            self.index = table.column(*(table.keys[k] for k in dated or titled[:1])) or 0
            self._count, stated = _TITLES[table.keys[self.index]]
            self._date = table.column(*_DATES)
        elif (date := table.column(*_DATES)) is not None:
            self.index, stated = date, _DATES[table.keys[date]]
        else:
            raise table.file.error(table.header_line, "has a week, and no column such as gps_sow")
        cells = ("".join(row.cells[self.index : self.index + 1]) for row in table.rows())
        sample = next((cell for cell in cells if cell[:1].isdigit()), "")
        if self._count or not re.match(r"\d\d?:", sample):
            self._date = None
        elif self._date is not None:
            stated = stated or _DATES[table.keys[self._date]]
        self.scale = self._scale(stated, scale, sample)

    def epoch(self, row: Row) -> int:
        text = row.cells[self.index]
        if self._count:
            return self._counted(row, self._count)
        if zone := _IN_UTC.search(text):
            if self.scale is not TimeScale.UTC:
                cause = f"'{text}' ends in {zone[1]}, which says UTC, but the scale is {self.scale}"
                raise row.error(self.index, cause, BadInput)
            text = text[: zone.start()]
        text = text if self._date is None else f"{row.cells[self._date]} {text}"
        if date := _YEAR_LAST.match(text):
            if not self._order:
                cause = f"'{text}' is not year first; give --date-order day-first or month-first"
                raise row.error(self.index, cause, BadInput)
            order = r"\3-\2-\1" if self._order == "day-first" else r"\3-\1-\2"
            text = date.expand(order) + text[date.end() :]
        try:
            return parse_epoch(text, self.scale)
        except BadInput as error:
            raise row.error(self.index, error.cause) from None

    def _scale(self, stated: TimeScale | None, given: TimeScale | None, sample: str) -> TimeScale:
        file, key = self._table.file, self._table.keys[self.index]
        if not self._count and _NUMBER.fullmatch(sample):
            scale = stated or given or (TimeScale.UTC if key == "timestamp" else None)
            if scale is not TimeScale.UTC or float(sample.replace(",", ".")) < 1e8:
                cause = (
                    f"{key} holds numbers; title it unix_time, gps_seconds, jd or mjd, to say which"
                )
                raise file.error(self._table.header_line, cause)
            self._count = _UNIX
            file.note(f"The column {key} of {file.path} is taken as Unix time.")
        if self._count is _UNIX:  # seconds, or their thousandths, which no span of years confuses
            digits = len(re.split("[.,]", sample)[0]) if sample.isdigit() else 0
            self._count = _UNIX._replace(
                unit_ns=SECOND // 1000 ** min(max((digits - 9) // 3, 0), 3)
            )
        stated = (self._count and self._count.scale) or stated
        if stated and given and stated is not given:
            raise file.error(None, f"its times are {stated}, but --time-scale says {given}")
        if not (chosen := stated or given or (_IN_UTC.search(sample) and TimeScale.UTC)):
            cause = f"does not state its time scale; give --time-scale ({', '.join(TimeScale)})"
            raise file.error(None, cause)
        return chosen

    def _counted(self, row: Row, count: _Count) -> int:
        value = self._exactly(row, self.index)
        if self._week is not None:
            week = self._exactly(row, self._week)
            if not 0 <= value <= _WEEK_S or week % 1:
                cause = f"{week} and {value} are not a whole week and the seconds into it"
                raise row.error(self.index, cause)
            if week < _FIRST_SURE_WEEK:
                raise row.error(self._week, f"week {week} may have rolled over; give it in full")
            value += week * _WEEK_S
        reading_ns = round(value * count.unit_ns + count.day_zero * DAY)
        if not EARLIEST <= reading_ns < LATEST:
            raise row.error(
                self.index, f"'{row.cells[self.index]}' is outside the years 1972 to 2099"
            )
        return epoch_of_day(*divmod(reading_ns, DAY), self.scale)

    def _exactly(self, row: Row, column: int) -> Decimal:
        """A Julian date has more digits than a float."""
        value = self._table.number(row, column)
        if not abs(value) < 1e20:
            raise row.error(column, f"'{row.cells[column]}' is too large for a time")
        try:
            exact = Decimal(row.cells[column].replace(",", "."))
        except InvalidOperation:
            return Decimal(value)
        return exact if float(exact) == value else Decimal(value)
