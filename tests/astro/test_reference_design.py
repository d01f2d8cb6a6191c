import json
import math

import numpy as np
import pytest

from gnc_client import read_orbit
from gnc_sim.scenario.load import load_scenario
from gncd.astro.constants import EARTH_RADIUS, GRAVITY_RADIUS, J2
from gncd.astro.elements import elements_from_keplerian, elements_from_state, state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_state, convert_states
from gncd.astro.mean_elements import mean_elements, without_short_period
from gncd.astro.propagation import propagate
from gncd.astro.reference import Reference
from gncd.astro.reference_design import Cycle, design_at_height, design_repeat, node_at_local_time
from gncd.astro.time import DAY, SECOND
from gncd.errors import BadInput
from helpers import EPOCH, command, flight, record, utc


@pytest.mark.parametrize("u", [0.0, 0.6, 1.5])
def test_mean_a_and_i_lack_the_first_order_terms_of_j2(u):
    a, i = 7e6, 1.0
    state = convert_state(
        EPOCH, state_from_elements(np.array([a, 0, 0, i, 2, u])), Frame.TOD, Frame.GCRF
    )
    mean, swing = mean_elements(EPOCH, state), J2 * (GRAVITY_RADIUS / a) ** 2 * math.cos(2 * u)
    # What is left is of second order, and the sectoral term of degree 2.
    assert mean[0] == pytest.approx(a * (1 - 1.5 * swing * math.sin(i) ** 2), abs=30)
    assert mean[3] == pytest.approx(i - 0.375 * swing * math.sin(2 * i), abs=1e-4)


@pytest.mark.parametrize(
    "elements", [[6.9e6, 0, 1e-3, 1.7, 1, 0], [7e6, 0, 0, 0, 0, 0], [9e6, 0.2, 0, 0.5, 1, 0]]
)
def test_mean_a_stands_still_round_an_orbit(elements):
    epochs_ns = EPOCH + np.arange(8) * 800 * SECOND
    states = propagate(
        ForceModel(2), epochs_ns, state_from_elements(np.array(elements, dtype=float))
    )
    means = np.array([mean_elements(*one) for one in zip(epochs_ns.tolist(), states, strict=True)])
    assert np.ptp(means[:, 0]) < 10  # the osculating one swings by up to 19 km


@pytest.mark.parametrize(("a", "e", "i"), [(6.8e6, 1e-3, 0.9), (7e6, 0, 0), (9e6, 0.2, 2.5)])
@pytest.mark.parametrize("anomaly", [0.1, 1.0, 2.5, 5.0])
def test_brouwers_short_period_terms_agree_with_the_average(a, e, i, anomaly):
    state = state_from_elements(elements_from_keplerian(a, e, i, 1, 2, anomaly))
    closed_form = np.concatenate(without_short_period(tuple(state[:3]), tuple(state[3:])))
    average = mean_elements(EPOCH, convert_state(EPOCH, state, Frame.TOD, Frame.GCRF))
    # Only the average has the sectoral term of degree 2, which is a hundredth of J2's kilometres.
    assert np.linalg.norm((closed_form - state_from_elements(average))[:3]) < 250
    assert elements_from_state(closed_form)[0] == pytest.approx(average[0], abs=100)


@pytest.mark.figure
@pytest.mark.parametrize(
    ("cycle", "hours", "year", "a_m", "i_deg"),
    [
        ("11/167", 18, 2021, 6883514, 97.4460),  # TerraSAR-X
        ("12/175", 18, 2026, 7070982, 98.1823),  # Sentinel-1
        ("10/143", 10.5, 2026, 7164274, 98.5680),  # Sentinel-2
        ("16/233", 22, 2026, 7077739, 98.2098),  # Landsat
    ],
)
def test_the_orbits_of_real_missions(cycle, hours, year, a_m, i_deg):
    epoch_ns = utc(f"{year}-03-20T12:00:00")
    design = design_repeat(
        epoch_ns, Cycle.named(cycle), None, node_at_local_time(epoch_ns, hours), 40
    )
    epochs_ns = epoch_ns + np.array([0, Cycle.named(cycle).days * DAY])
    states = propagate(ForceModel(40), epochs_ns, design.state)
    first, last = convert_states(epochs_ns, states, Frame.GCRF, Frame.ITRF)[:, :3]
    record(
        f"design-{cycle.replace('/', '-')}",
        closure_m=math.dist(first, last),
        mean_a_m=design.mean_a_m,
    )
    assert math.dist(first, last) < 1
    assert design.mean_a_m == pytest.approx(a_m, abs=50)
    assert math.degrees(design.mean_i_rad) == pytest.approx(i_deg, abs=0.002)


