"""A report says why a flight went as it did."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from browser import laid_out
from gnc_client import BadInput, in_process
from gnc_sim.events.log import EventLog, Level
from gnc_sim.flight import FlightOptions, fly
from gnc_sim.report.drawing import covered
from gnc_sim.report.flown import eclipses_of
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.metric import peak, root_mean_square, settling_time
from gnc_sim.scoring.standing import net_stretch
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from helpers import flight, missed, utc

SATELLITE = str(Path(__file__).parents[2] / "examples/my-satellite.toml")
SCREENS = (1280, 720), (390, 720)
WILD_GYRO = 'faults=[{kind="gyro_outliers", size=1000, start_s=6, end_s=7}]'


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def events(folder):
    return {row["event"]: row for row in rows(folder / "events.csv")}


def assert_names_at_once(page, *causes):
    for screen in SCREENS:
        seen = laid_out(page, *screen)
        assert [cause for cause in causes if cause not in seen["first_screen"]] == []
        assert seen["overflow"] == 0
        assert len(seen["image_widths"]) >= 5 and min(seen["image_widths"]) > 0


def test_the_first_screen_names_an_unannounced_failure(tmp_path):
    fault = 'faults=[{kind="wheel_failure", name="x", start_s=10, announced=false}]'
    flight(tmp_path, "uosat-12-sensors", "duration_s=120", fault, report=True)
    assert_names_at_once(
        tmp_path / "report.html",
        "wheel 'x' failed unannounced at 2018-03-15 15:19:27 UTC, and AttitudeTracking found it",
        "the working wheels do not span three axes",
    )


def test_the_first_screen_names_a_deadline_that_cannot_be_met(tmp_path):
    summary, _ = flight(tmp_path, SATELLITE, "duration_s=12000", report=True)
    assert_names_at_once(tmp_path / "report.html", "the deadline cannot be met with this thrust")
    began_s = {miss.name: miss.began_s for miss in summary.misses}
    assert (began_s["commands_failing_s"], began_s["convergence_time_s"]) == (90, 10800)
    written = json.loads((tmp_path / "summary.json").read_text())
    assert written["verdict"] == summary.verdict and len(written["misses"]) == len(began_s)


def test_names_stay_text(tmp_path):
    thruster, target = "=1+1<b>", '=HYPERLINK("x")<script>$a_$'
    geodetic = "geodetic={latitude_deg=0, longitude_deg=0}"
    scenario = load_scenario(
        "imaging-day",
        [
            "duration_s=400",
            f"changes=[{{at_s=390, drop_target='{target}'}}]",
            f"vehicle.thrusters=[{{name='{thruster}', direction_body=[1,0,0], max_thrust_n=0.02, "
            "isp_s=1300}]",
            "orbit_control.min_fuel.deadline_s=1",
            "thrust_planning.no_burn.in_eclipse=false",
            f"attitude_tracking.imaging.targets=[{{name='{target}', {geodetic}}}]",
        ],
    )
    fly(scenario, in_process(), tmp_path)
    seen = laid_out(tmp_path / "report.html", *SCREENS[0])
    assert thruster in seen["text"] and target in seen["text"]
    assert not {"b", "script"} & set(seen["tags"])
    assert {row["thruster"] for row in rows(tmp_path / "burns.csv")} == {f"'{thruster}"}
    assert any(target in event for event in events(tmp_path))
    for name in "burns.csv", "events.csv", "telemetry.csv":
        assert not any(cell[:1] == "=" for row in rows(tmp_path / name) for cell in row.values())


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("terrasar-x-c", ["duration_s=3000", 'faults=[{kind="steps_lost", probability=0.3}]']),
        ("terrasar-x-real-thrusters", ["duration_s=6000"]),
        ("goce", ["duration_s=25"]),
    ],
)
def test_the_burns_add_up_to_the_telemetry(tmp_path, name, changes):
    summary, telemetry = flight(tmp_path, name, *changes)
    burns = rows(tmp_path / "burns.csv")
    for column in "delta_v_m_s", "propellant_kg":
        total = sum(float(burn[column]) for burn in burns)
        assert total == pytest.approx(summary.metrics[column], rel=1e-6, abs=1e-9)
        assert total > 1e-5  # the telemetry has the mass to 13 digits
    assert [burn["start_utc"] for burn in burns] == sorted(burn["start_utc"] for burn in burns)
    if "steps_lost" not in summary.metrics:
        for axis in "radial", "along", "cross":
            pushed = (telemetry[f"thrust_{axis}_n"] / telemetry["mass_kg"])[1:]
            listed = sum(float(b["delta_v_m_s"]) * float(b[f"direction_{axis}"]) for b in burns)
            whole = summary.metrics["delta_v_m_s"]
            assert listed == pytest.approx(np.diff(telemetry["t_s"]) @ pushed, abs=1e-3 * whole)


def test_a_burn_through_many_steps_is_one_row(tmp_path):
    flight(tmp_path, SATELLITE, "duration_s=6000")
    (burn,) = rows(tmp_path / "burns.csv")
    assert (burn["thruster"], burn["direction_along"]) == ("fore", "1.0")
    assert (burn["start_utc"][:19], float(burn["length_s"])) == ("2026-06-10T08:31:30", 5910)


def test_the_log_has_outages_outliers_and_changes(tmp_path):
    faults = (
        'faults=[{kind="gnss_outage", start_s=600, end_s=1500}, '
        '{kind="gnss_outliers", size=5000, start_s=2000, end_s=2050}]'
    )
    flight(
        tmp_path, SATELLITE, "duration_s=3000", faults, "changes=[{at_s=2700, inhibit_thrust=true}]"
    )
    log = events(tmp_path)
    assert float(log["GNSS outage"]["lasted_s"]) == 900
    assert log["the orbit estimate is regained"]["first_utc"].startswith("2026-06-10T08:55:00")
    assert log["the orbit filter rejected an outlier"]["times"] == "2"
    assert log["inhibited thrust"]["source"] == "Operator"


def test_a_rejected_step_is_logged_and_missed_and_the_flight_goes_on(tmp_path):
    summary, telemetry = flight(tmp_path, "uosat-12-sensors", "duration_s=60", WILD_GYRO)
    (line,) = (row for text, row in events(tmp_path).items() if "rejected: " in text)
    assert "gyro" in line["event"] and int(line["times"]) == summary.metrics["rejected_steps"] == 5
    assert "rejected_steps" in [one.name for one in missed(summary)]
    assert (len(telemetry["t_s"]), telemetry["t_s"][-1]) == (301 - 5, 60)

    whole = (tmp_path / "telemetry.csv").read_bytes()
    scenario = load_scenario("uosat-12-sensors", ["duration_s=60", WILD_GYRO])
    fly(scenario, in_process(), tmp_path, FlightOptions(report=False))
    resumed = fly(scenario, in_process(), tmp_path, FlightOptions(report=False, resume=True))
    assert (tmp_path / "telemetry.csv").read_bytes() == whole and resumed.misses == summary.misses


def test_a_change_outlives_a_rejected_step_unless_it_is_the_cause(tmp_path):
    change = 'changes=[{{at_s=6.4, fail_wheel="{}"}}]'.format
    flight(tmp_path, "uosat-12-sensors", "duration_s=10", WILD_GYRO, change("x"))
    assert any("do not span three axes" in event for event in events(tmp_path))
    with pytest.raises(BadInput, match="nowhere"):
        flight(tmp_path, "uosat-12-sensors", "duration_s=10", WILD_GYRO, change("nowhere"))


def test_repeats_are_folded_but_names_are_not():
    log = EventLog()
    for k in range(2000):
        log.enter(
            10 * k, "status", "Orbit", Level.ALARM, f"its body's error is {k / 7:.3e} wheels' worth"
        )
        log.enter(
            10 * k + 1, "status", "Orbit", Level.ALARM, f"its body's error is {k} wheels' worth"
        )
        log.enter(10 * k + 3, "status", "Orbit", Level.INFO, "")
        log.note(10 * k, "Thrust", Level.WARNING, f"thruster '{k % 2}' gave {k} N")
    error, *thrusters = log
    assert (error.times, error.lasted_ns, error.last.end_ns) == (2000, 6000, 19993)
    assert len(error.spans) <= 500
    assert all(any(s.start_ns <= ns < s.end_ns for s in error.spans) for ns in range(0, 20000, 10))
    assert [line.times for line in thrusters] == [1000, 1000]


def test_when_a_miss_began():
    flown, values = {"t_s": np.arange(10.0)}, np.array([9, 0, 2, 0, 0, 3, 4, 3, 0, 0.0])
    later = flown["t_s"] >= 1
    assert peak(flown, "", values, later).onset(1) == 2
    assert root_mean_square(flown, "", values, later).onset(1) == 5
    settling = settling_time(flown, "", values, 1)
    assert (settling, settling.onset(3), settling.onset(6.5)) == (8, 5, 6)
    assert net_stretch(flown, "", 1.0 * (values > 0) * later).onset(2) == 5


def test_the_part_of_each_bin_that_is_covered():
    spans = np.array([[0.5, 1.25], [3, 4], [3.5, 4]])
    assert covered(spans, np.arange(6.0)).tolist() == [0.5, 0.25, 0, 1, 0]


@pytest.mark.parametrize("step_s", [10, 43200])
def test_eclipses_are_found_however_long_the_step(step_s):
    """In the Sun's plane, the penumbra spans twice the angular radii of the Earth and the Sun."""
    radius_m = 12e6
    epochs_ns = utc("2026-03-20T12:00:00") + SECOND * np.arange(0, 86401, step_s)
    state = [radius_m, 0, 0, 0, np.sqrt(GM_EARTH / radius_m), 0]
    eclipses_ns = eclipses_of(epochs_ns, propagate(ForceModel(2), epochs_ns, state))
    angle = 2 * (np.arcsin(EARTH_RADIUS / radius_m) + 0.00467)
    lengths_s = np.diff(eclipses_ns)[:6, 0] / SECOND
    assert lengths_s == pytest.approx([angle * np.sqrt(radius_m**3 / GM_EARTH)] * 6, rel=5e-3)
