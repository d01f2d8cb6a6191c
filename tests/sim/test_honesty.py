"""Flights that go wrong must say so, and flights with ordinary faults must not go wrong."""

import json
import re

import numpy as np
import pytest

from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.metric import share_outside_3_sigma
from gnc_sim.scoring.scorer import largest, rms
from gnc_sim.scoring.standing import net_stretch
from helpers import command, flight, missed, record


def reasons(summary):
    return {requirement.name: requirement.reason for requirement in missed(summary)}


def faults(*each):
    return f"faults=[{', '.join(f'{{{one}}}' for one in each)}]"


def test_nothing_is_exposed_blind(tmp_path):
    outage = faults('kind="star_tracker_outage", start_s=100, end_s=800')
    summary, telemetry = flight(tmp_path, "imaging-day", "duration_s=1000", outage)
    assert telemetry["pointing_error_deg"][telemetry["pointing_mode"] == "Cairo"][-1] > 0.0045
    assert set(telemetry["pointing_mode"][telemetry["exposing"] > 0]) == {"Helsinki"}
    assert summary.metrics["imaging_pointing_error_deg"] < 0.0045


def test_a_dwell_is_moved_to_where_the_star_tracker_sees(tmp_path):
    """The Sun passes through the tracker's keep-out over Lisbon, just before the peak."""
    lisbon = '{name="Lisbon", geodetic={latitude_deg=38.72, longitude_deg=-9.14}}'
    changes = "duration_s=6500", f"attitude_tracking.imaging.targets=[{lisbon}]"
    summary, telemetry = flight(tmp_path, "imaging-day", *changes, record=False)
    assert "coasting" in telemetry["attitude_status"][telemetry["pointing_mode"] == "Lisbon"]
    assert summary.metrics["targets_imaged"] == 1


def test_wrong_fixes_fail_the_flight_whatever_it_requires(tmp_path):
    done = command(
        "gncsim",
        "run",
        "terrasar-x-tube-250",
        "--in-process",
        f"--out={tmp_path}",
        "--set=duration_s=9000",
        "--set=requirements={max_ground_track_error_m=1e9, keeping_mm_s_per_day=1e12}",
        "--set=" + faults('kind="gnss_bias", size=800, start_s=900'),
    )
    assert done.returncode == 1
    assert "navigation_lost_s is missed" in done.stdout
    assert "navigation_lost_s is missed" in (tmp_path / "report.html").read_text()
    requirements = json.loads((tmp_path / "summary.json").read_text())["requirements"]
    assert "navigation_lost_s" in [one["name"] for one in requirements if not one["met"]]


def test_a_flight_that_is_infeasible_throughout_fails_unless_it_asks_for_that(tmp_path):
    changes = "terrasar-x-c", "duration_s=1000", "orbit_control.min_fuel.deadline_s=5000"
    reason = reasons(flight(tmp_path, *changes)[0])["commands_failing_s"]
    assert reason.startswith("OrbitControl said INFEASIBLE (the deadline cannot be met")
    relaxed, _ = flight(tmp_path, *changes, "requirements.commands_failing_s=1000")
    assert "commands_failing_s" not in reasons(relaxed)


def test_thrust_that_the_operator_inhibits_is_no_failure(tmp_path):
    inhibit = "changes=[{at_s=0, inhibit_thrust=true}]"
    summary, telemetry = flight(tmp_path, "terrasar-x-tube-250", "duration_s=9000", inhibit)
    assert set(telemetry["orbit_status"]) == {"inhibited"}
    assert summary.metrics["commands_failing_s"] == 0


def test_a_saturated_wheel_is_named(tmp_path):
    changes = "duration_s=400", "attitude_tracking.goals=[]", "plant.steady_torque_n_m=[0, 0.08, 0]"
    summary, _ = flight(tmp_path, "uosat-12-sensors", *changes, "step_s=1")
    assert "has not fallen" in reasons(summary)["commands_failing_s"]
    assert re.search("wheel '.' is full", reasons(summary)["commands_failing_s"])


