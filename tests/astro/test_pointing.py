import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gncd.astro import pointing, rotations
from gncd.astro.frames import Frame, convert_state, rotation_from_gcrf
from gncd.astro.imaging import Camera, geolocation_error
from gncd.astro.sky import sky_between
from helpers import EPOCH, at, coast, leo

TURNS = st.tuples(*[st.floats(-3, 3)] * 3)
SKY = sky_between(EPOCH, EPOCH)


@given(TURNS, TURNS)
def test_quaternions_agree_with_scipy(first, second):
    q, expected = (
        rotations.turned(rotations.from_rotation_vector(first), second),
        Rotation.from_rotvec(first) * Rotation.from_rotvec(second),
    )
    np.testing.assert_allclose(
        rotations.outward(q, (1.0, 2.0, 3.0)), expected.apply([1, 2, 3]), atol=1e-12
    )
    assert abs(
        np.dot(rotations.from_axes(tuple(map(tuple, expected.as_matrix().T))), q)
    ) == pytest.approx(1)
    assert (Rotation.from_rotvec(rotations.rotation_vector(q)) * expected.inv()).magnitude() < 1e-12


def test_a_body_turned_60_degrees_about_z():
    q = (0.866025, 0.0, 0.0, 0.5)
    assert rotations.inward(q, (1.0, 0.0, 0.0)) == pytest.approx((0.5, -0.866025, 0), abs=1e-6)
    goal = pointing.Goal(pointing.INERTIAL_DIRECTION, (1.0, 0.0, 0.0), (0.5, 0.866025, 0.0))
    wanted = pointing.preview(goal, SKY, 0.0, leo(), np.zeros(1))[0]
    assert pointing.tracking_errors(goal, wanted, q, (0.0, 0.0, 0.0))[0] < 1e-5


@pytest.mark.parametrize("boresight", [(0.0, 0.6, 0.8), (1.0, 0.0, 0.0), (0.0, 0.0, -1.0)])
def test_the_preview_points_at_the_target_and_its_rate_is_its_derivative(boresight):
    place = 0.925 * convert_state(at(10), coast([10])[0], Frame.GCRF, Frame.ITRF)[:3] + 5e4
    goal = pointing.Goal(pointing.GROUND_TARGET, boresight, tuple(place))
    rows = pointing.preview(goal, SKY, SKY.seconds(EPOCH), leo(), np.array([19.9, 20, 20.1]))
    turns = Rotation.from_quat(rows[:, :4], scalar_first=True)
    sight = rotation_from_gcrf(at(20), Frame.ITRF).T @ place - coast([20])[0, :3]
    np.testing.assert_allclose(turns[1].apply(boresight), sight / np.linalg.norm(sight), atol=2e-7)
    np.testing.assert_allclose(
        rows[1, 4:], (turns[0].inv() * turns[2]).as_rotvec() / 0.2, atol=2e-8
    )


def test_image_quality_is_the_papers():
    camera = Camera((0.0, 0.0, 1.0), 10, 10_000, 0.17, 1, 1e-4, 0)
    assert np.degrees(camera.rate_limit(7028137)) == pytest.approx(0.1024, abs=1e-4)
    assert geolocation_error(650e3, np.pi / 2, np.radians(0.0045)) == pytest.approx(51, abs=1)
