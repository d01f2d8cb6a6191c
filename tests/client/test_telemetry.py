"""Tables as receivers and their ground systems give them."""

import numpy as np
import pytest

from gnc_client import BadInput, Ephemeris, in_process, read_orbit
from gnc_client.formats.range_table import read_range_table
from gnc_client.formats.text import TextFile
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.navigation import arc_history
from gncd.v1.navigation_pb2 import NavigationSettings
from helpers import EPOCH, coast, gncctl, two_body, utc

GRACE_AT_START_M = 1828856.7, 255622.2, 6578281.8


def table(tmp_path, header, stamps, **stated):
    places = two_body(60.0 * np.arange(len(stamps)))[:, :3]
    rows = [
        f"{stamp},{x:.3f},{y:.3f},{z:.3f}" for stamp, (x, y, z) in zip(stamps, places, strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join([f"{header},x_m,y_m,z_m", *rows]) + "\n")
    return read_orbit(tmp_path / "a.csv", frame="GCRF", **stated)


@pytest.mark.parametrize(
    ("header", "stamp", "scale"),
    [
        ("jd", "2460371.000000011574074", "UTC"),
        ("JD (UTC)", "2460371.000000011574074", None),
        ("mjd_tai", "60370.500428252314815", None),
        ("unix_time", "1709294400.001", None),
        ("timestamp", "1709294400001", None),
        ("time", "1709294400001000000", "UTC"),
        ("gps_seconds", "1393329618.001", None),
        ("Week,TOW (s)", "2303,475218.001", "GPS"),
        ("date,time_utc", "2024-061,12:00:00.001", None),
        ("UTC", "2024-03-01 12:00:00.001", None),
    ],
)
def test_every_way_to_say_a_millisecond_after_noon(tmp_path, header, stamp, scale):
    epoch_ns = table(tmp_path, header, [stamp], time_scale=scale).epochs_ns[0]
    assert abs(epoch_ns - utc("2024-03-01T12:00:00.001")) <= 1


@pytest.mark.parametrize(
    ("header", "stamp", "cause"),
    [
        ("time", "1393329618", "holds numbers; title it"),
        ("jd", "2460371.0", "give --time-scale"),
        ("gps_week,gps_sow", "255,475218", "may have rolled over"),
    ],
)
def test_a_number_that_could_be_several_times_is_refused(tmp_path, header, stamp, cause):
    with pytest.raises(BadInput, match=cause):
        table(tmp_path, header, [stamp])


@pytest.mark.parametrize("bad", ["", "nan", "2099-01-01T00:00:00", "2021-03-20T11:00:00", "#N/A"])
def test_one_bad_stamp_costs_one_row(tmp_path, bad):
    stamps = [format_epoch(EPOCH + 60 * k * SECOND, "UTC") for k in range(8)]
    orbit = table(tmp_path, "n,time_utc", [f"1,{s}" for s in [*stamps[:3], bad, *stamps[4:]]])
    assert orbit.states == pytest.approx(
        two_body([0, 60, 120, 240, 300, 360, 420])[:, :3], abs=1e-3
    )
    assert "1 row is left out" in orbit.notes[0]


def test_a_last_row_that_is_cut_in_its_last_number_is_left_out(tmp_path):
    table(tmp_path, "unix_time", [1709294400 + 60 * k for k in range(8)])
    (tmp_path / "a.csv").write_text((tmp_path / "a.csv").read_text()[:-8])
    orbit = read_orbit(tmp_path / "a.csv", frame="GCRF")
    assert len(orbit.states) == 7 and "cut short" in orbit.notes[0]


@pytest.mark.parametrize(
    ("p2", "epochs", "used", "outliers", "note"),
    [
        (lambda p2: "", [2], 43, 0, "1 row is left out"),
        (lambda p2: "0.000", [0, 1, 2], 41, 3, "G14 (3)"),
        (lambda p2: "0.000", range(5), 39, 5, "G14 (5)"),
        (lambda p2: f"{float(p2) + 150:.3f}", range(5), 39, 5, "G14 (5)"),
        (lambda p2: f"{float(p2) - 3e5:.3f}", range(5), 39, 5, "G14 (5)"),
    ],
    ids=["blank", "dropped", "zero", "biased", "a-millisecond"],
)
def test_one_bad_satellite(data, tmp_path, p2, epochs, used, outliers, note):
    header, *lines = (data / "leo/grace_b_2010-07-27_pseudoranges.csv").read_text().split("\n", 45)
    rows, column = [line.split(",") for line in lines[:44]], header.split(",").index("P2_m")
    for row in np.array([k for k, row in enumerate(rows) if row[1].endswith("14")])[list(epochs)]:
        rows[row][column] = p2(rows[row][column])
    (tmp_path / "a.csv").write_text("\n".join([header, *map(",".join, rows)]) + "\n")
    flags = "--time-scale=GPS", "--smooth", "--sp3", data / "gnss/COD15942.EPH", "--in-process"
    facts, notes = gncctl("od", tmp_path / "a.csv", *flags, "--out", tmp_path / "a.oem")
    assert (facts["used"], facts["outliers"]) == (used, outliers) and note in notes
    assert read_orbit(tmp_path / "a.oem").states[0, :3] == pytest.approx(GRACE_AT_START_M, abs=6)


@pytest.mark.parametrize(
    ("name", "band", "first_mhz", "second_mhz"),
    [
        ("G01", 2, 1575.42, 1227.6),
        ("R01", 2, 1602.5625, 1246.4375),
        ("E01", 2, 1575.42, 1176.45),
        ("E01", 7, 1575.42, 1207.14),
        ("C06", 2, 1561.098, 1268.52),
    ],
)
def test_each_system_has_its_own_frequencies(tmp_path, name, band, first_mhz, second_mhz):
    def combined_m(delay_m):
        first_m, second_m = (2.5e7 + delay_m * (1500 / mhz) ** 2 for mhz in (first_mhz, second_mhz))
        text = f"time,prn,P1_m,P{band}_m\n2019-04-07T12:00:00,{name},{first_m:.5f},{second_m:.5f}\n"
        (tmp_path / "a.csv").write_text(text)
        table = read_range_table(TextFile(tmp_path / "a.csv"), TimeScale.GPS)
        return table.signals[name].codes_m[0]

    assert combined_m(30.0) == pytest.approx(combined_m(0.0), abs=1e-3)


def test_smoothing_in_blocks_is_smoothing_the_whole(monkeypatch):
    seconds = np.arange(300) * 10
    noisy = coast(seconds)[:, :3] + np.random.default_rng(1).normal(0, 2, (300, 3))
    fixes = Ephemeris(EPOCH + seconds * SECOND, noisy, "GCRF")
    settings = NavigationSettings(orbit={"forces": {"gravity_degree": 4}})
    whole = in_process().determine_orbit(fixes, settings, True).ephemeris
    monkeypatch.setattr(arc_history, "_BLOCK", 37)
    parts = in_process().determine_orbit(fixes, settings, True).ephemeris
    assert parts.states == pytest.approx(whole.states, abs=1e-5)
    assert parts.covariances_gcrf == pytest.approx(whole.covariances_gcrf, abs=1e-6)
