"""Other people's vehicles, which thrust while their attitude is flown."""

import numpy as np
import pytest

from helpers import case, flight, missed, record

pytestmark = pytest.mark.verify

GOALS = {
    "off-nadir": "direction_rtn=[0,1,0]",
    "oblique": "direction_rtn=[1,1,1]",
    "inertial": "inertial={w=0.8,x=0.2,y=-0.4,z=0.4}",
    "staring": "target={geodetic={latitude_deg=40,longitude_deg=10}}",
}


@pytest.mark.parametrize("name", GOALS)
def test_six_thrusters_acquire_at_any_attitude(tmp_path, name):
    goals = f"attitude_tracking.goals=[{{{GOALS[name]}}}]"
    summary, telemetry = flight(tmp_path, case("thrusters-off-nadir"), goals)
    final_m = telemetry["ground_track_error_m"][-1]
    record(f"thrusters-{name}", **summary.metrics, final_error_m=final_m)
    assert not missed(summary)
    assert final_m < 500


def test_a_geo_acquisition_turns_to_each_burn(tmp_path):
    summary, _ = flight(tmp_path, case("geo-with-attitude"), "duration_s=1209600", record=False)
    record("geo-with-attitude", **summary.metrics)
    assert not missed(summary)
    assert summary.metrics["burn_pointing_error_deg"] < 2


def test_the_imaging_satellite_raises_its_orbit(tmp_path):
    summary, telemetry = flight(tmp_path, case("template-raise-with-attitude"), "duration_s=28400")
    first_m, *_, last_m = (orbit.mean() for orbit in np.array_split(telemetry["a_m"], 5))
    backwards_n = -min(telemetry["thrust_along_n"].min(), 0.0) + 0.0
    record("template-raise", **summary.metrics, raised_m=last_m - first_m, backwards_n=backwards_n)
    assert not missed(summary)
    assert backwards_n == 0
    # Gauss: da = 2 a dv / v. Four of the five orbits lie between the two means.
    assert last_m - first_m > 0.8 * 2 * first_m / 7610 * 0.8 * summary.metrics["delta_v_m_s"]
