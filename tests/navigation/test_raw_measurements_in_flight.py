"""Carrier phase and station measurements on the stream, as the plant makes them."""

import numpy as np
import pytest

from gnc_client import Rejected
from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.plant import Plant
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.codec.estimates import covariance_of
from gncd.codec.values import state_values
from gncd.model.estimates import TRUSTED
from gncd.navigation.orbit_time_update import omitted_gravity_noise
from gncd.solvers.data_snooping import find_outliers


def navigated(client, name, *changes, count, cold=False):
    """With a new stream from a checkpoint half way. Gives each estimate with its true error."""
    scenario = load_scenario(name, changes)
    for service in ("orbit_control", "thrust_planning"):
        scenario.settings.ClearField(service)
    if cold:
        scenario.settings.navigation.orbit.tracking.ClearField("first_orbit")
    plant, checkpoint, flown = Plant(scenario), None, []
    for steps in np.array_split(np.arange(1, count + 1), 2):
        with client.fly(scenario.settings, checkpoint=checkpoint) as stream:
            for k in steps.tolist():
                frame = plant.advance(scenario.after(k * scenario.setup.step_s))
                orbit = stream.step(frame).navigation.orbit
                flown.append(
                    (orbit, np.linalg.norm((state_values(orbit.state) - plant.truth().state)[:3]))
                )
            checkpoint = stream.checkpoint()
    return flown


def sigma_m(orbit):
    return covariance_of(orbit)[:3, :3].trace() ** 0.5


@pytest.mark.parametrize(("delay_m", "limit_m"), [(0, 0.1), (5, 1.0)])
def test_phase_gives_the_orbit_and_the_antenna(client, delay_m, limit_m):
    flown = navigated(
        client, "terrasar-x-carrier-phase", f"ranging.vertical_delay_m={delay_m}", count=120
    )
    (orbit, error_m), slips = flown[-1], sum(orbit.report.cycle_slips for orbit, _ in flown)
    assert error_m < min(limit_m, 3 * sigma_m(orbit))
    (radial,) = (
        b for b in orbit.biases if (b.quantity, b.source) == ("antenna_offset_m", "radial")
    )
    assert radial.value == pytest.approx(0.6, abs=3 * radial.sigma)
    assert radial.sigma < limit_m
    assert delay_m or 5 < slips < 30  # of some 7000 phases, one in 500 slips


@pytest.mark.parametrize("cold", [False, True])
def test_stations_give_the_orbit_with_or_without_a_guess(client, cold):
    flown = navigated(
        client, "terrasar-x-ground-tracking", "injection.a_m=3000", count=60, cold=cold
    )
    trusted = [(orbit, error_m) for orbit, error_m in flown if orbit.status in TRUSTED]
    assert all(error_m < 4 * sigma_m(orbit) for orbit, error_m in trusted)
    assert len(trusted) > 50
    assert flown[-1][1] < 30
    assert {b.source for b in flown[-1][0].biases} == {
        "Weilheim",
        "Svalbard",
        "Inuvik",
        "O'Higgins",
    }


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"station": "Svalbrad", "range_m": 1e6}, "did you mean 'Svalbard'"),
        ({"station": "Inuvik"}, "value: is required"),
        ({"station": "Inuvik", "elevation_rad": 45.0}, "elevation_rad: is 45"),
        ({"station": "Inuvik", "range_m": np.nan}, "range_m: is nan"),
    ],
)
def test_a_bad_station_measurement_rejects_its_step(client, fields, cause):
    scenario = load_scenario("terrasar-x-ground-tracking")
    frame = Plant(scenario).first_frame()
    frame.measurements.ClearField("station_tracking")
    frame.measurements.station_tracking.add(epoch_tai_ns=frame.epoch_tai_ns, measurements=[fields])
    with client.fly(scenario.settings) as stream, pytest.raises(Rejected, match=cause):
        stream.step(frame)


def test_slips_are_found_under_a_clock_that_is_not_known():
    rng, covariance = np.random.default_rng(1), 1e4 + 1e-4 * np.eye(8)
    innovations = rng.multivariate_normal(np.zeros(8), covariance)
    assert not find_outliers(innovations, covariance, 5.0).any()
    innovations[[0, 5]] += 0.11, -300.0
    assert np.flatnonzero(find_outliers(innovations, covariance, 5.0)).tolist() == [0, 5]


@pytest.mark.parametrize(("height_m", "degree"), [(250e3, 40), (500e3, 16), (260e3, 70)])
def test_the_noise_for_the_omitted_field_is_of_the_size_of_egm2008(height_m, degree):
    """Against the spread of velocity that the true rest of the field causes in a minute or two."""

    rng, radius_m, span_s = np.random.default_rng(1), 6.378e6 + height_m, 3000 // degree
    epochs_ns, changes = np.array([0, span_s * 10**9]), []
    for angles in rng.uniform(0, 6.28, (60, 3)):
        state = state_from_elements(np.array([radius_m, 0, 0, angles[0] / 2, *angles[1:]]))
        full, cut = (
            propagate(ForceModel(n, step_angle=0.005), epochs_ns, state)[1] for n in (120, degree)
        )
        changes.append((full - cut)[3:])
    ratio = omitted_gravity_noise(radius_m, degree) * span_s / np.mean(np.square(changes))
    assert 1 / 3 < ratio < 3
