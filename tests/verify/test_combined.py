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


def test_the_four_tasks_are_flown(tmp_path):
    """Within 14 days and 6 m/s: anyhow, for the least delta-v, soonest, and in just that time."""
    days, costs = [], []
    for task in (1, 2, 3, 4):
        own = f'{{form="stochastic", task={task}, max_delta_v_m_s=6}}'
        changes = f"thrust_planning.mission.combined={own}", "requirements.delta_v_m_s=6"
        summary, columns = flight(tmp_path, "geo-acquisition", *changes, record=False)
        days.append(columns["t_s"][columns["phases_done"] == 1][0] / 86400)
        costs.append(summary.metrics["delta_v_m_s"])
        record(f"geo-acquisition-task-{task}", days=days[-1], **summary.metrics)
        assert not missed(summary) and summary.metrics["burns"] <= 10
    assert min(days) == days[2] < days[1] <= days[3] == 14
    assert costs[1] < min(costs[0], costs[2])
