import numpy as np
import pytest
from scipy.optimize import linprog

from gnc_client import Rejected
from gncd.solvers.status import Status
from gncd.thrust.thruster_selection import allocate, reach
from gncd.v1 import common_pb2
from gncd.v1 import thrust_planning_pb2 as pb
from helpers import at, estimate, leo, segment, vehicle


def step(t, *force, **fields):
    return pb.ThrustPlanningStep(navigation=estimate(t, leo()), force=force, **fields)


@pytest.mark.parametrize("newtons", [1e-4, 1, 400])
def test_any_layout_gets_the_least_propellant_that_highs_finds(newtons):
    rng, outcomes = np.random.default_rng(3), set()
    for _ in range(60):
        count = rng.integers(1, 13)
        directions = rng.normal(size=(count, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        most, flow, wanted = (
            rng.uniform(0.5, 2, count),
            rng.uniform(1, 2, count),
            rng.normal(0, 0.5, 3),
        )
        thrusts, status = allocate(directions, 0 * most, most * newtons, flow, wanted * newtons)
        best = linprog(flow, A_eq=directions.T, b_eq=wanted, bounds=np.c_[0 * most, most])
        assert status == (Status.OPTIMAL if best.success else Status.INFEASIBLE)
        assert ((thrusts >= 0) & (thrusts <= most * newtons)).all()
        outcomes.add(status)
        if best.success:
            np.testing.assert_allclose(thrusts @ directions / newtons, wanted, atol=1e-7)
            assert thrusts @ flow / newtons == pytest.approx(best.fun, rel=1e-6)
    assert len(outcomes) == 2


def test_a_canted_pair_reaches_along_its_bisector_only():
    pair = np.array([[0.6, 0.8, 0], [0.6, -0.8, 0]])
    assert reach(pair, np.ones(2), np.ones(2), np.eye(3)[0]) == pytest.approx((1.2, 1 / 0.6))
    assert reach(pair, np.ones(2), np.ones(2), np.eye(3)[1]) == (0, 0)


def test_body_axes_follow_the_orbit_frame(client):
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle())) as stream:
        command = stream.step(step(0, segment(0, 10, 0.1, 0.2, 0.3)))
    assert {f.thruster: f.thrust_n for f in command.firings} == pytest.approx(
        {"-z": 0.1, "+x": 0.2, "-y": 0.3}
    )


def test_propellant_flows_only_under_thrust(client):
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle(0.1, 100))) as stream:
        masses = [
            stream.step(s).mass_kg
            for s in (step(0), step(1000, segment(1000, 2000, 0, 0.1, 0)), step(3000))
        ]
    assert masses == pytest.approx([100, 100, 100 - 6.798e-3], abs=1e-6)


def test_an_empty_tank_ends_the_firing_and_gives_no_more(client):
    settings = pb.ThrustPlanningSettings(vehicle=vehicle(0.1, 100, propellant_kg=3.399e-3))
    with client.plan_thrust(settings) as stream:
        last, empty = (stream.step(step(t, segment(t, t + 1000, 0, 0.1, 0))) for t in (0, 1000))
    assert last.firings[0].end_tai_ns == pytest.approx(at(500), abs=5e7)
    assert "propellant" in empty.quality.detail
    assert (len(empty.firings), empty.propellant_kg, empty.limits.positive_n.along) == (0, 0, 0)


def test_too_much_force_is_infeasible_and_the_stream_goes_on(client):
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle(0.1, 100))) as stream:
        greedy, modest = (
            stream.step(step(0, segment(0, 10, 0, 10, 0))),
            stream.step(step(10, segment(10, 20, 0, 0.05, 0))),
        )
    assert greedy.quality.status == common_pb2.SOLVER_STATUS_INFEASIBLE
    assert "max_thrust_n" in greedy.quality.detail
    assert [(f.thruster, f.thrust_n) for f in greedy.firings] == [("+x", pytest.approx(0.1))]
    assert modest.quality.status == common_pb2.SOLVER_STATUS_OPTIMAL


def test_an_unknown_thruster_is_named(client):
    with (
        client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle())) as stream,
        pytest.raises(Rejected, match=r"did you mean '.x'"),
    ):
        stream.step(step(0, failed_thrusters=["x"]))
