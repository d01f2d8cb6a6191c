"""`gncctl od` on receivers' own files: GRACE-B's, and those of a made-up receiver lower down."""

import numpy as np
import pytest
from simulated_receiver import ANTENNA_M, L1, L2, SimulatedReceiver

from gnc_client import BadInput, read_orbit
from gnc_client.broadcast import BroadcastOrbits
from gnc_client.commands.od_gnss import GnssOptions, gnss_arc
from gnc_client.constellation import PreciseOrbits
from gnc_client.formats.antex import Antennas
from gnc_client.formats.rinex_navigation import read_navigation
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.text import TextFile
from gnc_client.gnss_epochs import gnss_epochs
from gnc_client.gnss_signals import Signal
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import SECOND, parse_epoch
from gncd.codec.values import vector_values
from gncd.navigation.point_solution import Ranges, point_solution
from helpers import gncctl, record

GRACE_DAY = parse_epoch("2010-07-27T00:00:00", "GPS")
RINEX, ANTEX = "rinex/grace_b_2010-07-27_00-12h.10d.gz", "rinex/igs05_gps_satellites.atx.gz"


def od(folder, *words):
    facts, notes = gncctl("od", *words, "--out", folder / "o.oem", "--covariance", "--in-process")
    return read_orbit(folder / "o.oem"), facts, notes


def code_orbits(data):
    return [word for day in "123" for word in ("--sp3", data / f"gnss/COD1594{day}.EPH")]


