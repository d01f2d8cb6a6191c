"""Reads each kind of file that `gncctl od` takes, and sets the filter to suit it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gnc_client.broadcast import BroadcastOrbits
from gnc_client.constellation import PreciseOrbits, Transmitters
from gnc_client.determination import Measured
from gnc_client.formats.antex import Antennas
from gnc_client.formats.range_table import read_range_table
from gnc_client.formats.rinex import is_rinex
from gnc_client.formats.rinex_clocks import read_clocks
from gnc_client.formats.rinex_navigation import read_navigation
from gnc_client.formats.rinex_observations import Observations, read_observations
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.stations import read_stations
from gnc_client.formats.tdm import read_tdm
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder
from gnc_client.gnss_epochs import gnss_epochs
from gnc_client.gnss_signals import Signal, signals_of
from gnc_client.receiver_settings import Receiver, ranging_settings
from gnc_client.station_epochs import station_epochs
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.errors import BadInput

_UNCOVERED_NS = 3600 * SECOND  # of a RINEX file, at most, beyond the orbits
_LONG_GAP_NS = 600 * SECOND
_RAW_GNSS_DEGREE = 120


@dataclass
class Arc:
    """Measurements, and what is known of them before the fit."""

    measured: Measured
    count: int
    noun: str  # of one measurement, in the plural
    time_scale: TimeScale
    frame: Frame  # to write in, unless another is asked for
    filter_settings: dict[str, Any]  # fields of OrbitFilterSettings
    name: str = ""
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason
    zeros: tuple[str, ...] = ()  # the satellite of each range that was written as zero
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class GnssFiles:
    sp3: Sequence[Path]
    nav: Sequence[Path]
    clk: Sequence[Path]
    antex: Path | None


def gnss_arc(
    file: TextFile,
    products: GnssFiles,
    single_frequency: bool,
    scale: TimeScale | None,
    order: DateOrder | None,
) -> Arc:
    """From RINEX observations or a table of pseudoranges."""
    arc = Arc([], 0, "ranges", TimeScale.GPS, Frame.ITRF, {}, notes=file.notes)
    orbits, antennas = _read_products(products, arc.notes)
    flag = "--nav" if products.nav else "--sp3"
    if is_rinex(file):
        observed = read_observations(file)
        if scale not in (None, observed.time_scale):
            raise file.error(None, f"states {observed.time_scale}, but --time-scale says {scale}")
        arc.time_scale, arc.name = observed.time_scale, observed.marker
        _check_cover(observed, orbits, flag, arc)
        signals, single_frequency = _chosen_signals(observed, single_frequency, arc)
    else:
        file.require_whole()
        table = read_range_table(file, scale, order, single_frequency)
        arc.time_scale, arc.zeros, signals = table.time_scale, table.zeros, table.signals
        single_frequency = not table.free_of_ionosphere
    if not signals:
        raise file.error(None, "has no code on the first band of any satellite")
    joined = gnss_epochs(signals, orbits, antennas)
    if not joined.epochs:
        raise BadInput(flag, f"has no orbit and clock for any range in {file.path}")
    arc.measured, arc.count = joined.epochs, sum(len(epoch.ranges) for epoch in joined.epochs)
    if lacking := joined.without_orbit:
        arc.left_out[f"for want of an orbit or a clock ({listed(lacking)})"] = lacking.total()
    if joined.without_antenna:
        arc.notes.append(f"{products.antex} has no antenna for {listed(joined.without_antenna)}.")
    if is_rinex(file) and not joined.phases:
        arc.notes.append("There is no carrier phase to go with the codes, so they are used alone.")
    if joined.phases and products.sp3 and not antennas:
        arc.notes.append(
            "Without --antex, the satellites' antennas are taken at their centres of mass."
        )
    if single_frequency and not joined.phases:
        arc.notes.append("With one frequency, the ionosphere's delay is estimated.")
    receiver = Receiver(
        single_frequency, bool(joined.phases), bool(products.nav), antennas is not None
    )
    arc.filter_settings = ranging_settings(joined.epochs, receiver)
    arc.filter_settings["forces"] = {"gravity_degree": _RAW_GNSS_DEGREE}
    return arc


def listed(names: Mapping[str, int] | Sequence[str], most: int = 8) -> str:
    return ", ".join(sorted(names)[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _read_products(products: GnssFiles, notes: list[str]) -> tuple[Transmitters, Antennas | None]:
    def opened(path: Path) -> TextFile:
        file = TextFile(path)
        file.notes = notes
        return file

    if not products.nav:
        clocks = [read_clocks(opened(path)) for path in products.clk]
        orbits = PreciseOrbits([read_sp3(opened(path)) for path in products.sp3], clocks)
        return orbits, Antennas(opened(products.antex)) if products.antex else None
    if products.sp3 or products.clk:
        raise BadInput("--nav", "cannot be used with --sp3 or --clk")
    if products.antex:
        notes.append("Broadcast orbits are those of the antennas, so --antex is not used.")
    return BroadcastOrbits([read_navigation(opened(path)) for path in products.nav]), None


def _check_cover(observed: Observations, orbits: Transmitters, flag: str, arc: Arc) -> None:
    epochs_ns = np.array(observed.epochs_ns)
    first_ns, last_ns = int(epochs_ns[0]), int(epochs_ns[-1])

    def spanning(*span_ns: int) -> str:
        return " to ".join(format_epoch(ns, arc.time_scale)[:16] for ns in span_ns)

    def uncovered_ns(span_ns: tuple[int, int]) -> int:
        return max(span_ns[0] - first_ns, 0) + max(last_ns - span_ns[1], 0)

    against = f"and the observations run from {spanning(first_ns, last_ns)} {arc.time_scale}"
    if uncovered_ns(orbits.span_ns) > min(_UNCOVERED_NS, (last_ns - first_ns) // 2):
        raise BadInput(flag, f"covers {spanning(*orbits.span_ns)}, {against}")
    if isinstance(orbits, PreciseOrbits) and (span_ns := orbits.clock_span_ns):
        if span_ns[1] < first_ns or last_ns < span_ns[0]:
            raise BadInput("--clk", f"covers {spanning(*span_ns)}, {against}")
        if uncovered_ns(span_ns):
            arc.notes.append(f"--clk covers {spanning(*span_ns)}; the rest has the SP3's clocks.")
    steps_ns = np.diff(epochs_ns)
    if len(steps_ns) and len(
        gaps_ns := steps_ns[steps_ns > max(_LONG_GAP_NS, 3 * np.median(steps_ns))]
    ):
        gaps = f"{len(gaps_ns)} gap{'s' * (len(gaps_ns) > 1)}"
        arc.notes.append(f"The observations have {gaps}, of up to {gaps_ns.max() / SECOND:.0f} s.")


def _chosen_signals(
    observed: Observations, one_band: bool, arc: Arc
) -> tuple[dict[str, Signal], bool]:
    """Two bands, unless most records lack the second. Also says whether it is one."""
    signals = signals_of(observed, one_band)
    records = {
        name: max(len(s.values) for s in own.values()) for name, own in observed.satellites.items()
    }
    if not one_band and 2 * _count(signals) < _count(single := signals_of(observed, True)):
        arc.notes.append("Most records have no second frequency, so the first is used alone.")
        signals, one_band = single, True
    lacking = Counter(records) - Counter({name: len(s.epochs_ns) for name, s in signals.items()})
    if lacking:
        wanted = "a code on the first band" if one_band else "codes on two bands"
        arc.left_out[f"for want of {wanted} ({listed(lacking)})"] = lacking.total()
    return signals, one_band


def _count(signals: Mapping[str, Signal]) -> int:
    return sum(len(signal.epochs_ns) for signal in signals.values())


def tracking_arc(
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
        {"tracking": {"stations": list(found.stations.values())}},
        found.vehicle,
        Counter({f"as {reason}": count for reason, count in found.left_out.items()}),
        notes=[*file.notes, *table.notes],
    )
