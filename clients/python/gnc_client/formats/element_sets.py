"""Two-line element sets and CCSDS OMMs. Their mean elements become states by SGP4, in TEME."""

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec
from sgp4.io import compute_checksum

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import Source
from gnc_client.formats.opm import vehicle_of
from gnc_client.formats.text import place
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time, format_epoch, parse_epoch
from gncd.errors import BadInput, suggest

_LINES = (
    r"1 [ \dA-Z][ \d]{3}\d[A-Z ] .{8} \d\d[ \d]{3}\.\d{8} [ 0+-]\.\d{8}( "
    r"[ +-][ \d]{5}[ +-]\d){2} [ \d] [ \d]{4}\d",
    r"2 [ \dA-Z][ \d]{3}\d( [ \d]{3}\.\d{4}){2} [ \d]{7}( [ "
    r"\d]{3}\.\d{4}){2} [ \d]{2}\.\d{8}[ \d]{5}\d",
)
_DAYS_1950_TO_2000 = 18263  # SGP4 counts from 31 December 1949


def is_tle(text: str) -> bool:
    return bool(re.search(r"(?m)^\s*1 [ \dA-Z]{5}[A-Z ] .{8} \d\d[ \d]{3}\.", text[:20_000]))


def _states(satellite: Any, epoch_ns: int, where: str, epochs_ns: IntArray) -> Array:
    days = (epochs_ns - epoch_ns) / DAY
    errors, r, v = satellite.sgp4_array(
        np.full(len(days), satellite.jdsatepoch), satellite.jdsatepochF + days
    )
    if errors.any():
        first = int(np.flatnonzero(errors)[0])
        raise BadInput(
            where,
            f"SGP4 fails at {format_epoch(epochs_ns[first], TimeScale.UTC)} "
            f"UTC: {SGP4_ERRORS[errors[first]]}",
        )
    states: Array = np.hstack([r, v]) * 1e3
    return states


def _ephemeris(satellite: Any, epoch_ns: int, where: str, **labels: Any) -> Ephemeris:
    theory, epochs_ns = partial(_states, satellite, epoch_ns, where), np.array([epoch_ns])
    return Ephemeris(epochs_ns, theory(epochs_ns), Frame.TEME, theory=theory, **labels)


def parse_tle(path: Path, text: str, satellite: str | None) -> Ephemeris:
    """`satellite` is a name or a catalogue number. Of several sets for it, the latest is taken."""
    lines = [
        (number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()
    ]
    starts = [k for k, (_, line) in enumerate(lines) if line.startswith("1 ") and len(line) > 24]
    names = {
        k: "" if not k or lines[k - 1][1].startswith("2 ") else lines[k - 1][1].removeprefix("0 ")
        for k in starts
    }
    numbers = {k: lines[k][1][2:7].strip().lstrip("0") for k in starts}
    wanted = (satellite or "").strip().upper().lstrip("0")
    chosen = [
        k
        for k in starts
        if not wanted or wanted in (names[k].upper(), numbers[k], _in_digits(numbers[k]))
    ]
    known = list(dict.fromkeys(names[k] or numbers[k] for k in chosen or starts))
    if not chosen:
        raise BadInput(
            str(path),
            f"holds no satellite '{satellite}'; {suggest(wanted, known[:2000]) if known else ''}"[
                :300
            ],
        )
    if (count := len({numbers[k] for k in chosen})) > 1:
        raise BadInput(
            str(path),
            f"holds {count} satellites, such as {', '.join(known[:5])}; "
            "choose one with --satellite",
        )
    return max(
        (_from_lines(path, lines[k : k + 2], names[k] or numbers[k]) for k in chosen),
        key=lambda one: one.epochs_ns[0],
    )


def _in_digits(number: str) -> str:
    """Alpha-5 spends a letter, other than I and O, on the ten thousands."""
    letter = "ABCDEFGHJKLMNPQRSTUVWXYZ".find(number[:1] or "0")
    return number if letter < 0 else f"{letter + 10}{number[1:]}"


def _from_lines(path: Path, lines: list[tuple[int, str]], name: str) -> Ephemeris:
    if len(lines) < 2:
        raise BadInput(place(path, lines[0][0]), "has no second line after it")
    for k, (number, line) in enumerate(lines):
        if not re.fullmatch(_LINES[k], line):
            raise BadInput(
                place(path, number),
                f"is not line {k + 1} of an element set, which has 69 "
                f"fixed columns; this has {len(line)}",
            )
        if compute_checksum(line) != int(line[-1]):
            raise BadInput(
                place(path, number),
                f"its checksum is {line[-1]}, and should be {compute_checksum(line)}",
            )
    (number, first), (_, second) = lines
    if first[2:7] != second[2:7]:
        raise BadInput(place(path, lines[1][0]), "is for another satellite than the line above")

    def year(digits: str) -> int:
        return int(digits) + (2000 if int(digits) < 57 else 1900)

    try:
        midnight_ns = parse_epoch(
            f"{year(first[18:20])}-{int(first[20:23]):03}T00:00:00", TimeScale.UTC
        )
    except ValueError as error:
        raise BadInput(place(path, number), f"its epoch cannot be used: {error}") from None
    launch = f"{year(first[9:11])}-{first[11:17].strip()}" if first[9:11].isdigit() else "UNKNOWN"
    return _ephemeris(
        Satrec.twoline2rv(first, second),
        midnight_ns + int(first[24:32]) * 864_000,
        place(path, number),
        name=name,
        object_id=launch,
    )


def ephemeris_of_omm(source: Source, message: Any) -> Ephemeris:
    metadata, data = message.segment.metadata, message.segment.data
    source.check_centre(metadata)
    scale, mean, theory = (
        source.time_scale(metadata),
        data.mean_elements,
        metadata.mean_element_theory.strip(),
    )
    if (
        theory.upper() not in ("SGP4", "SGP/SGP4")
        or data.tle_parameters is None
        or mean.mean_motion is None
    ):
        raise source.error_at(
            "MEAN_ELEMENT_THEORY",
            theory,
            f"mean elements of {theory} cannot be converted; SGP4's "
            "can, with MEAN_MOTION and BSTAR",
        )
    if metadata.ref_frame.strip().upper() != "TEME":
        raise source.error_at("REF_FRAME", metadata.ref_frame, "SGP4's elements are in TEME")
    epoch_ns, satellite = source.epoch(mean.epoch, scale), Satrec()
    day, time_ns = day_and_time(epoch_ns, TimeScale.UTC)
    angles = map(math.radians, (mean.arg_of_pericenter, mean.inclination, mean.mean_anomaly))
    motion = mean.mean_motion * 2 * math.pi * 60 * SECOND / DAY, math.radians(mean.ra_of_asc_node)
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        _DAYS_1950_TO_2000 + day + time_ns / DAY,
        data.tle_parameters.bstar or 0.0,
        0.0,
        0.0,
        mean.eccentricity,
        *angles,
        *motion,
    )
    return _ephemeris(
        satellite,
        epoch_ns,
        str(source.path),
        time_scale=scale,
        name=metadata.object_name,
        object_id=metadata.object_id,
        vehicle=vehicle_of(data),
    )
