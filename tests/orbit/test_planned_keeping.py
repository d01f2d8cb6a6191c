"""Keeping with few burns, and the cheap return. Long flights are in verify/test_few_burns.py."""

import json

import numpy as np
import pytest

from gnc_client import Ephemeris
from gnc_client.formats.opm import write_opm
from gnc_sim.scenario.load import load_scenario
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import element_difference
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_state, rotation_from_gcrf
from gncd.astro.ground_track import cross_track_error, ground_track_error
from gncd.astro.mean_elements import mean_elements
from gncd.astro.propagation import propagate
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.estimates import OrbitEstimate
from gncd.model.vehicle import Body
from gncd.orbit.law import Situation
from gncd.orbit.min_fuel.drift import Drift
from helpers import EPOCH, at, case, command, flight, leo, missed, record, replies_of, utc

TIGHT = (
    "orbit_control.min_fuel.tube.radius_m=300",
    "injection={a_m=0, u_deg=0}",
    "duration_s=130000",
)


def test_the_drift_model_follows_a_propagation_for_five_days():
    body, state = Body(500, 0, drag_m2=0, radiation_m2=20), leo()
    situation = Situation(
        OrbitEstimate(EPOCH, state, 500), Reference(EPOCH, state, 2), state, None, 0
    )
    drift, seconds = Drift(situation, body), np.array([0, 5 * 86400.0])
    epochs_ns, thrusts = np.array([at(0), at(100), EPOCH + 5 * DAY]), [[0, 1e-4, 5e-4], [0, 0, 0]]
    models = ForceModel(2, True, True, radiation_m2_kg=20 / 500), ForceModel(2)
    flown = (
        propagate(models[0], epochs_ns, state, np.array(thrusts)),
        propagate(models[1], epochs_ns, state),
    )
    means = [
        mean_elements(EPOCH + 5 * DAY, s[-1], model) for s, model in zip(flown, models, strict=True)
    ]
    kick = 0.01 * drift.impulse_response(1, 50, 100) + 0.05 * drift.impulse_response(2, 50, 100)
    forecast = drift.coasting(seconds)[-1] + drift.carried(kick, seconds[1:] - 50)[0]
    wanted = element_difference(*means) * [1, *[EARTH_RADIUS] * 5]
    np.testing.assert_allclose(forecast, wanted, rtol=0.02, atol=3)


def test_a_vehicle_on_the_track_but_120_km_behind_is_not_beside_it():
    epochs_ns = EPOCH + np.arange(0, 6000, 16) * SECOND
    states = propagate(ForceModel(2), epochs_ns, leo())
    late = [  # where the reference was 16 s ago, over the Earth
        convert_state(
            now_ns, convert_state(then_ns, state, Frame.GCRF, Frame.ITRF), Frame.ITRF, Frame.GCRF
        )
        for then_ns, now_ns, state in zip(
            epochs_ns.tolist(), epochs_ns[1:].tolist(), states, strict=False
        )
    ]
    pole = rotation_from_gcrf(EPOCH, Frame.TOD)[2]
    assert np.abs(cross_track_error(np.array(late), states[1:], pole)).max() < 3


@pytest.mark.figure
def test_after_a_day_without_thrust_it_comes_back_cheaply(tmp_path):
    summary, telemetry = flight(tmp_path, case("leo-safe-mode-day"), record=False)
    back_h = (telemetry["t_s"][telemetry["ground_track_error_m"] > 1000][-1] - 129600) / 3600
    record("leo-safe-mode-day", **summary.metrics, back_h=back_h)
    assert not missed(summary)
    assert summary.metrics["burns"] <= 8 and summary.metrics["delta_v_m_s"] <= 0.32
    assert 0 < back_h < 24
    assert set(telemetry["orbit_status"][telemetry["orbit_mode"] == "return"]) == {"unfinished"}


def test_so_does_a_vehicle_that_can_throttle(tmp_path):
    thrusters = ", ".join(
        f'{{name="{k}", direction_body={axis}, max_thrust_n=1, isp_s=220}}'
        for k, axis in enumerate([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])
    )
    changes = (
        f"vehicle.thrusters=[{thrusters}]",
        "duration_s=230000",
        "environment.gravity_degree=8",
        "navigation.orbit.forces.gravity_degree=8",
    )
    summary, telemetry = flight(tmp_path, case("leo-safe-mode-day"), *changes, record=False)
    assert telemetry["ground_track_error_m"].max() > 4000
    assert telemetry["ground_track_error_m"][telemetry["t_s"] > 129600 + 86400].max() < 1000
    assert summary.metrics["delta_v_m_s"] < 0.7  # the soonest return takes 14 m/s


@pytest.mark.verify
def test_a_very_low_orbit_with_one_thruster_and_no_burns_in_eclipse(tmp_path):
    summary, _ = flight(tmp_path, case("vleo-285"), record=False)
    record("vleo-285", **summary.metrics)
    assert not missed(summary)
    assert summary.metrics["burns"] <= 55 and summary.metrics["delta_v_m_s"] <= 4.3
    assert summary.metrics["forbidden_burn_s"] == 0


