"""Reads every object of an orbit file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import entries_of, kind_of
from gnc_client.formats.keywords import Keywords
from gnc_client.formats.omm import ephemeris_of_omms, identity_of
from gnc_client.formats.orbit import omms_in, read_orbit_in
from gnc_client.formats.sp3 import is_sp3, read_sp3
from gnc_client.formats.text import TextFile
from gnc_client.formats.time_column import DateOrder
from gnc_client.formats.tle import each_satellite, is_tle
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale
from gncd.errors import BadInput

Reader = Callable[[], Ephemeris]


class Catalogue(NamedTuple):
    """The objects of an orbit file."""

    orbits: list[Ephemeris]
    unreadable: list[str]  # why each of the others is left out


def read_catalogue(
    path: Path | str,
    time_scale: TimeScale | None = None,
    frame: Frame | None = None,
    date_order: DateOrder | None = None,
) -> Catalogue:
    """Reads every object of a file, but for those that are damaged. The options are for a table."""
    file, orbits, errors = TextFile(Path(path)), [], []
    whole = partial(read_orbit_in, file, time_scale, frame, date_order=date_order, strict=False)
    for read in list(_readers(file, whole)) or [partial(whole, None)]:
        try:
            orbits.append(read())
        except BadInput as error:
            errors.append(error)
    if not orbits:
        raise errors[0]
    return Catalogue(orbits, [str(error) for error in errors])


def _readers(file: TextFile, named: Callable[[str | None], Ephemeris]) -> Iterator[Reader]:
    """Element sets are sorted in one pass, since a catalogue has thousands."""
    if is_sp3(file):
        yield from (partial(named, name) for name in read_sp3(file).tracks)
    elif kind_of(file) in ("OEM", "OPM"):
        yield from (partial(named, label) for label in _labels(file))
    elif (messages := omms_in(file)) is not None:
        yield from (partial(ephemeris_of_omms, file, own) for own in _by_object(messages))
    elif is_tle(file):
        yield from each_satellite(file)


def _by_object(messages: Iterable[Keywords]) -> list[list[Keywords]]:
    objects = defaultdict(list)
    for message in messages:
        objects[identity_of(message)].append(message)
    return list(objects.values())


def _labels(file: TextFile) -> list[str]:
    """For each object its name, or its designator where names are shared."""
    stated = {"OBJECT_NAME": list[str](), "OBJECT_ID": list[str]()}
    for entry in entries_of(file):
        if entry.key in stated:
            stated[entry.key].append(entry.value.upper() or "UNKNOWN")
    names, numbers = stated.values()
    objects = dict.fromkeys(zip(names, numbers, strict=False))
    shared = len(set(names)) < len(objects)
    return [number if shared else name for name, number in objects] if len(objects) > 1 else []
