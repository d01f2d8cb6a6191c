"""Transfers in mean elements, slots, disposal and re-entry."""

import json
import math

import numpy as np
import pytest

from gnc_client import BadInput, Ephemeris, read_orbit
from gnc_client.formats.opm import write_opm
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_state, geodetic_from_itrf
from gncd.astro.mean_elements import mean_elements
from gncd.astro.reference import Reference
from gncd.astro.time import SECOND
from gncd.codec.values import write_state
from gncd.v1.common_pb2 import SOLVER_STATUS_INFEASIBLE, SOLVER_STATUS_OPTIMAL
from gncd.v1.thrust_planning_pb2 import PlanMissionRequest
from helpers import EPOCH, case, command, flight, flown, missed, record, replies_of

A_M, TILT = 6.9e6, 0.9
NEAR_THE_SLOT = "injection={a_m=-6000, ex=0, i_deg=0, raan_deg=0.01, u_deg=-4}"


def orbit(a_m=A_M, raan=1.0, u=0.0, e=0.0):
    of_date = state_from_elements(np.array([a_m, e, 0, TILT, raan, u]))
    return convert_state(EPOCH, of_date, Frame.TOD, Frame.GCRF)


def request(state, phase, thrust_n=0.5, min_on_time_s=0, propellant_kg=None, **more):
    thruster = {"name": "main", "direction_body": {"x": 1}, "max_thrust_n": thrust_n, "isp_s": 1500}
    thrusters = [thruster | {"min_on_time_s": min_on_time_s}]
    vehicle = {"mass_kg": 300, "propellant_kg": propellant_kg, "thrusters": thrusters}
    message = PlanMissionRequest(vehicle=vehicle, mission={"phases": [phase]}, **more)
    write_state(message.initial, EPOCH, state)
    write_state(message.mission.reference.state, EPOCH, orbit())
    message.mission.reference.gravity_degree = 4
    return message


def speed_m_s(a_m):
    return math.sqrt(GM_EARTH / a_m)


def burn_lengths_s(plan):
    """Rows that follow on from one another are one burn."""
    starts, ends = np.array([(b.start_tai_ns, b.end_tai_ns) for b in plan.burns]).T
    lit = np.append(True, starts[1:] != ends[:-1])
    return (ends[np.roll(lit, -1)] - starts[lit]) / SECOND


@pytest.mark.figure
def test_a_raise_in_mean_elements_ends_at_its_height(tmp_path):
    goal = "{a_m=6928137, e=0, i_deg=53, mean_elements=true}"
    phases = f"thrust_planning.mission.phases=[{{transfer={goal}}}]"
    summary, columns = flight(tmp_path, case("starlink-raise-transfer"), phases, record=False)
    error_m = abs(columns["mean_a_m"][-1] - 6928137)
    record("starlink-raise-mean", mean_a_error_m=error_m, **summary.metrics)
    assert not missed(summary) and error_m < 1000
    assert summary.metrics["delta_v_m_s"] < 1.05 * 112  # with nothing allowed for drag
    assert not any("osculating" in note for note in summary.notes)


def test_a_low_target_in_osculating_elements_gets_a_note(tmp_path):
    summary, _ = flight(tmp_path, case("starlink-raise-transfer"), "duration_s=3600", record=False)
    assert any("low orbit in osculating elements" in note for note in summary.notes)


def test_a_planned_transfer_has_no_burn_that_is_too_short(client):
    goal = {
        "transfer": {"a_m": A_M + 40e3, "i_rad": TILT, "coast_below": 0.8, "mean_elements": True}
    }
    plans = [
        client.plan_mission(request(orbit(), goal, 0.2, least_s, no_burn={"in_eclipse": True}))
        for least_s in (0, 400)
    ]
    assert burn_lengths_s(plans[0]).min() < 400 <= burn_lengths_s(plans[1]).min()
    assert plans[1].quality.status == SOLVER_STATUS_OPTIMAL


def test_plan_transfer_keeps_a_low_orbits_inclination(tmp_path, server):
    write_opm(tmp_path / "a.opm", Ephemeris(np.array([EPOCH]), orbit()[None], Frame.GCRF))
    line = "gncctl", "plan", "transfer", tmp_path / "a.opm", "--a=6.95e6", "--mass=300"
    line += "--thrust=0.5", "--isp=1500", "--json", f"--connect={server.address}"
    plan = json.loads(command(*line, "--mean-elements").stdout)
    climb_m_s = speed_m_s(mean_elements(EPOCH, orbit())[0]) - speed_m_s(6.95e6)
    assert plan["delta_v_m_s"] == pytest.approx(climb_m_s, rel=0.08)
    assert "osculating" in command(*line).stderr


def test_the_drift_of_the_node_turns_the_plane_for_a_fraction_of_what_thrust_would_take(client):
    start = orbit(A_M - 100e3, raan=1.02, u=2.0)
    asked = request(start, {"reach_slot": {"delta_v_per_day_m_s": 3}}, 1.0, 20)
    plan = client.plan_mission(asked)
    assert plan.quality.status == SOLVER_STATUS_OPTIMAL
    climb_m_s, turn_m_s = speed_m_s(A_M - 100e3) - speed_m_s(A_M), 0.02 * math.sin(TILT) * 7600
    assert climb_m_s * 0.9 < plan.delta_v_m_s < climb_m_s + turn_m_s / 4
    assert burn_lengths_s(plan).min() >= 20
    end = flown(asked, plan, ForceModel(4, sun=True, moon=True))[1][-1]
    target = Reference(EPOCH, orbit(), 4).at(plan.arrival_tai_ns)
    assert np.linalg.norm((end - target)[:3]) < 1000


