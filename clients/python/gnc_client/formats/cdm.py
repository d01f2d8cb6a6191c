"""CCSDS conjunction data messages, in KVN or in XML."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gnc_client.formats.ccsds import STATE_KEYS, entries_of, kind_of
from gnc_client.formats.covariance import LOWER
from gnc_client.formats.keywords import Entry, Keywords, number_of
from gnc_client.formats.text import TextFile
from gncd.astro.time import TimeScale
from gncd.codec.conjunctions import read_message, read_with_primary
from gncd.codec.rules import resolve
from gncd.codec.values import read_state, write_state
from gncd.collision.conjunction import Message
from gncd.errors import BadInput
from gncd.v1.conjunction_pb2 import Conjunction, TrackedObject

_AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"
_COVARIANCE = {
    f"C{_AXES[i]}_{_AXES[j]}": ("m**2", "m**2/s", "m**2/s**2")[int(i > 2) + int(j > 2)]
    for i, j in zip(*LOWER, strict=True)
}
_POSITION_TERMS = 6
_RADIUS = re.compile(r"HBR\s*[=:]\s*([^\s\[]*?)\s*(?:\[\s*(\w*)\s*\]|(k?m))?", re.IGNORECASE)
_MOST_BYTES = 2**24


@dataclass(frozen=True)
class Cdm:
    """`conjunction` is what the services take. The rest is for people."""

    conjunction: Conjunction
    primary_name: str
    primary_id: str
    stated_pc: float | None  # the originator's own
    notes: tuple[str, ...]

    @property
    def message(self) -> Message:
        """The conjunction as arrays. Its type is internal."""
        return read_message(self.conjunction)


@dataclass
class _Sections:
    """The header with the relative data, and then each object."""

    header: Keywords
    objects: dict[str, Keywords] = field(default_factory=dict)
    radii: list[Entry] = field(default_factory=list)


def read_cdms(path: Path | str, radius_m: float | None = None) -> list[Cdm]:
    """Each message of a file. `radius_m`, the sum of both objects', overrides `COMMENT HBR`."""
    file = TextFile(Path(path), _MOST_BYTES)
    if (kind := kind_of(file)) != "CDM":
        cause = f"is a CCSDS {kind}, and not a CDM" if kind else "is not a CDM in KVN or XML"
        raise file.error(None, cause)
    if radius_m is not None and not 0 < radius_m < math.inf:
        raise BadInput("--radius", f"is {radius_m:g} m; it must be more than 0")
    if not (found := [_cdm(sections, radius_m) for sections in _messages(file)]):
        raise file.error(None, "has no line CCSDS_CDM_VERS = to start its message")
    return found


def _messages(file: TextFile) -> Iterator[_Sections]:
    sections, current = None, Keywords(file, 1)
    for entry in entries_of(file):
        if entry.key.endswith("_VERS"):
            if entry.key != "CCSDS_CDM_VERS":
                raise file.error(entry.line, "is another kind of message than the CDM above")
            if sections:
                yield sections
            sections = _Sections(current := Keywords(file, entry.line))
        elif not entry.key:
            raise file.error(entry.line, f"'{entry.value[:40]}' is not KEY = value")
        elif sections and entry.key == "COMMENT":
            if stated := _RADIUS.fullmatch(entry.value):
                unit = stated[2] or stated[3] or ""
                sections.radii.append(Entry(entry.line, "HBR", stated[1], unit))
        elif sections and entry.key == "OBJECT":
            name = entry.value.upper().replace(" ", "")
            if name not in ("OBJECT1", "OBJECT2") or name in sections.objects:
                raise file.error(entry.line, "a CDM has one OBJECT1 and one OBJECT2")
            current = sections.objects[name] = Keywords(file, entry.line)
        elif entry.value.upper() not in ("", "NAN"):
            current.add(entry)
    if sections:
        yield sections


