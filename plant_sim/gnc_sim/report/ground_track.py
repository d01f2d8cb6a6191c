"""Where the vehicle flew over the Earth, with its targets."""

import numpy as np
from matplotlib.figure import Figure

from gnc_client.formats.table import as_text
from gnc_client.pages.style import BLUE, GREEN, GREY, ORANGE, plain
from gnc_sim.report.flown import Flown
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.imaging import EXPOSED, listed_targets
from gnc_sim.scoring.scorer import burning
from gncd.codec.pointing import read_target
from gncd.codec.rules import resolve
from gncd.model.pointing import Target

_SHOWN_S = 2 * 86400  # of a longer track, which would fill the map


def goal_targets(scenario: Scenario) -> list[Target]:
    goals = resolve(scenario.settings.attitude_tracking, skip=["vehicle"]).goals
    return [read_target(goal.target) for goal in goals if goal.HasField("target")]


def has_targets(flown: Flown) -> bool:
    return "imaging" in flown.columns and bool(
        "exposing" in flown.columns or goal_targets(flown.scenario)
    )


def ground_track(flown: Flown) -> Figure:
    flight, figure = flown.columns, Figure((10, 5.2), layout="constrained")
    panel, shown = figure.subplots(), flight["t_s"] <= _SHOWN_S
    longitudes, latitudes = flight["longitude_deg"].copy(), flight["latitude_deg"]
    longitudes[1:][np.abs(np.diff(longitudes)) > 180] = np.nan
    ready = flight["imaging"] > 0
    for during, colour, width, label in (
        (shown, GREY, 0.6, "coast"),
        (shown & burning(flight), ORANGE, 3, "burn"),
        (flight["exposing"] > 0 if "exposing" in flight else ready, GREEN, 5, "imaging"),
    ):
        if during.any():
            panel.plot(
                np.where(during, longitudes, np.nan),
                latitudes,
                colour,
                linewidth=width,
                label=label,
            )
    places = [
        (target, flight[f"target_{k}"].max() == EXPOSED)
        for k, target in enumerate(listed_targets(flown.scenario), 1)
    ]
    places += [
        (target, (ready & (flight["pointing_mode"] == as_text(target.name))).any())
        for target in goal_targets(flown.scenario)
    ]
    for target, imaged in places:
        x, y, z = target.up_itrf
        place = np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z))
        panel.plot(*place, "o" if imaged else "x", color=BLUE, markersize=5)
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
    panel.set(xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
    panel.grid(alpha=0.25)
    panel.legend(loc="lower left", fontsize="small")
    return figure
