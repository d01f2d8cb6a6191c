import numpy as np
import pytest
from scipy.linalg import schur

from gnc_client import Rejected
from gncd.astro.elements import mean_motion, state_from_elements
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.gravity import gravity_gradient
from gncd.orbit.ladder.lqr import Lqr
from gncd.v1 import common_pb2, navigation_pb2
from gncd.v1 import orbit_control_pb2 as pb
from helpers import EPOCH, LEO_ELEMENTS, coast, estimate, leo, rtn, vehicle

MPC, LQR = {"step_s": 240, "horizon_steps": 20}, {"control_weight_s4_m2": 5.8e14}


def settings(thrust_n=1.0, **mpc):
    return pb.OrbitControlSettings(
        vehicle=vehicle(),
        reference={"state": estimate(0, leo()).orbit.state, "gravity_degree": 4},
        limits={"positive_n": rtn(*[thrust_n] * 3), "negative_n": rtn(*[thrust_n] * 3)},
        ladder={"mpc_1": MPC | mpc, "mpc_2": MPC | mpc, "lqr_1": LQR, "lqr_2": LQR},
    )


def ahead(t, metres):
    state = coast([t], state_from_elements(LEO_ELEMENTS + np.eye(6)[5] * metres / 6.9e6))[0]
    return pb.OrbitControlStep(navigation=estimate(t, state))


def forces(command):
    return np.array(
        [[s.force_rtn_n.radial, s.force_rtn_n.along, s.force_rtn_n.cross] for s in command.force]
    )


def test_control_moves_down_the_ladder_and_only_lqr_2_gives_way(client):
    distances = [200e3, 50e3, 150e3, 800, 300, 700, 5000]
    with client.control_orbit(settings()) as stream:
        modes = [stream.step(ahead(240 * k, metres)).mode for k, metres in enumerate(distances)]
    assert modes == ["mpc-1", "mpc-2", "mpc-2", "lqr-1", "lqr-2", "lqr-1", "lqr-1"]


def test_passing_through_the_reference_at_speed_does_not_hand_over(client):
    with client.control_orbit(settings()) as stream:
        assert (
            stream.step(pb.OrbitControlStep(navigation=estimate(0, leo() + 3 * np.eye(6)[5]))).mode
            == "mpc-2"
        )


def test_the_gain_is_refreshed_every_50_s(client):
    with client.control_orbit(settings()) as stream:
        solved = [t for t in range(0, 130, 10) if stream.step(ahead(t, 100)).quality.solved]
    assert solved == [0, 50, 100]


def test_the_gain_agrees_with_the_hamiltonian_solution():
    """In seconds the Hamiltonian's entries span 13 decades, and its Schur vectors lose as many
    digits. With time in radians of the orbit they are of order one.
    """
    unit_s = 1 / mean_motion(LEO_ELEMENTS[0])
    a, b = np.eye(6, k=3), np.eye(6, 3, k=-3)
    a[3:, :3] = gravity_gradient(leo()[:3], rotation_from_gcrf(EPOCH, Frame.TOD)[2])
    a[3:, :3] *= unit_s**2
    scales = np.repeat([unit_s**2, unit_s], 3)
    q = np.diag([100] * 3 + [1e8] * 3) * scales**2 / 5.8e14
    hamiltonian = np.block([[a, -b @ b.T], [-q, -a.T]])
    basis = schur(hamiltonian, sort="lhp")[1]
    expected = b.T @ basis[6:, :6] @ np.linalg.inv(basis[:6, :6])
    assert np.linalg.cond(hamiltonian) * np.linalg.cond(basis[:6, :6]) < 1e4
    np.testing.assert_allclose(
        Lqr(100, 1e8, 5.8e14).gain(EPOCH, leo()) * scales, expected, rtol=0, atol=1e-10
    )


def test_an_unfinished_solve_is_not_called_optimal_and_keeps_a_tiny_limit(client):
    with client.control_orbit(settings(thrust_n=5e-4, max_iterations=1)) as stream:
        command = stream.step(ahead(0, 2000))
    assert command.quality.status == common_pb2.SOLVER_STATUS_UNFINISHED
    assert np.abs(forces(command)).max() == pytest.approx(5e-4, rel=1e-12)


def test_a_nan_spoils_no_later_solve(client):
    bad = ahead(240, 5000)
    bad.navigation.orbit.state.velocity_m_s.x = np.nan
    with client.control_orbit(settings()) as stream, client.control_orbit(settings()) as clean:
        assert stream.step(ahead(0, 5000)) == clean.step(ahead(0, 5000))
        with pytest.raises(Rejected, match=r"navigation\.orbit\.state\.velocity_m_s"):
            stream.step(bad)
        assert stream.step(ahead(240, 5000)) == clean.step(ahead(240, 5000))


def test_a_failed_solve_turns_thrust_off_and_the_next_recovers(client):
    escaping = pb.OrbitControlStep(navigation=estimate(0, leo() * [1, 1, 1, 2, 2, 2]))
    with client.control_orbit(settings()) as stream:
        failed, next_one = stream.step(escaping), stream.step(ahead(10, 5000))
    assert (failed.quality.status, len(failed.force)) == (common_pb2.SOLVER_STATUS_FAILED, 0)
    assert next_one.quality.status == common_pb2.SOLVER_STATUS_OPTIMAL


def test_it_does_not_act_on_a_lost_filter(client):
    step = ahead(0, 5000)
    step.navigation.orbit.status = navigation_pb2.NAVIGATION_STATUS_LOST
    with client.control_orbit(settings()) as stream:
        command = stream.step(step)
    assert (command.quality.status, len(command.force)) == (common_pb2.SOLVER_STATUS_INHIBITED, 0)