def grace_errors_m(data, epochs_ns, positions_m):
    """After two hours, and which epochs those are."""
    precise = np.loadtxt(data / "leo/grace_b_2010-07-27.csv", delimiter=",", usecols=(2, 3, 4))
    later = epochs_ns >= epochs_ns[0] + 7200 * SECOND
    misses = positions_m - 1e3 * precise[(epochs_ns - GRACE_DAY) // (10 * SECOND)]
    return np.sqrt((misses[later] ** 2).sum(axis=1).mean()), later


def judged(case, data, orbit):
    error_m, later = grace_errors_m(data, orbit.epochs_ns, orbit.states[:, :3])
    stated_m = np.trace(orbit.covariances_gcrf[later, :3, :3], axis1=1, axis2=2).mean() ** 0.5
    factor = max(error_m / stated_m, stated_m / error_m)
    record(case, error_rms_m=error_m, stated_m=stated_m, factor=factor)
    assert factor < 2
    return error_m


def bias(facts, quantity, source):
    return next(b for b in facts["biases"] if (b["quantity"], b["source"]) == (quantity, source))


@pytest.mark.figure
@pytest.mark.parametrize(
    ("case", "flags", "limit_m"),
    [
        ("phase-filtered", [], 0.15),
        ("phase-smoothed", ["--smooth"], 0.06),
        ("graphic-filtered", ["--single-frequency"], 0.30),
        pytest.param(
            "graphic-smoothed", ["--single-frequency", "--smooth"], 0.12, marks=pytest.mark.verify
        ),
    ],
)
def test_grace_b_carrier_phase(data, tmp_path, case, flags, limit_m):
    orbit, facts, notes = od(
        tmp_path, data / RINEX, *code_orbits(data), "--antex", data / ANTEX, *flags
    )
    assert (orbit.name, orbit.time_scale, len(orbit.states)) == ("GRACE B", "GPS", 4320)
    assert judged(f"grace-b-{case}", data, orbit) < limit_m
    assert bias(facts, "antenna_offset_m", "radial")["value"] == pytest.approx(0.44, abs=0.05)
    assert "75 ranges are left out, for want of an orbit or a clock (G09)" in notes


@pytest.mark.verify
@pytest.mark.parametrize("flags", [[], pytest.param(["--smooth"], marks=pytest.mark.verify)])
def test_grace_b_c1_alone_is_twice_as_good_as_its_point_solutions(data, tmp_path, flags):

    rows = (data / "leo/grace_b_2010-07-27_pseudoranges.csv").read_text().splitlines()
    table, sp3 = tmp_path / "c1.csv", code_orbits(data)
    table.write_text("".join(",".join(row.split(",")[:3]) + "\n" for row in rows))
    assert table.read_text().startswith("time,prn,C1_m\n")
    orbit, _, _ = od(tmp_path, table, *sp3, "--time-scale", "GPS", *flags)

    arc = gnss_arc(TextFile(table), GnssOptions(sp3[1::2], (), (), None), orbit.time_scale, None)
    fixes = []
    for epoch in arc.measured[::10]:
        states = [
            (*vector_values(r.position_m), *vector_values(r.velocity_m_s)) for r in epoch.ranges
        ]
        ranges_m = np.array([r.pseudorange_m for r in epoch.ranges])
        ranges = Ranges(epoch.epoch_tai_ns, np.array(states), ranges_m, None, ranges_m < 0)
        fixes += [found[0]] if (found := point_solution(ranges)) else []
    epochs_ns, states = np.array([f.epoch_ns for f in fixes]), np.array([f.state for f in fixes])
    fixed = convert_states(epochs_ns, states, Frame.GCRF, Frame.ITRF)[:, :3]
    points_m, case = (
        grace_errors_m(data, epochs_ns, fixed)[0],
        f"grace-b-c1{'-smoothed' * bool(flags)}",
    )
    record(f"{case}-points", error_rms_m=points_m)
    assert judged(case, data, orbit) < points_m / 2


@pytest.mark.figure
def test_broadcast_orbits_against_the_precise_ones(data):
    broadcast = BroadcastOrbits([read_navigation(TextFile(data / "rinex/brdc1820.10n.gz"))])
    precise = PreciseOrbits([read_sp3(TextFile(data / "rinex/igs15904.sp3.gz"))])
    epochs_ns = np.arange(precise.span_ns[0], precise.span_ns[1], 900 * SECOND)
    signals = dict.fromkeys(
        precise.names, Signal(epochs_ns, np.zeros(len(epochs_ns)), {1: 0.5, 2: 0.5})
    )

    def seen(orbits, antennas):
        return {
            (epoch.epoch_tai_ns, one.satellite): (*vector_values(one.position_m), one.pseudorange_m)
            for epoch in gnss_epochs(signals, orbits, antennas).epochs
            for one in epoch.ranges
        }

    sent, true = seen(broadcast, None), seen(precise, Antennas(TextFile(data / ANTEX)))
    misses = np.array([np.subtract(sent[key], true[key]) for key in sent.keys() & true.keys()])
    error_m = np.sqrt((misses[:, :3] ** 2).sum(axis=1).mean())
    record("broadcast-orbits", error_rms_m=error_m, clock_m=misses[:, 3].std())
    assert len(misses) > 2700
    assert error_m < 2.0
    assert misses[:, 3].std() < 2.0


@pytest.fixture(scope="module")
def receiver(data):
    return SimulatedReceiver(data)


def test_a_low_receiver_with_a_wild_clock_and_unflagged_slips(receiver, tmp_path):
    rinex, page = receiver.write_rinex(tmp_path / "low.rnx"), tmp_path / "page.html"
    orbit, facts, _ = od(tmp_path, rinex, "--sp3", receiver.sp3, "--smooth", "--report", page)
    error_m, stated_m = receiver.errors_m(orbit)
    assert error_m < min(0.06, stated_m)
    assert (facts["clock_jumps"], facts["outliers"], facts["good"]) == (2, 0, True)
    assert facts["cycle_slips"] > 0
    assert bias(facts, "antenna_offset_m", "radial")["value"] == pytest.approx(ANTENNA_M, abs=0.05)
    assert all(
        words in page.read_text() for words in ("carrier phase (m)", "antenna offset", "G05")
    )


def test_a_burn_and_a_phase_that_does_not_follow_the_clock_resets(data, tmp_path):
    receiver = SimulatedReceiver(data, seed=2, burn_m_s=0.05)
    for record_, resets in zip(receiver.records, receiver.resets, strict=True):
        for values in record_.values():
            values[1::2] = np.add(values[1::2], resets * 1e-3 * np.array([L1, L2]))
    orbit, facts, notes = od(
        tmp_path, receiver.write_rinex(tmp_path / "a"), "--sp3", receiver.sp3, "--smooth"
    )
    assert receiver.errors_m(orbit)[0] < 0.1
    assert facts["manoeuvres"] == 1
    assert "The phases show a burn" in notes


def test_an_antenna_offset_that_is_given_is_used(receiver, tmp_path):
    words = receiver.write_rinex(tmp_path / "low.rnx"), "--sp3", receiver.sp3, "--antenna"
    right, wrong = (
        receiver.errors_m(od(tmp_path, *words, f"0.5,{along},0")[0])[0] for along in "01"
    )
    assert right < 0.15
    assert wrong == pytest.approx(1.0, abs=0.15)


@pytest.mark.parametrize(
    ("types", "orbits", "limit_m", "note"),
    [
        (4, "--nav", 1.0, ""),
        (2, "--sp3", 1.5, "no second frequency"),
        (1, "--sp3", 3.0, "no carrier phase"),
        (1, "--nav", 4.0, "the ionosphere's delay is estimated"),
    ],
)
def test_what_a_file_has_is_used_and_honestly(
    data, receiver, tmp_path, types, orbits, limit_m, note
):
    rinex = receiver.write_rinex(tmp_path / "low.rnx", ("C1C", "L1C", "C2W", "L2W")[:types])
    source = receiver.sp3 if orbits == "--sp3" else data / "rinex/brdc1820.10n.gz"
    orbit, _, notes = od(tmp_path, rinex, orbits, source)
    error_m, stated_m = receiver.errors_m(orbit)
    assert error_m < min(limit_m, 2 * stated_m)
    assert note in notes


def test_files_of_another_day_are_refused_by_name(data, tmp_path):
    for words, cause in [
        (
            ["--sp3", data / "gnss/COD15941.EPH"],
            "--sp3: covers 2010-07-26T00:00 to 2010-07-26T23:45",
        ),
        (["--nav", data / "rinex/brdc1820.10n.gz"], "--nav: covers 2010-06-30"),
        ([*code_orbits(data), "--clk", data / "rinex/igs15904.clk.gz"], "--clk: covers 2010-07-01"),
        ([], "give --sp3 or --nav"),
    ]:
        with pytest.raises(BadInput, match=cause):
            od(tmp_path, data / RINEX, *words)
    assert not (tmp_path / "o.oem").exists()
