"""The files that operators have, and what we write for them."""

import csv
import json
import re

import ccsds_ndm
import numpy as np
import oem
import pytest
from astropy.coordinates import GCRS, TEME, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers
from brahe.ccsds import OPM
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec
from sgp4.io import fix_checksum
from typer.testing import CliRunner

from gnc_client import BadInput, Ephemeris, Frame, TimeScale, read_orbit, write_orbit
from gnc_client.commands.app import app
from gnc_client.formats.aem import Attitudes, read_aem, write_aem
from gnc_client.formats.environment import read_weather_days
from gnc_client.formats.orbit import read_constellation
from gncd.astro.rotations import outward
from gncd.astro.time import DAY, SECOND
from helpers import EPOCH, coast, flight, leo, record, utc

TLE = """EXAMPLE
1 99999U 26001A   26161.35416667  .00001000  00000-0  50000-4 0  999
2 99999  97.4000  56.3000 0011000  90.0000 270.0000 15.22000000  100"""
TLE = "\n".join(fix_checksum(line) if len(line) > 60 else line for line in TLE.split("\n"))
AEM = """CCSDS_AEM_VERS = 1.0
META_START
REF_FRAME_A = GCRF
REF_FRAME_B = SC_BODY_1
ATTITUDE_DIR = A2B
TIME_SYSTEM = UTC
ATTITUDE_TYPE = QUATERNION
QUATERNION_TYPE = FIRST
META_STOP
DATA_START
2021-03-20T12:00:00 0.866025404 0 0 0.5
DATA_STOP
"""


def gncctl(*words):
    done = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    return json.loads(done.stdout)


