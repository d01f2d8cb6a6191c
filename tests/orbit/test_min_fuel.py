from pathlib import Path

import numpy as np
import pytest

from gnc_client import Ephemeris
from gnc_client.formats.oem_writer import write_oem
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame
from gncd.astro.propagation import propagate
from gncd.codec.values import read_timeline
from gncd.v1 import common_pb2
from gncd.v1 import orbit_control_pb2 as pb
from helpers import EPOCH, at, command, estimate, flight, missed, rtn

TARGET = np.array([7e6, 0, 0, 1.0, 0.3, 0.0])
SPEED = np.sqrt(GM_EARTH / 7e6)
OPTIMAL, INFEASIBLE = common_pb2.SOLVER_STATUS_OPTIMAL, common_pb2.SOLVER_STATUS_INFEASIBLE


def orbit(offset=0, target=TARGET):
    return estimate(0, state_from_elements(target + offset)).orbit.state


def limits(thrust_n):
    return {"positive_n": rtn(*[thrust_n] * 3), "negative_n": rtn(*[thrust_n] * 3), "isp_s": 2000}


def request(offset, deadline_s=None, thrust_n=2.0, target=TARGET, **vehicle):
    return pb.PlanCorrectionRequest(
        initial=orbit(offset, target),
        reference={"state": orbit(0, target), "gravity_degree": 8},
        vehicle={"mass_kg": 500, **vehicle},
        limits=limits(thrust_n),
        min_fuel={"deadline_tai_ns": deadline_s and at(deadline_s)},
    )


def replay(plan, offset, target=TARGET):
    """The burn table flown in Cartesian form: the final distance, and the lowest height."""
    force = read_timeline(plan.burns, "")
    edges = np.union1d(
        force.edges_ns, [*range(EPOCH, plan.arrival_tai_ns, 10**11), plan.arrival_tai_ns]
    )
    forces = force.at(edges[:-1])
    used = np.abs(forces).sum(axis=1) * np.diff(edges) / 1e9 / (2000 * 9.80665)
    accelerations = forces / (500 - np.cumsum(used) + used / 2)[:, None]
    flown = propagate(
        ForceModel(8, True, True), edges, state_from_elements(target + offset), accelerations
    )
    reference = propagate(ForceModel(8), edges, state_from_elements(target))
    return np.linalg.norm((flown - reference)[-1, :3]), np.linalg.norm(
        flown[:, :3], axis=1
    ).min() - EARTH_RADIUS


def test_a_plane_change_costs_the_closed_form(client):
    plan = client.plan_correction(request(1e-3 * np.eye(6)[3], 12000, thrust_n=20))
    assert plan.delta_v_m_s == pytest.approx(1e-3 * SPEED, rel=0.03)


def test_a_raise_of_100_km_costs_hohmanns(client):
    higher = TARGET + 1e5 * np.eye(6)[0]
    behind = np.array([-1e5, 0, 0, 0, 0.0004, -0.3])
    plan = client.plan_correction(request(behind, 30000, thrust_n=10, target=higher))
    assert sum(abs(burn.delta_v_rtn_m_s.along) for burn in plan.burns) == pytest.approx(
        53.3, rel=0.03
    )


@pytest.mark.parametrize("inclination", [0, 1e-4, 1.7, np.pi])
def test_the_burn_table_arrives_at_any_inclination(client, inclination):
    target, offset = (
        np.array([6.9e6, 1e-3, 0, inclination, 0.3, 0]),
        np.array([4e3, 3e-4, -2e-4, 1e-3, 1e-3, 0.01]),
    )
    plan = client.plan_correction(request(offset, 20000, target=target))
    assert (plan.quality.status, plan.arrival_tai_ns) == (OPTIMAL, at(20000))
    assert replay(plan, offset, target)[0] < 50


def test_half_an_orbit_of_phase_is_made_up_above_the_floor(client):
    target, offset = np.array([6.778e6, 0, 0, 0.9, 0, 0]), -3.0 * np.eye(6)[5]
    plan = client.plan_correction(request(offset, target=target))
    miss_m, lowest_m = replay(plan, offset, target)
    assert plan.quality.status == OPTIMAL
    assert miss_m < 100
    assert 225e3 < lowest_m < 280e3


def test_being_there_already_gives_an_empty_plan(client):
    plan = client.plan_correction(request(0))
    assert (plan.quality.status, len(plan.burns), plan.arrival_tai_ns) == (OPTIMAL, 0, EPOCH)


