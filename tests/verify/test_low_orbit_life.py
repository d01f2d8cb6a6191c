"""Months in low orbit, on vehicles and orbits other than that of `leo-life`."""

import pytest

from helpers import case, flight, missed, record

pytestmark = pytest.mark.verify

HYDRAZINE = (
    'vehicle={propellant_kg=60, thrusters=[{name="main", direction_body=[1, 0, 0], '
    "max_thrust_n=4, isp_s=220, on_off=true, min_on_time_s=0.5}]}"
)
LIVES = {
    "hydrazine": [HYDRAZINE],
    "sun-synchronous": [
        'orbit={repeat="11/167", i_deg=97.45}',
        "injection={a_m=-120000, raan_deg=-1, i_deg=-0.2}",
        "duration_s=17e6",
        "requirements.reentry_time_s=17e6",
    ],
    "from-above": ["injection={a_m=80000, raan_deg=-2}", "step_s=7200"],
    "node-behind": ["injection={a_m=-100000, raan_deg=-0.5}"],
}


@pytest.mark.parametrize("name", LIVES)
def test_a_whole_life(tmp_path, name):
    summary, _ = flight(tmp_path, "leo-life", *LIVES[name], record=False)
    assert not missed(summary)
    assert summary.metrics["false_alarms"] == 0


def test_a_long_raise_with_eclipses_has_no_firing_that_is_too_short(tmp_path):
    summary, columns = flight(tmp_path, case("oneweb-raise"), record=False)
    record("oneweb-raise", **summary.metrics)
    assert not missed(summary)
    assert "infeasible" not in columns["thrust_status"]


def test_a_flight_that_is_left_to_decay_ends_with_its_reentry(tmp_path):
    summary, _ = flight(tmp_path, case("starlink-deorbit"), record=False)
    assert not missed(summary)
    assert summary.metrics["reentry_time_s"] < 1296000


def test_a_slot_is_reached_and_kept_with_the_attitude_flown_and_pictures_taken(tmp_path):
    phases = "[{reach_slot={distance_m=200, delta_v_per_day_m_s=5}}, {keep_slot={duration_s=9e4}}]"
    changes = f"thrust_planning.mission.phases={phases}", "orbit_control.min_fuel={}"
    changes += "injection={a_m=-600, u_deg=-0.05}", "duration_s=130000"
    changes += ("requirements={unfinished_phases=0, worst_phase_miss=1}",)
    summary, _ = flight(tmp_path, case("template-raise-with-attitude"), *changes, record=False)
    assert not missed(summary)
    assert summary.metrics["keeping_ground_track_error_m"] < 250
