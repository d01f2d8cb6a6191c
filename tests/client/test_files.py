import gzip
from dataclasses import replace

import numpy as np
import pytest

from gnc_client import BadInput, Ephemeris
from gnc_client.formats.oem_writer import write_oem
from gnc_client.formats.orbit import read_orbit
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, parse_epoch
from helpers import EPOCH, coast, command, utc

TABLE = (
    "time,x_m,y_m,z_m\n2021-03-20T12:00:00,7000000.5,-250.25,1500\n"
    "2021-03-20T12:00:30,6990000,225000,1500\n"
)
OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2021-03-20T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = PROBE
OBJECT_ID = 2021-001A
CENTER_NAME = EARTH
REF_FRAME = TEME
TIME_SYSTEM = UTC
EPOCH = 2021-03-20T12:00:00
X = 6878.0 [km]
Y = 0.0 [km]
Z = 0.0 [km]
X_DOT = 0.0 [km/s]
Y_DOT = 5.4 [km/s]
Z_DOT = 5.4 [km/s]
"""


def read(tmp_path, content, *stated):
    path = tmp_path / "input"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_orbit(path, *stated)


def ephemeris():
    return Ephemeris(EPOCH + np.arange(4) * 60 * SECOND, coast(np.arange(4) * 60), Frame.GCRF)


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        gzip.compress(TABLE.encode()),
        TABLE.replace("\n", "\r\n\r\n"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "  ").replace("T12", " 12"),
        TABLE.replace(",", ";").replace(".", ","),
        "Fixes, pass 7\n\n" + TABLE.upper(),
        TABLE.replace("03-20T", "079T").replace(":00,", ":00Z,"),
        'Z (km),Y [km],X_km,"Time"\n1.5,-0.25025,"7,000.0005",2021-03-20 '
        "12:00\n1.5,225,6990,2021-03-20 12:00:30",
    ],
    ids=range(10),
)
def test_a_table_as_people_save_it(tmp_path, saved):
    table = read(tmp_path, saved, TimeScale.UTC, Frame.ITRF)
    assert table.epochs_ns.tolist() == [EPOCH, EPOCH + 30 * SECOND]
    np.testing.assert_allclose(
        table.states, [[7000000.5, -250.25, 1500], [6990000, 225000, 1500]], rtol=1e-15
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("225000", "nan"), "line 3, column y_m: 'nan' is not a finite number"),
        (TABLE.replace("12:00:30", "11:00:00"), "line 3, column time: time must run forwards"),
        (
            TABLE.replace("7000000.5", "7000.5"),
            "line 2, column x_m: the position is inside the Earth",
        ),
        (TABLE.replace("2021-03-20T", "03/04/2021 "), "line 2, .* --date-order"),
        (TABLE.replace("x_m", "x"), "line 1: has no column x_m or x_km"),
        (TABLE[:-8], "line 3: has 3 cells where the header has 4"),
        ("", "is empty"),
    ],
)
def test_a_bad_table_gets_line_and_cause(tmp_path, content, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, content, TimeScale.UTC, Frame.ITRF)


@pytest.mark.parametrize(
    ("stated", "flag"), [((None, Frame.ITRF), "--time-scale"), ((TimeScale.GPS, None), "--frame")]
)
def test_frame_and_time_scale_are_never_assumed(tmp_path, stated, flag):
    with pytest.raises(BadInput, match=f"give {flag}"):
        read(tmp_path, TABLE, *stated)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6878.0 [km]", "6878000.0 [m]", "line 10: the unit 'm'"),
        ("EARTH", "MARS", "line 6: the centre is MARS"),
        ("UTC", "MET", "line 8: .* mission-relative"),
        ("TEME", "MCI", "line 7: 'MCI' is not a supported frame"),
    ],
)
def test_a_bad_opm_gets_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, OPM.replace(old, new))


def test_an_oem_round_trips_in_its_own_time_scale(tmp_path):
    epochs = parse_epoch("2024-01-01T00:00:37", TimeScale.TAI) + np.arange(4) * 60 * SECOND
    write_oem(tmp_path / "a.oem", replace(ephemeris(), epochs_ns=epochs, segment_starts=(2,)))
    assert "\n2024-01-01T00:00:00.000 " in (tmp_path / "a.oem").read_text()
    again = read_orbit(tmp_path / "a.oem")
    assert (again.epochs_ns.tolist(), again.segment_starts) == (epochs.tolist(), (2,))
    np.testing.assert_allclose(again.states, ephemeris().states, atol=1e-6, rtol=0)


def test_segments_must_share_a_time_scale(tmp_path):
    write_oem(tmp_path / "a.oem", replace(ephemeris(), segment_starts=(2,)))
    with pytest.raises(BadInput, match="line 23: this segment is in TAI"):
        read(tmp_path, "TAI".join((tmp_path / "a.oem").read_text().rsplit("UTC", 1)))


def test_propagate_keeps_the_files_frame_and_comes_back_again(tmp_path, server):
    start = read(tmp_path, OPM)
    shared = (
        "--step",
        600,
        "--mass",
        100,
        "--drag-area",
        1,
        "--degree",
        8,
        "--connect",
        server.address,
    )
    done = command(
        "gncctl",
        "propagate",
        tmp_path / "input",
        "--duration",
        -1000,
        "--out",
        tmp_path / "back.oem",
        *shared,
    )
    assert "8x8 gravity, sun, moon, drag (F10.7 150, Ap 15)" in done.stdout, done.stderr
    command(
        "gncctl",
        "propagate",
        tmp_path / "back.oem",
        "--duration",
        1000,
        "--out",
        tmp_path / "on.oem",
        *shared,
    )
    onward = read_orbit(tmp_path / "on.oem")
    assert (onward.frame, onward.name) == (Frame.TEME, "PROBE")
    assert onward.epochs_ns.tolist() == [
        utc(f"2021-03-20T{t}") for t in ("11:43:20", "11:53:20", "12:00:00")
    ]
    np.testing.assert_allclose(onward.states[-1], start.states[0], atol=2e-3, rtol=0)


def test_bad_input_is_one_line_and_status_2(tmp_path):
    done = command("gncctl", "od", tmp_path / "absent.csv", "--out", tmp_path / "a.oem")
    assert (done.returncode, done.stderr) == (
        2,
        f"gncctl: {tmp_path}/absent.csv: cannot be read: No such file or directory\n",
    )
