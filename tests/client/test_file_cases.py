"""The small inputs in cases/files, each against its right value. Positions are in km."""

import erfa
import numpy as np
import pytest

from gnc_client import BadInput, Frame, read_orbit
from gncd.astro.frames import geodetic_from_itrf
from gncd.astro.time import SECOND, TimeScale, parse_epoch
from helpers import CASES, gncctl, two_body, utc

FILES = CASES / "files"
LABSAT, OTHER = (-3573.445, 2421.162, 5234.377), (3578.639, -2432.276, -5249.319)
START = utc("2024-03-01T00:00:00")


@pytest.fixture
def run(tmp_path):
    """Gives the orbit that was written, the facts and the notes."""

    def run(verb, name, *flags, out="out.oem"):
        local = ["--in-process"] * (verb in ("od", "propagate"))
        facts, notes = gncctl(verb, FILES / name, *flags, *local, "--out", tmp_path / out)
        return read_orbit(tmp_path / out), facts, notes

    return run


def km_at(orbit, clock):
    (row,) = np.flatnonzero(orbit.epochs_ns == utc(f"2024-03-01T{clock}"))
    return orbit.states[row, :3] / 1e3


def passes(name, *flags):
    facts, notes = gncctl("passes", name, "--target=45,10", "--in-process", *flags)
    return facts["passes"], notes


@pytest.mark.parametrize(
    ("name", "satellite", "note"),
    [
        ("celestrak.kvn", None, "CREATION_DATE, ORIGINATOR blank"),
        ("celestrak.xml", None, "CREATION_DATE, ORIGINATOR blank"),
        ("celestrak.json", "100123", ""),
        ("celestrak.csv", None, ""),
        ("two-omms.kvn", "OTHER", ""),
        ("no-object-id.kvn", None, "OBJECT_ID blank"),
        ("no-checksum.tle", None, "no checksum"),
        ("name-digit.tle", "2 TRAILBLAZER", ""),
        ("name-digit.tle", "1 kuns", ""),
    ],
)
def test_element_sets_as_they_are_published(run, name, satellite, note):
    orbit, _, notes = run("convert", name, *["--satellite", satellite] * bool(satellite))
    assert orbit.frame is Frame.TEME and note in notes
    assert km_at(orbit, "12:00") == pytest.approx(
        OTHER if satellite == "OTHER" else LABSAT, abs=1e-3
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("xp.tle --duration 86400 --step 86400", "type 4, for SGP4-XP"),
        ("decayed.tle --duration 2592000 --step 2592000", "decayed at 2024-03-02"),
        ("two-omms.kvn", "holds 2 satellites, such as LABSAT, OTHER"),
        ("two-objects.oem", "holds 2 satellites, such as SAT-A, SAT-B"),
        ("two-objects.oem --satellite SAT-C", "holds no satellite 'SAT-C'"),
        ("cut-short.oem", "line 16: the data end 7 min before STOP_TIME"),
        ("z-as-gps.csv --time-scale GPS --frame ITRF", "ends in Z, which says UTC"),
        ("velocity-unit.csv --time-scale GPS --frame ITRF", "velocities do not fit its positions"),
        ("unix-time.csv --time-scale GPS --frame ITRF", "title it unix_time, gps_seconds"),
        ("lla.csv --time-scale UTC --frame GCRF", "Earth-fixed"),
        ("fixes-hourly.csv --frame GCRF", "too far apart for a velocity"),
    ],
)
def test_what_would_change_the_answer_is_refused(run, tmp_path, words, cause):
    with pytest.raises(BadInput, match=cause):
        run("convert", *words.split())
    assert not list(tmp_path.iterdir())


def test_a_reference_goes_by_its_element_set_that_is_nearest_in_time():
    flags = "--mass=100", "--thrust=1", "--isp=220", "--in-process"
    words = "plan", "correction", FILES / "passes-drag.tle", "--reference", FILES / "history.tle"
    assert gncctl(*words, *flags)[0]["delta_v_m_s"] < 0.01


