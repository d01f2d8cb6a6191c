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
