from datetime import datetime

import numpy as np
import ppigrf
import pytest
from scipy.spatial.transform import Rotation

from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.attitude import TrueAttitude
from gnc_sim.truth.attitude_sensors import Gyro, StarTracker
from gnc_sim.truth.magnetism import igrf_series
from gncd.astro.constants import GM_EARTH
from gncd.astro.gravity import gravity_itrf
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from gncd.v1.navigation_pb2 import Measurements
from helpers import utc

INERTIA = np.array([[40, 3, 0], [3, 30, -2], [0, -2, 20]])


def momenta(orbit, torques, seconds):
    scenario = load_scenario(
        "uosat-12", ["vehicle.inertia_kg_m2={xx=40, yy=30, zz=20, xy=3, yz=-2}"]
    )
    body = TrueAttitude(scenario)
    body.command(
        scenario.epoch_ns,
        AttitudeCommand(
            wheel_torque_n_m=torques, quality={"valid": {"end_tai_ns": scenario.after(40)}}
        ),
    )
    motions = body.fly(
        np.array([scenario.epoch_ns, scenario.after(seconds)]), orbit, np.zeros((1, 3))
    )
    turns = Rotation.from_quat(motions[:, :4], scalar_first=True)
    return turns.apply(motions[:, 4:7] @ INERTIA + motions[:, 7:]), turns[0], motions[-1, 7:]


def test_wheels_keep_their_limits_and_the_total_momentum():
    (before, after), _, wheels = momenta(np.array([1e12, 0, 0, 0, 1, 0.0]), [1, -0.1, 0.01], 40)
    np.testing.assert_allclose(after, before, atol=1e-6)
    np.testing.assert_allclose(wheels, [6, -4, 0.4])


def test_the_gravity_gradient_is_the_textbooks():
    (before, after), turn, _ = momenta(np.array([7e6, 0, 0, 0, 7546, 0.0]), [0, 0, 0], 0.1)
    up = turn.inv().apply([1, 0, 0])
    np.testing.assert_allclose(
        (after - before) / 0.1,
        turn.apply(3 * GM_EARTH / 7e6**3 * np.cross(up, INERTIA @ up)),
        atol=2e-8,
    )


def test_sensors_have_their_own_noise_of_the_stated_size():
    scenario, seen = load_scenario("uosat-12-sensors"), Measurements()
    tracker, at_rest = StarTracker(scenario), np.tile(np.eye(13)[6], (4000, 1))
    for sensor in (tracker, Gyro(scenario)):
        sensor.measure(range(4000), at_rest, seen)
    tracker.deliver(4000, seen)
    angles = np.array([[s.attitude.x, s.attitude.z] for s in seen.star_tracker]) * 2 * 206265
    rates = np.array([s.rate_body_rad_s.x for s in seen.gyro])
    np.testing.assert_allclose(
        [*angles.std(axis=0), np.degrees(rates.std()) * 60 * 0.2**0.5], [5, 40, 0.003], rtol=0.04
    )
    assert abs(np.corrcoef(angles[:, 0], rates)[0, 1]) < 0.05


FAR = np.array([1e12, 0, 0, 0, 1, 0.0])  # where there is no gravity gradient
WINGS = "{frequency_hz=0.7, damping_ratio=0, axis_body=[1, 2, 0], inertia_fraction=0.3}"
TANK = "{mass_kg=20, position_body_m=[0.1, 0, 0.4], frequency_hz=0.1, damping_ratio=0}"


def pushed(body, scenario, torques, start_s, end_s):
    valid = {"end_tai_ns": scenario.after(end_s)}
    command = AttitudeCommand(wheel_torque_n_m=torques, quality={"valid": valid})
    body.command(scenario.after(start_s), command)


def coasted(body, scenario, seconds):
    edges_ns = np.array([scenario.after(t) for t in seconds])
    return body.fly(edges_ns, FAR, np.zeros((len(seconds) - 1, 3)))


def test_modes_and_slosh_keep_momentum_and_energy():
    changes = f"plant.flexible_modes=[{WINGS}]", f"plant.slosh=[{TANK}]"
    scenario = load_scenario("uosat-12", [*changes, "plant.initial_rate_deg_s=[3, -5, 8]"])
    body = TrueAttitude(scenario)
    body.state[10:] = [0.05, 0.1, -0.2, 0.1, 0.1, -0.1]

    def invariants():
        rate, (q, speeds) = body.state[4:7], body.state[10:].reshape(-1, 2).T
        rigid, flexible = np.array(body.body.inertia) @ rate, speeds @ body.body.couplings
        springs = (speeds**2 + (body.body.mode_rad_s * q) ** 2).sum() / 2
        turn = Rotation.from_quat(body.state[:4], scalar_first=True)
        return turn.apply(rigid + flexible), rate @ (rigid / 2 + flexible) + springs

    before = invariants()
    coasted(body, scenario, [0, 30])
    np.testing.assert_allclose(invariants()[0], before[0], atol=1e-6)
    assert invariants()[1] == pytest.approx(
        before[1], rel=1e-3
    )  # 500 steps, each losing 0.3^6 / 72