def saved(tmp_path, text, name="input"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_every_sample_is_read_or_refused_for_its_centre_or_its_time(data, tmp_path):
    paths = [
        *data.glob("ccsds/*/*"),
        *data.glob("gnss/*.[ES]*"),
        *data.glob("leo/*.sp3"),
        *data.glob("tle/*"),
    ]
    assert len(paths) > 30
    for path in paths:
        text = path.read_text()
        satellite = (
            ["--satellite", found[1]]
            if (found := re.search(r"(?m)^(?:P|1 )([A-Z\d]\d\d+)", text))
            else []
        )
        words = (
            "convert",
            path,
            "--out",
            tmp_path / ("a.aem" if "AEM" in path.name else "a.oem"),
            *satellite,
        )
        if re.search(r"CENTER_NAME *[=>] *(?!EARTH|Earth)\w|TIME_SYSTEM *[=>] *M[ER]T", text):
            with pytest.raises(
                BadInput, match=r"line \d+: .*(only Earth-centred|mission-relative)"
            ):
                gncctl(*words)
        else:
            assert gncctl(*words)["states"], path
    for path in data.glob("gnss/gps_*"):
        assert read_constellation([path], utc("2016-03-31"))


def test_one_message_in_kvn_and_in_xml_is_the_same(data):
    folder = data / "ccsds/examples"
    for name, read, field in [
        ("OMMExample2", read_orbit, "states"),
        ("AEMExample03", read_aem, "quaternions"),
    ]:
        kvn, xml = (getattr(read(folder / f"{name}.{end}"), field) for end in ("txt", "xml"))
        assert kvn == pytest.approx(xml, rel=1e-6, abs=1e-6)


def test_an_omm_gives_the_state_of_its_tle(data, tmp_path):
    lines = (
        "1 23581U 95025A   07064.44075725 -.00000113  00000-0  10000-3 0  925",
        "2 23581   3.0539  81.7939 0005013 249.2363 150.1602  1.00273272 4316",
    )
    tle, omm = (
        read_orbit(saved(tmp_path, "\n".join(map(fix_checksum, lines)))),
        read_orbit(data / "ccsds/examples/OMMExample1.txt"),
    )
    later = tle.epochs_ns + DAY
    assert omm.at(later).states == pytest.approx(tle.at(later).states, abs=0.1)


@pytest.mark.figure
def test_a_tle_matches_sgp4_and_another_librarys_frames(data, tmp_path):
    path = data / "tle/leo_2020-01.tle"
    gncctl(
        "convert",
        path,
        "--satellite=terrasar-x",
        "--duration=86400",
        "--step=3600",
        "--out-frame=GCRF",
        "--out",
        tmp_path / "a.oem",
    )
    ours, lines = read_orbit(tmp_path / "a.oem"), path.read_text().splitlines()[4:6]
    theirs, hours = Satrec.twoline2rv(*lines), np.arange(25)
    epochs = Time(theirs.jdsatepoch, theirs.jdsatepochF + hours / 24, format="jd")
    teme_m = 1e3 * np.array([theirs.sgp4_tsince(60 * hour)[1] for hour in hours])
    with iers.conf.set_temp("auto_download", False):
        gcrs = TEME(CartesianRepresentation(teme_m.T, unit="m"), obstime=epochs).transform_to(
            GCRS(obstime=epochs)
        )
    error_m = np.linalg.norm(ours.states[:, :3] - gcrs.cartesian.xyz.value.T, axis=1).max()
    record("tle-to-gcrf", largest_error_m=error_m)
    assert error_m < 2


def test_picking_from_a_catalogue(tmp_path):
    other = [fix_checksum(line.replace("99999", "E8493")) for line in TLE.split("\n")[1:]]
    path = saved(tmp_path, "\n".join([TLE, *other]))
    assert [
        read_orbit(path, satellite=s).name for s in ("example", "99999", "148493", "E8493")
    ] == ["EXAMPLE"] * 2 + ["E8493"] * 2
    with pytest.raises(BadInput, match=r"holds 2 satellites.*--satellite"):
        read_orbit(path)
    with pytest.raises(BadInput, match="line 3: its checksum"):
        read_orbit(saved(tmp_path, TLE.replace("97.4", "97.5")))


@pytest.mark.figure
@pytest.mark.filterwarnings("ignore:.*days before the start")
def test_the_iss_against_nasas_prediction(data, tmp_path):
    nasa, weather = (
        data / "ccsds/operator/iss_2023-04-17.oem",
        data / "environment/space_weather_excerpt.txt",
    )

    def error_m(seconds, *flags):
        gncctl(
            "propagate",
            nasa,
            f"--duration={seconds}",
            "--step=60",
            "--out",
            tmp_path / "a.oem",
            "--in-process",
            *flags,
        )
        return gncctl("compare", tmp_path / "a.oem", nasa, "--plot", tmp_path / "a.png")[
            "distance"
        ]["largest_m"]

    errors = {
        "six_hours_m": error_m(21600, "--weather", weather),
        "day_m": error_m(86400, "--weather", weather),
        "gost_six_hours_m": error_m(21600, "--weather", weather, "--density-model=gost"),
        "no_drag_m": error_m(21600, "--forces=sun,moon"),
    }
    record("iss-2023", **errors)
    assert errors["six_hours_m"] < 250 < errors["no_drag_m"]
    assert errors["gost_six_hours_m"] < 250


def test_weather_is_the_day_befores_flux_and_a_gap_is_flagged(data, tmp_path):
    noon, text = utc("2023-04-17T12:00:00"), data / "environment/space_weather_excerpt.txt"
    table = saved(
        tmp_path,
        "DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n2023-04-16,4,177.8,151.3\n2023-04-17,4,166.6,151.0\n",
    )
    for path in (text, table):
        (day,) = read_weather_days(path, noon, noon + SECOND)
        assert (day.f107_sfu, day.f107_mean_sfu, day.ap) == (177.8, 151.0, 4)
    with pytest.warns(match="lacks some of these days"):
        read_weather_days(table, noon, noon + DAY)


def test_ones_own_earth_orientation(data, tmp_path):
    words = (
        "--out-frame=ITRF",
        "--eop",
        data / "environment/finals2000A_excerpt.txt",
        "--out",
        tmp_path / "a.oem",
    )
    source = data / "ccsds/operator/iss_2023-04-17.oem"
    gncctl("convert", source, "--duration=600", *words)
    assert (
        gncctl("compare", tmp_path / "a.oem", source, "--plot", tmp_path / "a.png")["distance"][
            "largest_m"
        ]
        < 0.05
    )
    with pytest.raises(BadInput, match="lacks the days about 2026-06-10"):
        gncctl("convert", saved(tmp_path, TLE), *words)


def test_compare_names_the_axes(tmp_path):
    seconds = np.arange(30) * 60.0
    for name, lead_s in [("a.csv", 0.01), ("b.oem.gz", 0)]:
        write_orbit(
            tmp_path / name,
            Ephemeris(EPOCH + np.arange(30) * 60 * SECOND, coast(seconds + lead_s), Frame.GCRF),
        )
    found = gncctl(
        "compare", tmp_path / "a.csv", tmp_path / "b.oem.gz", "--plot", tmp_path / "a.png"
    )
    assert found["along"]["mean_m"] == pytest.approx(76, abs=0.5)
    assert max(found["radial"]["largest_m"], found["cross"]["largest_m"]) < 0.3
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_an_oem_with_covariance_is_read_by_another_library(tmp_path):
    root = np.random.default_rng(1).normal(size=(2, 6, 6))
    ours = Ephemeris(
        np.array([EPOCH, EPOCH + 60 * SECOND]),
        coast([0, 60]),
        Frame.GCRF,
        TimeScale.TAI,
        covariances_gcrf=root @ root.mT,
    )
    write_orbit(tmp_path / "a.oem", ours)
    theirs = oem.OrbitEphemerisMessage.open(tmp_path / "a.oem")
    assert np.array([state.vector for state in theirs.states]) * 1e3 == pytest.approx(
        ours.states, abs=1e-5
    )
    assert theirs.covariances[1].matrix * 1e6 == pytest.approx(ours.covariances_gcrf[1])
    assert theirs.states[0].epoch.isot.startswith("2021-03-20T12:00:37")


def test_a_plans_opm_and_table_hold_its_burns(tmp_path):
    for name, state in [
        ("now.opm", leo() + [200, 0, 0, 0, 0, 0.2] * np.ones(6)),
        ("wanted.opm", leo()),
    ]:
        write_orbit(tmp_path / name, Ephemeris(np.array([EPOCH]), state[None], Frame.GCRF))
    words = (
        "plan",
        "correction",
        tmp_path / "now.opm",
        "--reference",
        tmp_path / "wanted.opm",
        "--mass=100",
        "--thrust=0.1",
        "--isp=1500",
        "--deadline=9000",
        "--in-process",
    )
    burns = gncctl(*words, "--out", tmp_path / "plan.opm")["burns"]
    theirs = OPM.from_file(str(tmp_path / "plan.opm"))
    assert len(burns) == len(theirs.maneuvers) > 1
    assert np.array([m.dv for m in theirs.maneuvers]) == pytest.approx(
        np.array([[b[f"{a}_m_s"] for a in ("radial", "along", "cross")] for b in burns])
    )
    gncctl(*words, "--out", tmp_path / "plan.csv")
    assert [
        float(row["length_s"])
        for row in csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    ] == [b["length_s"] for b in burns]


def test_a_flight_leaves_its_orbit_and_attitude_and_names_stay_text(tmp_path):
    target = (
        'attitude_tracking.goals=[{target={name="=<b>1", '
        "position_itrf_m=[4021900, -35100, 4933600]}}]"
    )
    _, telemetry = flight(tmp_path, "uosat-12", "duration_s=20", target)
    assert len(read_orbit(tmp_path / "flight.oem").epochs_ns) == 3
    theirs = (
        ccsds_ndm.from_file(str(tmp_path / "flight.aem")).segments[0].data.attitude_states_numpy
    )
    assert np.roll(theirs, 1, axis=1) == pytest.approx(
        read_aem(tmp_path / "flight.aem").quaternions, abs=1e-11
    )
    assert telemetry["pointing_mode"][-1] == "'=<b>1"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"FIRST": "LAST", "0.866025404 0 0 0.5": "0 0 0.5 0.866025404"},
        {"A2B": "B2A", " 0.5": " -0.5"},
        {"A = GCRF": "A = SC_BODY_1", "B = SC_BODY_1": "B = GCRF", " 0.5": " -0.5"},
        {"= QUATERNION": "= EULER_ANGLE\nEULER_ROT_SEQ = 321", "0.866025404 0 0 0.5": "60 0 0"},
        {"= QUATERNION": "= SPIN", "0.866025404 0 0 0.5": "-90 90 60 1"},
    ],
)
def test_every_way_to_say_that_the_body_has_turned_60_degrees_about_z(tmp_path, changes):
    text = AEM
    for old, new in changes.items():
        text = text.replace(old, new)
    attitudes = read_aem(saved(tmp_path, text))
    assert outward(tuple(attitudes.quaternions[0]), (1.0, 0.0, 0.0)) == pytest.approx(
        (0.5, 0.866025404, 0), abs=1e-8
    )
    write_aem(
        tmp_path / "a.aem", Attitudes(attitudes.epochs_ns, attitudes.quaternions, TimeScale.GPS)
    )
    assert read_aem(tmp_path / "a.aem").epochs_ns == [EPOCH]


