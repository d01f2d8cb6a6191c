import json
from dataclasses import replace
from pathlib import Path

import brahe
import numpy as np
import pymsis
import pytest

from gncd.astro.atmosphere import SpaceWeather, msis_density
from gncd.astro.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, EARTH_RATE, GM_EARTH
from gncd.astro.elements import elements_from_state, elements_from_states, state_from_elements
from gncd.astro.forces import ForceModel, derivative
from gncd.astro.frames import Frame, convert_state, convert_states, geodetic_from_itrf
from gncd.astro.gravity import gravity_itrf, gravity_series
from gncd.astro.propagation import (
    Impact,
    propagate,
    propagate_in_weather,
    propagate_with_transition,
)
from gncd.astro.reference import Reference
from gncd.astro.shadow import sunlit_fraction
from gncd.astro.sky import SUN, look_up
from gncd.astro.time import DAY, SECOND
from helpers import EPOCH, at, leo, record, utc

REFERENCES = sorted((Path(__file__).parents[1] / "reference").glob("*eo_*.json"))
WEATHER = SpaceWeather(150, 15)


@pytest.mark.figure
@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.stem)
def test_propagation_agrees_with_orekit(path):
    case = json.loads(path.read_text())
    bodies = bool(case["force_model"]["third_body"])
    model = ForceModel(case["force_model"]["gravity"]["degree"], bodies, bodies)
    epochs = utc(case["epoch_utc"]) + SECOND * np.array([0, *(s["t_s"] for s in case["states"])])
    miss = np.linalg.norm(
        propagate(model, epochs, case["initial_state"])[-1, :3] - case["states"][-1]["state"][:3]
    )
    record(path.stem, final_error_m=miss)
    # With the Moon, its series sets the limit; without, the integrator does.
    assert miss < (1e-4 if not bodies else 0.003 if "leo" in path.stem else 1.0)


@pytest.mark.parametrize("step_s", [1, 10, 600])
def test_the_spacing_of_the_output_does_not_matter(step_s):
    ends = [
        propagate(ForceModel(20), np.arange(EPOCH, at(6001), h * SECOND), leo())[-1]
        for h in (step_s, 30)
    ]
    np.testing.assert_allclose(*ends, atol=1e-4, rtol=0)


@pytest.mark.parametrize("position", [(4e6, -3e6, 4.5e6), (10.0, 0.0, 6.6e6)])
def test_the_full_field_agrees_with_brahe(position):
    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    expected = model.compute_spherical_harmonics(np.array(position), 120, 120)
    np.testing.assert_allclose(
        gravity_itrf(gravity_series(120), position), expected, atol=1e-11, rtol=0
    )


def test_a_geostationary_satellite_at_60_east_accelerates_east():
    epochs = EPOCH + np.arange(21) * 86164 * SECOND
    start = convert_state(EPOCH, [21082.35e3, 36515.70e3, 0, 0, 0, 0], Frame.ITRF, Frame.GCRF)
    track = convert_states(epochs, propagate(ForceModel(8), epochs, start), Frame.GCRF, Frame.ITRF)
    curvature = 2 * np.polyfit(np.arange(21), np.degrees(geodetic_from_itrf(track[:, :3])[0]), 2)[0]
    assert curvature == pytest.approx(0.001, rel=0.1)  # degrees a day, a day


def test_the_transition_matrix_agrees_with_differences():
    model, epochs = ForceModel(20, True, True, 0.006, 0.01), np.array([EPOCH, at(3000)])
    partials = propagate_with_transition(model, epochs, leo())[1][1]
    plain = propagate(model, epochs, leo())[1]
    moved = [
        (propagate(model, epochs, leo() + nudge)[1] - plain) / nudge.sum()
        for nudge in np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3])
    ]
    moved += [
        plain - propagate(replace(model, **{name: 0}), epochs, leo())[1]
        for name in ("drag_m2_kg", "radiation_m2_kg")
    ]
    moved = np.array(moved).T
    assert (np.abs(partials[:, :8] - moved).max(axis=0) < 2e-3 * np.abs(moved).max(axis=0)).all()