def test_a_slot_that_the_propellant_cannot_reach_is_not_set_out_for(client):
    plan = client.plan_mission(request(orbit(A_M - 100e3), {"reach_slot": {}}, propellant_kg=0.5))
    assert plan.quality.status == SOLVER_STATUS_INFEASIBLE and not plan.burns
    assert "m/s in the tank" in plan.quality.detail


def test_an_eccentric_orbit_needs_a_transfer_before_its_slot(client):
    plan = client.plan_mission(request(orbit(7.5e6, e=0.08), {"reach_slot": {}}))
    assert "a transfer must come first" in plan.quality.detail


def test_lowering_the_perigee_costs_little_more_than_one_impulse(client):
    asked = request(orbit(), {"lower_perigee": {"height_m": 200e3, "coast_below": 0.9}}, 2.0)
    plan = client.plan_mission(asked)
    epochs_ns, states = flown(asked, plan, ForceModel(4, sun=True, moon=True))
    a, ex, ey = mean_elements(int(epochs_ns[-1]), states[-1])[:3]
    assert 194e3 < a * (1 - math.hypot(ex, ey)) - EARTH_RADIUS < 200e3
    high_m, low_m = mean_elements(EPOCH, orbit())[0], EARTH_RADIUS + 200e3
    hohmann_m_s = speed_m_s(high_m) * (1 - math.sqrt(2 * low_m / (low_m + high_m)))
    assert plan.delta_v_m_s == pytest.approx(hohmann_m_s, rel=0.06)


@pytest.mark.verify
def test_a_short_life_hands_over_to_orbit_control_and_back_and_resumes_to_the_bit(tmp_path):
    phases = (
        "thrust_planning.mission.phases=[{reach_slot={delta_v_per_day_m_s=20}},"
        "{keep_slot={duration_s=172800}}, {lower_perigee={height_m=470e3}}]"
    )
    changes = NEAR_THE_SLOT, phases, "duration_s=700000", "requirements.reentry_time_s=1e9"
    summary, columns = flight(tmp_path / "a", "leo-life", *changes, record=False)
    assert [one.name for one in missed(summary)] == ["reentry_time_s"]
    modes = columns["orbit_mode"][1:]
    assert modes[np.append(True, modes[1:] != modes[:-1])].tolist() == [
        "standby",
        "keeping",
        "standby",
    ]
    assert np.ptp(columns["burns"][columns["orbit_mode"] == "keeping"]) in range(1, 6)
    flight(tmp_path / "b", "leo-life", *changes, record=False, reopen_every_s=5000)
    assert len({(tmp_path / one / "telemetry.csv").read_bytes() for one in "ab"}) == 1


def test_orbit_control_needs_a_phase_of_its_own(tmp_path):
    with pytest.raises(BadInput, match="give it a keep_slot phase"):
        flight(tmp_path, "leo-life", "thrust_planning.mission.phases=[{reach_slot={}}]")


def test_keeping_a_slot_needs_orbit_control(tmp_path, client):
    phases = "thrust_planning.mission.phases=[{keep_slot={duration_s=600}}]"
    with pytest.raises(BadInput, match="needs orbit_control"):
        flight(tmp_path, case("starlink-base"), phases)
    with pytest.raises(BadInput, match="PlanKeeping"):
        client.plan_mission(request(orbit(), {"keep_slot": {"duration_s": 600}}))


def test_a_flight_ends_at_reentry_whatever_its_step(tmp_path):
    times_s = []
    for step_s in (60, 7200):
        changes = "orbit.a_m=6540000", f"step_s={step_s}"
        summary, _ = flight(tmp_path, case("starlink-base"), *changes)
        assert not missed(summary) and "re-entered at 2026-06-10" in summary.notes[-1]
        times_s.append(summary.metrics["reentry_time_s"])
    last = read_orbit(tmp_path / "flight.oem").in_frame(Frame.ITRF).states[-1:, :3]
    assert geodetic_from_itrf(last)[2] == pytest.approx(100e3, abs=300)
    assert times_s[0] == pytest.approx(times_s[1], rel=2e-3)


def test_a_vehicle_that_falls_while_it_should_be_kept_misses(tmp_path):
    changes = "orbit.a_m=6540000", "requirements.max_ground_track_error_m=1e8"
    summary, _ = flight(tmp_path, case("starlink-slot"), *changes, record=False)
    assert "flight_cut_short_s" in [one.name for one in missed(summary)]


def test_a_keeping_burn_is_flown_whole_however_short_the_steps():
    phases = "thrust_planning.mission.phases=[{keep_slot={duration_s=1e5}}]"
    start = "injection={a_m=-40, ex=0, i_deg=0, raan_deg=0, u_deg=0.008}"
    steps = list(replies_of("leo-life", phases, start, "step_s=20", "duration_s=30000"))
    truth, planned = steps[-1][0], {}
    for _, reply in steps:
        for burn in reply.orbit.planned_burns:
            if burn.start_tai_ns < truth.epoch_ns:
                planned.setdefault(burn.end_tai_ns, (burn.end_tai_ns - burn.start_tai_ns) / SECOND)
    assert truth.burns == len(planned) > 0
    assert truth.delta_v_m_s == pytest.approx(sum(planned.values()) * 0.98 * 0.07 / 300, rel=0.01)
