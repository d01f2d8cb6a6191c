"""The plots of a drag-free flight."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREY, RED
from gnc_sim.report.drawing import Sheet, limit
from gnc_sim.report.flown import Flown
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import RTN, Columns
from gnc_sim.scoring.spectra import BANDS, MASK, WORST_OF, binned_density


def draw_mask(panel: Any, row: str) -> str:
    """One row of Table I. Gives the telemetry column that it limits."""
    column, limits = MASK[row]
    edges = [edge for band in list(BANDS.values())[: len(limits)] for edge in band[:2]]
    panel.loglog(edges, np.repeat(limits, 2), color=RED, linestyle="--", label="Table I")
    unit = "m/s²" if column.endswith("m_s2") else "rad/s²" if column.endswith("s2") else "rad"
    panel.set_title(f"{row.replace('_', ' ').capitalize()} ({unit}/√Hz)", fontsize="medium")
    panel.grid(alpha=0.25)
    return column


def draw_density(
    panel: Any, scenario: Scenario, flight: Columns, column: str, colour: str, label: str
) -> None:
    steady = flight["t_s"] >= scenario.setup.scoring.steady_after_s
    bands = binned_density(flight[column][steady], scenario.setup.step_s).values()
    panel.loglog(*np.hstack(list(bands)), color=colour, marker=".", label=label)


def _draw_required(panel: Any, flown: Flown, row: str) -> None:
    """A requirement is a part of the mask, in all the bands of some rows or in one band of one."""
    required = {one.name: one.limit for one in flown.summary.requirements}
    for (band, (low, high, _)), mask in zip(BANDS.items(), MASK[row][1], strict=False):
        cell = f"mask_{row}_{band}"
        for name in (cell, *(name for name, rows in WORST_OF.items() if row in rows)):
            if required.get(name, 1) != 1:
                panel.plot((low, high), [mask * required[name]] * 2, ":", color=RED)


def spectra(flown: Flown) -> Figure:
    scenario, flight = flown.scenario, flown.columns
    figure = Figure((10, 8), layout="constrained")
    for panel, row in zip(figure.subplots(3, 3, sharex=True).flat, MASK, strict=True):
        column = draw_mask(panel, row)
        _draw_required(panel, flown, row)
        if (free := column.replace("residual", "uncontrolled")) != column:
            draw_density(panel, scenario, flight, free, GREY, "uncontrolled")
        draw_density(panel, scenario, flight, column, BLUE, "flown")
    figure.axes[0].legend(fontsize="small")
    figure.supxlabel("Frequency (Hz)", fontsize="medium")
    return figure


def residuals(flown: Flown) -> Figure:
    sheet = Sheet(flown, 5, row_height=1.5)
    sheet.lines(sheet.panels[0], "residual_{}_m_s2", RTN, "Residual (µm/s²)", 1e6)
    sheet.panels[0].set_yscale("symlog", linthresh=0.1)
    sheet.lines(sheet.panels[1], "{}_rad", ("roll", "pitch", "yaw"), "Angle (mrad)", 1e3)
    for panel in sheet.panels[2:4]:
        limit(panel, 1, "limit")
    sheet.lines(sheet.panels[2], "limit_use_{}", RTN, "Force / limit")
    sheet.lines(sheet.panels[3], "limit_use_{}", "xyz", "Torque / limit")
    sheet.words(sheet.panels[4], "accelerometer_status", "Samples")
    return sheet.figure
