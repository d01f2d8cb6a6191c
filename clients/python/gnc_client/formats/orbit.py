"""Reads an orbit from any supported file, whose format is told from its content; and writes one."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gnc_client.constellation import Constellation, PreciseOrbits
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.aem import is_aem
from gnc_client.formats.almanac import parse_almanac
from gnc_client.formats.ccsds import Source, is_ccsds
from gnc_client.formats.element_sets import ephemeris_of_omm, is_tle, parse_tle
from gnc_client.formats.oem import ephemeris_of_oem, write_oem
from gnc_client.formats.opm import ephemeris_of_opm, write_opm
from gnc_client.formats.sp3 import is_sp3, parse_sp3
from gnc_client.formats.state_table import DateOrder, read_state_table, write_state_table
from gnc_client.formats.text import read_text, suffix_of
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale
from gncd.errors import BadInput

_CCSDS_READERS = {"Oem": ephemeris_of_oem, "Opm": ephemeris_of_opm, "Omm": ephemeris_of_omm}


def read_orbit(
    path: Path | str,
    time_scale: TimeScale | None = None,
    frame: Frame | None = None,
    satellite: str | None = None,
    date_order: DateOrder | None = None,
    strict: bool = True,
) -> Ephemeris:
    """`time_scale` and `frame` are for a table. If `strict`, any other file must agree."""
    path = Path(path)
    text = read_text(path)
    if is_aem(text):
        raise BadInput(str(path), "is an AEM, which holds attitudes and no orbit")
    if is_sp3(text):
        ephemeris = parse_sp3(path, text).ephemeris(satellite)
    elif is_ccsds(text):
        ephemeris = _read_ccsds(Source(path, text))
    elif is_tle(text):
        ephemeris = parse_tle(path, text, satellite)
    else:
        return read_state_table(path, text, time_scale, frame, date_order)
    for flag, given, stated in [
        ("--time-scale", time_scale, ephemeris.time_scale),
        ("--frame", frame, ephemeris.frame),
    ]:
        if strict and given not in (None, stated):
            raise BadInput(str(path), f"states {stated}, but {flag} says {given}")
    return ephemeris


def write_orbit(path: Path | str, orbit: Ephemeris) -> None:
    """An OPM of the first state if the name ends in .opm, a table if in .csv, and else an OEM."""
    writers: dict[str, Callable[[Path, Ephemeris], None]] = {
        ".opm": write_opm,
        ".csv": write_state_table,
    }
    writers.get(suffix_of(Path(path)), write_oem)(Path(path), orbit)


def _read_ccsds(source: Source) -> Ephemeris:
    message = source.parse()
    kind = type(message).__name__
    if kind not in _CCSDS_READERS:
        raise BadInput(
            str(source.path), f"is a CCSDS {kind.upper()}, which is not read as an orbit"
        )
    return _CCSDS_READERS[kind](source, message)


def read_constellation(paths: Sequence[Path], near_ns: int) -> Constellation:
    """SP3 files, or one almanac."""
    texts = [read_text(path) for path in paths]
    if len(paths) == 1 and not is_sp3(texts[0]):
        return parse_almanac(paths[0], texts[0], near_ns)
    return PreciseOrbits([parse_sp3(path, text) for path, text in zip(paths, texts, strict=True)])
