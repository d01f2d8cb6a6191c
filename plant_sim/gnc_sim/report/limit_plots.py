"""Each requirement on the curve that it is scored from."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import RED
from gnc_sim.report.drawing import Sheet, legend, limit, logarithmic
from gnc_sim.report.flown import Flown
from gnc_sim.scoring.metric import Metric
from gnc_sim.scoring.requirement import Requirement


def with_curves(flown: Flown) -> list[tuple[Requirement, Metric]]:
    """Those that are missed come first. A curve that never leaves zero shows nothing."""
    pairs = [(one, flown.metrics.get(one.name)) for one in flown.summary.requirements]
    return [
        (one, metric)
        for one, metric in sorted(pairs, key=lambda pair: pair[0].met)
        if isinstance(metric, Metric) and metric.curve is not None and (metric.curve > 0).any()
    ]


def requirements(flown: Flown) -> Figure:
    pairs = with_curves(flown)
    sheet = Sheet(flown, len(pairs), row_height=1.45)
    for panel, (one, metric) in zip(sheet.panels, pairs, strict=True):
        _draw(sheet, panel, one, metric)
    return sheet.figure


def _draw(sheet: Sheet, panel: Any, one: Requirement, metric: Metric) -> None:
    assert metric.curve is not None
    bound = one.limit if metric.threshold is None else metric.threshold
    few = np.isfinite(metric.curve).sum() < 0.02 * len(metric.curve)
    sheet.line(
        panel, metric.curve, label=metric.quantity, marker="." if few else None, clip_on=not few
    )
    limit(panel, bound, f"limit: {bound:.4g}" if metric.threshold is None else f"{bound:.4g}")
    if metric.threshold is not None:
        panel.axvline(one.limit / sheet.unit_s, color=RED, linewidth=1.1, label="deadline")
    for miss in sheet.flown.summary.misses:
        if miss.name == one.name and miss.began_s is not None:
            at = miss.began_s / sheet.unit_s
            panel.plot(at, bound, "v", color=RED, label="miss begins", clip_on=False)
    if np.nanmax(metric.curve) > 10 * bound > 0:
        logarithmic(panel, metric.curve)
    else:
        panel.set_ylim(0, 1.1 * max(float(np.nanmax(metric.curve)), bound))
    panel.set_title(
        one.name,
        loc="left",
        fontsize="small",
        weight="bold",
        color="black" if one.met else RED,
        pad=4,
    )
    legend(panel)
