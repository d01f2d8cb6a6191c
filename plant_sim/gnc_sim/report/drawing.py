"""What every plot shares: a time axis with burns and eclipses, and thinning that keeps peaks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE, RED, plain
from gnc_sim.events.log import utc
from gnc_sim.report.flown import Flown
from gncd.arrays import Array

AXIS_COLOURS = BLUE, ORANGE, GREEN
_MOST_POINTS, _STRIP_BINS = 4000, 500
_MOST_SHADED = 50  # eclipses; more show only in the strip
_COAST = "#dcebf7"
# In inches. They are the same for every sheet, so that the time axes line up down the page.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 10, 1.3, 0.2, 0.05, 0.55, 0.24


class Sheet:
    """A figure of panels against flight time, under a strip of the burns, coasts and eclipses."""

    def __init__(
        self,
        flown: Flown,
        rows: int,
        columns: int = 1,
        row_height: float = 2.6,
        heights: Sequence[float] = (),
    ) -> None:
        self.flown, self.flight = flown, flown.columns
        heights = [0.17 * (1 + bool(flown.book.names)), *(heights or [row_height - _GAP] * rows)]
        height = _TOP + sum(heights) + rows * _GAP + _BOTTOM
        self.figure = Figure((_WIDTH, height))
        margins = {
            "left": _LEFT / _WIDTH,
            "right": 1 - _RIGHT / _WIDTH,
            "bottom": _BOTTOM / height,
            "top": 1 - _TOP / height,
            "hspace": _GAP / np.mean(heights),
            "wspace": 0.28,
        }
        grid = self.figure.subplots(
            rows + 1,
            columns,
            sharex=True,
            squeeze=False,
            height_ratios=heights,
            gridspec_kw=margins,
        )
        self.panels: list[Any] = list(grid[1:].T.flat)
        span_s = max(self.flight["t_s"][-1], flown.scenario.setup.step_s)
        unit, self.unit_s = (
            ("d", 86400) if span_s > 4 * 86400 else ("h", 3600) if span_s > 7200 else ("s", 1)
        )
        self.t, self._end = self.flight["t_s"] / self.unit_s, span_s / self.unit_s
        for strip in grid[0]:
            self._draw_strip(strip)
        for panel in self.panels:
            panel.grid(alpha=0.25)
            if len(flown.eclipses_s) <= _MOST_SHADED:
                for start, end in flown.eclipses_s / self.unit_s:
                    panel.axvspan(start, end, color=GREY, alpha=0.1, linewidth=0)
        for panel in grid[-1]:
            panel.set_xlabel(f"Time ({unit}) from {utc(flown.scenario.epoch_ns)} UTC")
            panel.set_xlim(0, self._end)

    def _draw_strip(self, strip: Any) -> None:
        """A bin is darker the more of it is covered, and the shortest burn still shows."""
        rows = [("Eclipse", self.flown.eclipses_s, "#444444", "white")]
        rows += [("Burn, coast", self.flown.burns_s, ORANGE, _COAST)] * bool(self.flown.book.names)
        edges_s, image = np.linspace(0, self._end * self.unit_s, _STRIP_BINS + 1), []
        for _, spans_s, on, off in rows:
            part = covered(spans_s, edges_s)[:, None]
            part = np.where(part > 0, 0.45 + 0.55 * part, 0.0)
            image.append(part * to_rgb(on) + (1 - part) * to_rgb(off))
        extent = 0, self._end, len(rows) - 0.5, -0.5
        strip.imshow(np.clip(image, 0, 1), aspect="auto", interpolation="nearest", extent=extent)
        strip.set_yticks(range(len(rows)), [row[0] for row in rows], fontsize="x-small")
        strip.tick_params(length=0)

    def required(self, panel: Any, *names: str) -> None:
        """The limits of those of these metrics that the scenario requires."""
        for one in self.flown.summary.requirements:
            if one.name in names:
                limit(panel, one.limit, f"{one.name}: {one.limit:g}", ":")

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
            panel.set_ylim(-(reach or 1), reach or 1)
        panel.set_ylabel(label)


def legend(panel: Any) -> None:
    """Above the panel, where it hides nothing."""
    if panel.get_legend_handles_labels()[0]:
        style = {"frameon": False, "borderaxespad": 0, "borderpad": 0.2, "fontsize": "small"}
        panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, **style)


def limit(panel: Any, value: float, label: str | None, style: str = "--") -> None:
    panel.axhline(value, color=RED, linestyle=style, linewidth=1.1, label=label)


def covered(spans: Array, edges: Array) -> Array:
    """The part of each bin that lies in the spans. Where they overlap it is at most 1."""

    def time_since(moments: Array) -> Array:
        moments = np.sort(moments)
        passed = moments.searchsorted(edges)
        since: Array = passed * edges - np.append(0, np.cumsum(moments))[passed]
        return since

    parts = np.diff(time_since(spans[:, 0]) - time_since(spans[:, 1])) / np.diff(edges)
    return np.clip(parts.round(7), 0, 1)


def logarithmic(panel: Any, values: Array) -> None:
    """A few values near zero do not stretch the axis. Limits that are drawn already stay on it."""
    if len(positive := values[values > 0]):
        panel.set_yscale("log", nonpositive="mask")
        limits = [
            line.get_ydata()[0] for line in panel.lines if line.get_linestyle() in ("--", ":")
        ]
        floor = min([np.percentile(positive, 1) / 100, *(0.5 * at for at in limits if at > 0)])
        if positive.min() < floor:
            panel.set_ylim(floor, 2 * max([positive.max(), *limits]))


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
