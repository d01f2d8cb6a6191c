import re

import numpy as np
import pytest

from benchmarks.transfers import request_for
from gnc_client import BadInput, Ephemeris
from gnc_client.formats.oem_writer import write_oem
from gncd.astro.elements import elements_from_keplerian, elements_from_states, state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_states
from gncd.astro.propagation import propagate
from gncd.astro.station import (
    NATURAL,
    burn_response,
    sky_places,
    state_at_station,
    station_elements,
)
from gncd.astro.time import DAY, SECOND
from gncd.codec.values import write_state
from gncd.thrust.mission.averaged import SPENT, TURNED, Model, _rates
from gncd.v1.common_pb2 import SOLVER_STATUS_INFEASIBLE, SOLVER_STATUS_OPTIMAL
from gncd.v1.thrust_planning_pb2 import PlanMissionRequest
from helpers import EPOCH, command, flight, flown, missed, record

EAST = np.radians(60)
THRUSTER = {"name": "main", "direction_body": {"x": 1}, "max_thrust_n": 0.28, "isp_s": 1800}


def request(
    state, phase, frame=Frame.GCRF, mass_kg=3680, propellant_kg=None, combined=None, **more
):
    vehicle = {"mass_kg": mass_kg, "propellant_kg": propellant_kg, "thrusters": [THRUSTER]}
    message = PlanMissionRequest(
        vehicle=vehicle, mission={"phases": [phase], "combined": combined}, **more
    )
    write_state(message.initial, EPOCH, state, frame)
    return message


def transfer(elements, **goal):
    return request(
        state_from_elements(elements_from_keplerian(*elements)),
        {"transfer": goal},
        Frame.TOD,
        300,
        two_body=True,
    )


def move(degrees, days, **more):
    phase = {"acquire": {"longitude_rad": EAST + np.radians(degrees), "duration_s": days * 86400}}
    return request(state_at_station(EPOCH, EAST, np.zeros(6)), phase, **more)


def flown_elements(asked, plan):
    edges, states = flown(asked, plan, ForceModel(0))
    return elements_from_states(convert_states(edges, states, Frame.GCRF, Frame.TOD))


@pytest.mark.parametrize("model", [Model(), Model(3e6, 5.0, 2e-8, 1.0, 0.15, 2.5, 7e-7)])
def test_the_averaged_rates_are_hamiltons_equations(model):
    y = np.array([-0.5, 0.4, -0.3, 0.1, 0.2, 0.3, -0.2, 0.1, 0.4, -0.3, 0.2, 1e6, 0.1, 0, 0.02])
    nudges = 1e-6 * np.eye(10, 15)
    slopes = np.array([_rates(y + h, model)[1] - _rates(y - h, model)[1] for h in nudges]) / 2e-6
    rates = _rates(y, model)[0]
    for k in (1, 3, 6, 8):  # from the axes that turn with the node
        rates[k : k + 2] += rates[TURNED] * np.array([-y[k + 1], y[k]])
    assert rates[:10] == pytest.approx(np.append(slopes[5:], -slopes[:5]), abs=1e-7)
    assert (rates[SPENT] < 0.99) == bool(model.shade)


@pytest.mark.parametrize("axis", range(3))
def test_the_response_to_a_burn_is_that_of_the_full_dynamics(axis):
    state, edges = (
        state_at_station(EPOCH, EAST, np.zeros(6)),
        EPOCH + np.array([0, 7200, 2 * 86400]) * SECOND,
    )
    ends = [
        propagate(NATURAL, edges, state, np.outer([size / 7200, 0], np.eye(3)[axis]))[-1]
        for size in (0.1, 0)
    ]
    burned, coasted = (station_elements(int(edges[-1]), end, EAST) for end in ends)
    middle = np.array([EPOCH, EPOCH + 3600 * SECOND])
    ascension = sky_places(middle, propagate(NATURAL, middle, state))[2][1]
    expected = (
        0.1 * burn_response(ascension, np.array(7200.0), np.array(2 * 86400 - 3600.0))[:, axis]
    )
    scale = np.array([1, 86400, 1, 1, 1, 1])
    assert (burned - coasted) * scale == pytest.approx(expected * scale, rel=0.02, abs=1e-5)


