"""The plots of an orbit flight."""

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREY, ORANGE
from gnc_sim.report.drawing import Sheet, legend, limit, logarithmic
from gnc_sim.report.flown import Flown
from gnc_sim.scoring.conjunctions import messages_of
from gnc_sim.scoring.navigation import THRUST_PARTS
from gnc_sim.scoring.scorer import RTN
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.time import SECOND
from gncd.codec.rules import resolve
from gncd.model.mission import is_low


def ground_track_error(flown: Flown) -> Figure:
    scenario, flight = flown.scenario, flown.columns
    sheet = Sheet(flown, 2, row_height=2.2)
    error, mode = sheet.panels
    sheet.line(error, flight["ground_track_error_m"])
    error.set_ylabel("Ground-track error (m)")
    control = scenario.settings.orbit_control
    if control.WhichOneof("law") in (None, "min_fuel"):
        tube = resolve(control.min_fuel.tube)
        bound_m, name = tube.radius_m, "tube"
        if tube.cross_track_only:
            sheet.line(error, np.abs(flight["cross_track_error_m"]), ORANGE, label="cross-track")
    else:
        bound_m, name = scenario.setup.scoring.converged_below_m, "converged"
    limit(error, bound_m, f"{name}: {bound_m:g} m")
    if flight["ground_track_error_m"].max() > 3 * bound_m:
        logarithmic(error, flight["ground_track_error_m"])
    legend(error)
    sheet.words(mode, "orbit_mode", "Law in use")
    return sheet.figure


def conjunctions(flown: Flown) -> Figure:
    scenario, flight = flown.scenario, flown.columns
    sheet = Sheet(flown, 1)
    (panel,), target_pc = sheet.panels, resolve(scenario.settings.orbit_control.avoidance).target_pc
    least_pc = 1e-4 * target_pc
    for column, colour, label in (
        ("forecast_pc", ORANGE, "no burn"),
        ("planned_pc", BLUE, "planned"),
    ):
        sheet.line(panel, np.maximum(flight[column], least_pc), colour, label=label, linewidth=1.5)
    limit(panel, target_pc, f"target: {target_pc:g}")
    marks = [(ns, ":") for ns, change in scenario.changes if change.HasField("conjunction")]
    for epoch_ns, style in marks + [(one.epoch_ns, "-") for one in messages_of(scenario)]:
        at = (epoch_ns - scenario.epoch_ns) / SECOND / sheet.unit_s
        panel.axvline(at, color=GREY, linestyle=style, linewidth=0.9)
    panel.set(yscale="log", ylim=(least_pc / 2, 1), xlim=(0, sheet.t[-1]), ylabel="Probability")
    legend(panel)
    return sheet.figure


def elements(flown: Flown) -> Figure:
    sheet, flight = Sheet(flown, 3, row_height=1.6), flown.columns
    rows = ("a_m", "a (km)", 1e-3), ("e", "e", 1), ("i_deg", "i (deg)", 1)
    for panel, (column, label, scale) in zip(sheet.panels, rows, strict=True):
        sheet.line(panel, scale * flight[column], alpha=0.5, linewidth=0.6, label="osculating")
        sheet.line(panel, scale * flight[f"mean_{column}"], ORANGE, linewidth=1.5, label="mean")
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.set_ylabel(label)
    legend(sheet.panels[0])
    return sheet.figure


def element_errors(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 3, 2, row_height=1.6)
    labels = {
        "a_error_m": "a (m)",
        "ex_error": "ex",
        "ey_error": "ey",
        "i_error_deg": "i (deg)",
        "raan_error_deg": "Node (deg)",
        "u_error_deg": "u (deg)",
    }
    for panel, (column, label) in zip(sheet.panels, labels.items(), strict=True):
        sheet.line(panel, flight[column])
        panel.set_ylabel(label)
    return sheet.figure


def thrust(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 4, row_height=1.3)
    for panel, axis in zip(sheet.panels, RTN, strict=False):
        sheet.line(panel, flight[f"thrust_{axis}_n"], drawstyle="steps-pre")
        panel.set_ylabel(f"{axis.capitalize()} (N)")
    sheet.line(sheet.panels[3], flight["delta_v_m_s"], linewidth=1.5)
    sheet.panels[3].set_ylabel("Delta-v (m/s)")
    sheet.required(sheet.panels[3], "delta_v_m_s")
    legend(sheet.panels[3])
    return sheet.figure


