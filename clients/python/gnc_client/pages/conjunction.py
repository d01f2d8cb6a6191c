"""The plots of a conjunction, or of an avoidance."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, ORANGE, RED, plain
from gnc_client.pages.summary import Plot
from gncd.astro.time import SECOND
from gncd.v1.conjunction_pb2 import Assessment, PlanAvoidanceResponse

_CIRCLE = np.array([f(np.linspace(0, 2 * np.pi, 721)) for f in (np.cos, np.sin)])
_PLANE = (
    "Left: the hard body at the origin, and the other object with its 1, 2 and 3 sigma ellipses, "
    "of both objects together; the two axes have their own scales. Right: the rate whose integral "
    "is Pc. Where the two probabilities disagree, the ellipses are too straight."
)
_COSTS = (
    "The least single impulse that meets the target, by the linear model and for each conjunction "
    "alone, wherever the thrusters may fire. The planned burns are the dots."
)


def encounter_plot(before: Assessment, after: Assessment | None = None) -> Plot:
    figure = Figure((10, 4.2), layout="constrained")
    plane, rate = figure.subplots(1, 2)
    shown = [("no burn", before, ORANGE), *([("with the plan", after, GREEN)] if after else [])]
    for label, one, colour in shown:
        _draw_ellipses(plane, one, colour, f"{label}: Pc {one.pc:.2g}")
        points = np.array([(r.after_s, r.rate_per_s) for r in one.rates]).reshape(-1, 2)
        points[:, 0] += (one.closest_tai_ns - before.closest_tai_ns) / SECOND
        rate.plot(*points.T, color=colour, linewidth=1.2)
    plane.fill(*(before.plane.radius_m * _CIRCLE), color=RED)
    plane.plot(0, 0, "o", color=RED, markersize=4, label="hard body")
    plane.set(xlabel="Across the approach, level (m)", ylabel="Across the approach, up (m)")
    plane.margins(y=0.25)
    plane.legend(loc="upper right", fontsize="small", framealpha=0.85)
    rate.set(xlabel="From the closest approach (s)", ylabel="Collision rate (1/s)")
    if peaks := [max(r.rate_per_s for r in one.rates) for _, one, _ in shown if one.rates]:
        rate.set_yscale("log", nonpositive="mask")
        rate.set_ylim(max(1e-3 * min(peaks), 1e-12 * max(peaks)), 3 * max(peaks))
    for panel in (plane, rate):
        panel.grid(alpha=0.25)
    return f"Encounter plane: {before.name}", _PLANE, figure


def _draw_ellipses(panel: Any, assessment: Assessment, colour: str, label: str) -> None:
    plane = assessment.plane
    variances, axes = np.linalg.eigh([[plane.xx_m2, plane.xy_m2], [plane.xy_m2, plane.yy_m2]])
    centre = np.array([[plane.miss_x_m], [plane.miss_y_m]])
    for sigmas in (1, 2, 3):
        ellipse = centre + sigmas * axes * np.sqrt(np.abs(variances)) @ _CIRCLE
        panel.plot(*ellipse, color=colour, linewidth=1.5 / sigmas)
    panel.plot(*centre, "+", color=colour, label=label)


def cost_plots(planned: PlanAvoidanceResponse) -> list[Plot]:
    """One, unless no burn is needed or none can be made."""
    if not (priced := [one for one in planned.conjunctions if one.costs]):
        return []
    figure, zero_ns = Figure((10, 3.8), layout="constrained"), priced[0].before.closest_tai_ns
    panel, leasts = figure.subplots(), []
    for index, one in enumerate(priced):
        hours = np.array([cost.epoch_tai_ns - zero_ns for cost in one.costs]) / SECOND / 3600
        costs = np.array([cost.delta_v_m_s for cost in one.costs])
        gaps = np.flatnonzero(np.diff(hours) > 1.5 * np.median(np.diff(hours, append=np.inf))) + 1
        line = np.insert([hours, costs], gaps, np.nan, axis=1)
        colour = BLUE if index == 0 else f"C{index + 3}"
        panel.plot(*line, color=colour, linewidth=1.1, label=plain(one.before.name))
        leasts.append(costs.min())
    burns = planned.plan.burns
    middles = [((b.start_tai_ns + b.end_tai_ns) / 2 - zero_ns) / SECOND / 3600 for b in burns]
    parts = [(v.radial, v.along, v.cross) for v in (burn.delta_v_rtn_m_s for burn in burns)]
    # A long burn is steered in pieces, which make one dot.
    firsts = [k for k, b in enumerate(burns) if not k or b.start_tai_ns > burns[k - 1].end_tai_ns]
    sizes = [np.linalg.norm(parts[a:b], axis=1).sum() for a, b in pairwise([*firsts, len(burns)])]
    middles = [(middles[a] + middles[b - 1]) / 2 for a, b in pairwise([*firsts, len(burns)])]
    panel.plot(middles, sizes, "o", color=GREEN, label="planned")
    panel.set(
        xlabel="Burn time, from the first encounter (h)", ylabel="Delta-v (m/s)", yscale="log"
    )
    panel.set_ylim(0.5 * min([*leasts, *sizes]), 100 * max(leasts))
    panel.grid(alpha=0.25)
    panel.legend(loc="upper left", fontsize="small", framealpha=0.85)
    return [("Delta-v against burn time", _COSTS, figure)]
