"""Reads each kind of file that `gncctl od` takes, and sets the filter to suit it."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

from gnc_client.commands import common
from gnc_client.commands.od_arc import Arc
from gnc_client.commands.od_gnss import GnssOptions, gnss_arc
from gnc_client.formats.ccsds import kind_of
from gnc_client.formats.range_table import has_ranges
from gnc_client.formats.rinex import is_rinex
from gnc_client.formats.stations import read_stations
from gnc_client.formats.table import Table
from gnc_client.formats.tdm import read_tdm
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder
from gnc_client.station_epochs import station_epochs
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale
from gncd.errors import BadInput

_LOST_AFTER_EPOCHS = 4  # passes are short
_ANY_M = 1e9  # however poor the fit, it is given, with its covariance


class TableOptions(NamedTuple):
    """What a file may not say of itself."""

    time_scale: str | None
    frame: str | None
    satellite: str | None
    date_order: DateOrder | None


def read_arc(path: Path, gnss: GnssOptions, stations: Path | None, given: TableOptions) -> Arc:
    file, scale = (
        TextFile(path, salvage=True),
        common.scale_option(given.time_scale, "--time-scale"),
    )
    if kind_of(file) == "TDM":
        _refuse(file, "a TDM", sp3=gnss.sp3, nav=gnss.nav, clk=gnss.clk, antex=gnss.antex)
        if not stations:
            raise file.error(None, "is a TDM, which needs a table of its stations: give --stations")
        return _tracking_arc(file, stations, given.satellite, scale)
    _refuse(file, "not a TDM", stations=stations)
    if gnss.sp3 or gnss.nav:
        return gnss_arc(file, gnss, scale, given.date_order)
    if is_rinex(file):
        raise file.error(None, "is RINEX, which needs GNSS orbits: give --sp3 or --nav")
    file.require_whole()
    try:
        fixes = common.read_input(file, *given).useable()
    except BadInput:
        if Table(file, has_ranges).keys:
            cause = "holds pseudoranges, which need GNSS orbits: give --sp3 or --nav"
            raise file.error(None, cause) from None
        raise
    _refuse(file, "an orbit", clk=gnss.clk, antex=gnss.antex, antenna=gnss.antenna)
    return Arc(fixes, len(fixes.states), "fixes", fixes.time_scale, fixes.frame, {})


def _refuse(file: TextFile, kind: str, **options: object) -> None:
    if name := next((name for name, value in options.items() if value), None):
        raise BadInput(f"--{name}", f"does not apply, as {file.path} is {kind}")


def _tracking_arc(
    file: TextFile, stations: Path, satellite: str | None, scale: TimeScale | None
) -> Arc:
    segments, table = read_tdm(file), TextFile(stations)
    if scale not in (None, stated := segments[0].time_scale):
        raise file.error(None, f"states {stated}, but --time-scale says {scale}")
    found = station_epochs(file, segments, read_stations(table), satellite)
    return Arc(
        found.epochs,
        sum(len(epoch.measurements) for epoch in found.epochs),
        "measurements",
        stated,
        Frame.EME2000,
        {
            "tracking": {"stations": list(found.stations.values()), "trusted_below_m": _ANY_M},
            "lost_after_outliers": _LOST_AFTER_EPOCHS,
        },
        found.vehicle,
        Counter({f"as {reason}": count for reason, count in found.left_out.items()}),
        notes=[*file.notes, *table.notes],
    )