def _cdm(sections: _Sections, radius_m: float | None) -> Cdm:
    header, file = sections.header, sections.header.file
    for name in {"OBJECT1", "OBJECT2"} - set(sections.objects):
        raise file.error(header.line, f"the message has no {name}, and may be cut short")
    first, second = sections.objects["OBJECT1"], sections.objects["OBJECT2"]
    epoch_ns = header.epoch("TCA", TimeScale.UTC)
    conjunction = Conjunction(
        name=_label(second),
        primary=_object(first, "OBJECT1", epoch_ns),
        secondary=_object(second, "OBJECT2", epoch_ns),
        hard_body_radius_m=_radius_m(sections) if radius_m is None else radius_m,
    )
    if "CREATION_DATE" in header:
        conjunction.created_tai_ns = header.epoch("CREATION_DATE", TimeScale.UTC)
    try:
        read_with_primary(resolve(conjunction))
    except BadInput as error:
        raise file.error(None, str(error)) from None
    _check_miss(header, conjunction)
    stated_pc = number_of(header.text("COLLISION_PROBABILITY", ""))
    return Cdm(
        conjunction,
        _label(first),
        first.text("OBJECT_DESIGNATOR", "").lstrip("0"),
        None if math.isnan(stated_pc) else stated_pc,
        tuple(file.notes),
    )


def _label(keywords: Keywords) -> str:
    """With its number, since debris shares its names."""
    number = keywords.text("OBJECT_DESIGNATOR", "").lstrip("0")
    name = keywords.text("OBJECT_NAME", number or "UNKNOWN")
    return f"{name} ({number})" if number not in ("", name) else name


def _object(keywords: Keywords, role: str, epoch_ns: int) -> TrackedObject:
    keywords.check_centre("ORBIT_CENTER")
    state = [1e3 * keywords.number(key, "km/s" if "DOT" in key else "km") for key in STATE_KEYS]
    tracked, keys = TrackedObject(), list(_COVARIANCE)
    write_state(tracked.state, epoch_ns, np.array(state), keywords.frame())
    try:
        read_state(tracked.state)
    except BadInput as error:
        raise keywords.error("X", f"the state of {role} cannot be used: {error}") from None
    absent = [key for key in keys if key not in keywords]
    if len(absent) == len(keys) - _POSITION_TERMS and absent[0] == keys[_POSITION_TERMS]:
        keys = keys[:_POSITION_TERMS]
    elif absent:
        lacks = "is missing" if absent == keys else f"lacks {', '.join(absent[:6])}"
        raise keywords.error(absent[0], f"the covariance of {role}, {_label(keywords)}, {lacks}")
    for key in keys:
        unit = _COVARIANCE[key]
        spellings = unit, unit.replace("**", "^"), unit.replace("**", "")
        tracked.covariance_rtn.append(keywords.number(key, *spellings))
    if keywords.text("COVARIANCE_METHOD", "").upper() == "DEFAULT":
        keywords.file.note(f"The covariance of {role} is a default one, and not from its tracking.")
    return tracked


def _radius_m(sections: _Sections) -> float:
    comments = Keywords(sections.header.file, sections.header.line)
    for entry in sections.radii:
        comments.add(entry)
    if "HBR" not in comments or comments.text("HBR").upper() == "NAN":
        cause = "has no COMMENT HBR; give the sum of both objects' hard-body radii with --radius"
        raise comments.file.error(None, cause)
    if not (radius_m := comments.number("HBR", "m")) > 0:
        raise comments.error("HBR", f"HBR is {radius_m:g}; give the hard-body radius with --radius")
    return radius_m


def _check_miss(header: Keywords, conjunction: Conjunction) -> None:
    """The stated distance is rounded, and is not used; but it shows a state that is damaged."""
    ours, theirs = (read_state(o.state)[1] for o in (conjunction.primary, conjunction.secondary))
    apart_m, stated_m = math.dist(ours[:3], theirs[:3]), number_of(header.text("MISS_DISTANCE", ""))
    if abs(apart_m - stated_m) > 10 + 0.01 * stated_m:
        header.file.note(
            f"{header.file.path} states a miss distance of {stated_m:g} m, but its two states, "
            f"which are used, are {apart_m:.0f} m apart."
        )
