"""Elbeltagy's eq. 43 as the plant, and the columns that give the paper's figures."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.attitude import TrueAttitude
from gncd.astro.pointing import GROUND_TARGET, Goal, preview
from gncd.astro.sky import sky_between
from gncd.errors import BadInput
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from helpers import flight

IDEAL = 'plant.attitude_dynamics="error_model"'
BORESIGHT = np.array([1, -1, 9]) / np.sqrt(83)


def test_the_plant_follows_eqs_35_and_43():
    """Against the same in rotation matrices, integrated by scipy."""
    scenario = load_scenario("uosat-12", [IDEAL, "plant.inertia_scale=[0.8,1.2,1]"])
    start_ns, orbit, wheels = scenario.epoch_ns, scenario.initial_state, np.array([0.2, -0.1, 0.05])
    body, sky = TrueAttitude(scenario), sky_between(start_ns, start_ns)
    valid = {"valid": {"end_tai_ns": scenario.after(20)}}
    body.command(start_ns, AttitudeCommand(wheel_torque_n_m=wheels, quality=valid))
    first, last = body.fly(np.array([start_ns, scenario.after(20)]), orbit, np.zeros((1, 3)))

    goal = Goal(GROUND_TARGET, tuple(BORESIGHT), (4021900.0, -35100.0, 4933600.0))
    orbit_rate = np.cross(orbit[:3], orbit[3:]) / (orbit[:3] @ orbit[:3])

    def wanted(t):
        row = preview(goal, sky, sky.seconds(start_ns), orbit, np.array([float(t)]))[0]
        return Rotation.from_quat(row[:4], scalar_first=True).as_matrix(), row[4:]

    def errors(t, motion):
        frame, rate = wanted(t)
        a = Rotation.from_quat(motion[:4], scalar_first=True).as_matrix().T @ frame
        return np.append(a, motion[4:7] - a @ rate)

    def derivative(t, y):
        (frame, rate), a, omega = wanted(t), y[:9].reshape(3, 3), np.cross(np.eye(3), y[9:])
        return np.append(
            -omega @ a, omega @ a @ (rate - frame.T @ orbit_rate) - wheels / [32, 48, 32]
        )

    expected = solve_ivp(derivative, (0, 20), errors(0, first), rtol=1e-10, atol=1e-12).y[:, -1]
    np.testing.assert_allclose(errors(20, last), expected, atol=1e-7)  # (0.14 rad/s 0.25 s)^5
    np.testing.assert_allclose(last[7:], 20 * wheels)


def test_it_is_marked_and_its_errors_are_given_by_axis(tmp_path):
    summary, columns = flight(tmp_path, "uosat-12-paper-error-model", "duration_s=10", record=False)
    assert ["idealised" in summary.notes[0], "exact state" in summary.notes[1]] == [True, True]
    quaternions = np.transpose([columns[f"error_quaternion_{part}"] for part in "xyzw"])
    turns, rates = (
        Rotation.from_quat(quaternions),
        [columns[f"rate_error_{a}_deg_s"] for a in "xyz"],
    )
    angles = np.transpose([columns[f"{name}_error_deg"] for name in ("yaw", "pitch", "roll")])
    np.testing.assert_allclose(angles, turns.as_euler("ZYX", degrees=True), atol=1e-9)
    off_deg = np.degrees(np.arccos(turns.apply(BORESIGHT) @ BORESIGHT))
    np.testing.assert_allclose(off_deg, columns["pointing_error_deg"], atol=1e-9)
    # Eq. 35, over steps of 0.2 s in which the torque is steady.
    turned = (turns[:-1].inv() * turns[1:]).as_rotvec(degrees=True).T
    np.testing.assert_allclose(turned, 0.1 * np.add(rates, np.roll(rates, 1, 1))[:, 1:], atol=1e-5)


def test_each_note_stands_only_where_it_is_true():
    def marks(*arguments):
        notes = str(load_scenario(*arguments).notes)
        return "idealised" in notes, "exact state" in notes

    assert marks("uosat-12-sensors") == (False, False)
    assert marks("uosat-12-paper-error-model", ["gnss.position_sigma_m=2"]) == (True, False)
    assert marks("uosat-12-paper") == (False, True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("terrasar-x-c", "needs attitude_tracking"),
        ("uosat-12-inertia", "no term for plant.steady_torque_n_m"),
        ("imaging-day", "vehicle.thrusters"),
    ],
)
def test_what_it_has_no_term_for_is_refused(name, cause):
    with pytest.raises(BadInput, match=f"plant.attitude_dynamics.*{cause}"):
        load_scenario(name, [IDEAL])
