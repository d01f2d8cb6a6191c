import pytest

from benchmarks.conjunctions import EPOCH_NS, made_up
from gnc_client import BadInput, Rejected
from gnc_sim.scenario.load import load_scenario
from gncd.v1.orbit_control_pb2 import OrbitControlSettings, OrbitControlStep
from helpers import case, flight, missed, record, replies_of, rtn

CASE = case("leo-conjunction")
THROTTLED = (
    'vehicle.thrusters=[{name="+x", direction_body=[1,0,0], max_thrust_n=1, isp_s=220}, '
    '{name="-x", direction_body=[-1,0,0], max_thrust_n=1, isp_s=220}]'
)


def changes(*tables):
    return f"changes=[{', '.join(tables)}]"


def message(at_s, error_m=0, name="stage"):
    errors = f"sigma_rtn_m=[15, 500, 20], error_rtn_m=[{error_m}, 0, 0]"
    return f'{{at_s={at_s}, conjunction={{name="{name}", {errors}}}}}'


def test_it_is_avoided_with_one_burn(tmp_path):
    summary, telemetry = flight(tmp_path, CASE, record=False)
    assert not missed(summary)
    assert summary.metrics["burns"] == 1
    assert 1e-8 < summary.metrics["collision_probability"] < 1e-6
    assert summary.metrics["miss_distance_m"] > 50
    assert telemetry["orbit_mode"][[5, 20, 30, -1]].tolist() == [
        *("keeping", "keeping", "avoidance", "keeping")
    ]


def test_an_object_that_nobody_tells_of_hits(tmp_path):
    no_forces = (
        "environment={sun=false, moon=false}",
        "vehicle={drag_area_m2=0, radiation_area_m2=0}",
    )
    placed = 'objects=[{name="a", encounter_s=1000, crossing_deg=70, offset_rtn_m=[7, 0, 0]}]'
    summary, _ = flight(tmp_path, CASE, "changes=[]", "duration_s=1500", placed, *no_forces)
    assert summary.metrics["miss_distance_m"] == pytest.approx(7, abs=0.01)
    assert summary.metrics["collisions"] == 1


def test_a_later_message_calls_the_burn_off():
    replies = [
        reply.orbit for _, reply in replies_of(CASE, changes(message(3000), message(9000, 400)))
    ]
    before, after = replies[29], replies[30]
    assert (before.mode, len(before.planned_burns)) == ("avoidance", 1)
    assert before.conjunctions[0].planned_pc < 1e-6 < before.conjunctions[0].pc
    assert (after.mode, len(after.conjunctions)) == ("keeping", 1)
    assert not any(reply.force for reply in replies)
    assert not replies[-1].conjunctions


def test_keeping_does_not_undo_it_and_then_returns(tmp_path):
    """The avoidance takes the vehicle out of so small a tube at once."""
    own = THROTTLED, "orbit_control.min_fuel.tube.radius_m=60", "duration_s=85000"
    summary, telemetry = flight(tmp_path, CASE, *own, record=False)
    metrics, before = summary.metrics, telemetry["t_s"] < 14000
    assert telemetry["ground_track_error_m"][before].max() > 120
    assert metrics["collision_probability"] < 1e-6
    assert telemetry["ground_track_error_m"][-20:].max() < 60
    assert {"avoidance", "return"} < set(telemetry["orbit_mode"])
    assert metrics["delta_v_m_s"] < 2.6 * metrics["avoidance_delta_v_m_s"]


def test_a_message_that_comes_too_late_is_infeasible_and_missed(tmp_path):
    summary, telemetry = flight(tmp_path, CASE, changes(message(13790)), record=False)
    assert telemetry["orbit_status"][46] == "infeasible"
    assert telemetry["planned_pc"][46] < telemetry["forecast_pc"][46]
    assert "collision_probability" in [one.name for one in missed(summary)]


def test_a_burn_that_was_inhibited_is_planned_again(tmp_path):
    stop = "{at_s=9000, inhibit_thrust=true}", "{at_s=12000, inhibit_thrust=false}"
    summary, _ = flight(tmp_path, CASE, changes(message(3000), *stop), record=False)
    assert not missed(summary)


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        (changes(message(0, name="stag")), "conjunction.name: .* did you mean 'stage'"),
        (changes(message(0).replace("sigma_", "sigmas_")), "did you mean 'sigma_rtn_m'"),
        (changes(message(0).replace("15", "0")), r"sigma_rtn_m\[0\]: should be greater than 0"),
    ],
)
def test_a_bad_message_in_a_scenario(assignment, cause):
    with pytest.raises(BadInput, match=cause):
        load_scenario(CASE, [assignment])


def test_the_stream_notes_and_refuses(client):
    start, force = made_up(90).primary.state, rtn(1, 1, 1)
    settings = OrbitControlSettings(
        vehicle={"mass_kg": 500},
        reference={"state": start, "gravity_degree": 2},
        limits={"positive_n": force, "negative_n": force},
    )

    def step(*conjunctions):
        navigation = {"epoch_tai_ns": EPOCH_NS, "orbit": {"status": 2, "state": start}}
        return OrbitControlStep(navigation=navigation, conjunctions=conjunctions)

    past, short, wrong = made_up(90, -10), made_up(80, 4000), made_up(70, 5000)
    del short.secondary.covariance_rtn[6:], wrong.secondary.covariance_rtn[7:]
    with client.control_orbit(settings) as stream:
        with pytest.raises(Rejected, match=r"conjunctions\[1\].secondary.covariance_rtn: has 7"):
            stream.step(step(short, wrong))
        command = stream.step(step(past, short, made_up(60, 90000)))
    assert "object at 90 deg is past" in command.quality.detail
    assert "lacks the velocity" in command.quality.detail
    assert [one.HasField("pc") for one in command.conjunctions] == [True, False]
    settings.CopyFrom(load_scenario("terrasar-x-ladder-c").settings.orbit_control)
    settings.vehicle.mass_kg = 500
    settings.reference.state.CopyFrom(start)
    with client.control_orbit(settings) as stream, pytest.raises(Rejected, match="least-fuel law"):
        stream.step(step(short))


@pytest.mark.verify
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_shipped_scenario_against_keeping_alone(tmp_path, seed):
    name = "terrasar-x-conjunction"
    summary, _ = flight(tmp_path, name, seed=seed, record=False)
    alone = flight(tmp_path, name, "changes=[]", seed=seed, record=False)[0].metrics
    extra_m_s = summary.metrics["delta_v_m_s"] - alone["delta_v_m_s"]
    ratio = extra_m_s / summary.metrics["avoidance_delta_v_m_s"]
    if seed == 1:
        figures = {"delta_v_m_s": alone["delta_v_m_s"], "miss_distance_m": alone["miss_distance_m"]}
        record("conjunction-untold", **figures)
        record("conjunction-cost", extra_over_avoidance=ratio)
    assert not missed(summary)
    assert ratio <= 2.5
