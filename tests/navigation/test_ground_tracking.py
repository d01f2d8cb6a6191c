"""Station measurements: the model against other libraries, and `gncctl od` on tracking files."""

import json
import math

import erfa
import numpy as np
import pytest
from astropy import units
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils import iers
from scipy.optimize import brentq
from simulated_stations import AZEL, RADEC, RANGE, RATE, SimulatedTracking
from typer.testing import CliRunner

from gnc_client import BadInput, Ephemeris, read_orbit, write_orbit
from gnc_client.commands.app import app
from gncd.astro import tracking
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.frames import Frame, convert_state
from gncd.astro.sky import sky_between
from gncd.astro.troposphere import refraction, tropospheric_delay
from helpers import EPOCH, gncctl, record, two_body

HIGH = 90_000.0  # a station with no air above it
PLACE = math.radians(20), math.radians(-10), HIGH
STATE = np.array([7.4e6, -1.0e6, 2.0e6, 500.0, 6000.0, 4000.0])


def observed(quantity, state=STATE, count_s=0.0, sent=False):
    sky = sky_between(EPOCH, EPOCH)
    return tracking.observe(
        tracking.site_of(*PLACE), sky, sky.seconds(EPOCH), state, quantity, count_s, sent
    )


def exact_range(received_s):
    """By astropy's station and Kepler's equation, with each light time solved for."""

    def station(t):
        place = EarthLocation.from_geodetic(
            PLACE[1] * units.rad, PLACE[0] * units.rad, HIGH * units.m
        )
        with iers.conf.set_temp("auto_download", False):
            return place.get_gcrs_posvel(Time("2021-03-20T12:00:00") + t * units.s)[0].xyz.value

    here = station(received_s)
    moving = (here - station(received_s - 0.1)) / 0.1

    def late(down_s):
        return (
            np.linalg.norm(two_body([received_s - down_s], STATE)[0, :3] - here)
            - SPEED_OF_LIGHT * down_s
        )

    down_s = brentq(late, 0, 1, xtol=1e-16)
    line = two_body([received_s - down_s], STATE)[0, :3] - here
    return (np.linalg.norm(line) + np.linalg.norm(line + 2 * down_s * moving)) / 2, line


def test_range_rate_and_direction_agree_with_an_exact_solution():
    distance, line = exact_range(0.0)
    assert observed(tracking.RANGE)[0] == pytest.approx(distance, abs=0.05)
    returned = exact_range(2 * distance / SPEED_OF_LIGHT)[0]
    assert observed(tracking.RANGE, sent=True)[0] == pytest.approx(returned, abs=0.05)
    for count_s in (0.0, 60.0):
        h = count_s / 2 or 0.05
        rate = (exact_range(h)[0] - exact_range(-h)[0]) / (2 * h)
        assert observed(tracking.RATE, count_s=count_s)[0] == pytest.approx(rate, abs=1e-3)
    ascension, declination = erfa.c2s(line)
    assert observed(tracking.RIGHT_ASCENSION)[0] == pytest.approx(ascension % math.tau, abs=1e-7)
    assert observed(tracking.DECLINATION)[0] == pytest.approx(declination, abs=1e-7)
    longitude, declination = erfa.c2s(
        convert_state(EPOCH, np.append(line, line), Frame.GCRF, Frame.ITRF)[:3]
    )
    azimuth, elevation = erfa.hd2ae(PLACE[1] - longitude, declination, PLACE[0])
    assert observed(tracking.AZIMUTH)[0] == pytest.approx(azimuth, abs=1e-7)
    assert observed(tracking.ELEVATION)[0] == pytest.approx(elevation, abs=1e-7)


@pytest.mark.parametrize("quantity", range(6))
def test_the_partials_are_the_slopes(quantity):
    steps = np.diag([10.0] * 3 + [0.1] * 3)
    slopes = [
        (observed(quantity, STATE + h)[0] - observed(quantity, STATE - h)[0]) / 2 for h in steps
    ]
    # Light time, which they leave out, is a part in 1e4.
    partials = np.concatenate(observed(quantity)[1:]) * steps.diagonal()
    assert partials == pytest.approx(slopes, abs=1e-3 * np.abs(slopes).max())


def test_the_troposphere_is_that_of_a_mild_day():
    a, b = erfa.refco(1013.25, 15.0, 0.6, 1e5)
    for elevation in np.radians([10, 20, 45, 80]):
        slope = 1 / math.tan(elevation)
        assert refraction(elevation, 0.0) == pytest.approx(a * slope + b * slope**3, rel=0.05)
    assert tropospheric_delay(math.pi / 2, 0.0) == pytest.approx(2.4, abs=0.05)
    assert tropospheric_delay(math.radians(5), 0.0) == pytest.approx(10.15 * 2.4, rel=0.03)  # Niell


def od(folder, tdm, stations, *words):
    out = "--out", folder / "o.oem", "--covariance", "--in-process"
    facts, notes = gncctl("od", tdm, "--stations", stations, *words, *out)
    return read_orbit(folder / "o.oem"), facts, notes


