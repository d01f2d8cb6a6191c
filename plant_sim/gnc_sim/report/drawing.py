"""What every plot shares: a time axis, and thinning that keeps the peaks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE, RED, plain
from gnc_sim.scoring.scorer import Columns
from gncd.arrays import Array

AXIS_COLOURS = BLUE, ORANGE, GREEN
_MOST_POINTS = 4000


class Sheet:
    """A figure of panels against flight time."""

    def __init__(
        self, flight: Columns, rows: int, columns: int = 1, row_height: float = 2.6
    ) -> None:
        self.flight = flight
        self.figure = Figure((10, 0.5 + row_height * rows), layout="constrained")
        grid = self.figure.subplots(rows, columns, sharex=True, squeeze=False)
        self.panels: list[Any] = list(grid.T.flat)
        span_s = flight["t_s"][-1]
        unit, self.unit_s = (
            ("d", 86400) if span_s > 4 * 86400 else ("h", 3600) if span_s > 7200 else ("s", 1)
        )
        self.t = flight["t_s"] / self.unit_s
        for panel in self.panels:
            panel.grid(alpha=0.25)
            panel.margins(x=0)
        for panel in grid[-1]:
            panel.set_xlabel(f"Time ({unit})")

    def line(self, panel: Any, values: Array, colour: str = BLUE, **style: Any) -> None:
        kept = extremes(values)
        panel.plot(self.t[kept], values[kept], color=colour, **{"linewidth": 0.9, **style})

    def lines(
        self, panel: Any, pattern: str, axes: Sequence[str], label: str, scale: float = 1.0
    ) -> None:
        for axis, colour in zip(axes, AXIS_COLOURS, strict=True):
            self.line(panel, self.flight[pattern.format(axis)] * scale, colour, label=axis)
        panel.set_ylabel(label)
        legend(panel)

    def words(self, panel: Any, column: str, label: str) -> None:
        """A column of words as steps, in the order in which they first appear."""
        names = list(dict.fromkeys(self.flight[column].tolist()))
        levels = np.array([names.index(word) for word in self.flight[column].tolist()], dtype=float)
        self.line(panel, levels, drawstyle="steps-post", linewidth=1.5)
        panel.set_yticks(range(len(names)), [plain(name) for name in names])
        panel.set_ylim(len(names) - 0.5, -0.5)
        panel.set_ylabel(label)

    def within_sigma(self, panel: Any, error: Array, sigma: Array, label: str) -> None:
        self.line(panel, error, label="error")
        self.line(panel, 3 * sigma, GREY, label="3 sigma")
        self.line(panel, -3 * sigma, GREY)
        if np.isfinite(sigma).any():
            reach = 1.3 * max(3 * np.nanpercentile(sigma, 97), np.nanpercentile(np.abs(error), 99))
            panel.set_ylim(-reach, reach)
        panel.set_ylabel(label)


def legend(panel: Any) -> None:
    panel.legend(loc="upper right", ncols=4, fontsize="small", framealpha=0.85)


def limit(panel: Any, value: float, label: str) -> None:
    panel.axhline(value, color=RED, linestyle="--", linewidth=0.9, label=label)


def logarithmic(panel: Any, values: Array) -> None:
    if (values > 0).any():
        panel.set_yscale("log", nonpositive="mask")


def extremes(values: Array) -> Any:
    """The indices of the lowest and highest value in each of a few thousand bins."""
    size = 2 * len(values) // _MOST_POINTS
    if size < 3:
        return slice(None)
    bins = np.nan_to_num(values[: len(values) // size * size]).reshape(-1, size)
    starts = np.arange(len(bins)) * size
    return np.unique(
        np.concatenate([starts + bins.argmin(1), starts + bins.argmax(1), [len(values) - 1]])
    )
