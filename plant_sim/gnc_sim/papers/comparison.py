"""Draws the same quantities of several flights side by side."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE
from gnc_sim.papers.paper import Flights, Flown
from gnc_sim.report.drawing import extremes, limit, logarithmic

COLOURS = BLUE, ORANGE, GREEN, GREY, "#8e44ad"
_UNITS_S = {"s": 1, "min": 60, "h": 3600, "d": 86400}


class Row(NamedTuple):
    """Telemetry columns that share a panel: `pattern` filled with each of `parts`."""

    label: str
    pattern: str
    parts: Sequence[str] = ("",)
    scale: float = 1.0
    log: bool = False
    claimed: float | None = None


def side_by_side(
    groups: dict[str, list[str]], rows: Sequence[Row], unit: str, span_s: slice = slice(None)
) -> Callable[[Flights], Figure]:
    """A column of panels for each titled group of flights. A span may count from the end."""

    def draw(flights: Flights) -> Figure:
        figure = Figure(
            (10, 0.9 + (2.8 if len(rows) == 1 else 1.6) * len(rows)), layout="constrained"
        )
        grid = figure.subplots(
            len(rows),
            len(groups),
            sharex="col" if (span_s.start or 0) < 0 else "all",
            sharey="row",
            squeeze=False,
        )
        for panels, (title, keys) in zip(grid.T, groups.items(), strict=True):
            for panel, row in zip(panels, rows, strict=True):
                _fill(panel, [flights[key] for key in keys], row, _UNITS_S[unit], span_s)
            panels[0].set_title(title, fontsize="medium")
            panels[-1].set_xlabel(f"Time ({unit})")
        for panel, row in zip(grid[:, 0], rows, strict=True):
            panel.set_ylabel(row.label)
        return figure

    return draw


def _fill(panel: Any, flights: list[Flown], row: Row, unit_s: float, span_s: slice) -> None:
    curves = [(flown, part) for flown in flights for part in row.parts]
    for (flown, part), colour in zip(curves, COLOURS, strict=False):
        times_s, start_s = flown.columns["t_s"], span_s.start or 0
        within = times_s >= (start_s if start_s >= 0 else times_s[-1] + start_s)
        within &= times_s <= (span_s.stop or np.inf)
        values = row.scale * flown.columns[row.pattern.format(part)][within]
        values = np.abs(values) if row.log else values
        label, kept = flown.flight.label if len(flights) > 1 else part, extremes(values)
        panel.plot(times_s[within][kept] / unit_s, values[kept], colour, linewidth=0.9, label=label)
        if row.log:
            logarithmic(panel, values)
    if row.claimed is not None:
        limit(panel, row.claimed, f"paper: {row.claimed:g}")
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize="x-small", framealpha=0.85, ncols=len(row.parts))
    panel.grid(alpha=0.25)
    panel.margins(x=0)