def test_entities_in_an_aem_are_not_expanded(tmp_path):
    with pytest.raises(BadInput, match="entities"):
        read_aem(
            saved(tmp_path, '<!DOCTYPE aem [<!ENTITY a "b">]><aem id="CCSDS_AEM_VERS">&a;</aem>')
        )


@pytest.mark.parametrize(("text", "read"), [(TLE, read_orbit), (AEM, read_aem)], ids=["tle", "aem"])
@given(st.floats(0, 1), st.integers(0, 400), st.text("0159-+.e =\nXé", max_size=3))
def test_a_damaged_file_is_read_or_refused_by_name(
    tmp_path_factory, text, read, where, lost, added
):
    at = int(where * len(text))
    path = saved(tmp_path_factory.getbasetemp(), text[:at] + added + text[at + lost :], "damaged")
    try:
        found = read(path)
    except BadInput as error:
        assert "damaged" in str(error)
    else:
        assert np.isfinite(found.states if read is read_orbit else found.quaternions).all()


def test_a_date_that_ends_in_the_year_needs_its_order(tmp_path):
    path = saved(tmp_path, "time_utc,x_km,y_km,z_km,frame\n03/04/2021 12:00,7000,0,0,GCRF\n")
    with pytest.raises(BadInput, match="--date-order"):
        read_orbit(path)
    for order, date in [("day-first", "2021-04-03"), ("month-first", "2021-03-04")]:
        gncctl("convert", path, "--date-order", order, "--out", tmp_path / "a.csv")
        assert read_orbit(tmp_path / "a.csv").epochs_ns == [utc(f"{date}T12:00")]
