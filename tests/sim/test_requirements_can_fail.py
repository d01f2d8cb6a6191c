"""For every metric that a shipped scenario requires, a flight whose figure is beyond that limit."""

import pytest

from gnc_client.stream import Stream
from gnc_sim.scenario.files import shipped_names
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.standing import requirements_of
from helpers import flight, missed


def overdriven(commands):
    """A faulty service, which asks the actuators for more than they have."""
    torques = commands.attitude.wheel_torque_n_m
    torques[:] = [0.3] * len(torques)
    for firing in commands.thrust.firings:
        firing.thrust_n *= 5


def always_burning(commands):
    now_ns = commands.navigation.epoch_tai_ns
    del commands.thrust.firings[:]
    commands.thrust.firings.add(
        thruster="main", start_tai_ns=now_ns, end_tai_ns=now_ns + 20 * 10**9, thrust_n=0.02
    )


def always_exposing(commands):
    if commands.attitude.HasField("imaging"):
        commands.attitude.imaging.exposing = True


def blaming(commands):
    commands.attitude.found_failed_wheels.append("x")


# The metrics that must be missed, the scenario, its changes, and what is done to each reply.
FLIGHTS = [
    (
        "collisions collision_probability",
        "terrasar-x-conjunction",
        [
            "duration_s=1200",
            'objects=[{name="a", encounter_s=905, crossing_deg=140}]',
            'changes=[{at_s=900, conjunction={name="a", sigma_rtn_m=[10, 100, 10]}}]',
        ],
        None,
    ),
    (
        "max_wheel_torque_n_m max_wheel_momentum_n_m_s",
        "uosat-12",
        ["duration_s=30"],
        overdriven,
    ),
    (
        "rate_settling_time_s pointing_settling_time_s",
        "uosat-12",
        ["duration_s=200", "step_s=1", "attitude_tracking.sqp.time_scale_s=3"],
        None,
    ),
    (
        "steady_pointing_rms_deg steady_pointing_error_deg steady_rate_error_deg_s",
        "uosat-12-gaps",
        ["duration_s=210", "step_s=1", "plant.steady_torque_n_m=[0.1,0,0]"],
        None,
    ),
    ("thruster_violations largest_limit_use", "goce", ["duration_s=20"], overdriven),
    (
        "infeasible_steps",
        "goce-paper",
        ["duration_s=5", "drag_free.cross_wind_m_s=[480, 100]"],
        None,
    ),
    (
        "worst_of_mask worst_along_track worst_other_acceleration thrust_change_rms_n "
        "longest_recovery_s",
        "goce",
        ["duration_s=1650", "scoring.steady_after_s=0", "drag_free.sensor_noise=3e-7"],
        None,
    ),
    (
        "burn_while_imaging_s burn_pointing_error_deg forbidden_burn_s",
        "imaging-day",
        ["duration_s=2400"],
        always_burning,
    ),
    (
        "imaging_pointing_error_deg imaging_rate_error_deg_s",
        "imaging-day",
        ["duration_s=500"],
        always_exposing,
    ),
    (
        "targets_missed wheel_fill commands_failing_s",
        "imaging-day",
        ["duration_s=600", "plant.steady_torque_n_m=[0,0.03,0]", "attitude_tracking.cgmres={}"],
        None,
    ),
    (
        "back_offs false_alarms",
        "uosat-12-hardware",
        ["duration_s=60", "plant.command_delay_s=1.2"],
        blaming,
    ),
    (
        "sun_pointing_error_deg",
        "cubesat-first-day",
        ["duration_s=900", "plant.initial_rate_deg_s=[1,1,1]", "coarse_sun_sensor.sigma_deg=40"],
        None,
    ),
    (
        "detumbling_time_s",
        "cubesat-first-day",
        ["duration_s=900", "requirements.detumbling_time_s=10"],
        None,
    ),
    (
        "max_ground_track_error_m keeping_mm_s_per_day",
        "terrasar-x-tube-10",
        ["duration_s=12000", 'faults=[{kind="stray_burn", size=1e-5, start_s=900}]'],
        None,
    ),
    (
        "max_cross_track_error_m node_local_time_error_h",
        "terrasar-x-tube-cross-track",
        ["duration_s=600", "injection.raan_deg=6", "injection.u_deg=0"],
        None,
    ),
    (
        "keeping_ground_track_error_m",
        "terrasar-x",
        ["duration_s=6000", 'faults=[{kind="stray_burn", size=1e-3, start_s=1000, end_s=1500}]'],
        None,
    ),
    (
        "convergence_time_s delta_v_m_s",
        "terrasar-x-c",
        ["duration_s=26000", "step_s=200", "gnss.period_s=20", "injection.i_deg=-0.08"],
        None,
    ),
    (
        "steady_ground_track_error_m",
        "terrasar-x-ladder-c",
        ["duration_s=18000", "gnss.period_s=20"],
        None,
    ),
    (
        "navigation_lost_steps",
        "leo-life",
        ["duration_s=9000", "step_s=120", 'faults=[{kind="gnss_bias", size=800, start_s=3000}]'],
        None,
    ),
    (
        "outside_3_sigma_percent navigation_lost_s",
        "terrasar-x-c",
        ["duration_s=1000", 'faults=[{kind="gnss_bias", size=50}]'],
        None,
    ),
    (
        "steady_position_error_m steady_velocity_error_m_s attitude_error_rms_arcsec",
        "geo-navigation",
        [
            "duration_s=3000",
            "scoring.steady_after_s=0",
            "star_tracker.misalignment_arcsec=[90,0,0]",
        ],
        None,
    ),
    (
        "thrust_size_sigma_known_s thrust_direction_sigma_known_s",
        "thrust-estimation",
        ["gnss.position_sigma_m=10"],
        None,
    ),
    (
        "final_thrust_error_sigmas",
        "thrust-estimation",
        ["duration_s=8000", "navigation.orbit.thrust_scale_sigma=0.001"],
        None,
    ),
    (
        "position_error_rms_m thrust_size_known_s thrust_direction_known_s navigation_lost_steps",
        "geo-integrated",
        ["duration_s=345600", 'faults=[{kind="gnss_outage", start_s=23000, end_s=150000}]'],
        None,
    ),
    (
        "max_longitude_error_deg max_latitude_error_deg unfinished_phases",
        "geo-keeping",
        ["duration_s=86400", "orbit.longitude_deg=60.1", "orbit.ix_deg=0.1"],
        None,
    ),
    (
        "worst_phase_miss",
        "geo-acquisition",
        ['faults=[{kind="stray_burn", size=1e-6, start_s=1190000}]'],
        None,
    ),
    (
        "reentry_time_s",
        "leo-life",
        ["injection={a_m=-350000}", "requirements.reentry_time_s=600", "vehicle.propellant_kg=0"],
        None,
    ),
    (
        "transfer_days",
        "geo-transfer",
        ["step_s=86400", "gnss.period_s=7200", "plant.thrust_scale=0.95", "duration_s=23e6"],
        None,
    ),
]
LONG = "worst_of_mask", "transfer_days"


def test_no_required_metric_is_left_out():
    required = {
        metric for name in shipped_names() for metric in requirements_of(load_scenario(name))
    }
    assert required == {metric for metrics, *_ in FLIGHTS for metric in metrics.split()}


@pytest.mark.parametrize(
    ("metrics", "name", "changes", "spoil"),
    [
        pytest.param(
            *row, id=(first := row[0].split()[0]), marks=[pytest.mark.verify] * (first in LONG)
        )
        for row in FLIGHTS
    ],
)
def test_it_is_missed(tmp_path, monkeypatch, metrics, name, changes, spoil):
    def receive(stream, receive=Stream.receive):
        spoil(commands := receive(stream))
        return commands

    if spoil:
        monkeypatch.setattr(Stream, "receive", receive)
    summary, _ = flight(tmp_path, name, *changes, record=False)
    beyond = {one.name for one in missed(summary) if one.value is not None}
    assert set(metrics.split()) <= beyond, summary.requirements
    assert set(metrics.split()) <= {one.name for one in summary.misses if one.began_s is not None}
