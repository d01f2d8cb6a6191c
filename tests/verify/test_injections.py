import pytest

from gnc_sim.campaign.runs import Campaign

pytestmark = pytest.mark.verify


def test_50_vega_c_injections_converge_in_least_time_mode():
    outcomes = map(Campaign.of("terrasar-x").fly, range(50))
    assert not [outcome.command for outcome in outcomes if outcome.missed]