def test_a_step_of_torque_rings_a_wing_as_the_closed_form_says():
    mode = "{frequency_hz=1, damping_ratio=0, axis_body=[0, 1, 0], inertia_fraction=0.36}"
    scenario = load_scenario("uosat-12", [f"plant.flexible_modes=[{mode}]"])
    body, t = TrueAttitude(scenario), np.linspace(0, 2, 21)
    pushed(body, scenario, [0, -0.2, 0], 0, 5)
    rates, free_rad_s = coasted(body, scenario, t)[:, 5], 2 * np.pi / 0.8
    wanted = 0.2 / 40 * (t + 0.36 / 0.64 * np.sin(free_rad_s * t) / free_rad_s)
    np.testing.assert_allclose(rates - rates[0], wanted, atol=5e-7)


def test_friction_stops_a_wheel_and_then_holds_it():
    friction = "plant.wheel_coulomb_friction_n_m=0.002", "plant.wheel_viscous_friction_n_m=0.006"
    scenario = load_scenario(
        "uosat-12", [*friction, "plant.initial_wheel_momentum_n_m_s=[3,0.1,0]"]
    )
    body = TrueAttitude(scenario)
    pushed(body, scenario, [0, 0, 0.0019], 0, 100)
    wheels = coasted(body, scenario, [0, 100])[-1, 7:]
    np.testing.assert_allclose(wheels, [5 * np.exp(-0.1) - 2, 0, 0], atol=1e-4)


def test_a_command_acts_for_its_whole_span_after_the_delay():
    scenario = load_scenario("uosat-12", ["vehicle.command_delay_s=1"])
    body = TrueAttitude(scenario)
    pushed(body, scenario, [0.1, 0, 0], 0, 0.6)
    pushed(body, scenario, [-0.2, 0, 0], 0.2, 0.8)
    edges_ns = body.changes(scenario.epoch_ns, scenario.after(3))
    seconds = [0, *sorted((np.array(edges_ns) - scenario.epoch_ns) / 1e9), 3]
    assert seconds == pytest.approx([0, 1, 1.2, 1.6, 1.8, 3])
    wheel = coasted(body, scenario, seconds)[:, 7]
    np.testing.assert_allclose(wheel, [0, 0, 0.02, -0.06, -0.1, -0.1], atol=1e-12)


@pytest.mark.parametrize("year", [1985, 2026])
def test_the_field_is_ppigrfs(year):
    rng = np.random.default_rng(year)
    series = igrf_series(utc(f"{year}-07-01T00:00:00"))
    for radius_km, colatitude, longitude in rng.uniform([6500, 1, 0], [8000, 179, 360], (5, 3)):
        axes = Rotation.from_euler("ZY", [longitude, colatitude], degrees=True).as_matrix()
        south, east, up = gravity_itrf(series, tuple(axes[:, 2] * radius_km * 1e3)) @ axes * 1e9
        wanted = ppigrf.igrf_gc(radius_km, colatitude, longitude, datetime(year, 7, 1))
        np.testing.assert_allclose(
            [up, south, east], np.ravel(wanted), atol=0.5
        )  # a few days' drift


def test_a_star_tracker_sees_nothing_above_its_rate_and_a_gyro_has_its_scale_error():
    changes = "star_tracker.max_rate_deg_s=1", "gyro.scale_error_ppm=[0, 5000, 0]"
    scenario, seen = load_scenario("uosat-12", changes), Measurements()
    tracker, motions = StarTracker(scenario), np.tile(np.eye(13)[6], (2, 1))
    motions[:, 11] = np.radians([0.9, 1.1])
    for sensor in (tracker, Gyro(scenario)):
        sensor.measure(range(2), motions, seen)
    tracker.deliver(2, seen)
    assert [sample.epoch_tai_ns for sample in seen.star_tracker] == [0]
    assert seen.gyro[1].rate_body_rad_s.y == pytest.approx(np.radians(1.1) * 1.005)
