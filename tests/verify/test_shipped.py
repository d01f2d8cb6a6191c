"""Every shipped scenario at full length, against its own requirements."""

import resource

import pytest

from gnc_client import in_process, local_server
from gnc_sim.scenario.files import shipped_names
from helpers import flight, missed, record

pytestmark = pytest.mark.verify


# These are judged over many seeds, in test_geo_navigation.py.
STATISTICAL = ("geo-navigation", "transfer-navigation", "thrust-estimation")


@pytest.mark.parametrize("name", [n for n in shipped_names() if not n.startswith(STATISTICAL)])
def test_scenario(tmp_path, name):
    with local_server() if name == "goce" else in_process() as client:
        summary, _ = flight(tmp_path, name, client=client)
    record(
        name,
        **summary.metrics,
        peak_memory_mb=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    assert not missed(summary)
    assert not summary.metrics.get("false_alarms")
    assert not summary.metrics.get("back_offs")


def test_navigation_errors_are_inside_three_sigma_over_20_seeds(tmp_path):
    flights = [
        flight(tmp_path, "terrasar-x-ladder-c", "duration_s=6000", "step_s=120", seed=s)[0]
        for s in range(20)
    ]
    outside = sum(summary.metrics["outside_3_sigma_percent"] for summary in flights) / 20
    record("ladder-c-20-seeds", outside_3_sigma_percent=outside)
    assert outside < 1