def test_burns_keep_their_notice_and_spacing_and_each_is_one_ignition():
    asked = "orbit_control.min_fuel={burn_notice_s=7200, min_burn_spacing_s=14400}"
    announced = {}
    for truth, reply in replies_of(case("leo-base"), *TIGHT, asked):
        for burn in reply.orbit.planned_burns:
            announced.setdefault(burn.end_tai_ns, (truth.epoch_ns, burn.start_tai_ns))
    ends_ns, (told_ns, starts_ns) = np.array([*announced]), np.array([*announced.values()]).T
    assert truth.burns == (starts_ns < truth.epoch_ns).sum() >= 3
    assert (starts_ns - told_ns).min() >= 7200 * SECOND
    assert (starts_ns[1:] - ends_ns[:-1]).min() >= 14400 * SECOND


@pytest.mark.verify
def test_a_tube_that_cannot_be_held_is_reported_with_the_one_that_is_flown(tmp_path):
    thruster = 'name="+x", direction_body=[1, 0, 0], max_thrust_n=1, isp_s=220'
    coarse = f"{{{thruster}, on_off=true, min_on_time_s=15}}"
    summary, _ = flight(tmp_path, case("leo-base"), *TIGHT, f"vehicle.thrusters=[{coarse}]")
    (reason,) = (one.reason for one in missed(summary) if one.name == "commands_failing_s")
    assert "cannot hold a tube of 300 m; the smallest that they can is" in reason
    flown_m = float(reason.split("they can is ")[1].split()[0])
    assert 300 < summary.metrics["max_ground_track_error_m"] < 1.1 * flown_m


def test_it_resumes_to_the_bit(tmp_path):
    changes = case("vleo-285"), "duration_s=20000"
    flight(tmp_path / "a", *changes)
    flight(tmp_path / "b", *changes, reopen_every_s=500)
    assert len({(tmp_path / one / "telemetry.csv").read_bytes() for one in "ab"}) == 1


def test_the_burn_table_of_plan_keep_holds_the_tube(tmp_path, server):
    scenario, path = load_scenario(case("leo-base"), TIGHT), tmp_path / "now.opm"
    start_ns, state = scenario.epoch_ns, scenario.initial_state
    write_opm(path, Ephemeris(np.array([start_ns]), state[None], Frame.GCRF))
    flags = "--mass 200 --drag-area 1 --thrust 1 --isp 220 --degree 8 --tube 500 --days 3 --json"
    done = command(
        "gncctl",
        "plan",
        "keep",
        path,
        "--reference",
        path,
        *flags.split(),
        "--connect",
        server.address,
    )
    burns = json.loads(done.stdout)["burns"]
    assert 2 <= len(burns) <= 10

    starts_ns = np.array([utc(burn["start"]) for burn in burns])
    lengths_s = np.array([burn["length_s"] for burn in burns])
    rates = (
        np.array([[0, burn["along_m_s"], burn["cross_m_s"]] for burn in burns]) / lengths_s[:, None]
    )
    thrust = Timeline.summing(starts_ns, starts_ns + (lengths_s * SECOND).astype(int), rates)
    edges_ns = np.union1d(start_ns + np.arange(0, 3 * DAY, 300 * SECOND), thrust.edges_ns)
    flown = propagate(
        ForceModel(8, True, True, 2.2 / 200), edges_ns, state, thrust.at(edges_ns[:-1])
    )
    assert ground_track_error(flown, propagate(ForceModel(8), edges_ns, state)).max() < 500


def test_a_vehicle_that_starts_just_outside_takes_the_time_that_its_deadline_gives(tmp_path):
    changes = "injection={a_m=0, i_deg=0, u_deg=0.004}", "duration_s=200"
    _, telemetry = flight(tmp_path, "imaging-day", *changes, record=False)
    assert 250 < telemetry["ground_track_error_m"].max() < 750
    assert set(telemetry["orbit_mode"]) == {"idle", "acquisition"}


def test_a_fixed_burn_stands_when_another_thruster_fails():
    asked = *TIGHT, "orbit_control.min_fuel.burn_notice_s=7200", "duration_s=90000"
    steps = list(replies_of(case("leo-base"), *asked))
    truth, reply = next(step for step in steps if step[1].orbit.planned_burns)
    at_s = (truth.epoch_ns - steps[0][0].epoch_ns) / SECOND + 1800
    failed = replies_of(case("leo-base"), *asked, f'changes=[{{at_s={at_s}, fail_thruster="+y"}}]')
    later = next(r for t, r in failed if t.epoch_ns >= truth.epoch_ns + 4000 * SECOND)
    assert later.orbit.planned_burns == reply.orbit.planned_burns
