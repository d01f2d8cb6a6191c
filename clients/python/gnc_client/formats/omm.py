"""CCSDS orbit mean-elements messages: in KVN or XML, or with their keywords as JSON or a table."""

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.keywords import Entry, Keywords
from gnc_client.formats.objects import Choice
from gnc_client.formats.spacecraft import vehicle_in
from gnc_client.formats.table import Table
from gnc_client.formats.text import TextFile, place
from gncd.astro.element_sets import ElementSet, ElementSets, MeanElements
from gncd.astro.frames import Frame
from gncd.errors import BadInput

_NOT_SGP4 = {"4": "SGP4-XP", "6": "special perturbations"}
_UNITS = {"mean_motion": ("rev/day", "rev/d"), "eccentricity": (), "bstar": ()}


def has_mean_elements(keys: list[str]) -> bool:
    return {"epoch", "mean_motion", "eccentricity"} <= set(keys)


def check_ephemeris_type(kind: str, where: str) -> None:
    if theory := _NOT_SGP4.get(kind):
        raise BadInput(
            where, f"is of ephemeris type {kind}, for {theory}, and SGP4 cannot follow it"
        )


def records_in_json(file: TextFile) -> Iterator[Keywords]:
    """One object or a list of them. Space-Track quotes its numbers, and CelesTrak does not."""
    try:
        found = json.loads(file.text(), parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise file.error(
            error.lineno, f"is not valid JSON, and may be cut short: {error.msg}"
        ) from None
    except RecursionError:
        raise file.error(None, "is nested too deeply to be a list of OMMs") from None
    for record in found if isinstance(found, list) else [found]:
        if not (isinstance(record, dict) and has_mean_elements([key.lower() for key in record])):
            raise file.error(None, "is JSON, but not OMMs with EPOCH, MEAN_MOTION and so on")
        yield _record(
            file, 0, ((key, v if isinstance(v, str) else "") for key, v in record.items())
        )


def records_in_table(table: Table) -> Iterator[Keywords]:
    numeric = [k for k, key in enumerate(table.keys) if key in MeanElements._fields]
    for row in table.rows():
        table.check_width(row)
        cells = list(row.cells)
        for column in numeric:
            cells[column] = repr(table.number(row, column))
        yield _record(table.file, row.line, zip(table.keys, cells, strict=False))


def _record(file: TextFile, line: int, pairs: Iterable[tuple[str, str]]) -> Keywords:
    record = Keywords(file, line)
    record.entries = {k.upper(): Entry(line, k.upper(), v.strip()) for k, v in pairs if v.strip()}
    return record


def identity_of(message: Keywords) -> Hashable:
    number, designator = message.text("NORAD_CAT_ID", ""), message.text("OBJECT_ID", "")
    return number.lstrip("0") or (message.text("OBJECT_NAME", designator or "UNKNOWN"), designator)


def read_omms(file: TextFile, messages: Iterable[Keywords], satellite: str | None) -> Ephemeris:
    choice, found = Choice(file, satellite), list[tuple[object, Keywords]]()
    for message in messages:
        number, designator = message.text("NORAD_CAT_ID", ""), message.text("OBJECT_ID", "")
        name = message.text("OBJECT_NAME", number or designator or "UNKNOWN")
        if choice.wants(identity_of(message), name, number, designator):
            found.append((choice.identity, message))
    others = choice.settle()
    return ephemeris_of_omms(file, [one for key, one in found if key == choice.identity], others)


def ephemeris_of_omms(
    file: TextFile, messages: Sequence[Keywords], others: tuple[str, ...] = ()
) -> Ephemeris:
    """Of one object."""
    own = [(_element_set(one), one) for one in messages]
    latest = max(own, key=lambda pair: pair[0].epoch_ns)[1]
    latest.note_blanks()
    if "CX_X" in latest:
        file.note(f"The covariance in {file.path} is not used.")
    return ephemeris_of_sets(
        file,
        [one for one, _ in own],
        time_scale=latest.time_scale(default="UTC"),
        name=latest.text("OBJECT_NAME", latest.text("NORAD_CAT_ID", "UNKNOWN")),
        object_id=latest.text("OBJECT_ID", "UNKNOWN"),
        vehicle=vehicle_in(latest),
        other_objects=others,
    )


def ephemeris_of_sets(file: TextFile, sets: Sequence[ElementSet], **labels: Any) -> Ephemeris:
    """Its one state is the latest set's."""
    theory = ElementSets(sets)
    if (count := len(theory.sets)) > 1:
        file.note(f"{file.path} has {count} element sets for it; each time goes by the nearest.")
    epochs_ns = np.array([theory.sets[-1].epoch_ns])
    return Ephemeris(epochs_ns, theory(epochs_ns), Frame.TEME, theory=theory, **labels)


def _element_set(message: Keywords) -> ElementSet:
    """What is left out is taken as SGP4 always has it: the Earth, TEME and UTC."""
    message.check_centre()
    path, scale = message.file.path, message.time_scale(default="UTC")
    where = place(path, message.line) if message.line else str(path)
    theory = message.text("MEAN_ELEMENT_THEORY", "SGP4")
    if theory.upper() not in ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4") or "BTERM" in message:
        cause = (
            f"mean elements of {theory} cannot be converted; SGP4's can, with MEAN_MOTION and BSTAR"
        )
        raise message.error("MEAN_ELEMENT_THEORY", cause)
    check_ephemeris_type(message.text("EPHEMERIS_TYPE", "0"), where)
    if message.text("REF_FRAME", "TEME").upper() != "TEME":
        raise message.error("REF_FRAME", "SGP4's elements are in TEME")
    values = [message.number(f.upper(), *_UNITS.get(f, ("deg",))) for f in MeanElements._fields]
    return ElementSet(message.epoch("EPOCH", scale), MeanElements(*values), where)
