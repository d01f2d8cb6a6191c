"""The plots of a flight that images listed targets."""

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE, RED, plain
from gnc_sim.report.drawing import Sheet, logarithmic
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.imaging import DARK, EXPOSED, LIT, listed_targets
from gnc_sim.scoring.scorer import Columns, burning, runs_of

_HEALTHY = {"navigation_status": "GPS", "attitude_status": "Star tracker"}


def timeline(scenario: Scenario, flight: Columns) -> Figure:
    targets = listed_targets(scenario)
    rows = [
        (
            plain(t.name),
            [
                (flight[f"target_{k + 1}"] == DARK, GREY),
                (flight[f"target_{k + 1}"] >= LIT, BLUE),
                (flight[f"target_{k + 1}"] == EXPOSED, GREEN),
            ],
        )
        for k, t in enumerate(targets)
    ]
    rows.append(
        ("Burns", [(flight["pointing_mode"] == "burn", "#f6d7b0"), (burning(flight), ORANGE)])
    )
    if "orbit_mode" in flight:
        rows += [
            (mode.capitalize(), [(flight["orbit_mode"] == mode, BLUE)])
            for mode in ("acquisition", "keeping")
        ]
    rows += [
        (f"{name} out", [(flight[column] != "tracking", RED)]) for column, name in _HEALTHY.items()
    ]

    sheet = Sheet(flight, 3, row_height=1.3 + 0.05 * len(rows))
    sheet.panels[0].get_gridspec().set_height_ratios([0.2 * len(rows), 1.2, 1])
    bars, error, wheels = sheet.panels
    for level, (_, layers) in enumerate(rows):
        for during, colour in layers:
            starts, ends = runs_of(during)
            spans = np.column_stack([sheet.t[starts], sheet.t[ends - 1] - sheet.t[starts]])
            bars.broken_barh(
                spans, (level - 0.35, 0.7), color=colour, linewidth=2 * (colour == GREEN) + 0.4
            )
    bars.set_yticks(range(len(rows)), [name for name, _ in rows], fontsize="small")
    bars.set_ylim(len(rows) - 0.4, -0.6)
    column = "ground_track_error_m" if "ground_track_error_m" in flight else "pointing_error_deg"
    sheet.line(error, flight[column])
    logarithmic(error, flight[column])
    error.set_ylabel("Ground track (m)" if column.endswith("_m") else "Pointing (deg)")
    sheet.line(wheels, 100 * flight["wheel_fill"])
    wheels.set(ylabel="Fullest wheel (%)", ylim=(0, 100))
    return sheet.figure


def ground_track(scenario: Scenario, flight: Columns) -> Figure:
    figure = Figure((10, 5.2), layout="constrained")
    panel, longitudes = figure.subplots(), flight["longitude_deg"].copy()
    longitudes[1:][np.abs(np.diff(longitudes)) > 180] = np.nan
    panel.plot(longitudes, flight["latitude_deg"], color=GREY, linewidth=0.5)
    panel.plot(
        np.where(burning(flight), longitudes, np.nan),
        flight["latitude_deg"],
        color=ORANGE,
        linewidth=3,
        label="burn",
    )
    panel.plot(
        np.where(flight["exposing"], longitudes, np.nan),
        flight["latitude_deg"],
        color=GREEN,
        linewidth=5,
        label="imaging",
    )
    for k, target in enumerate(listed_targets(scenario)):
        x, y, z = target.up_itrf
        place = np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z))
        panel.plot(
            *place,
            "o" if flight[f"target_{k + 1}"].max() == EXPOSED else "x",
            color=BLUE,
            markersize=5,
        )
        panel.annotate(
            plain(target.name), place, (5, 4), textcoords="offset points", fontsize="small"
        )
    panel.set(
        xlim=(-180, 180),
        ylim=(-90, 90),
        xlabel="Longitude (deg)",
        ylabel="Latitude (deg)",
        aspect="equal",
    )
    panel.legend(loc="lower left", fontsize="small")
    return figure
