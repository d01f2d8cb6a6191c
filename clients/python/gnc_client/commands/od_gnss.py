"""The arc of a GNSS receiver: its file, joined with the satellites' orbits and clocks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnc_client.broadcast import BroadcastOrbits
from gnc_client.commands.od_arc import Arc
from gnc_client.constellation import PreciseOrbits, Transmitters
from gnc_client.formats.antex import Antennas
from gnc_client.formats.keywords import number_of
from gnc_client.formats.range_table import read_range_table
from gnc_client.formats.rinex import is_rinex
from gnc_client.formats.rinex_clocks import read_clocks
from gnc_client.formats.rinex_navigation import read_navigation
from gnc_client.formats.rinex_observations import Observations, read_observations
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder
from gnc_client.gnss_epochs import gnss_epochs
from gnc_client.gnss_signals import Signal, signals_of
from gnc_client.receiver_settings import Receiver, ranging_settings
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.errors import BadInput

_UNCOVERED_NS = 3600 * SECOND  # of a RINEX file, at most, beyond the orbits
_LONG_GAP_NS = 600 * SECOND
_RAW_GNSS_DEGREE = 120


@dataclass(frozen=True)
class GnssOptions:
    sp3: Sequence[Path]
    nav: Sequence[Path]
    clk: Sequence[Path]
    antex: Path | None
    single_frequency: bool = False
    antenna: str | None = None  # the receiver's offset, as it was typed


def gnss_arc(
    file: TextFile,
    gnss: GnssOptions,
    scale: TimeScale | None,
    order: DateOrder | None,
) -> Arc:
    """From RINEX observations or a table of pseudoranges."""
    arc = Arc([], 0, "ranges", TimeScale.GPS, Frame.ITRF, {}, notes=file.notes)
    single_frequency = gnss.single_frequency
    orbits, antennas = _read_products(gnss, arc.notes)
    flag = "--nav" if gnss.nav else "--sp3"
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
        arc.left_out[f"for want of an orbit or a clock ({_listed(lacking)})"] = lacking.total()
    if joined.without_antenna:
        arc.notes.append(f"{gnss.antex} has no antenna for {_listed(joined.without_antenna)}.")
    if is_rinex(file) and not joined.phases:
        arc.notes.append("There is no carrier phase to go with the codes, so they are used alone.")
    if joined.phases and gnss.sp3 and not antennas:
        arc.notes.append(
            "Without --antex, the satellites' antennas are taken at their centres of mass."
        )
    if single_frequency and not joined.phases:
        arc.notes.append("With one frequency, the ionosphere's delay is estimated.")
    receiver = Receiver(single_frequency, bool(joined.phases), bool(gnss.nav), antennas is not None)
    arc.filter_settings = ranging_settings(joined.epochs, receiver)
    arc.filter_settings["forces"] = {"gravity_degree": _RAW_GNSS_DEGREE}
    if gnss.antenna:
        arc.filter_settings["ranging"]["antenna"] = {"offset_m": _offset_m(gnss.antenna)}
    return arc


def _offset_m(text: str) -> dict[str, float]:
    values = [number_of(part) for part in text.split(",")]
    if len(values) != 3 or not all(abs(value) < 1000 for value in values):
        raise BadInput("--antenna", "must be three numbers in metres: radial,along,cross")
    return dict(zip(("radial", "along", "cross"), values, strict=True))


def _listed(names: Mapping[str, int] | Sequence[str], most: int = 8) -> str:
    return ", ".join(sorted(names)[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _read_products(gnss: GnssOptions, notes: list[str]) -> tuple[Transmitters, Antennas | None]:
    def opened(path: Path) -> TextFile:
        file = TextFile(path)
        file.notes = notes
        return file

    if not gnss.nav:
        clocks = [read_clocks(opened(path)) for path in gnss.clk]
        orbits = PreciseOrbits([read_sp3(opened(path)) for path in gnss.sp3], clocks)
        return orbits, Antennas(opened(gnss.antex)) if gnss.antex else None
    if gnss.sp3 or gnss.clk:
        raise BadInput("--nav", "cannot be used with --sp3 or --clk")
    if gnss.antex:
        notes.append("Broadcast orbits are those of the antennas, so --antex is not used.")
    return BroadcastOrbits([read_navigation(opened(path)) for path in gnss.nav]), None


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
        arc.left_out[f"for want of {wanted} ({_listed(lacking)})"] = lacking.total()
    return signals, one_band


def _count(signals: Mapping[str, Signal]) -> int:
    return sum(len(signal.epochs_ns) for signal in signals.values())