@pytest.mark.figure
@pytest.mark.parametrize(
    ("case", "optimum_d", "most"),
    [("a", 14.42, 1.05), ("b", 137.29, 138.7 / 137.29), ("c1", 252.6, 1.02), ("c2", 50.525, 1.05)],
)
def test_published_transfers(client, case, optimum_d, most):
    plan = client.plan_mission(request_for(case))
    record(f"transfer-{case}", days=plan.arrival_tai_ns / DAY)
    assert plan.quality.status == SOLVER_STATUS_OPTIMAL
    assert 0.99 < plan.arrival_tai_ns / DAY / optimum_d <= most


def test_raising_a_circular_equatorial_orbit_costs_what_edelbaum_says(client):
    asked = transfer((7000e3, 0, 0, 0, 0, 0), a_m=7100e3, a_tolerance_m=1000)
    plan = client.plan_mission(asked)
    assert plan.delta_v_m_s == pytest.approx(53.3, abs=0.6)
    assert flown_elements(asked, plan)[-1, 0] == pytest.approx(7100e3, abs=1000)


def test_a_target_equal_to_the_start_gives_an_empty_plan(client):
    for asked in (
        transfer((7000e3, 0, 0, 0, 0, 0), a_m=7000e3),
        move(0, 5),
        move(0, 5, combined={}),
    ):
        plan = client.plan_mission(asked)
        assert (len(plan.burns), plan.arrival_tai_ns, plan.quality.status) == (
            0,
            EPOCH,
            SOLVER_STATUS_OPTIMAL,
        )


def test_coasting_trades_time_for_propellant(client):
    quick, thrifty = (
        client.plan_mission(transfer((24500e3, 0.72, 0.12, 1, 2, 3), coast_below=part))
        for part in (0, 0.5)
    )
    assert thrifty.propellant_kg < 0.95 * quick.propellant_kg
    assert thrifty.arrival_tai_ns > quick.arrival_tai_ns


def test_the_perigee_stays_above_its_floor(client):
    def lowest_m(floor_m):
        asked = transfer(
            (30000e3, 0.715, 0.1, 0, 0, 0),
            a_m=30000e3,
            e=0.715,
            i_rad=0.9,
            min_perigee_height_m=floor_m,
        )
        elements = flown_elements(asked, client.plan_mission(asked))
        return (elements[:, 0] * (1 - np.hypot(elements[:, 1], elements[:, 2]))).min() - 6378137

    assert lowest_m(0) < 2000e3 < lowest_m(2000e3)


def test_too_little_time_names_a_time_that_will_do(client):
    plan = client.plan_mission(move(10, 1))
    assert plan.quality.status == SOLVER_STATUS_INFEASIBLE
    enough_s = float(
        re.search(r"duration_s is too short: it takes (\d+) s", plan.quality.detail)[1]
    )
    assert (
        client.plan_mission(move(10, 1.01 * enough_s / 86400)).quality.status
        == SOLVER_STATUS_OPTIMAL
    )
    plan = client.plan_mission(transfer((24500e3, 0.72, 0.12, 0, 0, 0), max_duration_s=86400))
    assert plan.quality.status == SOLVER_STATUS_INFEASIBLE
    assert "max_duration_s is too short" in plan.quality.detail


def test_too_little_propellant_says_how_much_it_takes(client):
    plan = client.plan_mission(move(5, 10, propellant_kg=0.1))
    assert plan.quality.status == SOLVER_STATUS_INFEASIBLE
    assert (
        f"propellant_kg is too little: it takes {plan.propellant_kg:.4g} kg" in plan.quality.detail
    )


