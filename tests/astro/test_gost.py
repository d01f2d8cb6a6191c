"""GOST R 25645.166-2004 against its own check tables, and against NRLMSISE-00."""

from pathlib import Path

import erfa
import numpy as np
import pytest

from gnc_client import in_process
from gncd.astro import gost
from gncd.astro.atmosphere import (
    DensityModel,
    SpaceWeather,
    air_density,
    gost_density,
    gost_indices,
    msis_density,
)
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.density_gap import GapSearch
from gncd.astro.elements import state_from_elements
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import DAY
from gncd.codec.values import write_state
from gncd.v1 import navigation_pb2 as pb
from helpers import EPOCH, record, utc

TABLES = np.loadtxt(
    Path(__file__).parents[1] / "reference/gost_check_tables.csv", delimiter=",", skiprows=1
)
MISPRINT = 7, 780, 2, 2.466  # table, height, level and value; it is printed 4.466
# In these two columns the constant term, printed to 0.0001, is out by a few units of that.
OFFSET_COLUMNS = (5, 6), (6, 4)


def table(number):
    rows = TABLES[TABLES[:, 0] == number]
    return rows[:, 1], rows[:, 2:]


def by_gost(f107, ap):
    return SpaceWeather(f107, ap, density_model=DensityModel.GOST)


def everywhere(height_m, count=600):
    """Epochs through a year, and places all over the globe."""
    rng = np.random.default_rng(1)
    longitudes, latitudes = rng.uniform(-np.pi, np.pi, count), np.arcsin(rng.uniform(-1, 1, count))
    epochs_ns = EPOCH + np.arange(count) * (365 * DAY // count)
    return epochs_ns, erfa.gd2gc(erfa.WGS84, longitudes, latitudes, height_m)


@pytest.mark.parametrize("number", range(4, 10))
def test_tables_4_to_9_to_their_printed_digits(number):
    heights_km, printed = table(number)
    assert printed.shape == (70, 7)
    if number == MISPRINT[0]:
        printed[heights_km == MISPRINT[1], MISPRINT[2]] = MISPRINT[3]
    for level, column in enumerate(printed.T):
        ours = gost.height_factors(np.full(70, level), heights_km)[number - 4]
        digit = 10 ** (np.floor(np.log10(column) + 1e-9) - 2) if number == 4 else 1e-3
        most = 1 if (number, level) in OFFSET_COLUMNS else 0.51
        assert (np.abs(ours - column) / digit).max() < most, level


def test_table_10_to_its_printed_digits():
    thirds, printed = table(10)
    kp = np.round(thirds / 3, 3)  # with exact thirds one entry is out by 0.52 of a digit
    ours = [gost.kp_factor(np.full(22, level), kp) for level in range(7)]
    np.testing.assert_allclose(np.transpose(ours), printed, atol=5.001e-4, rtol=0)


def test_formula_1_by_hand_from_the_tables():
    """At 400 km and F0 = 150, with Kp 5; in the bulge, square to it and opposite."""
    angles = 0.5585 + np.array([0, np.pi / 2, np.pi])
    places = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(3)])
    indices = gost.Indices(*np.outer([200, 160, 5], np.ones(3)))
    suns = np.tile([1.0, 0, 0], (3, 1))
    ours = gost.density(np.full(3, 400e3), places, suns, np.zeros(3), indices)
    k1 = 1.245 * np.array([1, 0.5 ** (3.77088 / 2), 0])
    others = 1.495 * -0.0253418 + 1.225 * 40 / 200 + 2.493 * 0.115
    by_hand = 3.02e-12 * (1 + 2.292 * 10 / 150) * (1 + k1 + others)
    np.testing.assert_allclose(ours, by_hand, rtol=3e-3)  # three digits of 3.02 and of 0.115


def test_the_indices_are_delayed_and_averaged():
    days = np.arange(100.0)
    daily = np.column_stack([100 + days, np.full(100, 140), np.where(days == 94, 80, 15)])
    starts_ns = EPOCH + np.arange(100) * DAY
    noon = np.array([starts_ns[95] + DAY // 2])
    flux, mean_flux, kp = gost_indices(noon, SpaceWeather(0, 0, starts_ns, daily))
    # 1.7 days back is 19:00 on day 93, whose flux is listed with day 94. Of a ramp, the mean is
    # that many days back: sum(k (1 - k / 160)) / sum(1 - k / 160), for k to 80.
    assert (flux[0], kp[0]) == (194, 6)
    assert mean_flux[0] == pytest.approx(194 - (3240 - 173880 / 160) / 60.75)

    kept = [0, 94, 95]
    _, mean_flux, _ = gost_indices(noon, SpaceWeather(0, 0, starts_ns[kept], daily[kept]))
    assert mean_flux[0] == pytest.approx(140 + 54 / 60.75)


@pytest.mark.figure
def test_it_agrees_with_nrlmsise():
    """Such models are good to about 15 %. The correlation tries the bulge and the season."""
    ratios, correlations = [], []
    for weather in (by_gost(70, 4), by_gost(150, 15), by_gost(250, 30)):
        for height_m in (200e3, 300e3, 400e3, 500e3, 700e3):
            ours, msis = (f(*everywhere(height_m), weather) for f in (gost_density, msis_density))
            ratios.append(ours.mean() / msis.mean())
            correlations += [np.corrcoef(ours, msis)[0, 1]] * (300e3 <= height_m <= 500e3)
    difference = 100 * np.abs(np.array(ratios) - 1).max()
    record("gost-nrlmsise", mean_difference_percent=difference, correlation=min(correlations))
    assert difference < 15 and min(correlations) > 0.9


@pytest.mark.parametrize(
    ("height_m", "f107", "cause"),
    [(119e3, 150, "outside 120 to"), (1501e3, 150, "outside 120 to"), (500e3, 50, "not positive")],
)
def test_nrlmsise_fills_a_gap_which_is_named(height_m, f107, cause):
    (epochs_ns, places), weather = everywhere(height_m, 5), by_gost(f107, 15)
    np.testing.assert_array_equal(
        air_density(epochs_ns, places, weather), msis_density(epochs_ns, places, weather)
    )
    gaps, states = GapSearch(weather), np.hstack([places, 0 * places])
    gaps.along(epochs_ns, convert_states(epochs_ns, states, Frame.ITRF, Frame.GCRF))
    assert gaps.found == (EPOCH, pytest.approx(height_m)) and cause in gaps.found.note


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("apogee_m", "leaves"), [(1480e3, False), (1520e3, True)])
def test_propagate_finds_a_gap_between_its_states(apogee_m, leaves, direction):
    """An equatorial orbit from its perigee at 400 km, with one state a revolution later."""
    a_m, start_ns = EARTH_RADIUS + (400e3 + apogee_m) / 2, utc("2024-03-01T00:00:00")
    request = pb.PropagateRequest(
        duration_s=direction * 6250,
        step_s=6250,
        forces={"gravity_degree": 0},
        vehicle={"mass_kg": 100, "drag_area_m2": 1},
        density_model=pb.DENSITY_MODEL_GOST,
    )
    elements = np.array([a_m, (apogee_m - 400e3) / 2 / a_m, 0, 1e-3, 0, 0])
    write_state(request.initial, start_ns, state_from_elements(elements))
    with in_process() as client:
        notes = client.propagate(request).notes
    heights_km = [float(note.split()[-2]) for note in notes]
    assert heights_km == [pytest.approx(1500.75, abs=0.75)] * leaves  # 10 s at 150 m/s