def test_a_gap_stays_empty_and_is_named(run):
    orbit, _, notes = run("convert", "gap.oem", "--step=60")
    assert "a gap from 2024-03-01T00:10:00.000 to 2024-03-01T03:10:00.000" in notes
    assert (len(orbit.states), orbit.segment_starts) == (22, (11,))
    with pytest.raises(BadInput, match="There is a gap from"):
        read_orbit(FILES / "gap.oem").at([utc("2024-03-01T01:40")])


def test_od_fills_a_gap_by_the_dynamics(run):
    orbit, _, _ = run("od", "fixes-duty-cycle.csv", "--frame=GCRF", "--smooth", "--step=60")
    assert set(np.diff(orbit.epochs_ns)[:-1]) == {60 * SECOND}
    assert km_at(orbit, "00:49") == pytest.approx((-6819.340, -489.006, -639.544), abs=0.02)


def test_the_stated_interpolation_is_used(run):
    orbit, _, _ = run("convert", "hermite-short.oem", "--step=60")
    assert km_at(orbit, "00:06") == pytest.approx((6339.349, 1658.826, 2090.384), abs=1e-3)


def test_segments_outlive_two_resamplings(run, tmp_path):
    run("convert", "two-segments.oem", "--step=120", out="first.oem")
    orbit, _, _ = run("convert", tmp_path / "first.oem", "--step=7")
    assert len(orbit.segments) == 2
    assert km_at(orbit, "00:19:22") == pytest.approx((1928.870, 4106.141, 5174.387), abs=1e-3)


def test_an_object_is_picked_from_an_oem(run):
    orbit, _, _ = run("convert", "two-objects.oem", "--satellite=SAT-A", "--step=60")
    assert km_at(orbit, "00:05") == pytest.approx((6502.460, 1393.679, 1756.256), abs=1e-3)
    other = read_orbit(FILES / "two-objects.oem", satellite="sat-b")
    assert (other.name, other.other_objects, other.states[0, 1]) == ("SAT-B", ("SAT-A",), 7e6)


def test_a_repeated_epoch_is_an_impulse(run):
    orbit, _, notes = run("convert", "repeated-epoch.oem")
    assert orbit.segment_starts == (6,) and "00:05:00.000: an impulse of 1 m/s" in notes


def test_od_takes_each_segment_apart(run):
    orbit, _, _ = run("od", "two-segments.oem", "--degree=0", "--smooth")
    given = read_orbit(FILES / "two-segments.oem")
    assert orbit.segment_starts == given.segment_starts
    assert np.abs(orbit.states - given.states).max(axis=0) == pytest.approx([0] * 6, abs=0.5)