def test_a_plan_keeps_out_of_windows_and_arrives(client):
    closed = EPOCH, EPOCH + 2 * DAY
    asked = move(2, 10, no_burn={"windows": [{"start_tai_ns": closed[0], "end_tai_ns": closed[1]}]})
    asked.vehicle.thrusters[0].min_on_time_s = 120
    plan = client.plan_mission(asked)
    assert all(
        b.start_tai_ns >= closed[1] and b.end_tai_ns - b.start_tai_ns >= 120 * SECOND
        for b in plan.burns
    )
    end = station_elements(
        plan.arrival_tai_ns, flown(asked, plan, NATURAL)[1][-1], EAST + np.radians(2)
    )
    assert (np.abs(end) < [1.75e-4, 4.04e-10, 5e-5, 5e-5, 1.75e-4, 1.75e-4]).all()


def test_the_papers_four_tasks(client):
    plans = [
        client.plan_mission(move(2, 12, combined={"task": task, "max_delta_v_m_s": 6}))
        for task in (1, 2, 3, 4)
    ]
    assert all(
        p.quality.status == SOLVER_STATUS_OPTIMAL and len(p.burns) <= 10 and p.delta_v_m_s < 6.1
        for p in plans
    )
    assert (
        plans[2].arrival_tai_ns
        < plans[1].arrival_tai_ns
        <= plans[3].arrival_tai_ns
        == EPOCH + 12 * DAY
    )
    assert plans[1].delta_v_m_s < plans[2].delta_v_m_s


def test_the_papers_method_does_not_promise_a_drift_that_its_burns_cannot_stop(client):
    start = state_at_station(
        EPOCH, EAST + np.radians(90), np.array([0, 1e-8, 6e-4, -5e-4, 0, 6e-4])
    )
    asked = request(start, {"acquire": {"longitude_rad": EAST, "duration_s": 5184000}}, combined={})
    plan = client.plan_mission(asked)
    end = station_elements(plan.arrival_tai_ns, flown(asked, plan, NATURAL)[1][-1], EAST)
    assert (np.abs(end) < [1.75e-4, 4.04e-10, 5e-5, 5e-5, 1.75e-4, 1.75e-4]).all()


def test_only_a_transfer_starts_far_from_geo(client):
    asked = transfer((7000e3, 0, 0, 0, 0, 0))
    asked.mission.phases[0].dispose.SetInParent()
    with pytest.raises(BadInput, match="two_body: is for transfers only"):
        client.plan_mission(asked)
    asked.two_body = False
    assert "too far from GEO" in client.plan_mission(asked).quality.detail


def test_progress_rises_and_a_plan_can_be_cancelled(client):
    seen = []

    def stop_at_half(part):
        seen.append(part)
        if part > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        client.plan_mission(request_for("b"), stop_at_half)
    assert seen == sorted(seen)
    assert len(seen) > 3


def test_keeping_at_another_longitude_and_season(tmp_path):
    phases = "thrust_planning.mission.phases=[{keep={longitude_deg=117, duration_s=2592000}}]"
    summary, _ = flight(
        tmp_path,
        "geo-keeping",
        phases,
        "orbit.longitude_deg=117",
        'epoch="2031-03-05T00:00:00 UTC"',
        "duration_s=2592000",
        seed=4,
    )
    assert not missed(summary)


def test_the_command(tmp_path):
    write_oem(
        tmp_path / "geo.oem",
        Ephemeris(np.array([EPOCH]), state_at_station(EPOCH, EAST, np.zeros(6))[None], Frame.GCRF),
    )
    done = command(
        "gncctl",
        "plan",
        "dispose",
        tmp_path / "geo.oem",
        "--mass=3680",
        "--thrust=0.28",
        "--isp=1800",
        "--raise=300000",
        "--in-process",
    )
    assert done.returncode == 0, done.stderr
    assert float(re.search(r"burns: ([\d.]+) m/s", done.stdout)[1]) == pytest.approx(
        10.88, rel=0.04
    )