def navigation_error(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 4, row_height=1.4)
    for panel, axis in zip(sheet.panels, RTN, strict=False):
        error, sigma = flight[f"position_error_{axis}_m"], flight[f"position_sigma_{axis}_m"]
        sheet.within_sigma(panel, error, sigma, f"{axis.capitalize()} (m)")
    legend(sheet.panels[0])
    sheet.words(sheet.panels[3], "navigation_status", "Filter")
    return sheet.figure


def step_latency(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 1, row_height=2.0)
    (panel,) = sheet.panels
    latency_ms = 1e3 * flight["latency_s"]
    sheet.line(panel, latency_ms, linestyle="", marker=".", markersize=2)
    median_ms = np.nanmedian(latency_ms)
    panel.axhline(median_ms, color=GREY, label=f"median {median_ms:.2f} ms")
    panel.set(yscale="log", ylabel="Round trip (ms)")
    legend(panel)
    return sheet.figure


def satellites_in_view(flown: Flown) -> Figure:
    flight = flown.columns
    figure = Figure((10, 3), layout="constrained")
    by_time, by_height = figure.subplots(1, 2, sharey=True)
    by_time.plot(
        flight["t_s"] / 3600,
        flight["satellites_in_view"],
        color=BLUE,
        linewidth=0.8,
        drawstyle="steps-post",
    )
    by_time.set(xlabel="Time (h)", ylabel="Satellites tracked")
    by_height.plot(
        flight["height_m"] / 1e3, flight["satellites_in_view"], ".", color=BLUE, alpha=0.3
    )
    by_height.set(xlabel="Height (km)")
    return figure


def thrust_knowledge(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 3, row_height=1.6)
    labels = "Size (%)", "y angle (arcmin)", "z angle (arcmin)"
    for panel, part, label, goal in zip(sheet.panels, THRUST_PARTS, labels, (1, 3, 3), strict=True):
        sheet.line(panel, np.abs(flight[f"thrust_error_{part}"]), label="error")
        sheet.line(panel, 3 * flight[f"thrust_sigma_{part}"], GREY, label="3 sigma")
        limit(panel, goal, "goal")
        panel.set(yscale="log", ylabel=label)
    legend(sheet.panels[0])
    return sheet.figure


def mission(flown: Flown) -> Figure:
    flight = flown.columns
    if is_low(flight["a_m"].max()):
        return _low_mission(flown)
    keeps = np.isfinite(flight["longitude_error_deg"]).any()
    sheet = Sheet(flown, 2 + keeps, row_height=1.6)
    sheet.words(sheet.panels[0], "phase_mode", "Phase")
    sheet.line(sheet.panels[1], flight["longitude_deg"])
    sheet.panels[1].set_ylabel("Longitude (deg)")
    for panel in sheet.panels[2:]:
        sheet.line(panel, flight["longitude_error_deg"], label="longitude")
        sheet.line(panel, flight["latitude_error_deg"], ORANGE, label="latitude")
        phases = resolve(flown.scenario.settings.thrust_planning.mission).phases
        for box_rad in {phase.keep.box_rad for phase in phases if phase.HasField("keep")}:
            limit(panel, np.degrees(box_rad), f"box: {np.degrees(box_rad):.3g}")
        panel.set_ylabel("Off station (deg)")
        legend(panel)
    return sheet.figure


def _low_mission(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 2, row_height=1.8)
    phase, heights = sheet.panels
    sheet.words(phase, "phase_mode", "Phase")
    for sign, colour, name in ((1, BLUE, "apogee"), (-1, ORANGE, "perigee")):
        height_m = flight["mean_a_m"] * (1 + sign * flight["mean_e"]) - EARTH_RADIUS
        sheet.line(heights, height_m / 1e3, colour, label=name)
    heights.set_ylabel("Mean height (km)")
    legend(heights)
    return sheet.figure
