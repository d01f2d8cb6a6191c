"""Writes SP3-d, which is Earth-fixed and to a millimetre."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import plain
from gnc_client.formats.spacecraft import comments_for
from gnc_client.formats.text import replacing
from gncd.arrays import IntArray
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time, format_epoch
from gncd.errors import BadInput

TIME_SCALES = TimeScale.GPS, TimeScale.UTC, TimeScale.TAI

_WIDEST = 999_999.0  # that a field holds with its sign
_NO_CLOCK = f"{999999.999999:14.6f}"
_DAYS_FROM_GPS_ZERO, _MJD_OF_DAY_ZERO = 7300, 51544


def write_sp3(path: Path, orbit: Ephemeris) -> None:
    """Of an orbit in the ITRF and in one of TIME_SCALES.

    It has one state for each epoch, so at an impulse the later is kept, flagged as a manoeuvre.
    """
    kept = np.append(np.diff(orbit.epochs_ns) > 0, True)
    extremes = np.maximum(orbit.states.max(axis=0), -orbit.states.min(axis=0))
    if extremes[:3].max() / 1e3 > _WIDEST or 10 * extremes[3:].max(initial=0) > _WIDEST:
        raise BadInput(str(path), "the orbit is too far out for the columns of SP3")
    if kept.sum() >= 10**7:
        raise BadInput(str(path), "SP3 holds fewer than ten million epochs")
    name = orbit.name if re.fullmatch(r"[GRECJISL]\d\d", orbit.name) else "L01"
    starts = set(orbit.segment_starts)
    with replacing(path) as file:
        file.writelines(line + "\n" for line in _header(orbit, name, orbit.epochs_ns[kept]))
        for row in np.flatnonzero(kept):
            x, y, z, *velocity = orbit.states[row].tolist()
            flag = f"{'M':>19}" if row in starts else ""
            file.write(f"*  {_stamp(orbit.epochs_ns[row], orbit.time_scale)}\n")
            file.write(f"P{name}{x / 1e3:14.6f}{y / 1e3:14.6f}{z / 1e3:14.6f}{_NO_CLOCK}{flag}\n")
            if velocity:
                file.write(f"V{name}{''.join(f'{10 * v:14.6f}' for v in velocity)}{_NO_CLOCK}\n")
        file.write("EOF\n")


def _stamp(epoch_ns: int, scale: TimeScale) -> str:
    year, month, day, hour, minute, second = re.split("[-T:]", format_epoch(epoch_ns, scale))
    fields = "".join(f"{int(part):3}" for part in (month, day, hour, minute))
    return f"{year}{fields} {min(float(second), int(second[:2]) + 0.99999999):11.8f}"


def _header(orbit: Ephemeris, name: str, epochs_ns: IntArray) -> Iterator[str]:
    scale, first_ns = orbit.time_scale, int(epochs_ns[0])
    day, time_ns = day_and_time(first_ns, scale)
    week, day_of_week = divmod(day + _DAYS_FROM_GPS_ZERO, 7)
    step_s = float(np.median(np.diff(epochs_ns[:1000]))) / SECOND if len(epochs_ns) > 1 else 0.0
    kind = "V" if orbit.has_velocities else "P"
    yield f"#d{kind}{_stamp(first_ns, scale)} {len(epochs_ns):7} ORBIT ITRF  FIT GNCD"
    yield (
        f"## {week:4} {(day_of_week * DAY + time_ns) / SECOND:15.8f} {min(step_s, 99999):14.8f} "
        f"{day + _MJD_OF_DAY_ZERO:5} {time_ns / DAY:15.13f}"
    )
    yield f"+    1   {name}{'  0' * 16}"
    yield from [f"+{'':8}{'  0' * 17}"] * 4 + [f"++{'':7}{'  0' * 17}"] * 5
    yield f"%c {name[0]}  cc {scale} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc"
    yield "%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc"
    yield from ["%f  0.0000000  0.000000000  0.00000000000  0.000000000000000"] * 2
    yield from ["%i    0    0    0    0      0      0      0      0         0"] * 2
    comments = [plain(f"{orbit.name} {orbit.object_id}")[:57], *comments_for(orbit.vehicle)]
    yield from (f"/* {comment}" for comment in [*comments, "", "", ""][: max(len(comments), 4)])
