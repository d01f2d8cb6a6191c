"""Following an ephemeris: uneven rows, gaps, burns, useable spans and element sets."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from gnc_client import (
    BadInput,
    Ephemeris,
    Frame,
    TimeScale,
    format_epoch,
    in_process,
    parse_epoch,
    read_orbit,
    write_orbit,
)
from gnc_client.arcs import SegmentRules
from gncd.astro.time import DAY, SECOND
from gncd.v1.attitude_tracking_pb2 import FindPassesRequest
from helpers import CASES, EPOCH, at, gncctl, two_body, utc


def orbit_at(seconds, states=None, columns=6):
    states = two_body(seconds) if states is None else states
    rounded = np.hstack([states[:, :3].round(3), states[:, 3:].round(6)])  # as files have them
    return Ephemeris([at(t) for t in seconds], rounded[:, :columns], "GCRF")


def with_impulse(seconds, when_s, size_m_s):
    after = two_body([when_s])[0]
    after[3:] *= 1 + size_m_s / np.linalg.norm(after[3:])
    later = (np.array(seconds) > when_s)[:, None]
    return np.where(later, two_body(np.subtract(seconds, when_s), after), two_body(seconds))


def worst_m(orbit, truth):
    return np.abs(orbit.states - truth((orbit.epochs_ns - EPOCH) / SECOND))[:, :3].max()


@pytest.mark.parametrize("columns", [3, 6])
@pytest.mark.parametrize(
    "steps_s",
    [
        [60] * 12 + [0.01] + [60] * 12,
        [120] * 12 + [1] * 40 + [120] * 12,
        [1] * 30 + [9] + [1] * 30,
        np.random.default_rng(1).uniform(20, 90, 60),
    ],
    ids=["twin", "dense", "dropout", "random"],
)
def test_uneven_rows(steps_s, columns):
    seconds = np.cumsum([0, *steps_s]).round(3)
    orbit = orbit_at(seconds, columns=columns).resampled(7 * SECOND, at(0), at(seconds[-1]))
    assert not orbit.segment_starts and not orbit.notes
    assert worst_m(orbit, two_body) < 0.1


@pytest.mark.parametrize("columns", [3, 6])
@pytest.mark.parametrize(("when_s", "size_m_s"), [(1230, 10), (1200, 1), (1215, 0.1), (400, 5)])
def test_a_burn_inside_a_segment_is_not_interpolated_across(when_s, size_m_s, columns):
    seconds = np.arange(41) * 60.0
    given = orbit_at(seconds, with_impulse(seconds, when_s, size_m_s), columns)
    orbit = given.resampled(7 * SECOND, at(0), at(2400))
    assert len(orbit.segments) == 2 and "a burn of about" in orbit.notes[0]
    assert worst_m(orbit, lambda t: with_impulse(t, when_s, size_m_s)) < 0.2


def test_real_orbits_have_no_false_gap_or_burn(data):
    files = [(path, None) for path in [*data.glob("leo/*.sp3"), *data.glob("ccsds/operator/iss*")]]
    files += [(data / "gnss/COD15942.EPH", "G11"), (next(data.glob("gnss/WUM*")), "C06")]
    for path, satellite in files:
        orbit = read_orbit(path, satellite=satellite)
        hourly = "resampled" in path.name  # two thirds of an orbit apart
        assert len(orbit.arcs(*orbit.span_ns)) == (len(orbit.states) if hourly else 1), path


def test_noise_is_not_taken_for_burns():
    seconds = np.arange(20000.0)
    noisy = two_body(seconds) + np.random.default_rng(1).normal(0, [2] * 3 + [0.01] * 3, (20000, 6))
    for columns in (3, 6):
        assert len(orbit_at(seconds, noisy, columns).arcs(at(0), at(20000))) == 1


def test_a_precise_orbit_from_a_quarter_of_its_rows(data):
    whole = read_orbit(data / "leo/ssas3a20.b18358.e19003.DG_.sp3")
    sparse = Ephemeris(whole.epochs_ns[:2001:4], whole.states[:2001:4], "ITRF")
    nodes, rows = np.arange(-16, 21, 4), np.arange(42, 1960, 4)
    theirs = [BarycentricInterpolator(nodes, whole.states[k - 2 + nodes])(2) for k in rows]
    ours = sparse.at(whole.epochs_ns[rows]).states
    assert ours == pytest.approx(np.array(theirs), abs=1e-6)
    assert np.abs(ours - whole.states[rows])[:, :3].max() < 3  # gravity's detail, between the rows


def test_rows_that_are_too_far_apart_for_accuracy_get_a_note():
    orbit = orbit_at(np.arange(8) * 700.0, columns=3).at([at(350)])
    stated_m = float(orbit.notes[0].split("may be ")[1].split()[0])
    assert 0.1 < stated_m / worst_m(orbit, two_body) < 10


def test_a_useable_span_bounds_every_use_and_outlives_a_conversion(tmp_path):
    seconds = np.arange(21) * 60.0
    given = replace(orbit_at(seconds), segment_rules=(SegmentRules(at(150), at(900)),))
    write_orbit(tmp_path / "a.oem", given)
    for out, flags, ends_s in [("b.oem", ["--step=100"], (150, 900)), ("b.csv", [], (180, 900))]:
        gncctl("convert", tmp_path / "a.oem", *flags, "--out", tmp_path / out)
        assert read_orbit(tmp_path / out).epochs_ns[[0, -1]].tolist() == [*map(at, ends_s)]
    with pytest.raises(BadInput, match=r"no state at .*T12:02:00"):
        read_orbit(tmp_path / "a.oem").at([at(120)])
    words = "propagate", tmp_path / "a.oem", "--duration=1", "--step=1", "--in-process"
    gncctl(*words, "--out", tmp_path / "c.oem")
    assert read_orbit(tmp_path / "c.oem").epochs_ns[0] == at(180)


def test_of_two_segments_that_overlap_the_later_holds():
    early, late = np.arange(0, 900, 60.0), np.arange(600, 1500, 60.0)
    shifted = two_body(late + 1)
    both = orbit_at([*early, *late], np.vstack([two_body(early), shifted]))
    both = replace(both, segment_starts=(len(early),))
    assert both.at([at(590), at(610)]).states == pytest.approx(two_body([590, 611]), abs=0.01)
    assert both.useable().epochs_ns.tolist() == [*map(at, [*early[:11], *late])]


def test_compare_leaves_a_gap_out(tmp_path):
    seconds = np.arange(0, 12001, 30.0)
    given = read_orbit(CASES / "files/gap.oem")
    epochs_ns = given.epochs_ns[0] + (seconds[::20] * SECOND).astype(int)
    write_orbit(
        tmp_path / "a.csv", Ephemeris(epochs_ns + 90 * SECOND, two_body(seconds[::20] + 90), "GCRF")
    )
    words = "compare", CASES / "files/gap.oem", tmp_path / "a.csv", "--plot", tmp_path / "a.png"
    facts, notes = gncctl(*words)
    # The file was made with a GM that is larger by 8 parts in 1e10, which is 0.1 m in three hours.
    assert facts["epochs"] == 2 and facts["distance"]["largest_m"] < 0.2 and "a gap" in notes


def test_each_time_goes_by_its_nearest_element_set_and_a_stale_one_is_noted():
    history, first = (
        read_orbit(CASES / f"files/{name}.tle") for name in ("history", "no-checksum")
    )
    march = np.array([utc("2024-03-05T00:00")])
    assert history.at(march).states == pytest.approx(first.at(march).states, abs=1e-6)
    assert not any("days from" in note for note in history.at(march).notes)
    middle_ns = (history.epochs_ns[0] + first.epochs_ns[0]) // 2
    across = history.resampled(600 * SECOND, middle_ns - DAY, middle_ns + DAY)
    assert len(across.segments) == 2 and "120 days from its epoch" in across.notes[-1]


def test_the_sdk_takes_names_as_the_commands_do(tmp_path):
    orbit = Ephemeris([EPOCH], two_body([0]).tolist(), "j2000", "utc").in_frame("ITRF")
    assert (orbit.frame, orbit.time_scale) == (Frame.ITRF, TimeScale.UTC)
    assert parse_epoch(format_epoch(EPOCH, "TDB"), "tdb") == EPOCH
    table = read_orbit(str(CASES / "files/date-and-time.csv"), time_scale="UTC", frame="gcrf")
    assert table.epochs_ns[0] == utc("2024-03-01T00:00")
    write_orbit(str(tmp_path / "a.oem"), table)
    assert read_orbit(tmp_path / "a.oem", "UTC", "GCRF").has_velocities
    with pytest.raises(BadInput, match="time_scale: 'UCT' is not"):
        read_orbit(tmp_path / "a.oem", time_scale="UCT")


@pytest.mark.parametrize("name", ["a.oem", "a.csv", "a.sp3"])
def test_nan_is_never_written(tmp_path, name):
    states = two_body([0, 60])
    states[1, 4] = np.nan
    with pytest.raises(BadInput, match="not finite"):
        write_orbit(tmp_path / name, Ephemeris([at(0), at(60)], states, "GCRF"))
    assert not list(tmp_path.iterdir())


def test_the_sdk_follows_an_orbit_as_the_commands_do():
    segmented = read_orbit(CASES / "files/two-segments.oem")
    found = in_process().determine_orbit(segmented, first_orbit=segmented, predict_s=60)
    assert found.ephemeris.segment_starts == segmented.segment_starts
    assert len(found.ephemeris.states) == len(segmented.states) + 1
    request = FindPassesRequest(
        duration_s=864000, targets=[{"geodetic": {"latitude_rad": 0.8, "longitude_rad": 0.2}}]
    )
    with pytest.warns(UserWarning, match="decayed at 2024-03-02"):
        passes = in_process().find_passes(request, read_orbit(CASES / "files/decayed.tle"))
    assert 0 < passes[-1].visible.end_tai_ns < utc("2024-03-03T00:00")
