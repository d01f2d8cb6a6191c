"""Reads an orbit from any supported file. The format is told from the content."""

from pathlib import Path

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import Source, is_ccsds
from gnc_client.formats.oem import ephemeris_of_oem
from gnc_client.formats.opm import ephemeris_of_opm
from gnc_client.formats.state_table import read_state_table
from gnc_client.formats.text import read_text
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale
from gncd.errors import BadInput

_CCSDS_READERS = {"Oem": ephemeris_of_oem, "Opm": ephemeris_of_opm}


def read_orbit(
    path: Path | str, time_scale: TimeScale | None = None, frame: Frame | None = None
) -> Ephemeris:
    """`time_scale` and `frame` are for a table that does not state them."""
    path = Path(path)
    text = read_text(path)
    if not is_ccsds(text):
        return read_state_table(path, text, time_scale, frame)
    source = Source(path, text)
    message = source.parse()
    kind = type(message).__name__
    if kind not in _CCSDS_READERS:
        raise BadInput(str(path), f"is a CCSDS {kind.upper()}, which is not read as an orbit")
    ephemeris = _CCSDS_READERS[kind](source, message)
    for flag, given, stated in [
        ("--time-scale", time_scale, ephemeris.time_scale),
        ("--frame", frame, ephemeris.frame),
    ]:
        if given not in (None, stated):
            raise BadInput(str(path), f"states {stated}, but {flag} says {given}")
    return ephemeris