def test_steady_thrust_raises_the_orbit_as_in_the_closed_form():
    start = state_from_elements(np.array([7e6, 0, 0, 1.0, 0, 0]))
    end = propagate(ForceModel(0), np.array([EPOCH, at(58000)]), start, [[0, 1e-3, 0]])[1]
    assert elements_from_state(end)[0] == pytest.approx(
        GM_EARTH / (np.sqrt(GM_EARTH / 7e6) - 58) ** 2, abs=20
    )


def test_drag_lowers_the_orbit_as_nrlmsise_says():
    a, epochs = 6778137.0, np.arange(EPOCH, at(11000), 20 * SECOND)
    start = convert_state(
        EPOCH, state_from_elements(np.array([a, 0, 0, 0, 0, 0.0])), Frame.TOD, Frame.GCRF
    )
    states = propagate_in_weather(ForceModel(0, drag_m2_kg=0.01), epochs, start, WEATHER)
    longitudes = np.degrees(
        geodetic_from_itrf(convert_states(epochs, states, Frame.GCRF, Frame.ITRF)[:, :3])[0]
    )
    dates = np.datetime64("2021-03-20T12:00") + np.arange(len(epochs)) * np.timedelta64(20, "s")
    one = np.ones(len(dates))
    density = pymsis.calculate(
        dates,
        longitudes,
        0 * one,
        400 * one,
        150 * one,
        150 * one,
        np.full((len(one), 7), 15),
        version=0,
    )
    speed = np.sqrt(GM_EARTH / a)
    expected = (
        -np.trapezoid(density[:, 0], dx=20) * 0.01 * a / speed * (speed - EARTH_RATE * a) ** 2
    )
    assert np.diff(elements_from_states(states[[0, -1]])[:, 0]) == pytest.approx(expected, rel=3e-3)


def test_density_does_not_jump_at_a_fractional_second():
    first, second = msis_density(np.array([EPOCH, at(0.001)]), np.array([leo()[:3]] * 2), WEATHER)
    assert second == pytest.approx(first, rel=1e-4)


def test_sunlight_pushes_away_from_the_sun_with_its_known_pressure():
    lit, dark = (ForceModel(0, radiation_m2_kg=k).between(EPOCH, EPOCH) for k in (1.0, 0.0))
    t = lit.sky.seconds(EPOCH)
    sun = np.array(look_up(lit.sky, t, SUN))
    distance, rates = np.linalg.norm(sun), np.empty((2, 6))
    for forces, rate in zip((lit, dark), rates, strict=True):
        derivative(
            forces,
            (1.0, 1.0, 1.0),
            (0.0, 0.0, 0.0),
            t,
            np.array([*(7e6 * sun / distance), 0, 0, 7e3]),
            rate,
        )
    expected = -4.54e-6 * (ASTRONOMICAL_UNIT / distance) ** 2 * sun / distance
    np.testing.assert_allclose((rates[0] - rates[1])[3:], expected, atol=2e-9)


def test_the_shadow_runs_from_dark_through_half_to_light():
    sun = (ASTRONOMICAL_UNIT, 0.0, 0.0)
    fractions = [sunlit_fraction((-3e6, EARTH_RADIUS + y, 0.0), sun) for y in (-3e4, 128.0, 3e4)]
    assert fractions == pytest.approx([0, 0.5, 1], abs=0.005)


def test_a_fall_is_reported():
    with pytest.raises(Impact, match="meets the ground"):
        propagate(ForceModel(2), np.array([EPOCH, EPOCH + DAY]), leo() * [1, 1, 1, 0.8, 0.8, 0.8])


def test_the_reference_is_the_same_however_often_it_is_asked():
    once = stepped = Reference(EPOCH, leo(), 20)
    for t in range(0, 3000, 7):
        stepped = stepped.advanced(at(t))
    np.testing.assert_array_equal(stepped.at(at(3001)), once.at(at(3001)))
