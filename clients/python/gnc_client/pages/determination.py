"""The page of an orbit determination."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from gnc_client.determination import DeterminedOrbit
from gnc_client.pages.style import BLUE, GREEN, ORANGE, RED, plain
from gnc_client.pages.summary import Plot, Table, write_summary
from gnc_client.residuals import by_quantity, shown, statistics_of
from gncd.arrays import Array
from gncd.astro.frames import Frame, rtn_from_inertial
from gncd.astro.time import SECOND, format_epoch
from gncd.v1.navigation_pb2 import Residuals

_MOST_POINTS, _MOST_IN_LEGEND = 3000, 40
_RESIDUALS = (
    "Measured less computed, with the estimated biases taken out. A cross is an outlier. "
    "A mark on the edge lies beyond it."
)
_SIGMAS = "What the filter states of its own position, at one sigma."


def write_determination_page(
    path: Path,
    found: DeterminedOrbit,
    sentences: Sequence[str],
    left_out: Mapping[str, int],
    notes: Sequence[str],
) -> None:
    groups, orbit = by_quantity(found.residuals), found.ephemeris
    start_ns = int(orbit.epochs_ns[0])
    hours = f"Hours from {format_epoch(start_ns, orbit.time_scale)[:19]} {orbit.time_scale}"
    reasons = [(str(count), reason) for reason, count in left_out.items()]
    sections: list[tuple[str, Table]] = [
        ("Residuals", _statistics({(name, "all"): series for name, series in groups.items()})),
        ("Left out", (("Count", "Why"), reasons or [("0", "every measurement was used")])),
        ("Estimated biases", _biases(found)),
    ]
    each = {(name, one.source): [one] for name, series in groups.items() for one in series}
    write_summary(
        path,
        "Orbit determination" if orbit.name == "UNKNOWN" else f"{orbit.name}: orbit determination",
        sentences,
        notes,
        sections,
        [_residual_plot(groups, start_ns, hours), _sigma_plot(found, start_ns, hours)],
        [("Residuals by source", _statistics(each))],
    )


def _statistics(groups: Mapping[tuple[str, str], Sequence[Residuals]]) -> Table:
    rows = []
    for (quantity, source), series in groups.items():
        own, (words, unit, scale, _) = statistics_of(series), shown(quantity)
        sizes = (f"{scale * value:.3g}" for value in (own.mean, own.rms, own.sigma))
        rows.append((f"{words} ({unit})", source, str(own.used), str(own.outliers), *sizes))
    return ("Quantity", "Source", "Used", "Outliers", "Mean", "RMS", "Sigma"), rows


def _biases(found: DeterminedOrbit) -> Table:
    rows = []
    for bias in found.biases:
        words, unit, scale, _ = shown(bias.quantity)
        sigma = f"{scale * bias.sigma:.2g}" if bias.sigma else "not estimated"
        rows.append((f"{words} ({unit})", bias.source, f"{scale * bias.value:.5g}", sigma))
    return ("Of", "Source", "At the last measurement", "Sigma"), rows


def _hours(epochs_ns: Any, start_ns: int) -> Array:
    hours: Array = (np.array(epochs_ns) - start_ns) / (3600 * SECOND)
    return hours


def _residual_plot(groups: Mapping[str, Sequence[Residuals]], start_ns: int, hours: str) -> Plot:
    figure = Figure((10, 0.8 + 2.4 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    sources = sorted({one.source for series in groups.values() for one in series})
    palette, marks = colormaps["tab10" if len(sources) <= 10 else "tab20"], {}
    for panel, (quantity, series) in zip(panels, groups.items(), strict=True):
        words, unit, scale, _ = shown(quantity)
        edge = 6 * scale * statistics_of(series).rms or 1.0
        for one in series:
            t, used = _hours(one.epochs_tai_ns, start_ns), np.array(one.used)
            values = np.clip(scale * np.array(one.values), -edge, edge)
            colour, every = (
                palette(sources.index(one.source) % palette.N),
                len(t) // _MOST_POINTS + 1,
            )
            size = 1.5 if len(sources) > 10 or len(t) > 500 else 4
            (marks[one.source],) = panel.plot(
                t[used][::every], values[used][::every], ".", color=colour, markersize=size
            )
            panel.plot(t[~used], values[~used], "x", color=RED, markersize=4)
        panel.set_ylabel(f"{words[0].upper()}{words[1:]} ({unit})")
        panel.grid(alpha=0.25)
    panels[-1].set_xlabel(hours)
    if len(sources) <= _MOST_IN_LEGEND:
        labels = [plain(source) for source in sources]
        handles = [marks[source] for source in sources]
        figure.legend(
            handles, labels, loc="outside upper center", ncols=11, fontsize="small", markerscale=3
        )
    return "Residuals over time", _RESIDUALS, figure


def _sigma_plot(found: DeterminedOrbit, start_ns: int, hours: str) -> Plot:
    orbit = found.ephemeris.in_frame(Frame.GCRF)
    assert orbit.covariances_gcrf is not None
    kept = slice(None, None, len(orbit.states) // _MOST_POINTS + 1)
    turns = np.array([rtn_from_inertial(state) for state in orbit.states[kept]])
    variances = np.einsum("kai,kij,kaj->ak", turns, orbit.covariances_gcrf[kept, :3, :3], turns)
    figure = Figure((10, 3), layout="constrained")
    panel, names = figure.subplots(), ("radial", "along-track", "cross-track")
    for name, own, colour in zip(names, variances, (BLUE, ORANGE, GREEN), strict=True):
        panel.plot(
            _hours(orbit.epochs_ns[kept], start_ns), np.abs(own) ** 0.5, color=colour, label=name
        )
    top_m = 1.5 * np.percentile(np.abs(variances).max(axis=0), 95) ** 0.5
    panel.set(xlabel=hours, ylabel="Sigma (m)", ylim=(0, top_m))
    panel.grid(alpha=0.25)
    panel.legend(loc="upper right", fontsize="small", ncols=3)
    return "Stated error", _SIGMAS, figure