def test_keeping_with_a_dead_thruster_that_nobody_reports_is_not_optimal(tmp_path):
    changes = "duration_s=40000", "plant.thrust_scale=0", "environment.f107=250"
    _, telemetry = flight(tmp_path, "terrasar-x-tube-10", *changes)
    outside = telemetry["t_s"] > telemetry["t_s"][telemetry["ground_track_error_m"] > 15][0] + 24000
    assert outside.any()
    assert (telemetry["orbit_status"][outside] != "optimal").mean() > 0.9


def test_a_transfer_that_gets_nowhere_says_so(tmp_path):
    changes = "duration_s=4000000", "plant.thrust_scale=0.02"
    summary, _ = flight(tmp_path, "geo-transfer", *changes, "thrust_planning.fault_detection=false")
    assert "the delta-v to go" in reasons(summary)["commands_failing_s"]
    assert "transfer_days" in reasons(summary)


def test_drag_beyond_the_engine_is_not_optimal(tmp_path):
    changes = (
        "duration_s=60",
        "plant.drag_scale=1",
        "orbit_control.drag_free.max_force_n=[0.57e-3, 3e-3, 1.15e-3]",
    )
    _, telemetry = flight(tmp_path, "goce-pid", *changes)
    assert telemetry["orbit_status"][-1] == "infeasible"


def test_an_estimate_is_trusted_only_while_it_fits_the_job(tmp_path):
    outage = faults('kind="gnss_outage", start_s=600')
    changes = "duration_s=30000", "navigation.orbit.lost_beyond_m=150", outage
    _, telemetry = flight(tmp_path, "terrasar-x-tube-50", *changes)
    sigmas = np.linalg.norm(
        [telemetry[f"position_sigma_{a}_m"] for a in ("radial", "along", "cross")], axis=0
    )
    later = telemetry["t_s"] > 600
    assert ((telemetry["orbit_status"] == "inhibited") == (2 * sigmas > 50))[later].all()
    assert ((telemetry["navigation_status"] == "lost") == (sigmas > 150))[later].all()
    assert sigmas[-1] > 150


def test_an_attitude_that_coasts_is_doubted_and_then_lost(tmp_path):
    outage = faults('kind="star_tracker_outage", start_s=20')
    changes = (
        "duration_s=300",
        "step_s=1",
        "attitude_tracking.goals=[]",
        "gyro.random_walk_deg_sqrt_h=1",
    )
    lost = "navigation.attitude.lost_beyond_deg=0.35"
    _, telemetry = flight(tmp_path, "uosat-12-sensors", *changes, outage, lost)
    statuses = list(dict.fromkeys(telemetry["pointing_status"][10:]))
    assert statuses == ["optimal", "infeasible", "inhibited"]
    assert telemetry["attitude_status"][-1] == "lost"


@pytest.mark.figure
@pytest.mark.parametrize("size", [1e-3, 0.02])
def test_a_gyro_spike_is_gated(tmp_path, size):
    spike = faults(f'kind="gyro_outliers", size={size}, start_s=209.9, end_s=210.1')
    summary, _ = flight(tmp_path, "uosat-12-sensors", "duration_s=230", spike)
    record(f"gyro-spike-{size}", **summary.metrics)
    assert summary.metrics["steady_pointing_error_deg"] < 0.0045


def test_a_torque_that_nobody_commanded_is_not_taken_for_spikes(tmp_path):
    changes = "duration_s=30", "attitude_tracking.goals=[]", "plant.steady_torque_n_m=[0.05, 0, 0]"
    summary, telemetry = flight(tmp_path, "uosat-12-sensors", *changes)
    assert set(telemetry["attitude_status"][2:]) == {"tracking"}
    assert summary.metrics["attitude_error_rms_arcsec"] < 40