def test_passes_go_by_sgp4():
    found, _ = passes(FILES / "passes-drag.tle", "--duration=604800", "--min-elevation=10")
    assert utc(found[-1]["rise"]) == pytest.approx(utc("2024-03-07T22:48:17.5"), abs=SECOND)
    later, _ = passes(FILES / "passes-drag.tle", "--start=2024-03-07T22:00", "--min-elevation=10")
    assert utc(later[0]["rise"]) == pytest.approx(utc(found[-1]["rise"]), abs=SECOND // 100)


def test_there_is_no_pass_after_a_decay():
    found, notes = passes(FILES / "decayed.tle", "--duration=864000")
    assert found and found[-1]["set"] < "2024-03-03" and "decayed at 2024-03-02" in notes
    found, notes = passes(FILES / "low.opm", "--duration=864000")
    assert all(one["set"] < "2026-01-04" for one in found) and "re-enters at 2026-01-0" in notes


def test_passes_follow_nasas_ephemeris_for_a_week(data):
    path = data / "ccsds/operator/iss_2023-04-17.oem"
    found, _ = passes(path, "--start=2023-04-24T00:00:00", "--duration=800000")
    rises_ns = np.array([utc(one["rise"]) for one in found])
    places = read_orbit(path).at(rises_ns[rises_ns < utc("2023-05-02T12:00")]).in_frame("ITRF")
    site = erfa.gd2gc(1, np.radians(10), np.radians(45), 0)
    up = erfa.s2c(np.radians(10), np.radians(45))
    # At a rise it is in the plane of the horizon, which it crosses at 2 km/s.
    assert len(found) > 50 and np.abs((places.states[:, :3] - site) @ up).max() < 10


@pytest.mark.parametrize("step", [30, 86400])
def test_a_propagation_ends_at_reentry(run, step):
    orbit, facts, notes = run("propagate", "low.opm", "--duration=172800", f"--step={step}")
    heights_m = geodetic_from_itrf(orbit.in_frame("ITRF").states[:, :3])[2]
    # The time is found with J2 alone, which is good to a few seconds of this descent.
    assert heights_m[-1] == pytest.approx(100e3, abs=300) and heights_m.max() < 220e3
    assert utc(facts["reentry"]) == orbit.epochs_ns[-1] and facts["reentry"][:19] in notes


def test_gost_says_where_a_fall_leaves_its_range(run):
    span = "--duration=172800", "--step=86400"
    by_msis, _, msis_notes = run("propagate", "low.opm", *span)
    orbit, facts, notes = run("propagate", "low.opm", *span, "--density-model=gost")
    assert facts["density_model"] == "gost" and "GOST" not in msis_notes
    assert "no density outside 120 to 1500 km" in notes and "re-enters" in notes
    lives = [one.epochs_ns[-1] - one.epochs_ns[0] for one in (orbit, by_msis)]
    assert 0.001 < abs(lives[0] / lives[1] - 1) < 0.2  # as the two densities differ down there


def test_gost_says_that_the_weather_lacks_the_days_that_it_averages(run):
    flags = "--duration=600", "--step=600", "--weather", FILES / "weather-flare.csv"
    assert "82 days before" not in run("propagate", "leo.opm", *flags)[2]
    notes = run("propagate", "leo.opm", *flags, "--density-model=gost")[2]
    assert "82 days before" in notes and "gives no density" not in notes


def test_a_density_model_without_drag_is_refused(run):
    flags = "--duration=60", "--step=60", "--forces=sun", "--density-model=gost"
    with pytest.raises(BadInput, match="--density-model: needs drag"):
        run("propagate", "leo.opm", *flags)


def test_a_radio_burst_gives_way_to_the_mean(run):
    span = "--duration=172800", "--step=86400"
    orbit, _, notes = run("propagate", "leo.opm", "--weather", FILES / "weather-flare.csv", *span)
    assert orbit.states[-1, :3] / 1e3 == pytest.approx((-6778.530, 1100.199, -49.295), abs=2e-3)
    assert "radio burst" in notes


def test_monthly_forecasts_under_daily_ones_are_passed_over(run):
    span = "--duration=172800", "--step=86400"
    orbit, _, _ = run("propagate", "leo.opm", "--weather", FILES / "weather-fit.txt", *span)
    steady, _, _ = run("propagate", "leo.opm", "--f107=150", "--ap=7", *span)
    assert orbit.states == pytest.approx(steady.states, abs=1e-3)


def test_a_dropout_costs_only_its_row(run):
    _, facts, notes = run("od", "fixes-dropout.csv", "--frame=GCRF")
    assert facts["used"] == 9 and "1 row is left out" in notes and "line 6" in notes


@pytest.mark.parametrize("off", [0, 1])
def test_hourly_fixes_give_an_orbit_from_a_first_guess(run, tmp_path, off):
    """The second guess is 10 km and 20 m/s off."""
    text = (FILES / "leo.opm").read_text()
    rough = text.replace("X = 6878", "X = 6888").replace("Y_DOT = 4.73", "Y_DOT = 4.71")
    (tmp_path / "guess.opm").write_text(rough if off else text)
    flags = "--frame=GCRF", "--smooth", "--initial", tmp_path / "guess.opm"
    orbit, facts, _ = run("od", "fixes-hourly.csv", *flags)
    assert facts["used"] == 13
    assert orbit.states[0, 3:] == pytest.approx([0, 4732.068, 5963.154], abs=0.05)


def test_earth_orientation_that_is_held_is_noted(run):
    assert "its nearest values are held" in run("convert", "far-future.opm", "--out-frame=ITRF")[2]
    assert not run("convert", "leo.opm", "--out-frame=ITRF")[2]


@pytest.mark.parametrize("out", ["a.oem", "a.xml", "a.opm", "a.e"])
def test_mass_and_area_outlive_a_conversion(run, tmp_path, out):
    run("convert", "leo.opm", out=out)
    orbit, _, _ = run("propagate", tmp_path / out, "--duration=86400", "--step=86400")
    assert orbit.states[-1, 0] / 1e3 == pytest.approx(330.841, abs=2e-3)


@pytest.mark.parametrize("out", ["x.tle", "x.json", "x.omm.xml", "x.xlsx.gz"])
def test_a_name_that_says_another_format_is_refused(run, out):
    with pytest.raises(BadInput, match="is not written"):
        run("convert", "leo.opm", out=out)


def test_grc_turns_with_the_earth_and_no_frame_is_hinted_at(tmp_path):
    assert read_orbit(FILES / "grc.opm").frame is Frame.ITRF
    (tmp_path / "a").write_text((FILES / "grc.opm").read_text().replace("GRC", "GCR"))
    with pytest.raises(BadInput, match=r"supported frame: GCRF, EME2000, ITRF, TOD, TEME$"):
        read_orbit(tmp_path / "a")


def test_an_sp3_with_no_eof_is_whole_if_its_header_says_so(run, tmp_path):
    orbit, _, notes = run("convert", "no-eof.sp3")
    assert len(orbit.states) == 12 and "no EOF" in notes
    text = (FILES / "no-eof.sp3").read_text()
    (tmp_path / "a").write_text(text.replace("0  2  0.00000000", "0  1 60.00000000"))
    assert np.array_equal(read_orbit(tmp_path / "a").epochs_ns, orbit.epochs_ns)
    for lost in (1, 2):
        (tmp_path / "a").write_text("".join(text.splitlines(True)[:-lost]))
        with pytest.raises(BadInput, match="cut short"):
            read_orbit(tmp_path / "a")


def test_tdb(run):
    orbit, _, _ = run("convert", "tdb.opm", "--out-time-scale=UTC")
    assert orbit.epochs_ns[0] == pytest.approx(utc("2024-02-29T23:58:50.8146"), abs=50_000)


@pytest.mark.parametrize(
    ("name", "flags", "scale"),
    [
        ("starlink-meme.txt", "", "UTC"),
        ("stk.e", "", "UTC"),
        ("gps-week.csv", "--frame GCRF", "GPS"),
        ("unix-time.csv", "--frame GCRF", "UTC"),
        ("date-and-time.csv", "--frame GCRF --time-scale TAI", "TAI"),
        ("z-as-gps.csv", "--frame GCRF", "UTC"),
    ],
)
def test_ordinary_files(run, name, flags, scale):
    orbit, _, _ = run("convert", name, *flags.split())
    seconds = (orbit.epochs_ns - parse_epoch("2024-03-01T00:00:00", TimeScale(scale))) / SECOND
    assert seconds[:3].tolist() == [0, 60, 120]
    assert orbit.states == pytest.approx(two_body(seconds), abs=2e-3)


def test_latitude_longitude_and_height(run):
    orbit, _, _ = run("convert", "lla.csv", "--time-scale=UTC")
    assert orbit.frame is Frame.ITRF and km_at(orbit, "00:00") == pytest.approx((6878.137, 0, 0))
    longitude, latitude, height_m = geodetic_from_itrf(orbit.states[-1, :3])
    assert (*np.degrees([latitude, longitude]), height_m) == pytest.approx((15, 12, 5e5))
