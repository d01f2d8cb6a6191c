"""Short flights of vehicles that thrust while their attitude is flown."""

import numpy as np
import pytest

from gnc_client import BadInput
from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.plant import Plant
from gncd.v1.flight_loop_pb2 import FlightCommands
from helpers import case, flight, missed, rtn

NEAR = "injection={a_m=100, ex=0, i_deg=0, raan_deg=0.002, u_deg=0}"


@pytest.mark.parametrize("goal", ["direction_rtn=[1,1,1]", "inertial={w=0.8,x=0.2,y=-0.4,z=0.4}"])
def test_six_thrusters_close_an_error_at_any_attitude(tmp_path, goal):
    changes = (
        f"attitude_tracking.goals=[{{{goal}}}]",
        "orbit_control.min_fuel={deadline_s=3000, tube={radius_m=20}}",
        "duration_s=3100",
    )
    summary, telemetry = flight(tmp_path, case("thrusters-off-nadir"), NEAR, *changes)
    assert telemetry["ground_track_error_m"][-1] < 20 < telemetry["ground_track_error_m"].max() / 5
    assert summary.metrics["outliers"] == summary.metrics["thruster_violations"] == 0
    assert not summary.notes


def test_a_transfer_turns_to_its_burns_between_targets(tmp_path):
    summary, telemetry = flight(tmp_path, case("template-raise-with-attitude"), "duration_s=2400")
    assert not missed(summary)
    assert summary.metrics["targets_imaged"] == 2
    assert telemetry["thrust_along_n"].min() >= 0
    assert telemetry["thrust_along_n"].mean() > 0.5 * 0.02
    assert summary.metrics["burns"] <= 4


@pytest.mark.parametrize(("name", "along"), [(case("geo-with-attitude"), 1), ("geo-disposal", -1)])
def test_the_plant_points_a_thruster_only_where_attitude_is_not_flown(name, along):
    scenario = load_scenario(name)
    plant, span = (
        Plant(scenario),
        {"start_tai_ns": scenario.epoch_ns, "end_tai_ns": scenario.after(60)},
    )
    firing = {"thruster": "main", "thrust_n": 0.28, "direction_rtn": rtn(0, -1, 0), **span}
    plant.command(FlightCommands(thrust={"firings": [firing]}))
    plant.advance(scenario.after(60))
    assert np.sign(plant.truth().thrust_rtn_n[1]) == along


@pytest.mark.parametrize("name", ["geo-disposal", "terrasar-x-c"])
def test_the_report_says_where_pointing_was_assumed(tmp_path, name):
    flight(tmp_path, name, "duration_s=200", report=True)
    assert "Pointing was assumed" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("geo-disposal", "orbit_control={}", "mission: would ignore orbit_control"),
        ("terrasar-x-c", "thrust_planning.turn_to_burn={}", "needs attitude_tracking"),
        ("terrasar-x-c", "thrust_planning.continuous={}", "set orbit_control.limits"),
    ],
)
def test_laws_that_cannot_work_together_are_refused(tmp_path, name, change, cause):
    with pytest.raises(BadInput, match=cause):
        flight(tmp_path, name, change)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (
            lambda settings: settings.navigation.ClearField("drag_free"),
            "needs navigation.drag_free",
        ),
        (
            lambda settings: settings.ClearField("thrust_planning"),
            "needs thrust_planning.continuous",
        ),
    ],
)
def test_drag_free_laws_need_their_partners(client, spoil, cause):
    settings = load_scenario("goce").settings
    spoil(settings)
    with pytest.raises(BadInput, match=cause):
        client.fly(settings)
