import time

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

from gnc_client import BadInput
from helpers import command, flight, missed

OSLO = '{name="Oslo", geodetic={latitude_deg=59.9, longitude_deg=10.7}}'
EXACT = "uosat-12", "duration_s=12"


def notes(summary):
    return dict(note.split(": ", 1) for note in summary.notes)


def test_it_burns_between_targets_and_only_when_pointed(tmp_path):
    summary, telemetry = flight(tmp_path, "imaging-day", "duration_s=1500")
    assert [r.name for r in missed(summary)] == ["keeping_ground_track_error_m"]
    assert summary.metrics["targets_imaged"] == 2
    assert summary.metrics["burns"] >= 2
    assert {"safe mode", "nadir", "burn", "Cairo", "Helsinki"} == set(telemetry["pointing_mode"])
    assert notes(summary)["Anchorage"].startswith("not reachable")


def test_changes_take_hold(tmp_path):
    changes = (
        f'changes=[{{at_s=100, add_target={OSLO}}}, {{at_s=100, drop_target="Helsinki"}}, '
        f'{{at_s=200, fail_wheel="a"}}, '
        "{at_s=0, inhibit_thrust=true}, {at_s=1100, inhibit_thrust=false}, "
        "{at_s=1100, set_tube={radius_m=9000}}]"
    )
    summary, telemetry = flight(
        tmp_path, "imaging-day", "duration_s=1200", changes, reopen_every_s=250
    )
    assert notes(summary)["Oslo"].startswith("imaged")
    assert "not on the list" in notes(summary)["Helsinki"]
    assert telemetry["delta_v_m_s"][telemetry["t_s"] <= 1100].max() == 0
    assert telemetry["orbit_mode"][-1] == "keeping"
    with (tmp_path / "flight.mcap").open("rb") as file:
        *_, last = make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages()
    torques = last.decoded_message.result.attitude.wheel_torque_n_m
    assert torques[0] == 0 != torques[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ('drop_target="Kairo"', "did you mean 'Cairo'"),
        ('fail_wheel="e"', "none of the wheels"),
        ("set_tube={radius_m=0}", "radius_m"),
    ],
)
def test_a_bad_change_is_named(tmp_path, change, cause):
    with pytest.raises(BadInput, match=cause):
        flight(tmp_path, "imaging-day", "duration_s=10", f"changes=[{{at_s=4, {change}}}]")


def test_magnetorquers_empty_the_wheels(tmp_path):
    _, telemetry = flight(
        tmp_path,
        "uosat-12",
        "duration_s=3000",
        "step_s=4",
        "gyro.period_s=4",
        "star_tracker.period_s=4",
        "gnss.period_s=20",
        "attitude_tracking.goals=[]",
        "vehicle.max_dipole_a_m2=[60,60,60]",
        "plant.initial_wheel_momentum_n_m_s=[1,1,1]",
    )
    assert telemetry["wheel_fill"][-1] < 0.3 * telemetry["wheel_fill"][0]
    assert telemetry["pointing_error_deg"][100:].max() < 0.05


def test_duplicated_steps_change_nothing(tmp_path):
    flight(tmp_path / "plain", *EXACT)
    summary, _ = flight(
        tmp_path / "twice", *EXACT, 'faults=[{kind="steps_duplicated", probability=0.5}]'
    )
    assert summary.metrics["steps_duplicated"] > 15
    assert len({path.read_bytes() for path in tmp_path.glob("*/telemetry.csv")}) == 1


def test_with_no_commands_the_wheels_stop_at_the_end_of_the_span(tmp_path):
    _, telemetry = flight(tmp_path, *EXACT, 'faults=[{kind="steps_lost", start_s=5.1, end_s=10}]')
    (before,) = np.flatnonzero(np.diff(telemetry["t_s"]) > 4)
    gained = np.diff(telemetry["wheel_momentum_y_n_m_s"])[before]
    assert abs(gained) > 0.05
    assert gained == pytest.approx(0.6 * telemetry["wheel_torque_y_n_m"][before])


def test_a_late_command_acts_when_it_arrives(tmp_path):
    _, telemetry = flight(tmp_path, *EXACT, 'faults=[{kind="steps_late", size=0.2}]')
    torques, gained = telemetry["wheel_torque_y_n_m"], np.diff(telemetry["wheel_momentum_y_n_m_s"])
    assert np.ptp(torques) > 0.1
    assert gained[2:] == pytest.approx(0.2 * torques[1:-2], abs=1e-9)


def test_real_time_paces_the_flight_and_counts_misses(tmp_path):
    started = time.monotonic()
    flight(tmp_path / "paced", *EXACT, realtime_factor=10)
    assert time.monotonic() - started >= 1.2
    summary, _ = flight(tmp_path / "rushed", *EXACT, realtime_factor=1e9)
    assert summary.metrics["missed_deadlines"] == 60
    assert len({path.read_bytes() for path in tmp_path.glob("*/telemetry.csv")}) == 1


def test_realtime_needs_no_factor(tmp_path):
    done = command(
        "gncsim",
        "run",
        "--realtime",
        "uosat-12",
        "--set=duration_s=0.4",
        "--in-process",
        "--out",
        tmp_path,
    )
    assert "Missed deadlines" in done.stdout, done.stderr