def test_a_deadline_too_soon_gives_the_earliest_that_can_be_met(client):
    offset = 1e-3 * np.eye(6)[3]
    plan = client.plan_correction(request(offset, 10, thrust_n=0.1))
    assert plan.quality.status == INFEASIBLE
    assert "earliest arrival is 2021-03-2" in plan.quality.detail
    # Thrust that reverses twice an orbit turns the plane at 2 / pi of its full rate.
    assert (plan.arrival_tai_ns - EPOCH) / 1e9 == pytest.approx(
        1e-3 * SPEED * 500 / 0.1 * np.pi / 2, rel=0.03
    )
    assert replay(plan, offset)[0] < 50


def test_too_little_propellant_is_named_and_none_is_spent(client):
    plan = client.plan_correction(request(1e-2 * np.eye(6)[3], 50000, propellant_kg=0.01))
    assert (plan.quality.status, len(plan.burns)) == (INFEASIBLE, 0)
    assert "0.01 kg of propellant" in plan.quality.detail


def test_it_is_the_default_law_and_recovers_from_a_failed_solve(client):
    settings = pb.OrbitControlSettings(
        vehicle={"mass_kg": 500}, reference={"state": orbit()}, limits=limits(2)
    )
    good = state_from_elements(TARGET + 2e3 * np.eye(6)[0])
    with client.control_orbit(settings) as stream:
        failed = stream.step(
            pb.OrbitControlStep(navigation=estimate(-1, good * [1, 1, 1, 2, 2, 2]))
        )
        recovered = stream.step(pb.OrbitControlStep(navigation=estimate(0, good)))
    assert (failed.quality.status, len(failed.force)) == (common_pb2.SOLVER_STATUS_FAILED, 0)
    assert (recovered.quality.status, recovered.mode) == (OPTIMAL, "acquisition")


def test_a_missed_deadline_is_flown_as_soon_as_can_be_and_then_kept(tmp_path):
    changes = (
        "injection={a_m=500, ex=0, i_deg=0.005, raan_deg=0, u_deg=0.02}",
        "orbit.i_deg=0",
        "gnss.period_s=10",
    )
    summary, telemetry = flight(
        tmp_path,
        "terrasar-x-c",
        *changes,
        "orbit_control.min_fuel.deadline_s=600",
        "duration_s=12000",
    )
    assert "infeasible" in telemetry["orbit_status"]
    assert list(dict.fromkeys(telemetry["orbit_mode"])) == ["idle", "acquisition", "keeping"]
    assert summary.metrics["convergence_time_s"] < 3500
    assert summary.metrics["keeping_ground_track_error_m"] < 250


def test_another_vehicle_keeps_a_tube_low_down(tmp_path):
    changes = "orbit.a_m=6730000", "orbit.i_deg=51.6", "vehicle.mass_kg=400", "duration_s=50000"
    summary, _ = flight(tmp_path, "terrasar-x-tube-250", *changes)
    assert summary.metrics["max_ground_track_error_m"] < 250


def test_real_thrusters_keep_every_rule(tmp_path):
    changes = (
        "injection={a_m=500, i_deg=0.01, raan_deg=0, u_deg=0.05}",
        "orbit_control.min_fuel.deadline_s=14000",
    )
    summary, telemetry = flight(
        tmp_path, "terrasar-x-real-thrusters", *changes, "duration_s=16000", "gnss.period_s=5"
    )
    assert not missed(summary)
    assert np.abs(telemetry["thrust_cross_n"]).max() > 1


def test_the_command_prints_the_burns(tmp_path, server):
    for name, offset in [("own", 1e-3 * np.eye(6)[3]), ("reference", 0)]:
        write_oem(
            tmp_path / name,
            Ephemeris(np.array([EPOCH]), state_from_elements(TARGET + offset)[None], Frame.GCRF),
        )
    flags = (
        "--mass",
        500,
        "--thrust",
        2,
        "--isp",
        2000,
        "--deadline",
        12000,
        "--connect",
        server.address,
    )
    done = command(
        "gncctl",
        "plan",
        "correction",
        tmp_path / "own",
        "--reference",
        tmp_path / "reference",
        *flags,
    )
    assert done.returncode == 0, done.stderr
    assert "Cross m/s" in done.stdout
    assert "Arrival 2021-03-20T15:20:00 UTC, after 12000 s" in done.stdout


@pytest.mark.parametrize(("plane_deg", "arrives"), [(0.0005, True), (0.05, False)])
def test_a_vehicle_with_no_thrust_across_track(tmp_path, plane_deg, arrives):
    """An error in the plane that fits in the tube does not keep it from arriving."""
    changes = [f"injection.raan_deg={plane_deg}", "orbit_control.min_fuel.deadline_s=25000"]
    satellite = str(Path(__file__).parents[2] / "examples/my-satellite.toml")
    summary, _ = flight(tmp_path, satellite, *changes, f"duration_s={30000 if arrives else 600}")
    assert (summary.metrics.get("convergence_time_s", np.inf) <= 25000) == arrives
    assert ("no thruster acts across track" in summary.verdict[-1]) != arrives
