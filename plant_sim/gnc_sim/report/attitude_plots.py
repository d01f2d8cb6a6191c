"""The plots of a flight with attitude."""

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import GREEN
from gnc_sim.report.drawing import Sheet, legend, limit, logarithmic
from gnc_sim.report.flown import Flown
from gncd.codec.rules import resolve
from gncd.codec.vehicle import read_wheels


def pointing_error(flown: Flown) -> Figure:
    scenario, flight = flown.scenario, flown.columns
    residual = flight["optimality_residual"]
    sheet = Sheet(flown, 3 + np.isfinite(residual).any(), row_height=1.9)
    bound_deg = np.degrees(
        resolve(scenario.settings.attitude_tracking.camera).max_pointing_error_rad
    )
    curves = [
        ("pointing_error_deg", "Pointing error (deg)", bound_deg),
        ("rate_error_deg_s", "Rate error (deg/s)", scenario.setup.scoring.settled_rate_deg_s),
    ]
    for panel, (column, label, bound) in zip(sheet.panels, curves, strict=False):
        sheet.line(panel, flight[column])
        limit(panel, bound, f"settled: {bound:.2g}")
        sheet.required(panel, f"steady_{column}", f"imaging_{column}")
        logarithmic(panel, flight[column])
        panel.set_ylabel(label)
        legend(panel)
    view = sheet.panels[2]
    sheet.line(view, flight["target_elevation_deg"])
    sheet.line(
        view,
        np.where(flight["imaging"] > 0, flight["target_elevation_deg"], np.nan),
        GREEN,
        linewidth=3,
        label="imaging",
    )
    view.set_ylabel("Elevation (deg)")
    legend(view)
    for panel in sheet.panels[3:]:
        sheet.line(panel, residual)
        logarithmic(panel, residual)
        panel.set_ylabel("Optimality residual")
    return sheet.figure


def safe_modes(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 3, row_height=1.6)
    modes, rate, sun = sheet.panels
    sheet.words(modes, "attitude_mode", "Mode")
    sheet.line(rate, flight["body_rate_deg_s"])
    logarithmic(rate, flight["body_rate_deg_s"])
    rate.set_ylabel("Rate (deg/s)")
    sheet.line(sun, flight["sun_angle_deg"])
    logarithmic(sun, flight["sun_angle_deg"])
    sun.set_ylabel("From the Sun (deg)")
    return sheet.figure


def wheels(flown: Flown) -> Figure:
    sheet, own = Sheet(flown, 3, row_height=1.7), read_wheels(flown.scenario.vehicle)
    torque, momentum, fill = sheet.panels
    for panel, most in (torque, own.max_torque_n_m), (momentum, own.max_momentum_n_m_s):
        for k, bound in enumerate(sorted({*(most @ np.abs(own.axes_body)).round(9)})):
            limit(panel, bound, None if k else "all wheels at their limits")
            limit(panel, -bound, None)
    sheet.lines(torque, "wheel_torque_{}_n_m", "xyz", "Torque (N m)")
    sheet.lines(momentum, "wheel_momentum_{}_n_m_s", "xyz", "Momentum (N m s)")
    sheet.line(fill, 100 * flown.columns["wheel_fill"])
    limit(fill, 100, None)
    fill.set(ylabel="Fullest wheel (%)", ylim=(0, None))
    return sheet.figure


def attitude_knowledge(flown: Flown) -> Figure:
    flight = flown.columns
    sheet = Sheet(flown, 4, row_height=1.3)
    for panel, axis in zip(sheet.panels, "xyz", strict=False):
        error, sigma = (flight[f"attitude_{name}_{axis}_arcsec"] for name in ("error", "sigma"))
        sheet.within_sigma(panel, error, sigma, f"{axis} (arcsec)")
    legend(sheet.panels[0])
    sheet.words(sheet.panels[3], "attitude_status", "Filter")
    return sheet.figure
