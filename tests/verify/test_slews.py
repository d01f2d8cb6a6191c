import numpy as np
import pytest

from helpers import flight, record

pytestmark = pytest.mark.verify


def test_30_random_attitudes_settle_within_90_s(tmp_path):
    rng, metrics = np.random.default_rng(0), []
    for angle_deg in [180, *rng.uniform(0, 180, 29)]:
        axis = rng.normal(size=3)
        turn = (angle_deg * axis / np.linalg.norm(axis)).tolist()
        start = (
            f"plant.initial_rotation_deg={turn}",
            f"plant.initial_wheel_momentum_n_m_s={rng.uniform(-2, 2, 3).tolist()}",
        )
        metrics.append(flight(tmp_path, "uosat-12", *start, "duration_s=130")[0].metrics)
    longest_s = max(
        m[name] for m in metrics for name in ("rate_settling_time_s", "pointing_settling_time_s")
    )
    momentum = max(m["max_wheel_momentum_n_m_s"] for m in metrics)
    record("random-attitudes", longest_settling_time_s=longest_s, max_wheel_momentum_n_m_s=momentum)
    assert longest_s <= 90
    assert momentum < 6
    assert max(m["max_wheel_torque_n_m"] for m in metrics) <= 0.2
