"""ThrustPlanning alone, on a body that is not level. scipy's rotations give the right values."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gncd.astro.frames import rtn_from_inertial
from gncd.codec.limits import read_limits
from gncd.codec.pointing import read_burn_pointing
from gncd.codec.values import read_timeline
from gncd.v1 import common_pb2, navigation_pb2
from gncd.v1 import thrust_planning_pb2 as pb
from helpers import AXES, EPOCH, at, coast, estimate, leo, segment, vehicle, xyz

OPTIMAL, INFEASIBLE, INHIBITED = (
    common_pb2.SolverStatus.Value(f"SOLVER_STATUS_{name}")
    for name in ("OPTIMAL", "INFEASIBLE", "INHIBITED")
)
MAIN = {"name": "main", "direction_body": {"x": 1}, "max_thrust_n": 1, "isp_s": 1500}
RAISE = {
    "phases": [{"transfer": {"a_m": 7.3e6, "i_rad": 1.7}}],
    "command_span_s": 600,
    "slew_s": 60,
}


def level(state):
    radial, along, cross = rtn_from_inertial(state)
    return Rotation.from_matrix(np.column_stack([along, -cross, -radial]))


def step(t, turn, *force, in_space=False, state=None, **fields):
    """`turn` is from the orbit frame, in which the body is held unless it is held in space."""
    state = leo() if state is None else state
    navigation, body = estimate(t, state), level(state) * turn
    rate = body.inv().apply(np.cross(state[:3], state[3:]) / (state[:3] @ state[:3]))
    navigation.attitude.MergeFrom(
        navigation_pb2.AttitudeEstimate(
            status=navigation_pb2.NAVIGATION_STATUS_TRACKING,
            attitude=dict(zip("xyzw", body.as_quat(), strict=True)),
            rate_body_rad_s=xyz(0 * rate if in_space else rate),
        )
    )
    return pb.ThrustPlanningStep(navigation=navigation, force=force, **fields)


def once(client, one_step, **settings):
    with client.plan_thrust(
        pb.ThrustPlanningSettings(**{"vehicle": vehicle(), **settings})
    ) as stream:
        return stream.step(one_step)


def force_body(command, t):
    burning = [f for f in command.firings if f.start_tai_ns <= at(t) < f.end_tai_ns]
    return sum((f.thrust_n * np.array(AXES[f.thruster]) for f in burning), np.zeros(3))


def expected_rtn(command, t):
    return read_timeline(command.expected_force, "").at(np.array([at(t)]))[0]


def yawed(degrees):
    return Rotation.from_euler("z", degrees, degrees=True)


@pytest.mark.parametrize("law", [{}, {"continuous": {"latency_s": 0}}])
@pytest.mark.parametrize("seed", range(5))
def test_the_firings_give_the_wanted_force_at_any_attitude(client, law, seed):
    turn, wanted = Rotation.random(rng=seed), [0.1, -0.5, 0.3]
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle(), **law)) as stream:
        stream.step(step(-0.5, turn))  # thrusters that stay lit take time to throttle up
        command = stream.step(step(0, turn, segment(0, 10, *wanted)))
    acting = rtn_from_inertial(leo()) @ (level(leo()) * turn).apply(force_body(command, 0))
    assert command.quality.status == OPTIMAL
    assert acting == pytest.approx(wanted, abs=1e-7)
    assert expected_rtn(command, 0) == pytest.approx(wanted, abs=1e-7)


def test_a_body_held_in_space_is_followed_through_a_long_command(client):
    """A piece is 1.6 degrees of the turn, so the force is at most half of that off."""
    turn, wanted, times = Rotation.random(rng=1), [0, 0.5, 0.2], range(1, 1500, 7)
    command = once(client, step(0, turn, segment(0, 1500, *wanted), in_space=True))
    for t, state in zip(times, coast(times), strict=True):
        acting = rtn_from_inertial(state) @ (level(leo()) * turn).apply(force_body(command, t))
        assert acting == pytest.approx(wanted, abs=0.6 * np.radians(0.8 + 0.3))
        assert expected_rtn(command, t) == pytest.approx(wanted, abs=1e-7)


def test_a_command_ends_where_the_attitude_can_no_longer_be_foreseen(client):
    command = once(client, step(0, yawed(0), segment(0, 9000, 0, 0.5, 0), in_space=True))
    assert command.quality.status != OPTIMAL
    assert max(f.end_tai_ns for f in command.firings) < at(5700)


@pytest.mark.parametrize(("yaw_deg", "status"), [(1, OPTIMAL), (5, INFEASIBLE), (180, INFEASIBLE)])
def test_a_force_that_cannot_be_had_at_this_attitude_is_not_optimal(client, yaw_deg, status):
    one = {"mass_kg": 100, "thrusters": [MAIN]}
    command = once(client, step(0, yawed(yaw_deg), segment(0, 10, 0, 0.5, 0)), vehicle=one)
    thrust_n, angle = sum(f.thrust_n for f in command.firings), np.radians(yaw_deg)
    assert command.quality.status == status
    assert ("present attitude" in command.quality.detail) == (status == INFEASIBLE)
    assert bool(thrust_n) == (yaw_deg < 90)
    acting = thrust_n * np.array([0, np.cos(angle), -np.sin(angle)])
    assert expected_rtn(command, 0) == pytest.approx(acting, abs=1e-9)


def test_nothing_fires_while_the_attitude_is_not_trusted(client):
    lost = step(0, yawed(0), segment(0, 10, 0, 0.5, 0))
    lost.navigation.attitude.status = navigation_pb2.NAVIGATION_STATUS_LOST
    unseen = pb.ThrustPlanningStep(
        navigation=estimate(0, leo()), force=lost.force, attitude_period_s=1
    )
    for command in (once(client, lost), once(client, unseen)):
        assert (command.quality.status, len(command.firings)) == (INHIBITED, 0)


@pytest.mark.parametrize("seed", range(3))
def test_every_corner_of_the_reported_limits_can_be_had(client, seed):
    turn = Rotation.random(rng=seed)
    limits = read_limits(once(client, step(0, turn)).limits)
    assert limits.body.highest_n == pytest.approx(np.ones(3))
    largest = 0
    for corner in itertools.product(*zip(limits.lowest_n, limits.highest_n, strict=True)):
        command = once(client, step(0, turn, segment(0, 1, *corner)))
        assert expected_rtn(command, 0) == pytest.approx(corner, abs=1e-6)
        largest = max(largest, *(f.thrust_n for f in command.firings))
    assert largest == pytest.approx(1)


@pytest.mark.parametrize("in_space", [False, True])
def test_a_held_attitude_gives_orbit_control_no_cause_to_plan_again(client, in_space):
    times, turn = range(0, 1500, 100), Rotation.random(rng=2)
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle())) as stream:
        digests = set()
        for t, state in zip(times, coast(times), strict=True):
            now = level(state).inv() * level(leo()) * turn if in_space else turn
            command = stream.step(step(t, now, in_space=in_space, state=state))
            digests.add(read_limits(command.limits).digest)
    assert len(digests) == 1


def raising(**thruster):
    one = {"mass_kg": 500, "thrusters": [MAIN | thruster]}
    return pb.ThrustPlanningSettings(vehicle=one, mission=RAISE)


def asked_turn(command):
    w, *vector = read_burn_pointing(command.burn_pointing)[0].aim().goal.attitude
    return Rotation.from_quat([*vector, w])


def test_a_mission_asks_for_its_direction_and_fires_only_with_it(client):
    states = coast([0, 1, 2])
    with client.plan_thrust(raising(direction_body={"y": 1, "z": -1})) as stream:
        waiting = stream.step(step(0, yawed(0), attitude_period_s=1))
        turn = asked_turn(waiting)
        askew = stream.step(step(1, yawed(3) * turn, state=states[1], attitude_period_s=1))
        pointed = stream.step(step(2, turn, state=states[2], attitude_period_s=1))
    for command in (waiting, askew):
        assert (command.quality.status, len(command.firings)) == (INHIBITED, 0)
    (firing,) = pointed.firings
    assert (pointed.quality.status, firing.HasField("direction_rtn")) == (OPTIMAL, False)
    assert firing.end_tai_ns <= at(32)
    assert expected_rtn(pointed, 2)[1] > 0.95


def test_a_body_that_only_swings_past_the_direction_does_not_light_its_thruster(client):
    with client.plan_thrust(raising(min_on_time_s=10)) as stream:
        turn = asked_turn(stream.step(step(0, yawed(90), attitude_period_s=1)))
        swinging = step(1, turn, state=coast([1])[0], attitude_period_s=1)
        swinging.navigation.attitude.rate_body_rad_s.z = np.radians(0.5)
        assert not stream.step(swinging).firings


def test_a_mission_keeps_out_of_time_that_is_reserved_after_its_plan(client):
    reserved = [{"start_tai_ns": at(20), "end_tai_ns": at(100)}]
    with client.plan_thrust(raising()) as stream:
        turn = asked_turn(stream.step(step(0, yawed(90), attitude_period_s=1)))
        command = stream.step(
            step(1, turn, state=coast([1])[0], attitude_period_s=1, reserved=reserved)
        )
    assert [(f.start_tai_ns, f.end_tai_ns) for f in command.firings] == [(at(1), at(20))]


def test_without_attitude_tracking_a_mission_names_each_direction(client):
    with client.plan_thrust(raising()) as stream:
        command = stream.step(step(0, yawed(90)))
    assert not command.burn_pointing
    assert command.firings[0].start_tai_ns == EPOCH
    assert command.firings[0].direction_rtn.along > 0.95
