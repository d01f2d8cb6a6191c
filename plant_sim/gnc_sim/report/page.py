"""Puts the verdict, the requirements, the log, the burns and the plots on one page."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from gnc_client.pages.style import data_address, write_page
from gnc_sim.events.log import utc
from gnc_sim.report import (
    attitude_plots,
    drag_free_plots,
    ground_track,
    imaging_plots,
    limit_plots,
    orbit_plots,
    tables,
)
from gnc_sim.report.flown import Flown

_Condition = str | Callable[[Flown], object]  # a column that the flight must have, or a test

_PLOTS: list[tuple[_Condition, str, str, Callable[[Flown], Figure]]] = [
    (
        limit_plots.with_curves,
        "Against the limits",
        "Each requirement on the curve that it is scored from, unless that stayed at zero. On "
        "every plot the strip shows eclipses in grey, burns in orange and coasts in blue.",
        limit_plots.requirements,
    ),
    (
        "exposing",
        "Timeline",
        "Passes are blue in light and grey in darkness, and exposures "
        "are green. Turns to burn are pale.",
        imaging_plots.timeline,
    ),
    (
        ground_track.has_targets,
        "Ground track",
        "For up to two days. Targets that were imaged are dots, and the others crosses.",
        ground_track.ground_track,
    ),
    (
        "phase_mode",
        "Mission",
        "The phases and the orbit. At GEO, distances off station are the largest in each step.",
        orbit_plots.mission,
    ),
    (
        "residual_along_m_s2",
        "Spectral densities",
        "From truth, over the scored part of the flight. That must hold 16384 steps. A "
        "requirement that is not Table I itself is dotted.",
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
        "mean_a_m",
        "Elements",
        "Of date. The mean ones are averaged over an orbit, anew every ten minutes.",
        orbit_plots.elements,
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


def write_report(path: Path, flown: Flown) -> None:
    plots = [
        (title, caption, data_address(draw(flown)))
        for needs, title, caption, draw in _PLOTS
        if (needs in flown.columns if isinstance(needs, str) else needs(flown))
    ]
    render(
        "flight.jinja",
        path,
        setup=flown.scenario.setup,
        epoch=utc(flown.scenario.epoch_ns),
        summary=flown.summary,
        events=tables.event_rows(flown),
        burns=tables.burn_rows(flown),
        thrusters=tables.thruster_rows(flown),
        plots=plots,
    )
