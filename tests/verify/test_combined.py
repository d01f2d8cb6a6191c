"""The paper's method in each form, on the four cases near GEO."""

import pytest

from helpers import flight, missed, record

pytestmark = pytest.mark.verify


@pytest.mark.parametrize("form", ["deterministic", "stochastic", "guaranteeing", "min-max"])
@pytest.mark.parametrize(
    "name", ["geo-acquisition", "geo-relocation", "geo-keeping", "geo-disposal"]
)
def test_it_meets_the_box(tmp_path, name, form):
    changes = [f'thrust_planning.mission.combined.form="{form}"']
    if name == "geo-keeping":  # steady gains have no end to aim at
        changes.append(
            "thrust_planning.mission.phases=[{keep={longitude_deg=60, duration_s=31536000}}]"
        )
    summary, _ = flight(tmp_path, name, *changes)
    record(f"{name}-{form}", **summary.metrics)
    assert {requirement.name for requirement in missed(summary)} <= {"delta_v_m_s"}
    assert name == "geo-keeping" or summary.metrics["burns"] <= 10
