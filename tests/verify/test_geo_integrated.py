"""Navigation and control together, from the transfer to keeping. test_shipped.py has seed 1."""

import pytest

from helpers import flight, missed, record

pytestmark = pytest.mark.verify


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_other_seeds(tmp_path, seed):
    summary, _ = flight(tmp_path, "geo-integrated", seed=seed, record=False)
    record(f"geo-integrated-seed-{seed}", **summary.metrics)
    assert not missed(summary)


def test_a_filter_that_is_not_told_of_the_errors_of_thrust_loses_the_orbit(tmp_path):
    changes = "navigation.orbit={thrust_noise=0.122, thrust_direction_error_deg=0}"
    summary, _ = flight(tmp_path, "geo-integrated-no-estimate", changes, record=False)
    record("geo-integrated-unaware", **summary.metrics)
    assert summary.metrics["navigation_lost_steps"] > 0


def test_the_papers_method_takes_over_from_the_transfer(tmp_path):
    changes = 'thrust_planning.mission.combined.form="stochastic"'
    summary, columns = flight(tmp_path, "geo-integrated", changes, record=False)
    record("geo-integrated-stochastic", **summary.metrics)
    assert not missed(summary)
    assert "infeasible" not in columns["thrust_status"]
    burns = columns["burns"][columns["phase_mode"] == "acquire"]
    assert burns[-1] - burns[0] <= 10


def test_the_papers_two_filters_find_the_thrust_and_keep_it(tmp_path):
    summary, _ = flight(tmp_path, "geo-integrated", "navigation.orbit.cascade=true", record=False)
    record("geo-integrated-cascade", **summary.metrics)
    assert {one.name for one in missed(summary)} <= {"position_error_rms_m"}
