"""Failures that nobody announces."""

import pytest

from helpers import flight, replies_of


def failure(kind, name, start_s=0):
    return f'faults=[{{kind="{kind}_failure", name="{name}", start_s={start_s}, announced=false}}]'


@pytest.mark.parametrize("start_s", [0, 330, 560])
def test_a_wheel_is_found_and_the_pictures_stay_sharp(tmp_path, start_s):
    changes = failure("wheel", "b", start_s), "duration_s=1100"
    summary, _ = flight(tmp_path, "imaging-day", *changes, record=False)
    assert 0 < summary.metrics["wheel_detection_s"] <= 30
    assert summary.metrics["false_alarms"] == 0
    assert summary.metrics["targets_imaged"] == 2
    assert summary.metrics["imaging_pointing_error_deg"] < 0.0045
    assert any("wheel 'b' had failed." in note for note in summary.notes)


def test_a_wheel_that_is_needed_is_named_when_it_is_lost():
    *_, (_, reply) = replies_of("uosat-12-sensors", failure("wheel", "y", 8), "duration_s=30")
    assert reply.attitude.found_failed_wheels == ["y"]
    assert "do not span three axes" in reply.attitude.quality.detail
    assert "wheel 'y' did not follow its commands" in reply.attitude.quality.detail


def test_the_only_thruster_is_found_within_two_burns(tmp_path):
    changes = failure("thruster", "main", 4000), "duration_s=6000"
    summary, _ = flight(tmp_path, "imaging-day", *changes, record=False)
    assert 0 < summary.metrics["thruster_detection_burns"] <= 2


def test_of_six_thrusters_the_dead_one_is_blamed():
    firing = [r.thrust.firings for _, r in replies_of("terrasar-x-c", "duration_s=1500")]
    name = max((f for some in firing for f in some), key=lambda f: f.thrust_n).thruster
    *_, (_, reply) = replies_of("terrasar-x-c", failure("thruster", name), "duration_s=4000")
    assert reply.thrust.found_failed_thrusters == [name]
    assert name not in [f.thruster for f in reply.thrust.firings]


@pytest.mark.parametrize(
    "trouble",
    [
        "plant.thrust_scale=0.5",
        "plant.thrust_angles_deg=[5, -5]",
        'faults=[{kind="gnss_bias", size=800, start_s=900}]',
        'faults=[{kind="gnss_outage", start_s=600, end_s=2500}]',
        'faults=[{kind="stray_burn", size=1e-4, start_s=900, end_s=1200}]',
    ],
)
def test_other_troubles_are_not_taken_for_a_dead_thruster(tmp_path, trouble):
    summary, _ = flight(tmp_path, "terrasar-x-c", trouble, "duration_s=6000", record=False)
    assert summary.metrics["delta_v_m_s"] > 0.5
    assert summary.metrics["false_alarms"] == 0


def test_a_drag_free_engine_is_found_and_its_spare_takes_over(tmp_path):
    summary, telemetry = flight(tmp_path, "goce", failure("thruster", "ion", 30), "duration_s=80")
    assert summary.metrics["thruster_detection_burns"] == 1
    assert abs(telemetry["residual_along_m_s2"][400]) > 5e-6
    assert abs(telemetry["residual_along_m_s2"][-20:]).max() < 2e-7


def test_a_surge_of_drag_is_not_taken_for_it(tmp_path):
    surge = 'faults=[{kind="density_surge", size=2, start_s=30}]'
    assert flight(tmp_path, "goce", surge, "duration_s=50")[0].metrics["false_alarms"] == 0
