import numpy as np
from scipy.spatial.transform import Rotation

from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.attitude import TrueAttitude
from gnc_sim.truth.attitude_sensors import Gyro, StarTracker
from gncd.astro.constants import GM_EARTH
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from gncd.v1.navigation_pb2 import Measurements

INERTIA = np.array([[40, 3, 0], [3, 30, -2], [0, -2, 20]])


def momenta(orbit, torques, seconds):
    scenario = load_scenario(
        "uosat-12", ["vehicle.inertia_kg_m2={xx=40, yy=30, zz=20, xy=3, yz=-2}"]
    )
    body = TrueAttitude(scenario)
    body.command(
        AttitudeCommand(
            wheel_torque_n_m=torques, quality={"valid": {"end_tai_ns": scenario.after(40)}}
        )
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
