import pytest

from gnc_sim.scenario.template import write_template
from helpers import flight, missed, record

pytestmark = pytest.mark.verify


def test_the_imaging_satellite_flies_sentinel_3as_orbit_as_it_is(tmp_path, data):
    write_template(tmp_path / "mine.toml", data / "tle/leo_2020-01.tle", "Sentinel-3A")
    summary, _ = flight(tmp_path, str(tmp_path / "mine.toml"))
    record("imaging-day-sentinel-3a", **summary.metrics)
    assert not missed(summary)
