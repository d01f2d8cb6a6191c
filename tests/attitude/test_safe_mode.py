import numpy as np
import pytest

from gncd.v1.attitude_tracking_pb2 import AttitudeMode
from hardware import EVERYTHING, tumbling
from helpers import flight, replies_of

CUBESAT = "cubesat-first-day"


def modes(telemetry):
    words = telemetry["attitude_mode"]
    return words[np.append(True, words[1:] != words[:-1])].tolist()


def test_it_detumbles_finds_the_sun_and_goes_back_to_its_goals(tmp_path):
    outage = 'faults=[{kind="star_tracker_outage", end_s=5000}]'
    summary, telemetry = flight(tmp_path, CUBESAT, outage, "duration_s=6500", record=False)
    assert modes(telemetry) == ["detumbling", "sun_pointing", "pointing"]
    assert summary.metrics["sun_pointing_error_deg"] < 10  # which includes the end of an eclipse
    assert summary.metrics["wheel_fill"] < 0.95
    assert not telemetry["delta_v_m_s"][telemetry["attitude_mode"] != "pointing"].any()


def test_with_no_gyro_the_magnetorquers_damp_the_rate_alone():
    faults = 'faults=[{kind="star_tracker_outage"}, {kind="gyro_outage"}]'
    *_, (truth, reply) = replies_of(CUBESAT, faults, "duration_s=5000")
    assert np.degrees(np.linalg.norm(truth.motion[4:7])) < 1
    assert not any(reply.attitude.wheel_torque_n_m)
    assert AttitudeMode.Name(reply.attitude.mode) == "ATTITUDE_MODE_DETUMBLING"
    assert "no gyro; only the magnetorquers act" in reply.attitude.mode_reason


@pytest.mark.parametrize(
    ("changes", "mode", "says"),
    [
        ((), "RATE_DAMPING", "no Sun sensor has seen the Sun"),
        (tumbling(20), "RATE_DAMPING", "cannot hold the momentum, and there are no magnetorquers"),
        (('faults=[{kind="star_tracker_outage"}, {kind="gyro_outage"}]',), "IDLE", "no gyro"),
    ],
)
def test_a_vehicle_that_lacks_something_says_what(changes, mode, says):
    blind = *tumbling(3), 'faults=[{kind="star_tracker_outage"}]', "duration_s=80"
    *_, (_, reply) = replies_of("uosat-12-sensors", *blind, *changes)
    assert AttitudeMode.Name(reply.attitude.mode) == f"ATTITUDE_MODE_{mode}"
    assert reply.attitude.mode_reason.startswith("navigation has no trusted attitude")
    assert says in reply.attitude.mode_reason


def test_a_spin_that_one_wheel_cannot_hold_is_shared_among_all(tmp_path):
    changes = *tumbling(0), "plant.initial_rate_deg_s=[0, 9, 0]", "duration_s=120"
    blind = 'faults=[{kind="star_tracker_outage"}]'
    _, telemetry = flight(tmp_path, "uosat-12-sensors", *changes, blind)
    assert telemetry["body_rate_deg_s"][-1] < 0.1  # 7.5 N m s, and each wheel holds 6


def test_wings_stay_quiet_in_a_safe_mode(tmp_path):
    changes = *EVERYTHING, *tumbling(5), "coarse_sun_sensor={}", "duration_s=500"
    blind = 'faults=[{kind="star_tracker_outage"}]'
    summary, telemetry = flight(tmp_path, "uosat-12-sensors", *changes, blind, record=False)
    assert telemetry["sun_angle_deg"][-1] < 6
    assert telemetry["largest_wheel_torque_n_m"][-100:].max() < 0.03
    assert summary.metrics["back_offs"] == 0


def test_thrust_waits_while_a_vehicle_that_knows_its_attitude_detumbles():
    changes = (
        "faults=[]",
        "star_tracker.max_rate_deg_s=100",
        "plant.initial_rate_deg_s=[15, 15, 15]",
    )
    replies = [reply for _, reply in replies_of(CUBESAT, *changes, "duration_s=200")]
    last = [reply for reply in replies if reply.HasField("thrust")][-1]
    assert last.navigation.attitude.status in (2, 3)
    assert last.attitude.mode_reason == "the wheels cannot hold the momentum"
    assert "safe mode" in last.thrust.quality.detail
    assert not any(reply.thrust.firings for reply in replies)
