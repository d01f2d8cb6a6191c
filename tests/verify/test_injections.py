import pytest

from gnc_sim.campaign.runs import Campaign

pytestmark = pytest.mark.verify


def test_50_vega_c_injections_converge_in_least_time_mode():
    outcomes = list(map(Campaign.of("terrasar-x").fly, range(50)))
    assert not [outcome.command for outcome in outcomes if outcome.missed]
    assert all("keeping_mm_s_per_day" in outcome.metrics for outcome in outcomes), "keeping began"
