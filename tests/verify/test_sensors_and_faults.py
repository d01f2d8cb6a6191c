"""Shipped vehicles with other sensors, other months and long faults."""

import numpy as np
import pytest

from helpers import flight, missed, record

pytestmark = pytest.mark.verify

GRADES = {
    "survey": (0.05, 0.001, 0.5, 4, 0.0002, 0.01),
    "cheap": (15, 0.3, 30, 200, 0.15, 10),
}


@pytest.mark.parametrize("grade", GRADES)
def test_the_template_navigates_with_only_its_sensor_tables_changed(tmp_path, grade):
    position, velocity, across, about, walk, bias = GRADES[grade]
    summary, _ = flight(
        tmp_path,
        "imaging-day",
        "duration_s=30000",
        f"gnss={{position_sigma_m={position}, velocity_sigma_m_s={velocity}}}",
        f"star_tracker={{across_sigma_arcsec={across}, about_sigma_arcsec={about}}}",
        f"gyro={{random_walk_deg_sqrt_h={walk}, bias_sigma_deg_h={bias}}}",
        record=False,
    )
    record(f"template-{grade}", **summary.metrics)
    assert summary.metrics["navigation_lost_steps"] == 0
    assert summary.metrics["navigation_lost_s"] < 100
    assert summary.metrics["outside_3_sigma_percent"] <= 1
    assert summary.metrics["attitude_outside_3_sigma_percent"] <= 1


def test_a_target_that_the_star_tracker_was_out_for_is_tried_again(tmp_path):
    outage = 'faults=[{kind="star_tracker_outage", start_s=6000, end_s=6900}]'
    summary, telemetry = flight(tmp_path, "imaging-day", "duration_s=13000", outage, record=False)
    record("star-tracker-out", **summary.metrics)
    times_s, iceland = telemetry["t_s"], telemetry["pointing_mode"] == "Reykjavik"
    assert times_s[iceland][0] < 6900 < times_s[iceland & (telemetry["exposing"] > 0)][0]
    assert summary.metrics["imaging_pointing_error_deg"] <= 0.0045


def test_geo_keeping_meets_its_return_box_from_any_month(tmp_path):
    summaries = [
        flight(
            tmp_path,
            "geo-keeping",
            f'epoch="2024-{month:02}-01T00:00:00 UTC"',
            seed=month,
            record=False,
        )[0]
        for month in range(1, 13)
    ]
    worst = np.max([summary.metrics["worst_phase_miss"] for summary in summaries])
    record("geo-keeping-12-months", worst_phase_miss=worst)
    assert not [missed(summary) for summary in summaries if missed(summary)]
