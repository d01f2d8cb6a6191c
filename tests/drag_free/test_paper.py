"""The MPCs as Prieto and Ahmad print them, and their linear plant."""

import numpy as np
import pytest

from helpers import flight


def test_as_printed_it_is_feasible_on_its_own_plant_which_the_report_names(tmp_path):
    summary, telemetry = flight(tmp_path, "goce-paper", "duration_s=30")
    assert summary.metrics["infeasible_steps"] == 0
    assert "handed over its exact state" in summary.notes[0]
    residual, drag = (telemetry[f"{one}_along_m_s2"][100:] for one in ("residual", "uncontrolled"))
    assert np.abs(residual).max() < 0.05 * np.abs(drag).min()


def test_without_its_terminal_equality_it_cancels_the_drag_on_the_full_vehicle(tmp_path):
    summary, telemetry = flight(tmp_path, "goce-paper-realistic", "duration_s=60")
    assert set(telemetry["orbit_status"][1:]) == {"optimal"}
    assert abs(telemetry["residual_along_m_s2"][400:].mean()) < 1e-8
    assert summary.metrics["thruster_violations"] == 0


@pytest.mark.verify
def test_left_alone_the_linear_plant_turns_as_the_full_one_does(tmp_path):
    """To first order: the angles are 0.01 rad, and the orbit is round to a few parts in 1000."""
    calm = "drag_free={dipole_a_m2=0, steady_yaw_torque_n_m=0, steady_cross_force_n=0}"
    changes = calm, "plant.drag_scale=1e-9", "plant.thrust_scale=1e-9", "duration_s=200"
    changes += "plant.initial_rotation_deg=[0.5, 0.5, 0.5]", "plant.initial_rate_deg_s=[0, 0, 0]"
    changes += "drag_free.torque_noise_n_m=[0, 0, 0]", "vehicle.inertia_kg_m2.xy=0"
    changes += (
        "environment.gravity_degree=0",
        "navigation.orbit.forces.gravity_degree=0",
        "orbit.e=0",
    )
    linear, full = (
        flight(tmp_path, "goce", *changes, f"drag_free.linear={flag}", record=False)[1]
        for flag in ("true", "false")
    )
    for angle in ("roll_rad", "pitch_rad", "yaw_rad"):
        turned = full[angle][-1] - full[angle][0]
        assert linear[angle][-1] - linear[angle][0] == pytest.approx(turned, rel=0.05)


def test_the_papers_form_reports_its_terminal_equality_and_stays_safe(tmp_path):
    paper = "orbit_control.drag_free.mpc.paper={}", "attitude_tracking.drag_free.mpc.paper={}"
    summary, telemetry = flight(tmp_path, "goce-printed-limits", "duration_s=10", *paper)
    assert "infeasible" in telemetry["orbit_status"]
    assert (summary.metrics["thruster_violations"], summary.metrics["largest_limit_use"] <= 1) == (
        0,
        True,
    )
