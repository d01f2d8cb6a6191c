"""Reads the broadcast ephemerides of GPS, Galileo and QZSS from RINEX 2, 3 and 4."""

import math
import re
from collections.abc import Iterator

from gnc_client.broadcast import Broadcast, KeplerianElements
from gnc_client.formats.keywords import number_of
from gnc_client.formats.rinex import Header, Lines, epoch_of, satellite_of
from gnc_client.formats.rows import LeftOut
from gnc_client.formats.text import TextFile
from gncd.astro.constants import EARTH_RADIUS

_SYSTEMS, _MESSAGES = "GEJ", ("LNAV", "INAV", "FNAV")
_WIDTH, _LINES = 19, 7  # an eighth line has nothing that is needed
_HEALTH, _GROUP_DELAY = 24, 25  # among the values that follow the date


def read_navigation(file: TextFile) -> dict[str, list[Broadcast]]:
    """By satellite. Those of other systems, and unhealthy ones, are left out."""
    lines = file.lines()
    indent = 3 if Header(file, lines, "N").version < 3 else 4
    found, left_out, others = dict[str, list[Broadcast]](), LeftOut(file), set[str]()
    for number, record in _records(lines):
        try:
            name = satellite_of(record[0][: indent - 1])
            if name[0] not in _SYSTEMS:
                others.add(name[0])
            elif broadcast := _broadcast(name, record, indent):
                found.setdefault(name, []).append(broadcast)
        except (ValueError, OverflowError):
            left_out.add(file.error(number, "is not a whole ephemeris"))
    left_out.settle(sum(map(len, found.values())))
    if not found:
        raise file.error(None, "holds no healthy ephemeris of GPS, Galileo or QZSS")
    if others:
        file.note(f"The ephemerides of {', '.join(sorted(others))} in {file.path} are not read.")
    return found


def _records(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    """Each starts at the margin. In RINEX 4 a line before it says what message it is."""
    first, record, wanted = 0, list[str](), True
    for number, line in lines:
        if line[:3].strip():
            if record:
                yield first, record
            first, record = number, []
        if line.startswith(">"):
            wanted = bool(re.match(rf"> EPH ... ({'|'.join(_MESSAGES)})", line))
        elif wanted:
            record.append(line)
    if record:
        yield first, record


def _broadcast(name: str, record: list[str], indent: int) -> Broadcast | None:
    if len(record) < _LINES or len(record[_LINES - 1].rstrip()) < indent + 3 * _WIDTH:
        raise ValueError
    fields = [line[indent + k * _WIDTH :][:_WIDTH] for line in record[:_LINES] for k in range(4)]
    values = [number_of(text) if text.strip() else 0.0 for text in fields[1:]]
    elements = KeplerianElements(*values[4:20])
    if math.isnan(sum(values)) or not (
        0 <= elements.e < 1 and EARTH_RADIUS < elements.root_a**2 < 1e8
    ):
        raise ValueError
    if values[_HEALTH]:
        return None
    clock = values[0], values[1], values[2]
    return Broadcast(name[0], epoch_of(fields[0].split()), clock, values[_GROUP_DELAY], elements)
