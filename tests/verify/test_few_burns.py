"""Weeks and months of keeping with on/off thrusters."""

import pytest

from helpers import case, flight, missed, record

pytestmark = pytest.mark.verify


@pytest.mark.parametrize(
    ("name", "burns", "delta_v_m_s"),
    [("sentinel2-150d", 16, 2.0), ("sentinel1-base", 6, 0.07), ("sso-prograde-only", 14, 1.45)],
)
def test_few_burns(tmp_path, name, burns, delta_v_m_s):
    summary, _ = flight(tmp_path, case(name), record=False)
    record(name, **summary.metrics)
    assert not missed(summary)
    assert summary.metrics["burns"] <= burns
    assert summary.metrics["delta_v_m_s"] <= delta_v_m_s
    assert summary.metrics["false_alarms"] == 0


@pytest.mark.parametrize(
    ("name", "metric"),
    [
        ("sentinel2-150d", "max_cross_track_error_m"),
        ("sentinel1-base", "max_cross_track_error_m"),
        ("vleo-285", "max_ground_track_error_m"),
        ("sso-prograde-only", "max_cross_track_error_m"),
        ("leo-safe-mode-day", "steady_ground_track_error_m"),
    ],
)
def test_drag_that_is_30_percent_off_and_varies_over_days(tmp_path, name, metric):
    varied = "plant.drag_variation=0.3"
    flights = [
        flight(tmp_path, case(name), varied, seed=200 + k, record=False)[0] for k in range(20)
    ]
    worst = {key: max(one.metrics[key] for one in flights) for key in (metric, "burns")}
    record(f"{name}-varied", **worst)
    assert not [(one.seed, missed(one)) for one in flights if missed(one)]
