"""GPS almanacs, in the YUMA and SEM formats."""

import math
from pathlib import Path

import numpy as np

from gnc_client.constellation import Almanac
from gnc_client.formats.text import place
from gncd.astro.constants import EARTH_RATE
from gncd.astro.elements import elements_from_keplerian
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import DAY, TimeScale, nanoseconds, parse_epoch
from gncd.errors import BadInput

_WEEK_NS = 7 * DAY
_ROLLOVER_NS = 1024 * _WEEK_NS
_WEEK_ZERO_NS = parse_epoch("1980-01-06", TimeScale.GPS)

# PRN, health, e, time of week, i, node rate, root of a, node at the week's start, perigee, anomaly,
# two clock terms, week: the order of a YUMA record.
Record = list[float]


def parse_almanac(path: Path, text: str, near_ns: int) -> Almanac:
    """Healthy satellites only. A week number repeats every 19.6 years, so `near_ns` settles it."""
    records = _yuma(path, text) if "eccentricity" in text.lower() else _sem(path, text)
    names, epochs_ns, rows = [], [], []
    for prn, health, e, week_s, i, node_rate, root_a, node, perigee, anomaly, _, _, week in records:
        if not (
            0 <= e < 0.5
            and 3000 < root_a < 1e4
            and 0 < prn < 100
            and 0 <= week_s <= 604800
            and 0 <= week < 1e4
        ):
            raise BadInput(str(path), f"the record of satellite {prn:g} is out of range")
        epoch_ns = _WEEK_ZERO_NS + int(week) * _WEEK_NS + nanoseconds(week_s)
        epoch_ns += round((near_ns - epoch_ns) / _ROLLOVER_NS) * _ROLLOVER_NS
        if not health:
            greenwich = (
                rotation_from_gcrf(epoch_ns, Frame.TOD)
                @ rotation_from_gcrf(epoch_ns, Frame.ITRF)[0]
            )
            raan = node - EARTH_RATE * week_s + math.atan2(greenwich[1], greenwich[0])
            names.append(f"G{int(prn):02d}")
            epochs_ns.append(epoch_ns)
            rows.append(
                [*elements_from_keplerian(root_a**2, e, i, raan, perigee, anomaly), node_rate]
            )
    if not names:
        raise BadInput(str(path), "holds no healthy satellite")
    return Almanac(names, np.array(epochs_ns), np.array(rows))


def _number(path: Path, line: int, text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise BadInput(
        place(path, line),
        f"'{text.strip()[:40]}' is not a number, as an SP3 file or an almanac would have",
    )


def _records(path: Path, values: list[float], size: int, lines: int) -> list[Record]:
    if len(values) % size:
        raise BadInput(place(path, lines), "the last record is cut short")
    return [values[first : first + size] for first in range(0, len(values), size)]


def _yuma(path: Path, text: str) -> list[Record]:
    lines = text.rstrip().split("\n")
    values = [
        _number(path, k, line.rpartition(":")[2]) for k, line in enumerate(lines, 1) if ":" in line
    ]
    return _records(path, values, 13, len(lines))


def _sem(path: Path, text: str) -> list[Record]:
    """Its angles are in semicircles, and its inclination is from 0.3 of one."""
    lines = text.strip().split("\n")
    values = [
        _number(path, k, word) for k, line in enumerate(lines[1:], 2) for word in line.split()
    ]
    if len(values) < 2:
        raise BadInput(place(path, len(lines)), "is neither an SP3 file nor an almanac")
    week, week_s = values[:2]
    return [
        [
            prn,
            health,
            e,
            week_s,
            np.pi * (0.3 + i),
            np.pi * rate,
            root_a,
            *(np.pi * np.array(angles)),
            0,
            0,
            week,
        ]
        for prn, _, _, e, i, rate, root_a, *angles, _, _, health, _ in _records(
            path, values[2:], 14, len(lines)
        )
    ]
