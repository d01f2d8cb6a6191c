"""Tables of pseudoranges."""

import math
from dataclasses import dataclass

import numpy as np

from gnc_client.formats.rinex import satellite_of
from gnc_client.formats.table import Row, Table
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder, TimeColumn, has_time_column
from gnc_client.gnss_signals import FREQUENCIES, Signal, ionosphere_free
from gncd.astro.time import TimeScale

_LONGEST_M = 2e9
_SATELLITE_TITLES = "prn", "satellite", "sv"
# These have no L2. The column stands for the band to which their precise clocks refer.
_IN_PLACE_OF_L2 = {
    "E": (5, "Galileo's E1 and E5a"),
    "C": (6, "BeiDou's B1I and B3I"),
    "S": (5, "L1 and L5"),
}


@dataclass(frozen=True)
class RangeTable:
    signals: dict[str, Signal]
    time_scale: TimeScale
    zeros: tuple[str, ...]  # the satellite of each range that was written as zero, for none
    free_of_ionosphere: bool


def has_ranges(keys: list[str]) -> bool:
    return has_time_column(keys) and any(key in _SATELLITE_TITLES for key in keys)


def read_range_table(
    file: TextFile, scale: TimeScale | None, order: DateOrder | None = None, one_band: bool = False
) -> RangeTable:
    """`time,prn` and either `pseudorange_m`, or `P1_m` (or `C1_m`) and perhaps a second band."""
    table = Table(file, has_ranges)
    if not table.keys:
        cause = "is not RINEX, nor a table of pseudoranges with a header such as time,prn,P1_m,P2_m"
        raise file.error(None, cause)
    time, satellite = TimeColumn(table, scale, order), table.column(*_SATELLITE_TITLES) or 0
    first = _first_of(table, "pseudorange_m", *("c1_m", "p1_m") if one_band else ("p1_m", "c1_m"))
    if first is None:
        raise file.error(table.header_line, "has no column pseudorange_m, P1_m or C1_m")
    columns = {band: _first_of(table, f"p{band}_m", f"c{band}_m") for band in (2, 5, 6, 7, 8)}
    alone, rate = one_band or table.keys[first] == "pseudorange_m", table.column("range_rate_m_s")
    seconds = {band: k for band, k in columns.items() if k is not None and not alone}
    by_satellite: dict[str, dict[int, tuple[float, float]]] = {}
    weights: dict[str, dict[int, float]] = {}
    zeros: list[str] = []

    def take(row: Row) -> None:
        name, epoch_ns, range_m = _name(row, satellite), time.epoch(row), table.number(row, first)
        if seconds and range_m:
            range_m, weights[name] = _free_of_ionosphere(table, row, name[0], range_m, seconds)
        if epoch_ns in by_satellite.setdefault(name, {}):
            raise row.error(satellite, f"{name} is listed twice at this time")
        rate_m_s = table.number(row, rate) if rate is not None and row.cells[rate] else math.nan
        if abs(range_m) >= _LONGEST_M or abs(rate_m_s) >= 1e6:
            raise row.error(first, "is too large for a pseudorange or its rate")
        if range_m:
            by_satellite[name][epoch_ns] = range_m, rate_m_s
        else:
            zeros.append(name)

    table.take_telemetry(take)
    signals = {}
    for name, own in by_satellite.items():
        if epochs_ns := sorted(own):
            codes_m, rates_m_s = np.array([own[epoch_ns] for epoch_ns in epochs_ns]).T
            signals[name] = Signal(
                np.array(epochs_ns), codes_m, weights.get(name, {1: 1.0}), rates_m_s
            )
    return RangeTable(signals, time.scale, tuple(zeros), bool(seconds))


def _name(row: Row, column: int) -> str:
    try:
        return satellite_of(row.cells[column])
    except ValueError:
        cause = f"'{row.cells[column]}' is not a satellite, such as 7 or G07"
        raise row.error(column, cause) from None


def _first_of(table: Table, *titles: str) -> int | None:
    return next((k for title in titles if (k := table.column(title)) is not None), None)


def _free_of_ionosphere(
    table: Table, row: Row, system: str, first_m: float, seconds: dict[int, int]
) -> tuple[float, dict[int, float]]:
    """With the first other band that the row has, or zero; and the weights of the two."""
    band, column = min(seconds.items(), key=lambda pair: not row.cells[pair[1]])
    second_m, frequencies = table.number(row, column), FREQUENCIES.get(system, {})
    if band == 2 and system in _IN_PLACE_OF_L2:
        band, pair = _IN_PLACE_OF_L2[system]
        table.file.note(f"For satellites {system}.., the two ranges are taken as {pair}.")
    if band not in frequencies:
        raise row.error(column, f"the system {system} has no known frequency for this band")
    weights = ionosphere_free(system, next(iter(frequencies)), band)
    one, other = weights.values()
    return one * first_m + other * second_m if second_m else 0.0, weights