def test_topex_whose_orbit_is_not_sun_synchronous():
    design = design_repeat(EPOCH, Cycle(10, 127), math.radians(66.04), 1.0, 20)
    assert design.mean_a_m == pytest.approx(7714430, abs=50)
    assert design.cycle_ns / DAY == pytest.approx(9.9156, abs=1e-4)


def test_an_orbit_of_a_given_height_stays_frozen_and_sun_synchronous():
    design = design_at_height(EPOCH, 600e3, None, 1.0, 12)
    later = propagate(ForceModel(12), np.array([EPOCH, EPOCH + 25 * DAY]), design.state)[-1]
    first, last = (
        mean_elements(*one, ForceModel(12))
        for one in ((EPOCH, design.state), (EPOCH + 25 * DAY, later))
    )
    assert design.mean_a_m == pytest.approx(EARTH_RADIUS + 600e3, abs=1)
    assert math.dist(first[1:3], last[1:3]) < 1e-4  # the perigee would turn by 80 degrees: 1.6e-3
    assert math.degrees(last[4] - first[4]) == pytest.approx(25 * 0.98565, abs=0.01)


@pytest.mark.figure
def test_a_reference_repeats_after_a_year():
    design = design_repeat(EPOCH, Cycle(11, 167), None, node_at_local_time(EPOCH, 18), 40)
    reference = Reference(EPOCH, design.state, 40).repeating(design.cycle_ns)
    offsets_ns = (np.arange(0, 167, 20) * design.period_s * SECOND).astype(np.int64)

    def nodes(cycle):
        epochs_ns, knot, states = EPOCH + cycle * design.cycle_ns + offsets_ns, reference, []
        for epoch_ns in epochs_ns.tolist():
            states.append((knot := knot.advanced(epoch_ns)).at(epoch_ns))
        return convert_states(epochs_ns, np.array(states), Frame.GCRF, Frame.ITRF)[:, :3]

    worst_m = np.linalg.norm(nodes(34) - nodes(0), axis=1).max()
    record("reference-after-a-year", worst_m=worst_m)
    assert worst_m < 50  # the wobble of the pole is all that is left


def test_a_vehicle_keeps_to_a_reference_across_the_end_of_its_cycle(tmp_path):
    path = tmp_path / "designed.toml"
    path.write_text(
        """
        epoch = "2026-03-20T12:00:00 UTC"
        duration_s = 120000
        step_s = 600
        orbit = { elements = "design", repeat = "1/14", node_time = "10:30" }
        environment.gravity_degree = 8
        navigation.orbit.forces.gravity_degree = 8
        gnss.period_s = 120
        scoring.node_local_time_h = 10.5
        orbit_control = {}
        [vehicle]
        mass_kg = 500
        thrusters = [
          { name = "+x", direction_body = [1, 0, 0], max_thrust_n = 1, isp_s = 220 },
          { name = "-x", direction_body = [-1, 0, 0], max_thrust_n = 1, isp_s = 220 },
        ]
        """
    )
    assert load_scenario(str(path)).reference.repeat.length_ns == pytest.approx(DAY, abs=1e6)
    summary, telemetry = flight(tmp_path, str(path), record=False)
    assert summary.metrics["max_ground_track_error_m"] < 250
    assert summary.metrics["node_local_time_error_h"] < 0.01
    assert np.ptp(telemetry["mean_a_m"]) < 0.02 * np.ptp(telemetry["a_m"])


def test_a_cycle_that_no_low_orbit_has_is_refused_with_the_nearest():
    with pytest.raises(BadInput, match="3/60; the nearest are 3/47 and 3/46"):
        design_repeat(EPOCH, Cycle(3, 60), None, 0.0, 4)
    with pytest.raises(BadInput, match="11/167, as the days come first"):
        design_repeat(EPOCH, Cycle(167, 11), None, 0.0, 4)


def test_the_command(tmp_path, server):
    flags = (
        "--node-time",
        "18:00",
        "--epoch",
        "2026-03-20T12:00:00",
        "--degree",
        8,
        "--connect",
        server.address,
    )
    done = command(
        "gncctl", "design", "--repeat", "2/29", *flags, "--out", tmp_path / "ref.opm", "--json"
    )
    facts = json.loads(done.stdout)
    assert facts["closure_m"] < 1 and {"mean_a_m", "mean_e", "mean_i_deg"} <= set(facts)
    assert read_orbit(tmp_path / "ref.opm").epochs_ns[0] == utc("2026-03-20T12:00:00")
    refused = command("gncctl", "design", "--repeat", "11-167", *flags)
    assert refused.returncode == 2 and "--repeat: '11-167' is not days/orbits" in refused.stderr
