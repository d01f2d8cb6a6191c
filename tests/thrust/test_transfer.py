"""Transfers through eclipses, with a wide turn of the plane, and to a station."""

import numpy as np
import pytest

from benchmarks.least_time import Problem, least_time_s
from gncd.astro.elements import elements_from_keplerian, state_from_elements
from gncd.astro.frames import Frame
from gncd.astro.propagation import propagate
from gncd.astro.station import GEO_RADIUS_M, NATURAL, station_elements
from gncd.astro.time import DAY, SECOND
from gncd.astro.windows import eclipses_along
from gncd.codec.values import read_state, write_state
from gncd.v1.thrust_planning_pb2 import PlanMissionRequest
from helpers import EPOCH, case, flight, flown


def request(start, thrust_n, *phases, **more):
    thruster = {"name": "main", "direction_body": {"x": 1}, "max_thrust_n": thrust_n, "isp_s": 1800}
    vehicle = {"mass_kg": 4000, "thrusters": [thruster]}
    message = PlanMissionRequest(vehicle=vehicle, mission={"phases": phases}, **more)
    write_state(
        message.initial, EPOCH, state_from_elements(elements_from_keplerian(*start, 0)), Frame.TOD
    )
    return message


def test_the_yardstick_gives_edelbaums_time_for_a_spiral():
    delta_v_m_s, exhaust_m_s = 7546.05 - 3074.66, 1800 * 9.80665
    spiral_s = -4000 * np.expm1(-delta_v_m_s / exhaust_m_s) * exhaust_m_s
    problem = Problem(EPOCH, (7e6, 0, 0, 0, 0), GEO_RADIUS_M, 1.0, 1800, 4000, False, False)
    assert least_time_s(problem, nodes=2) == pytest.approx(spiral_s, rel=1e-3)


@pytest.mark.verify
def test_a_wide_turn_of_the_plane_goes_by_way_of_an_eccentric_orbit(client):
    start = 2e7, 0, np.radians(51.6), 1, 0
    plan = client.plan_mission(request(start, 1.2, {"transfer": {}}, two_body=True))
    least_s = least_time_s(Problem(EPOCH, start, GEO_RADIUS_M, 1.2, 1800, 4000, False, False), 3)
    assert (plan.arrival_tai_ns - EPOCH) / SECOND == pytest.approx(least_s, rel=0.01)


@pytest.mark.parametrize(
    ("a_m", "e", "to_m"), [(7e6, 0, 7.1e6), (24.5e6, 0.72, 42e6), (38e6, 0, 42e6)]
)
def test_thrust_stops_just_short_of_the_shadow_and_starts_just_after(client, a_m, e, to_m):
    goal = {"transfer": {"a_m": to_m, "i_rad": 0.05, "mean_elements": a_m < 1e7}}
    asked = request((a_m, e, 0.05, 0, 0), 1.0 + 4 * e, goal, no_burn={"in_eclipse": True})
    plan = client.plan_mission(asked)
    edges_ns, states = flown(asked, plan, NATURAL)
    grid_ns = np.union1d(edges_ns, np.arange(EPOCH, edges_ns[-1], 10 * SECOND))
    row = edges_ns.searchsorted(grid_ns[:-1], side="right") - 1
    pushes = np.zeros((len(edges_ns), 3))
    pushes[1:-1:2] = [
        np.array([v.radial, v.along, v.cross]) * SECOND / (b.end_tai_ns - b.start_tai_ns)
        for b in plan.burns
        for v in [b.delta_v_rtn_m_s]
    ]
    states = propagate(NATURAL, grid_ns, read_state(asked.initial)[1], pushes[row])
    burns_ns = edges_ns[1:-1].reshape(-1, 2)

    def burning_s(windows_ns):
        return [np.diff(burns_ns.clip(*window)).sum() / SECOND for window in windows_ns]

    assert len(shadows := burning_s(eclipses_along(grid_ns, states))) and not any(shadows)
    assert np.median(burning_s(eclipses_along(grid_ns, states, 0.003))) > 0


@pytest.mark.parametrize("step_s", [300, 86400])
def test_no_burn_meets_the_shadow_in_a_low_orbit_whatever_the_step(tmp_path, step_s):
    changes = f"step_s={step_s}", "duration_s=259200", "plant.thrust_scale=1.04"
    changes += "thrust_planning.no_burn.in_eclipse=true", "gnss.period_s=300"
    summary, _ = flight(tmp_path, case("starlink-raise-transfer"), *changes, record=False)
    assert summary.metrics["burns"] > 25
    assert summary.metrics["forbidden_burn_s"] == summary.metrics["thruster_violations"] == 0


@pytest.mark.parametrize("longitude_rad", [-2.0, 1.0])
def test_a_transfer_ends_near_the_station_that_follows_for_little_time(client, longitude_rad):
    start, station = (35e6, 0.3, 0.1, 0, 0), {"longitude_rad": longitude_rad, "duration_s": 864000}
    alone = client.plan_mission(request(start, 0.6, {"transfer": {}}))
    asked = request(start, 0.6, {"transfer": {}}, {"acquire": station})
    plan = client.plan_mission(asked)
    edges_ns, states = flown(asked, plan, NATURAL)
    k = edges_ns.searchsorted(arrival_ns := plan.arrival_tai_ns - 10 * DAY)
    assert abs(station_elements(int(edges_ns[k]), states[k], longitude_rad)[0]) < np.radians(3)
    assert arrival_ns - EPOCH < 1.02 * (alone.arrival_tai_ns - EPOCH)
