import json
from pathlib import Path

import numpy as np
import pytest

from gncd.astro.earth_orientation import bundled_earth_orientation, parse_finals
from gncd.astro.frames import Frame, convert_state, convert_states, rtn_from_inertial
from gncd.astro.time import SECOND
from gncd.errors import BadInput
from helpers import EPOCH, leo, record, utc

CASES = json.loads((Path(__file__).parents[1] / "reference/frames.json").read_text())["cases"]

# In LEO and at GEO. Orekit defines TEME by the 1980 nutation, and we by the ITRF.
LIMITS_M = {"ITRF": (0.002, 0.01), "EME2000": (1e-4, 1e-4), "TOD": (0.01, 0.15), "TEME": (1, 6)}


@pytest.mark.figure
@pytest.mark.parametrize("orbit", ["LEO", "GEO"])
@pytest.mark.parametrize("frame", LIMITS_M)
def test_frames_agree_with_orekit(frame, orbit):
    errors = [
        convert_state(utc(case["epoch_utc"]), case["GCRF"], Frame.GCRF, Frame(frame)) - case[frame]
        for case in CASES
        if case["orbit"] == orbit
    ]
    position, velocity = np.linalg.norm(np.reshape(errors, (5, 2, 3)), axis=2).max(axis=0)
    record(f"{frame}-{orbit}".lower(), largest_error_m=position)
    assert position < LIMITS_M[frame][orbit == "GEO"]
    assert velocity < (1e-3 if frame == "TEME" else 5e-5)


@pytest.mark.parametrize("frame", Frame)
def test_conversions_round_trip(frame):
    there = convert_state(EPOCH, leo(), Frame.GCRF, frame)
    np.testing.assert_allclose(
        convert_state(EPOCH, there, frame, Frame.GCRF), leo(), atol=1e-7, rtol=0
    )


def test_the_ground_moves_smoothly_through_a_leap_second():
    epochs = utc("2016-12-31T23:59:58") + np.arange(50) * SECOND // 10
    track = convert_states(
        epochs, np.tile([6378137.0, 0, 0, 0, 0, 0], (50, 1)), Frame.ITRF, Frame.GCRF
    )
    np.testing.assert_allclose(
        np.linalg.norm(np.diff(track[:, :3], axis=0), axis=1), 46.5101, atol=1e-3
    )


def test_past_the_table_its_last_values_are_held_and_flagged():
    table = bundled_earth_orientation()
    assert table.covers(EPOCH)
    assert not table.covers(utc("2060-01-01"))
    np.testing.assert_array_equal(
        table.at(np.array([utc("2060-01-01") / SECOND]))[0], table.rows[-1]
    )


def test_there_is_no_earth_without_its_orientation():
    with pytest.raises(BadInput, match="Earth orientation"):
        parse_finals([])


def test_the_orbit_frame_is_radial_along_cross():
    axes = rtn_from_inertial(np.array([0, 7e6, 0, -7e3, 10, 0.0]))
    np.testing.assert_allclose(axes, [[0, 1, 0], [-1, 0, 0], [0, 0, 1]], atol=1e-15)
