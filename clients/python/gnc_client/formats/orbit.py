"""Reads an orbit from any supported file, whose format is told from its content; and writes one."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from gnc_client.constellation import Constellation, PreciseOrbits
from gnc_client.ephemeris import Ephemeris, blocks_of
from gnc_client.formats import sp3_writer
from gnc_client.formats.almanac import parse_almanac
from gnc_client.formats.ccsds import kind_of, messages_of
from gnc_client.formats.keywords import Keywords
from gnc_client.formats.meme import is_meme, read_meme
from gnc_client.formats.oem import read_oem
from gnc_client.formats.oem_writer import write_oem, write_oem_xml
from gnc_client.formats.omm import has_mean_elements, read_omms, records_in_json, records_in_table
from gnc_client.formats.opm import read_opm, write_opm
from gnc_client.formats.sp3 import is_sp3, read_sp3, read_sp3_orbit
from gnc_client.formats.state_table import read_state_table, write_state_table
from gnc_client.formats.stk import is_stk, read_stk, write_stk
from gnc_client.formats.table import Table
from gnc_client.formats.text import TextFile, suffix_of
from gnc_client.formats.time_column import DateOrder
from gnc_client.formats.tle import is_tle, read_tle
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, format_epoch
from gncd.errors import BadInput, within

_WRITERS: dict[str, Callable[[Path, Ephemeris], None]] = {
    ".oem": write_oem,
    ".xml": write_oem_xml,
    ".opm": write_opm,
    ".csv": write_state_table,
    ".sp3": sp3_writer.write_sp3,
    ".e": write_stk,
}
_NAMES_OF_FORMATS = {
    *_WRITERS,
    *(".tle", ".2le", ".3le", ".omm", ".aem", ".apm", ".cdm", ".tdm", ".ocm", ".ndm", ".cpf"),
    *(".bsp", ".spk", ".rnx", ".eph", ".czml", ".kml", ".kmz", ".json", ".yaml", ".yml", ".toml"),
    *(".tsv", ".xls", ".xlsx", ".ods", ".parquet", ".h5", ".hdf5", ".nc", ".mat", ".npy", ".npz"),
    *(".zip", ".tar", ".bz2", ".xz", ".zst", ".z", ".7z", ".pdf", ".png", ".html", ".mcap"),
}


def read_orbit(
    path: Path | str,
    time_scale: TimeScale | str | None = None,
    frame: Frame | str | None = None,
    satellite: str | None = None,
    date_order: DateOrder | None = None,
    strict: bool = True,
) -> Ephemeris:
    """Reads an orbit file of any supported format, which it tells from the content.

    `time_scale` and `frame` are for a table. If `strict`, any other file must agree with them.
    """
    with within("time_scale"):
        scale = TimeScale.named(time_scale) if time_scale else None
    with within("frame"):
        axes = Frame.named(frame) if frame else None
    if date_order not in (None, *get_args(DateOrder)):
        raise BadInput("date_order", f"is '{date_order}', and not day-first or month-first")
    return read_orbit_in(TextFile(Path(path)), scale, axes, satellite, date_order, strict)


def read_orbit_in(
    file: TextFile,
    scale: TimeScale | None,
    frame: Frame | None,
    satellite: str | None,
    date_order: DateOrder | None,
    strict: bool,
) -> Ephemeris:
    if (orbit := _read_self_described(file, satellite)) is None:
        return read_state_table(file, scale, frame, date_order).noting(*file.notes)
    for flag, given, stated in [
        ("--time-scale", scale, orbit.time_scale),
        ("--frame", frame, orbit.frame),
    ]:
        if strict and given not in (None, stated):
            raise file.error(None, f"states {stated}, but {flag} says {given}")
    return orbit.noting(*file.notes)


def omms_in(file: TextFile) -> Iterator[Keywords] | None:
    """In any of their forms. None for a file of another kind."""
    if file.head.startswith(("[", "{")) and file.head[1:].lstrip()[:1] in '{"]}':
        return records_in_json(file)
    if is_sp3(file) or is_stk(file):
        return None
    if kind := kind_of(file):
        return messages_of(file, "OMM") if kind == "OMM" else None
    return records_in_table(table) if (table := Table(file, has_mean_elements)).keys else None


def _read_self_described(file: TextFile, satellite: str | None) -> Ephemeris | None:
    if (messages := omms_in(file)) is not None:
        return read_omms(file, messages, satellite)
    if is_sp3(file):
        return read_sp3_orbit(file, satellite)
    if is_stk(file):
        return read_stk(file)
    match kind_of(file):
        case "OEM":
            return read_oem(file, satellite)
        case "OPM":
            return read_opm(file, satellite)
        case "AEM":
            raise file.error(None, "is an AEM, which holds attitudes and no orbit")
        case str(kind):
            raise file.error(None, f"is a CCSDS {kind}, which is not read as an orbit")
    if is_tle(file):
        return read_tle(file, satellite)
    return read_meme(file) if is_meme(file) else None


def check_name(path: Path, written: Collection[str] = tuple(_WRITERS)) -> None:
    """Refuses a name that says another format. One that says none gets the first of `written`."""
    suffix = suffix_of(path)
    inner = Path(path.name.lower().removesuffix(".gz").removesuffix(".xml")).suffix
    other_xml = suffix == ".xml" and inner in _NAMES_OF_FORMATS and inner != ".oem"
    if other_xml or (suffix in _NAMES_OF_FORMATS and suffix not in written):
        name = inner + suffix if other_xml else suffix
        raise BadInput(str(path), f"{name} is not written; end the name in {', '.join(written)}")


def as_written(path: Path, orbit: Ephemeris) -> Ephemeris:
    """What the format of this name can hold of an orbit, with notes of what that costs."""
    check_name(path)
    suffix = suffix_of(path) if suffix_of(path) in _WRITERS else ".oem"
    for rows in blocks_of(len(orbit.states)):
        for epoch_ns in orbit.epochs_ns[rows][~np.isfinite(orbit.states[rows]).all(axis=1)][:1]:
            when = format_epoch(epoch_ns, orbit.time_scale)
            raise BadInput("states", f"the one at {when} holds a number that is not finite")
    if orbit.covariances_gcrf is not None and not np.isfinite(orbit.covariances_gcrf.sum()):
        raise BadInput("covariances_gcrf", "holds a number that is not finite")
    if any((np.diff(orbit.epochs_ns[rows]) <= 0).any() for rows, _ in orbit.ruled_segments):
        raise BadInput("epochs_ns", "time must run forwards within a segment")
    if not orbit.has_velocities and suffix in (".oem", ".xml", ".opm"):
        note = "There are no velocities, so they are taken from the slope of the positions."
        orbit = orbit.with_velocities().noting(note)
    if suffix not in (".oem", ".xml"):
        orbit = orbit.useable()
    if orbit.covariances_gcrf is not None and suffix in (".csv", ".sp3"):
        note = f"{suffix} holds no covariance."
        orbit = replace(orbit, covariances_gcrf=None, covariance_epochs_ns=None).noting(note)
    if orbit.vehicle and suffix == ".csv":
        orbit = replace(orbit, vehicle=None).noting(".csv holds no mass or areas.")
    if suffix == ".opm" and len(orbit.states) > 1:
        return orbit.noting("An OPM holds one state, so the first is written.")
    if suffix == ".sp3" and orbit.time_scale not in sp3_writer.TIME_SCALES:
        return replace(orbit.in_frame(Frame.ITRF), time_scale=TimeScale.GPS)
    if suffix == ".e":
        return replace(orbit, time_scale=TimeScale.UTC)
    return orbit.in_frame(Frame.ITRF) if suffix == ".sp3" else orbit


def write_orbit(path: Path | str, orbit: Ephemeris) -> None:
    """As the name ends: .oem, .xml (an OEM), .opm (the first state), .csv, .sp3 or .e (STK's).

    A name that says no format gets an OEM. SP3 is always in the ITRF.
    """
    _WRITERS.get(suffix_of(Path(path)), write_oem)(Path(path), as_written(Path(path), orbit))


def read_constellation(paths: Sequence[Path], near_ns: int) -> Constellation:
    """SP3 files, or one almanac."""
    files = [TextFile(path) for path in paths]
    if len(files) == 1 and not is_sp3(files[0]):
        return parse_almanac(paths[0], files[0].text(), near_ns)
    return PreciseOrbits([read_sp3(file) for file in files])
