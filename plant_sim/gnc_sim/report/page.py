"""Puts the requirements, the plots and the metrics on one page."""

from pathlib import Path

from gnc_client.pages.style import data_address, write_page
from gnc_sim.report import attitude_plots, drag_free_plots, imaging_plots, orbit_plots
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import Columns
from gnc_sim.scoring.summary import Summary
from gncd.astro.time import TimeScale, format_epoch

# A plot is drawn when the flight has its column: (column, title, caption, function).
_PLOTS = [
    (
        "exposing",
        "Timeline",
        "Passes are blue in light and grey in darkness, and exposures "
        "are green. Turns to burn are pale.",
        imaging_plots.timeline,
    ),
    (
        "exposing",
        "Ground track",
        "Targets that were imaged are dots, and the others crosses.",
        imaging_plots.ground_track,
    ),
    (
        "phase_mode",
        "Mission",
        "The orbit through each phase. At GEO, distances off station are the largest in each step.",
        orbit_plots.mission,
    ),
    (
        "residual_along_m_s2",
        "Spectral densities",
        "From truth, over the scored part of the flight. That must hold 16384 steps.",
        drag_free_plots.spectra,
    ),
    (
        "residual_along_m_s2",
        "Residuals and limits",
        "What is left of the disturbance, and how much of each limit the commands use.",
        drag_free_plots.residuals,
    ),
    (
        "ground_track_error_m",
        "Ground-track error",
        "The distance between the points beneath the vehicle "
        "and its reference, and the law in use.",
        orbit_plots.ground_track_error,
    ),
    (
        "forecast_pc",
        "Conjunctions",
        "The greatest probability of collision as OrbitControl forecast it, with no further "
        "avoidance and with its plan. Messages are dotted, and encounters solid.",
        orbit_plots.conjunctions,
    ),
    (
        "a_error_m",
        "Element errors",
        "Osculating elements of date, vehicle minus reference.",
        orbit_plots.element_errors,
    ),
    (
        "delta_v_m_s",
        "Thrust",
        "The true force, as its mean over each step, and delta-v summed over the thrusters.",
        orbit_plots.thrust,
    ),
    (
        "pointing_error_deg",
        "Pointing",
        "The boresight and the rate against the goal's, and when the target can be imaged.",
        attitude_plots.pointing_error,
    ),
    (
        "attitude_mode",
        "Safe modes",
        "The true rate, and how far the Sun axis is off while a safe mode is in daylight.",
        attitude_plots.safe_modes,
    ),
    (
        "wheel_torque_x_n_m",
        "Wheels",
        "The commanded torque and the true momentum, summed along the body axes.",
        attitude_plots.wheels,
    ),
    (
        "attitude_status",
        "Attitude knowledge",
        "Estimate minus truth in body axes, against the filter's own 3 sigma.",
        attitude_plots.attitude_knowledge,
    ),
    (
        "satellites_in_view",
        "Satellites in view",
        "Those above the threshold, up to the receiver's channels.",
        orbit_plots.satellites_in_view,
    ),
    (
        "thrust_error_percent",
        "Thrust estimate",
        "Its size and its two angles, against the truth.",
        orbit_plots.thrust_knowledge,
    ),
    (
        "position_error_m",
        "Navigation error",
        "Estimate minus truth, against the filter's own 3 sigma.",
        orbit_plots.navigation_error,
    ),
    (
        "latency_s",
        "Step latency",
        "From a sensor frame to its commands, as the plant saw it.",
        orbit_plots.step_latency,
    ),
]


def render(template: str, path: Path, **values: object) -> None:
    write_page("gnc_sim.report", template, path, **values)


def write_report(path: Path, scenario: Scenario, summary: Summary, flight: Columns) -> None:
    plots = [
        (title, caption, data_address(draw(scenario, flight)))
        for column, title, caption, draw in _PLOTS
        if column in flight
    ]
    render(
        "flight.jinja",
        path,
        setup=scenario.setup,
        epoch=format_epoch(scenario.epoch_ns, TimeScale.UTC)[:19],
        summary=summary,
        plots=plots,
    )
