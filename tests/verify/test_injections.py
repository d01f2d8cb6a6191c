import pytest

from gnc_sim.campaign.runs import Campaign
from helpers import flight

pytestmark = pytest.mark.verify


def test_50_vega_c_injections_converge_in_least_time_mode():
    outcomes = list(map(Campaign.of("terrasar-x").fly, range(50)))
    assert not [outcome.command for outcome in outcomes if outcome.missed]
    assert all("keeping_mm_s_per_day" in outcome.metrics for outcome in outcomes), "keeping began"


def test_a_fast_arrival_is_not_handed_to_keeping_too_soon(tmp_path):
    injection = (
        "a_m=-622.54, ex=-6.776e-4, ey=5.47e-4, i_deg=-0.11085, raan_deg=0.0498, u_deg=-0.78163"
    )
    changes = (
        f"injection={{{injection}}}",
        "plant.thrust_scale=0.9835",
        "environment={f107=207.7, ap=11.8}",
    )
    summary, _ = flight(tmp_path, "terrasar-x", *changes, seed=123, record=False)
    assert summary.metrics["keeping_ground_track_error_m"] <= 250
