"""Navigation and control together, from the transfer to keeping. test_shipped.py has seed 1."""

import pytest

from helpers import flight, missed, record

pytestmark = pytest.mark.verify


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_other_seeds(tmp_path, seed):
    summary, _ = flight(tmp_path, "geo-integrated", seed=seed, record=False)
    record(f"geo-integrated-seed-{seed}", **summary.metrics)
    assert not missed(summary)


def test_without_the_thrust_estimate_it_misses(tmp_path):
    summary, _ = flight(tmp_path, case("geo-integrated-no-estimate"), record=False)
    record("geo-integrated-no-estimate", **summary.metrics)
    assert {"position_error_rms_m"} <= {one.name for one in missed(summary)}


def test_the_papers_filters_and_its_method_from_end_to_end(tmp_path):
    changes = "navigation.orbit.cascade=true", 'thrust_planning.mission.combined.form="stochastic"'
    summary, columns = flight(tmp_path, "geo-integrated", *changes[1:], record=False)
    record("geo-integrated-stochastic", **summary.metrics)
    assert not missed(summary)
    assert "infeasible" not in columns["thrust_status"]
    burns = columns["burns"][columns["phase_mode"] == "acquire"]
    assert burns[-1] - burns[0] <= 10