def test_an_accelerometer_spike_is_gated(tmp_path):
    spike = faults('kind="accelerometer_outliers", size=1e-5, start_s=39.95, end_s=40.05')
    _, calm = flight(tmp_path, "goce", "duration_s=45")
    _, struck = flight(tmp_path, "goce", "duration_s=45", spike)
    assert struck["t_s"][struck["accelerometer_status"] == "outlier"].tolist() == [40]
    worst = [np.abs(one["residual_along_m_s2"][390:]).max() for one in (calm, struck)]
    assert worst[1] < 3 * worst[0]


@pytest.mark.figure
@pytest.mark.parametrize(("latency_s", "step_s"), [(0.5, 1), (5, 1), (5, 50)])
def test_late_fixes_under_thrust(tmp_path, latency_s, step_s):
    changes = f"gnss.latency_s={latency_s}", f"step_s={step_s}", "orbit_period_s=25"
    estimate = "navigation.orbit.thrust_angle_sigma_deg=1e-6"  # so that the thrust is scored
    summary, telemetry = flight(tmp_path, "terrasar-x-c", "duration_s=1200", *changes, estimate)
    error = abs(telemetry["thrust_error_percent"][-1])
    record(f"fixes-{latency_s}-s-late-{step_s}", **summary.metrics, thrust_error_percent=error)
    assert summary.metrics["delta_v_m_s"] > 0.5
    assert summary.metrics["mean_nees"] < 2
    assert error < 2


def test_the_filters_are_told_the_sensors_errors():
    sensors = "gnss.position_sigma_m=10", "gyro={period_s=4, random_walk_deg_sqrt_h=0.12}"
    scenario = load_scenario("imaging-day", sensors)
    navigation = scenario.settings.navigation
    assert navigation.orbit.position_sigma_m == 10
    assert navigation.attitude.gyro_sigma_rad_s == pytest.approx(np.radians(0.001))
    assert navigation.attitude.star_about_sigma_rad == pytest.approx(np.radians(40 / 3600))
    assert not scenario.notes


def test_a_filter_that_is_told_otherwise_is_obeyed_and_reported(tmp_path):
    changes = "duration_s=10", "navigation.orbit.position_sigma_m=5"
    assert load_scenario("imaging-day", changes).settings.navigation.orbit.position_sigma_m == 5
    flight(tmp_path, "imaging-day", *changes, report=True)
    page = (tmp_path / "report.html").read_text()
    assert (
        "navigation.orbit.position_sigma_m is 5, and gnss.position_sigma_m would make it 2" in page
    )


def test_nan_is_a_miss():
    values = np.array([np.nan, 1.0, np.nan, 1.0])
    assert np.isnan([largest(values), rms(values)]).all()
    assert share_outside_3_sigma({"t_s": np.arange(4.0)}, [values], [np.ones(4)]) == pytest.approx(
        100 / 3
    )


def test_trouble_that_flickers_adds_up_and_trouble_that_is_over_does_not():
    times = np.arange(13.0)
    assert net_stretch({"t_s": times}, "", np.array([1, 1, 1, 0] * 3 + [0])) == 8
    assert net_stretch({"t_s": times}, "", np.array([1, 0] * 6 + [0])) == 3.5
    assert net_stretch({"t_s": times}, "", np.array([1, 1, 0, 0, 0, 0] * 2 + [1])) == 2


def test_a_filter_that_is_too_sure_gets_a_note_with_the_likely_cause(tmp_path):
    changes = (
        "leo-life",
        "duration_s=60000",
        "thrust_planning.mission.phases=[{keep_slot={duration_s=1e5}}]",
    )
    changes += ("injection={a_m=0, ex=0, i_deg=0, raan_deg=0, u_deg=0}",)
    assert "too sure" not in str(flight(tmp_path, *changes, record=False)[0].notes)
    quiet = "navigation.orbit.acceleration_noise_m2_s3=3e-12"
    notes = flight(tmp_path, *changes, quiet, record=False)[0].notes
    assert "field ends at degree 16, and the plant's at 20" in str(notes)
