"""Two-line element sets, with or without a line for the name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from sgp4.io import compute_checksum

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.objects import Choice
from gnc_client.formats.omm import check_ephemeris_type, ephemeris_of_sets
from gnc_client.formats.text import TextFile, place
from gncd.astro.element_sets import ElementSet, MeanElements
from gncd.astro.time import TimeScale, parse_epoch
from gncd.errors import BadInput

_STARTS = (
    re.compile(r"1 [ \dA-Z]{5}[A-Z ] .{8} \d\d[ \d]{3}\."),
    re.compile(r"2 [ \dA-Z]{5} [ \d]{3}\.\d"),
)
_LINES = (
    r"1 [ \dA-Z][ \d]{3}\d[A-Z ] .{8} \d\d[ \d]{3}\.\d{8} "
    r"[ 0+-]\.\d{8}( [ \d+-]{8}){2} [ \d] [ \d]{4}",
    r"2 [ \dA-Z][ \d]{3}\d( [ \d]{3}\.\d{4}){2} [ \d]{7}"
    r"( [ \d]{3}\.\d{4}){2} [ \d]{2}\.\d{8}[ \d]{5}",
)
_EXPONENTIAL = re.compile(r"([ 0+-]?)([ \d]{5})([ +-]\d\d?)")
_COLUMNS = 68  # before the checksum


class _Set(NamedTuple):
    name: str
    lines: list[tuple[int, str]]

    @property
    def number(self) -> str:
        return self.lines[0][1][2:7].strip().lstrip("0")


def is_tle(file: TextFile) -> bool:
    return any(start.match(line.strip()) for line in file.head.split("\n") for start in _STARTS)


def read_tle(file: TextFile, satellite: str | None) -> Ephemeris:
    """`satellite` is a name, a catalogue number or a designator."""
    choice, found = Choice(file, satellite), list[_Set]()
    for one in _sets(file):
        labels = one.number, _in_digits(one.number), _designator(one.lines[0][1])
        if choice.wants(one.number, one.name or one.number, *labels):
            found.append(one)
    others = choice.settle(must_match=True)
    return _ephemeris(file, [one for one in found if one.number == choice.identity], others)


def each_satellite(file: TextFile) -> list[Callable[[], Ephemeris]]:
    """A reader for each, so that one that cannot be used need not stop the rest."""
    satellites = defaultdict(list)
    for one in _sets(file):
        satellites[one.number].append(one)
    return [partial(_ephemeris, file, own) for own in satellites.values()]


def _ephemeris(file: TextFile, sets: list[_Set], others: tuple[str, ...] = ()) -> Ephemeris:
    own = [(_element_set(file, one.lines), one) for one in sets]
    latest = max(own, key=lambda pair: pair[0].epoch_ns)[1]
    name = latest.name or next((one.name for _, one in own if one.name), latest.number)
    labels_ = {"name": name, "object_id": _designator(latest.lines[0][1]), "other_objects": others}
    return ephemeris_of_sets(file, [one for one, _ in own], **labels_)


def _sets(file: TextFile) -> Iterator[_Set]:
    """A name may start with a digit, so the lines are told by their columns."""
    name, waiting = "", None
    for number, line in file.lines():
        line = line.strip()
        if waiting and not _STARTS[0].match(line):
            yield _Set(waiting.name, [*waiting.lines, (number, line)])
            name, waiting = "", None
        elif _STARTS[0].match(line):
            if waiting:
                yield waiting
            name, waiting = "", _Set(name, [(number, line)])
        elif _STARTS[1].match(line):
            yield _Set("", [(number, line)])
        elif not line.startswith("#"):
            name = line.removeprefix("0 ").strip()
    if waiting:
        yield waiting


def _in_digits(number: str) -> str:
    """Alpha-5 spends a letter, other than I and O, on the ten thousands."""
    letter = "ABCDEFGHJKLMNPQRSTUVWXYZ".find(number[:1] or "0")
    return number if letter < 0 else f"{letter + 10}{number[1:]}"


def _year(digits: str) -> int:
    return int(digits) + (2000 if int(digits) < 57 else 1900)


def _designator(first: str) -> str:
    launched = first.startswith("1") and re.fullmatch("[0-9]{2}", first[9:11])
    return f"{_year(first[9:11])}-{first[11:17].strip()}" if launched else "UNKNOWN"


def _checked(file: TextFile, k: int, number: int, line: str) -> str:
    line = line if line[_COLUMNS + 1 :][:1].strip() else line[: _COLUMNS + 1]
    if len(line) > _COLUMNS + 1 or not re.fullmatch(_LINES[k], line[:_COLUMNS], re.ASCII):
        cause = f"is not line {k + 1} of an element set, which has 69 fixed columns"
        raise file.error(number, f"{cause}; this has {len(line)}")
    if not (checksum := line[_COLUMNS:].strip()):
        file.note(f"{file.path} has lines with no checksum.")
    elif checksum != str(compute_checksum(line)):
        cause = f"its checksum is {checksum}, and should be {compute_checksum(line)}"
        raise file.error(number, cause)
    return line


def _element_set(file: TextFile, lines: list[tuple[int, str]]) -> ElementSet:
    number, where = lines[0][0], place(file.path, lines[0][0])
    if len(lines) < 2:
        raise file.error(number, "is one line of an element set, and the other is missing")
    first, second = (_checked(file, k, *line) for k, line in enumerate(lines))
    if first[2:7].lstrip(" 0") != second[2:7].lstrip(" 0"):
        raise file.error(lines[1][0], "is for another satellite than the line above")
    check_ephemeris_type(first[62], where)
    try:
        day = f"{_year(first[18:20])}-{int(first[20:23]):03}T00:00:00"
        epoch_ns = parse_epoch(day, TimeScale.UTC) + int(first[24:32]) * 864_000
        i, node, perigee, anomaly = (float(second[k : k + 8]) for k in (8, 17, 34, 43))
        motion, e = float(second[52:63]), float("." + second[26:33].replace(" ", "0"))
        bstar = _exponential(first[53:61])
    except ValueError as error:
        raise BadInput(where, f"has a field that cannot be used: {error}") from None
    return ElementSet(epoch_ns, MeanElements(motion, e, i, node, perigee, anomaly, bstar), where)


def _exponential(field: str) -> float:
    """` 12345-4` is 0.12345e-4."""
    if not field.strip(" 0"):
        return 0.0
    if not (parts := _EXPONENTIAL.fullmatch(field)):
        raise ValueError(f"'{field}'")
    sign, digits, exponent = parts.groups()
    return float(f"{sign.strip()}.{digits.replace(' ', '0')}e{exponent.strip()}")
