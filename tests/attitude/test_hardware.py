"""Delay, flexible modes, friction and oscillation, in short flights."""

import re

import numpy as np
import pytest

from gnc_sim.flight import make_plant
from gnc_sim.link import frames_of
from gnc_sim.scenario.load import load_scenario
from gncd.errors import BadInput
from gncd.model.vehicle import Mode, Structure
from hardware import CASES, EVERYTHING, FRICTION, WINGS
from helpers import flight, replies_of


@pytest.mark.parametrize("name", ["delay", "friction", "everything", "gyro-scale", "tumbling-10"])
def test_it_settles(tmp_path, name):
    case = CASES[name]
    summary, _ = flight(tmp_path, "uosat-12-sensors", *case.changes, "duration_s=140", record=False)
    assert summary.metrics["pointing_settling_time_s"] <= case.settled_s
    assert summary.metrics["attitude_outside_3_sigma_percent"] < 1
    assert summary.metrics["back_offs"] == summary.metrics["false_alarms"] == 0


def test_friction_and_gyro_scale_are_found():
    changes = *FRICTION, *CASES["gyro-scale"].changes, "duration_s=300"
    *_, (truth, reply) = replies_of("uosat-12-sensors", *changes)
    wheels = truth.motion[7:]
    wanted = 0.002 * np.sign(wheels) + 0.005 * wheels / 6
    np.testing.assert_allclose(reply.attitude.wheel_friction_n_m, wanted, atol=5e-5)
    assert reply.navigation.attitude.gyro_scale_error.y == pytest.approx(-1e-3, rel=0.1)


def test_without_its_observer_friction_spoils_the_pointing(tmp_path):
    changes = *FRICTION, "attitude_tracking.friction_observer=false", "duration_s=220"
    assert (
        flight(tmp_path, "uosat-12-sensors", *changes)[0].metrics["steady_pointing_rms_deg"] > 0.002
    )


@pytest.mark.parametrize(
    "cause",
    [
        (WINGS.replace("vehicle", "plant"), "vehicle.command_delay_s=0.2"),
        ("plant.command_delay_s=0.5",),
        ("plant.inertia_scale=[0.3, 0.3, 0.3]",),
    ],
    ids=["wings", "delay", "inertia"],
)
def test_an_oscillation_is_reported_and_the_law_backs_off(cause):
    replies = [r.attitude for _, r in replies_of("uosat-12-sensors", *cause, "duration_s=160")]
    first = next(reply for reply in replies if reply.back_offs)
    assert first.quality.status == 3 and "oscillated" in first.quality.detail
    assert replies[-1].quality.status == 1
    assert np.abs([reply.wheel_torque_n_m for reply in replies[-50:]]).max() < 0.01
    assert np.degrees(replies[-1].pointing_error_rad) < 0.0045


@pytest.mark.parametrize(
    "change", ["vehicle.command_delay_s=8", WINGS.replace("frequency_hz=1", "frequency_hz=3")]
)
def test_what_the_period_cannot_serve_is_refused_with_one_that_can(tmp_path, change):
    with pytest.raises(BadInput, match=r"vehicle\.\w+: .* a period_s of \S+ would do") as caught:
        flight(tmp_path, "uosat-12-sensors", change)
    period_s = re.search(r"period_s of (\S+)", caught.value.cause)[1]
    flight(tmp_path, "uosat-12-sensors", change, f"step_s={period_s}", "duration_s=1")


def test_modes_that_leave_the_hub_no_inertia_are_refused(tmp_path):
    mode = "{frequency_hz=1, axis_body=[0, 1, 0], inertia_fraction=0.5}"
    with pytest.raises(BadInput, match="leave the hub none"):
        flight(tmp_path, "uosat-12", f"vehicle.flexible_modes=[{mode}, {mode}]")


def test_two_wings_ring_as_one_mode_of_the_textbook_and_one_that_the_hub_does_not_feel():
    wing = Mode(6.0, 0.01, np.array([0, np.sqrt(0.18 * 40), 0]))
    rad_s, ratios, residues = Structure(np.diag([30.0, 40, 50]), (wing, wing)).free_modes()
    np.testing.assert_allclose([rad_s, ratios], [[7.5, 6], [0.0125, 0.01]])
    np.testing.assert_allclose(residues, [0.36 / 0.64, 0], atol=1e-12)


@pytest.mark.parametrize(
    "name_and_changes",
    [
        ("uosat-12-sensors", *EVERYTHING, "plant.command_delay_s=1.2", "duration_s=50"),
        ("cubesat-first-day", "plant.initial_rate_deg_s=[3, 3, 3]", "duration_s=200"),
    ],
    ids=["hardware", "safe-mode"],
)
def test_a_flight_resumes_to_the_bit(tmp_path, name_and_changes):
    flight(tmp_path / "a", *name_and_changes)
    flight(tmp_path / "b", *name_and_changes, reopen_every_s=3)
    assert len({(tmp_path / one / "telemetry.csv").read_bytes() for one in "ab"}) == 1


def test_a_client_that_sends_no_true_momenta_keeps_its_wheels(client):
    """Readings that never change say nothing of friction or of failure."""
    scenario = load_scenario("uosat-12-sensors", ["duration_s=30"])
    plant = make_plant(scenario)
    with client.fly(scenario.settings) as stream:
        for frame in frames_of(scenario, plant):
            frame.wheel_momentum_n_m_s[:] = [0, 0, 0]
            plant.command(reply := stream.step(frame))
    assert not reply.attitude.found_failed_wheels
    assert not any(reply.attitude.wheel_friction_n_m)
