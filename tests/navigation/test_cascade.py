"""The paper's two cascaded filters."""

import numpy as np
import pytest

from gnc_client import BadInput, Ephemeris
from gnc_sim.scoring.navigation import THRUST_PARTS
from gncd.astro.frames import Frame
from gncd.v1.navigation_pb2 import NavigationSettings
from helpers import at, coast, flight

CASCADE = "navigation.orbit.cascade=true"


def test_the_second_filter_finds_the_thrust_and_resumes_to_the_bit(tmp_path):
    changes = "thrust-estimation-exact", CASCADE, "duration_s=2000"
    summary, _ = flight(tmp_path / "a", *changes, record=False)
    assert summary.metrics["thrust_size_known_s"] <= 1000  # the first row of the paper's Table 1
    assert summary.metrics["thrust_direction_known_s"] <= 2000
    flight(tmp_path / "b", *changes, record=False, reopen_every_s=500)
    assert len({(tmp_path / one / "telemetry.csv").read_bytes() for one in "ab"}) == 1


def test_the_first_filter_flies_the_estimated_thrust_through_an_outage(tmp_path):
    outage = 'faults=[{kind="gnss_outage", start_s=2000}]'
    _, columns = flight(tmp_path, "thrust-estimation-exact", CASCADE, outage, record=False)
    commanded_m = 0.5 * np.hypot(0.03, np.radians(1)) * 0.28 / 4000 * 2000**2
    assert columns["position_error_m"][-1] < commanded_m / 10


def test_taking_the_first_filters_errors_as_white_makes_the_second_too_sure(tmp_path):
    one, two = (
        flight(tmp_path, "thrust-estimation", *more, "duration_s=8000", record=False)[1]
        for more in ([], [CASCADE])
    )
    # One filter on white fixes is optimal, so no honest sigma is below its.
    assert all(two[f"thrust_sigma_{p}"][-1] < one[f"thrust_sigma_{p}"][-1] for p in THRUST_PARTS)


def test_it_needs_the_angles_and_a_stream(tmp_path, client):
    with pytest.raises(BadInput, match="cascade: needs thrust_angle_sigma_rad"):
        flight(tmp_path, "geo-navigation", CASCADE)
    fixes = Ephemeris(np.array([at(0), at(60)]), coast([0, 60]), Frame.GCRF)
    orbit = {"cascade": True, "thrust_angle_sigma_rad": 0.02}
    with pytest.raises(BadInput, match="cascade: is for streams only"):
        client.determine_orbit(fixes, NavigationSettings(orbit=orbit))