@pytest.mark.verify
def test_w3b_from_no_guess(data, tmp_path):
    files, page = (
        (data / f"tracking/W3B{end}" for end in (".tdm.gz", "_stations.csv")),
        tmp_path / "a.html",
    )
    orbit, facts, _ = od(tmp_path, *files, "--report", page)
    sizes = {key: one["rms"] for key, one in facts["residuals"].items()}
    record("w3b", **sizes)
    assert (facts["used"], orbit.name) == (182 + 2 * 339, "W3B")
    assert (
        np.array([sizes[k] for k in ("range_m", "azimuth_deg", "elevation_deg")])
        < [5, 0.011, 0.014]
    ).all()
    # Orekit's station delays, and the transponder's.
    delays = {b["source"]: b["value"] - 5969 for b in facts["biases"] if b["quantity"] == "range_m"}
    assert [delays["Fucino"], delays["CastleRock"]] == pytest.approx([13468, 11274], abs=300)
    assert all(words in page.read_text() for words in ("Pretoria", "Estimated biases", "Left out"))


KINDS = {"all": RANGE + RATE + AZEL, "angles": AZEL, "telescope": RADEC, "ranges": RANGE + RATE}
QUICK = {("medium", "all"), ("geostationary", "telescope"), ("medium", "ranges")}


@pytest.mark.parametrize(
    ("orbit", "kinds"),
    [
        pytest.param(orbit, kinds, marks=() if (orbit, kinds) in QUICK else pytest.mark.verify)
        for orbit in ("low", "medium", "geostationary")
        for kinds in KINDS
    ],
)
def test_any_orbit_is_found_within_its_stated_error(tmp_path, orbit, kinds):
    made, words = SimulatedTracking(tmp_path, orbit, KINDS[kinds]), []
    if kinds == "ranges":
        with pytest.raises(
            BadInput, match="two pairs of angles in one pass are needed, or a first"
        ):
            od(tmp_path, made.tdm, made.stations)
        words, rough = ["--initial", tmp_path / "guess.opm"], np.array([2e4, -1e4, 1e4, 5, -5, 3])
        write_orbit(words[1], Ephemeris(made.epochs_ns[:1], made.truth[:1] + rough, Frame.GCRF))
    found, facts, _ = od(tmp_path, made.tdm, made.stations, *words)
    error_m, stated_m = made.errors_m(found)
    assert error_m < 3 * stated_m
    assert stated_m < {"low": 100, "medium": 1000, "geostationary": 20_000}[orbit]
    assert facts["outliers"] == 0


@pytest.fixture
def passes(tmp_path):
    return SimulatedTracking(tmp_path, "medium", RANGE + AZEL)


def test_wild_values_are_rejected_and_their_station_named(passes, tmp_path):
    lines = passes.tdm.read_text().splitlines()
    wild = [k for k, line in enumerate(lines) if line.startswith(("RANGE", "ANGLE_2"))][1:60:19]
    for k in wild:
        *words, value = lines[k].split()
        lines[k] = " ".join([*words, f"{float(value) + 2:.6f}"])
    passes.tdm.write_text("\n".join(lines) + "\n")
    found, facts, _ = od(tmp_path, passes.tdm, passes.stations, "--acceleration-sigma", 1e-8)
    assert sum(facts["rejected"].values()) == facts["outliers"] == len(wild)
    assert passes.errors_m(found)[0] < 30


@pytest.mark.verify
@pytest.mark.parametrize(("orbit", "limit_m"), [("low", 30), ("medium", 20_000)])
def test_after_a_burn_the_orbit_is_found_again(tmp_path, orbit, limit_m):
    """Of the medium orbit, an hour from one station is all that follows the burn."""
    made = SimulatedTracking(tmp_path, orbit, RANGE + AZEL, burn_m_s=2.0)
    found, _, notes = od(tmp_path, made.tdm, made.stations)
    error_m, stated_m = made.errors_m(found)
    assert error_m < min(3 * stated_m, limit_m)
    assert "Unless the vehicle manoeuvred" in notes


def test_a_station_that_is_not_in_the_table_is_refused_by_name(passes, tmp_path):
    passes.stations.write_text(passes.stations.read_text().replace("South", "Soutj"))
    with pytest.raises(BadInput, match="station 'South' is not in the table; did you mean 'Soutj'"):
        od(tmp_path, passes.tdm, passes.stations)


@pytest.mark.parametrize("fault", ["sigma", pytest.param("station", marks=pytest.mark.verify)])
def test_a_bad_fit_says_so_and_exits_with_1(passes, tmp_path, fault):
    if fault == "station":
        passes.stations.write_text(passes.stations.read_text().replace("10.0,40.0", "10.5,40.0"))
    words = [passes.tdm, "--stations", passes.stations, "--out", tmp_path / "o.oem", "--in-process"]
    words += ["--angle-sigma", 0.002] if fault == "sigma" else []
    done = CliRunner().invoke(app, ["od", *map(str, words), "--json"], catch_exceptions=False)
    assert (done.exit_code, json.loads(done.stdout)["good"]) == (1, False)
    assert "The fit is bad" in done.stderr
