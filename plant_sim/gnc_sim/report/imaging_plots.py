"""The plots of a flight that images listed targets."""

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE, RED, plain
from gnc_sim.report.drawing import Sheet, logarithmic
from gnc_sim.report.flown import Flown
from gnc_sim.scoring.imaging import DARK, EXPOSED, LIT, listed_targets
from gnc_sim.scoring.scorer import burning, runs_of

_LONGEST_LABEL = 16
_HEALTHY = {"navigation_status": "GPS", "attitude_status": "Star tracker"}


def timeline(flown: Flown) -> Figure:
    scenario, flight = flown.scenario, flown.columns
    targets = listed_targets(scenario)
    rows = [
        (
            plain(t.name if len(t.name) <= _LONGEST_LABEL else f"{t.name[: _LONGEST_LABEL - 1]}…"),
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

    sheet = Sheet(flown, 3, heights=[0.22 * len(rows), 1.5, 1.2])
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
