"""Tables of pseudoranges, joined with precise orbits and clocks."""

import re
from dataclasses import dataclass

import numpy as np

from gnc_client.constellation import PreciseOrbits
from gnc_client.formats.table import Row, Table
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder, TimeColumn, has_time_column
from gncd.astro.time import TimeScale
from gncd.codec.values import write_vector
from gncd.errors import BadInput
from gncd.v1.common_pb2 import FRAME_GCRF
from gncd.v1.gnss_pb2 import GnssRanges

_LONGEST_M = 2e9
_SATELLITE_TITLES = "prn", "satellite", "sv"
# In MHz, by the system and the band's number in RINEX. GLONASS has these ratios on every channel.
_FREQUENCIES = {
    "G": {1: 1575.42, 2: 1227.6, 5: 1176.45},
    "J": {1: 1575.42, 2: 1227.6, 5: 1176.45, 6: 1278.75},
    "S": {1: 1575.42, 5: 1176.45},
    "R": {1: 1602.0, 2: 1246.0},
    "E": {1: 1575.42, 5: 1176.45, 6: 1278.75, 7: 1207.14, 8: 1191.795},
    "C": {1: 1561.098, 5: 1176.45, 6: 1268.52, 7: 1207.14},
}
# These have no L2. The column stands for the band to which their precise clocks refer.
_IN_PLACE_OF_L2 = {
    "E": (5, "Galileo's E1 and E5a"),
    "C": (6, "BeiDou's B1I and B3I"),
    "S": (5, "L1 and L5"),
}


@dataclass(frozen=True)
class Ranges:
    epochs: list[GnssRanges]
    time_scale: TimeScale
    notes: tuple[str, ...]
    zeros: tuple[str, ...]  # the satellite of each range that was written as zero, for none


def has_ranges(keys: list[str]) -> bool:
    return has_time_column(keys) and any(key in _SATELLITE_TITLES for key in keys)


def read_range_table(
    file: TextFile, scale: TimeScale | None, orbits: PreciseOrbits, order: DateOrder | None = None
) -> Ranges:
    """`time,prn` and either `pseudorange_m`, or `P1_m` (or `C1_m`) and perhaps a second band."""
    table = Table(file, has_ranges)
    if not table.keys:
        cause = "is not a table of pseudoranges: it needs a header such as time,prn,P1_m,P2_m"
        raise file.error(None, cause)
    time, satellite = TimeColumn(table, scale, order), table.column(*_SATELLITE_TITLES) or 0
    first, rate = _first_of(table, "pseudorange_m", "p1_m", "c1_m"), table.column("range_rate_m_s")
    if first is None:
        raise file.error(table.header_line, "has no column pseudorange_m, P1_m or C1_m")
    columns = {band: _first_of(table, f"p{band}_m", f"c{band}_m") for band in (2, 5, 6, 7, 8)}
    combined = table.keys[first] == "pseudorange_m"
    seconds = {band: k for band, k in columns.items() if k is not None and not combined}
    by_satellite: dict[str, dict[int, tuple[float, float | None]]] = {}
    zeros: list[str] = []

    def take(row: Row) -> None:
        name, epoch_ns, range_m = _name(row, satellite), time.epoch(row), table.number(row, first)
        if seconds and range_m:
            range_m = _free_of_ionosphere(table, row, name[0], range_m, seconds)
        if epoch_ns in by_satellite.setdefault(name, {}):
            raise row.error(satellite, f"{name} is listed twice at this time")
        rate_m_s = table.number(row, rate) if rate is not None and row.cells[rate] else None
        if not (abs(range_m) < _LONGEST_M and abs(rate_m_s or 0) < 1e6):
            raise row.error(first, "is too large for a pseudorange or its rate")
        if range_m:
            by_satellite[name][epoch_ns] = range_m, rate_m_s
        else:
            zeros.append(name)

    table.take_telemetry(take)
    epochs, lacking = _with_orbits({k: own for k, own in by_satellite.items() if own}, orbits)
    if not epochs:
        raise BadInput("--sp3", f"has no orbit and clock for any range in {file.path}")
    if lacking:
        file.note(f"{lacking} ranges are left out, for want of an orbit or a clock.")
    if not (seconds or combined):
        file.note("With one frequency, the ionosphere is not taken out.")
    return Ranges(epochs, time.scale, tuple(file.notes), tuple(zeros))


def _first_of(table: Table, *titles: str) -> int | None:
    return next((k for title in titles if (k := table.column(title)) is not None), None)


def _free_of_ionosphere(
    table: Table, row: Row, system: str, first_m: float, seconds: dict[int, int]
) -> float:
    """(f1^2 P1 - f2^2 P2) / (f1^2 - f2^2), with the first other band that the row has; or zero."""
    band, column = min(seconds.items(), key=lambda pair: not row.cells[pair[1]])
    second_m, frequencies = table.number(row, column), _FREQUENCIES.get(system, {})
    if band == 2 and system in _IN_PLACE_OF_L2:
        band, pair = _IN_PLACE_OF_L2[system]
        table.file.note(f"For satellites {system}.., the two ranges are taken as {pair}.")
    if band not in frequencies:
        raise row.error(column, f"the system {system} has no known frequency for this band")
    square = (frequencies[1] / frequencies[band]) ** 2
    return (square * first_m - second_m) / (square - 1) if second_m else 0.0


def _name(row: Row, column: int) -> str:
    if not (match := re.fullmatch(r"([A-Z]?) ?([0-9]{1,2})", row.cells[column].upper())):
        raise row.error(column, f"'{row.cells[column]}' is not a satellite, such as 7 or G07")
    return f"{match[1] or 'G'}{int(match[2]):02d}"


def _with_orbits(
    by_satellite: dict[str, dict[int, tuple[float, float | None]]], orbits: PreciseOrbits
) -> tuple[list[GnssRanges], int]:
    every_ns = sorted({epoch_ns for measured in by_satellite.values() for epoch_ns in measured})
    epochs, lacking = {e: GnssRanges(epoch_tai_ns=e, frame=FRAME_GCRF) for e in every_ns}, 0
    for name, measured in sorted(by_satellite.items()):
        states, clocks_m = orbits.satellite(name, np.array(list(measured)))
        for (epoch_ns, (range_m, rate)), state, clock_m in zip(
            measured.items(), states.tolist(), clocks_m, strict=True
        ):
            if np.isnan(clock_m):
                lacking += 1
                continue
            added = epochs[epoch_ns].ranges.add(
                satellite=name, pseudorange_m=range_m + clock_m, range_rate_m_s=rate
            )
            write_vector(added.position_m, state[:3])
            write_vector(added.velocity_m_s, state[3:])
    return [epoch for epoch in epochs.values() if epoch.ranges], lacking
