"""What we write, read back by ourselves and by other libraries."""

from dataclasses import replace
from pathlib import Path

import brahe
import ccsds_ndm
import numpy as np
import oem
import pytest
import sp3

from gnc_client import Ephemeris, Frame, read_orbit, write_orbit
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.time import SECOND
from gncd.v1.vehicle_pb2 import Vehicle
from helpers import CASES, EPOCH, command, gncctl, two_body

VEHICLE = Vehicle(mass_kg=123.5, drag_area_m2=1e-5, drag_coefficient=2.1, radiation_area_m2=3)


def full_orbit():
    seconds = np.arange(12) * 60
    root = np.random.default_rng(1).normal(size=(12, 6, 6))
    labels = "GCRF", "TAI", "A <&> B", "2021-001A", root @ root.mT
    return Ephemeris(EPOCH + seconds * SECOND, two_body(seconds), *labels, vehicle=VEHICLE)


@pytest.mark.parametrize("name", ["a.oem", "a.xml", "a.e", "a.opm", "a.xml.gz"])
@pytest.mark.parametrize("frame", ["GCRF", "ITRF", "TEME"])
def test_mass_areas_and_covariance_come_back(tmp_path, name, frame):
    ours = full_orbit().in_frame(frame)
    write_orbit(tmp_path / name, ours)
    again = read_orbit(tmp_path / name)
    count = len(again.states)
    assert count == (1 if name == "a.opm" else 12) and not again.notes
    assert (again.frame, again.vehicle) == (ours.frame, VEHICLE)
    assert again.states == pytest.approx(ours.states[:count], abs=1e-6)
    assert again.covariances_gcrf == pytest.approx(ours.covariances_gcrf[:count], abs=1e-8)


@pytest.mark.parametrize("name", ["a.oem", "a.xml", "a.e", "a.csv", "a.sp3"])
def test_an_impulse_comes_back(tmp_path, name):
    ours = read_orbit(CASES / "files/two-segments.oem")
    write_orbit(tmp_path / name, ours)
    again = read_orbit(tmp_path / name).in_frame(Frame.GCRF)
    epochs_ns = ours.epochs_ns[0] + np.array([500, 600, 610]) * SECOND
    assert len(again.segments) == 2
    assert again.at(epochs_ns).states == pytest.approx(ours.at(epochs_ns).states, abs=0.01)


@pytest.mark.parametrize("name", ["a.oem", "a.xml"])
def test_two_other_libraries_read_an_oem(tmp_path, name):
    ours = full_orbit()
    write_orbit(tmp_path / name, ours)
    theirs = oem.OrbitEphemerisMessage.open(tmp_path / name)
    assert 1e3 * np.array([one.vector for one in theirs.states]) == pytest.approx(
        ours.states, abs=1e-6
    )
    assert 1e6 * theirs.covariances[5].matrix == pytest.approx(ours.covariances_gcrf[5])
    (segment,) = ccsds_ndm.from_file(str(tmp_path / name)).segments
    assert 1e3 * segment.data.state_vector_numpy[:, :6] == pytest.approx(ours.states, abs=1e-6)
    assert segment.metadata.object_name == ours.name


def test_another_library_reads_an_opm(tmp_path):
    ours = full_orbit()
    write_orbit(tmp_path / "a.opm", ours)
    theirs = ccsds_ndm.from_file(str(tmp_path / "a.opm")).segment.data
    assert theirs.spacecraft_parameters.mass == 123.5
    assert 1e6 * theirs.covariance_matrix.cz_dot_y == pytest.approx(ours.covariances_gcrf[0, 5, 1])


def test_another_library_reads_an_sp3(tmp_path):
    ours = replace(full_orbit(), time_scale="UTC").in_frame(Frame.ITRF)
    write_orbit(tmp_path / "a.sp3", ours)
    (theirs,) = sp3.Product.from_file(tmp_path / "a.sp3").satellites
    states = np.array([[*record.position, *record.velocity] for record in theirs.records])
    assert states[:, :3] == pytest.approx(ours.states[:, :3], abs=5.1e-4)
    assert states[:, 3:] == pytest.approx(ours.states[:, 3:], abs=5.1e-8)
    assert theirs.records[1].time.isoformat().startswith("2021-03-20T12:01:00")


def test_starlinks_covariance_is_on_the_orbits_axes_as_another_library_has_it(tmp_path):
    rows = "1 0 4 0 0 9 0", "0 0 1e-6 0 0 0 0", "4e-6 0 0 0 0 0 9e-6"
    lines = (CASES / "files/starlink-meme.txt").read_text().splitlines()
    lines[9:12] = rows
    (path := tmp_path / "MEME_12345_STARLINK-7_0610000_Operational_0_UNCLASSIFIED.txt").write_text(
        "\n".join(lines) + "\n"
    )
    ours, theirs = read_orbit(path), brahe.ITC.from_file(str(path))
    assert (ours.name, ours.frame) == ("STARLINK-7", Frame.EME2000)
    turn = np.kron(np.eye(2), rtn_from_inertial(ours.in_frame("GCRF").states[1]))
    assert turn @ ours.covariances_gcrf[1] @ turn.T == pytest.approx(
        theirs.covariances[1], abs=1e-6
    )
    assert theirs.covariances[1][1, 1] == pytest.approx(4e6)


def test_what_a_format_cannot_hold_is_noted(tmp_path):
    write_orbit(tmp_path / "a.oem", full_orbit())
    _, notes = gncctl("convert", tmp_path / "a.oem", "--out", tmp_path / "a.csv")
    assert "holds no covariance" in notes and "holds no mass" in notes
    gncctl("convert", tmp_path / "a.oem", "--step=45", "--out", tmp_path / "b.oem")
    resampled = read_orbit(tmp_path / "b.oem")
    assert np.array_equal(resampled.covariance_epochs_ns, full_orbit().epochs_ns)


def test_the_contracts_are_written_as_they_are(tmp_path):
    assert command("gncctl", "proto", "--out", tmp_path / "new").returncode == 0
    own = Path(__file__).parents[2] / "proto"
    written, wanted = (
        {path.relative_to(root): path.read_bytes() for path in root.rglob("*.proto")}
        for root in (tmp_path / "new", own)
    )
    assert written == wanted and wanted
    (tmp_path / "file").write_text("kept")
    refused = command("gncctl", "proto", "--out", tmp_path / "file")
    assert refused.returncode == 2 and "cannot be written" in refused.stderr
