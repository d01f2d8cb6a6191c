from dataclasses import replace

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from benchmarks.conjunctions import EPOCH_NS, crowded_shell, element_set, screening_case
from gnc_client import BadInput, Ephemeris, read_catalogue, write_orbit
from gncd.astro.time import SECOND
from helpers import CASES, gncctl, record

DAYS_SINCE_1950 = 27150  # of the epoch, as SGP4 counts them


def model_of(elements, number=1):
    motion, e, i, node, perigee, anomaly, bstar = elements
    model, angles = Satrec(), np.radians([perigee, i, anomaly])
    rest = motion * 2 * np.pi / 1440, np.radians(node)
    model.sgp4init(WGS72, "i", number, DAYS_SINCE_1950, bstar, 0, 0, e, *angles, *rest)
    return model


def brute_force(ours, other, seconds, distance_m):
    """Every second by SGP4 itself, with a parabola through the squares about each least one."""
    days = np.full(len(seconds), ours.jdsatepoch), seconds / 86400
    squares = ((other.sgp4_array(*days)[1] - ours.sgp4_array(*days)[1]) ** 2).sum(axis=1) * 1e6
    before, at, after = squares[:-2], squares[1:-1], squares[2:]
    k = np.flatnonzero((at < before) & (at <= after))
    shift = (before - after)[k] / (2 * (before + after - 2 * at)[k])
    least_m = np.sqrt(np.abs(at[k] - (before - after)[k] * shift / 4))
    return np.column_stack([seconds[k + 1] + shift, least_m])[least_m < distance_m]


def against_brute_force(client, count, days, distance_m):
    """The approaches, those missed and those too many.

    One object drifts by slowly, and one comes down from a transfer orbit.
    """
    (own, *shell), (ours, catalogue) = crowded_shell(count + 1), screening_case(count, days)
    more = [
        own._replace(mean_motion=own.mean_motion + 0.005, mean_anomaly=own.mean_anomaly - 0.2),
        own._replace(mean_motion=2.27, eccentricity=0.7168, inclination=20, mean_anomaly=0.0),
    ]
    catalogue += [element_set(str(count + 1 + k), one) for k, one in enumerate(more)]
    found, counts = client.screen(ours, catalogue, distance_m).approaches, np.zeros(3, int)
    for name, elements in enumerate(shell + more, 1):
        seconds = np.arange(days * 86400 + 1)
        expected = brute_force(model_of(own), model_of(elements), seconds, distance_m)
        own_rows = [
            [(one.closest_tai_ns - EPOCH_NS) / SECOND, one.miss_distance_m]
            for one in found
            if one.name == str(name) and 0 < one.closest_tai_ns - EPOCH_NS < seconds[-1] * SECOND
        ]
        slack = 1 if name != count + 1 else 30  # the slow one's least distance is very flat
        same = (np.abs(np.reshape(own_rows, (-1, 1, 2)) - expected) < [slack, 2]).all(axis=2)
        counts += len(expected), (~same.any(axis=0)).sum(), len(own_rows) - len(expected)
    return counts


def test_no_approach_is_missed(client):
    total, missed, extra = against_brute_force(client, 40, 0.25, 1e6)
    assert total > 10
    assert missed == extra == 0


@pytest.mark.verify
def test_no_approach_is_missed_in_two_days_of_300_objects(client):
    total, missed, extra = against_brute_force(client, 300, 2, 50e3)
    record("screening-brute-force", approaches=total, missed=missed)
    assert total > 50
    assert missed == extra == 0


def test_the_command_takes_element_sets_and_ephemerides_alike(tmp_path):
    (ours, catalogue), shell = screening_case(30, 0.25), crowded_shell(31)[1:]
    lines = [line for k, one in enumerate(shell, 1) for line in export_tle(model_of(one, k))]
    (tmp_path / "all.tle").write_text("\n".join([*lines, "1 00099U" + lines[0][8:], ""]))
    write_orbit(tmp_path / "ours.oem", ours)
    for k, orbit in enumerate(read_catalogue(tmp_path / "all.tle").orbits):
        sampled = orbit.at(ours.epochs_ns[: 300 if k == 0 else None]).in_frame("ITRF")
        write_orbit(tmp_path / "one.oem", sampled)
        with (tmp_path / "all.oem").open("a") as file:
            file.write((tmp_path / "one.oem").read_text())
    (sets, set_notes), (tracks, track_notes) = (
        gncctl("screen", tmp_path / "ours.oem", tmp_path / name, "--distance", 9e5, "--in-process")
        for name in ("all.tle", "all.oem")
    )
    assert sets["objects"] == tracks["objects"] == len(catalogue)
    assert "is not screened" in set_notes
    assert "1 is screened only from" in track_notes
    both = [[one for one in f["approaches"] if one["object"] != "1"] for f in (sets, tracks)]
    assert len(both[0]) > 3
    for one, other in zip(*both, strict=True):
        assert (one["object"], one["tca"][:19]) == (other["object"], other["tca"][:19])
        assert one["miss_rtn_m"] == pytest.approx(other["miss_rtn_m"], abs=2)


def test_what_is_not_screened_is_said(client):
    ours, (other,) = screening_case(1, 0.25)
    falling = element_set("falling", crowded_shell(1)[0]._replace(mean_motion=16.5, bstar=0.01))
    alone = Ephemeris(other.epochs_ns, other.states, other.frame, name="alone")
    found = client.screen(ours, [falling, alone, other])
    assert found.objects == 2
    assert "alone is not screened: it is one state" in found.notes[0]
    assert "falling is screened only in part: by SGP4 the satellite decayed" in found.notes[1]
    with pytest.raises(BadInput, match="our orbit is one state"):
        client.screen(alone, [other])


def test_our_own_element_set_is_left_out_and_a_namesake_is_not(client):
    ours, (other,) = screening_case(1, 0.1)
    own = element_set("own", crowded_shell(1)[0])
    ours, own, other = (replace(one, object_id="2024-001A") for one in (ours, own, other))
    found = client.screen(ours, [own, other])
    assert found.objects == 1
    assert found.notes == ["own (2024-001A) is our own vehicle, and is left out."]


@pytest.mark.parametrize("name", ["two-omms.kvn", "two-objects.oem"])
def test_every_object_of_a_file_is_read(name):
    orbits, unreadable = read_catalogue(CASES / "files" / name)
    assert (len({orbit.name for orbit in orbits}), unreadable) == (2, [])
