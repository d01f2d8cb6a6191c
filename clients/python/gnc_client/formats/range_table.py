"""Tables of pseudoranges, joined with precise orbits and clocks."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnc_client.constellation import PreciseOrbits
from gnc_client.formats.state_table import DateOrder, TimeColumn, has_time_column
from gnc_client.formats.table import Row, Table
from gnc_client.formats.text import place
from gncd.astro.time import TimeScale
from gncd.codec.values import write_vector
from gncd.errors import BadInput
from gncd.v1.common_pb2 import FRAME_GCRF
from gncd.v1.gnss_pb2 import GnssRanges

_SATELLITE_TITLES = "prn", "satellite", "sv"
_L1_OVER_L2 = {"R": 9 / 7}  # of the frequencies; for GPS it is 77 / 60


@dataclass(frozen=True)
class Ranges:
    epochs: list[GnssRanges]
    time_scale: TimeScale
    notes: tuple[str, ...]


def has_ranges(keys: list[str]) -> bool:
    return has_time_column(keys) and any(key in _SATELLITE_TITLES for key in keys)


def read_range_table(
    path: Path,
    text: str,
    scale: TimeScale | None,
    orbits: PreciseOrbits,
    order: DateOrder | None = None,
) -> Ranges:
    """`time,prn` and either `pseudorange_m`, or `P1_m` (or `C1_m`) with or without `P2_m`."""
    table = Table(path, text, has_ranges)
    if not table.keys:
        raise BadInput(
            str(path),
            "is not a table of pseudoranges: it needs a header such as time,prn,P1_m,P2_m",
        )
    time, satellite = TimeColumn(table, scale, order), table.column(*_SATELLITE_TITLES) or 0
    first = next(
        (k for name in ("pseudorange_m", "p1_m", "c1_m") if (k := table.column(name)) is not None),
        None,
    )
    if first is None:
        raise BadInput(place(path, table.header_line), "has no column pseudorange_m, P1_m or C1_m")
    second = table.column("p2_m") if table.keys[first] != "pseudorange_m" else None
    rate = table.column("range_rate_m_s")

    by_satellite: dict[str, dict[int, tuple[float, float | None]]] = {}
    for row in table.rows():
        name, epoch_ns, range_m = _name(row, satellite), time.epoch(row), table.number(row, first)
        if second is not None:
            square = _L1_OVER_L2.get(name[0], 77 / 60) ** 2
            range_m = (square * range_m - table.number(row, second)) / (square - 1)
        if epoch_ns in by_satellite.setdefault(name, {}):
            raise row.error(satellite, f"{name} is listed twice at this time")
        by_satellite[name][epoch_ns] = range_m, None if rate is None else table.number(row, rate)

    epochs, lacking = _with_orbits(by_satellite, orbits)
    if not any(epoch.ranges for epoch in epochs):
        raise BadInput("--sp3", f"has no orbit and clock for any range in {path}")
    notes = [f"{lacking} ranges are left out, for want of an orbit or a clock."] * bool(lacking)
    notes += ["With one frequency, the ionosphere is not taken out."] * (
        second is None and table.keys[first] != "pseudorange_m"
    )
    return Ranges(epochs, time.scale, tuple(notes))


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
