"""Reads SP3 orbit files, of versions a to d."""

import math
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.objects import Choice
from gnc_client.formats.spacecraft import stated_in, vehicle_from
from gnc_client.formats.text import TextFile
from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.frames import Frame
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time, epoch_of_day, parse_epoch
from gncd.errors import BadInput

# The scale that a time system is read in, and how many seconds that is ahead of it.
_TIME_SYSTEMS = {"BDT": ("GPS", 14), "GLO": ("UTC", -10800)}
_TIME_SYSTEMS |= dict.fromkeys(("GAL", "QZS", "IRN", "CCC", ""), ("GPS", 0))
_FIRST_LINE = re.compile(r"(?m)^\s*(#[a-dA-D][PVpv]\s*\d{4}.*)")
_ABSENT = 999_999.0  # and more, for a clock; and zeros for a vector
_FEWEST_FOR_SLOPE = 6
_MANOEUVRE_COLUMN = 78


def is_sp3(file: TextFile) -> bool:
    return bool(_FIRST_LINE.search(file.head[:2000]))


class Track(NamedTuple):
    """One satellite. Clocks are NaN where the file has none."""

    epochs_ns: IntArray
    positions_m: Array
    clocks_s: Array


class _Records:
    def __init__(self) -> None:
        self.epochs_ns, self.positions_m, self.clocks_s = array("q"), array("d"), array("d")
        self.velocities = array("d")  # as written; NaN where there is none, and short of the last
        self.manoeuvres: list[int] = []

    def track(self) -> Track:
        places_m = np.frombuffer(self.positions_m).reshape(-1, 3)
        return Track(
            np.frombuffer(self.epochs_ns, np.int64), places_m, np.frombuffer(self.clocks_s)
        )


@dataclass(frozen=True)
class Sp3:
    scale: TimeScale
    tracks: dict[str, Track]


def read_sp3(file: TextFile) -> Sp3:
    """Every satellite."""
    reader = _Reader(file, lambda name: True)
    return Sp3(reader.scale, {name: own.track() for name, own in reader.records.items()})


def read_sp3_orbit(file: TextFile, satellite: str | None) -> Ephemeris:
    choice = Choice(file, satellite)
    reader = _Reader(file, lambda name: choice.wants(name, name))
    others, name = choice.settle(must_match=True), str(choice.identity)
    if name not in reader.records:
        raise file.error(None, f"has no position for {name}")
    records, vehicle = reader.records[name], vehicle_from(reader.vehicle)
    orbit = Ephemeris(*records.track()[:2], Frame.ITRF, reader.scale, name, name)
    starts = tuple(row for row in records.manoeuvres if row)
    orbit = replace(orbit, segment_starts=starts, vehicle=vehicle, other_objects=others)
    return _with_velocities(file, orbit, np.frombuffer(records.velocities).reshape(-1, 3))


def _with_velocities(file: TextFile, orbit: Ephemeris, stated: Array) -> Ephemeris:
    """The standard's unit is dm/s, and some producers write m/s. The positions tell which."""
    whole = len(stated) == len(orbit.states) and not np.isnan(stated[:, 0]).any()
    try:
        derived = orbit.with_velocities() if len(orbit.states) >= _FEWEST_FOR_SLOPE else None
    except BadInput:
        derived = None
    if derived is None:
        return replace(orbit, states=np.hstack([orbit.states, stated / 10])) if whole else orbit
    if not whole:
        if len(stated):
            file.note(f"{file.path} lacks some velocities, so all come from its positions.")
        return derived
    stride = max(len(derived.states) // 1000, 1)
    slopes = derived.states[::stride, 3:].copy()
    sampled, derived = stated[orbit.epochs_ns.searchsorted(derived.epochs_ns[::stride])], None
    for per_metre in (10, 1):
        if (
            np.median(np.abs(sampled / per_metre - slopes))
            <= 0.01 * np.median(np.abs(slopes)) + 1e-3
        ):
            if per_metre == 1:
                file.note(f"The velocities in {file.path} are in m/s, not dm/s, and are read so.")
            stated /= per_metre
            return replace(orbit, states=np.hstack([orbit.states, stated]))
    raise file.error(None, "its velocities fit its positions in neither dm/s nor m/s")


class _Reader:
    def __init__(self, file: TextFile, wants: Callable[[str], bool]) -> None:
        if not (first := _FIRST_LINE.search(file.head[:2000])):
            raise file.error(None, "is not an SP3 file")
        self._file, self._wants, self.records = file, wants, dict[str, _Records]()
        self.vehicle: dict[str, float] = {}
        self.scale, self._shift_ns = _time_system(file)
        self._epoch_ns: int | None = None
        self._epochs, self._lines, self._last_lines = 0, 0, 0
        counted = re.match(r"\s*(\d+)", first[1][31:])
        self._check_end(*self._read(file.lines()), int(counted[1]) if counted else None)
        if not self.records:
            raise file.error(None, "holds no position")

    def _read(self, lines: Iterator[tuple[int, str]]) -> tuple[int, bool]:
        """Gives the last line's number, and whether it was EOF."""
        number, ended = 0, False
        for number, line in lines:
            line = line.strip()
            try:
                if line[0] == "*":
                    self._start_epoch(line)
                    ended = False
                elif line[0] in "PVpv" and self._epoch_ns is not None and not ended:
                    self._add_record(self._epoch_ns, line)
                elif line.startswith("/*"):
                    self.vehicle |= stated_in(line[2:].strip())
                elif line.upper().startswith("EOF"):
                    ended = True
                elif self._epoch_ns is not None and not ended and line[:2] not in ("EP", "EV"):
                    raise ValueError
            except BadInput as error:
                raise self._file.error(number, error.cause) from None
            except (ValueError, OverflowError):
                raise self._file.error(
                    number, f"is not a whole SP3 record: '{line[:60]}'"
                ) from None
        return number, ended

    def _check_end(self, number: int, ended: bool, counted: int | None) -> None:
        file = self._file
        if not ended and (self._epochs != counted or self._lines < max(self._last_lines, 1)):
            cause = f"the file ends with no EOF line, in epoch {self._epochs} of {counted}"
            raise file.error(number, f"{cause}, so it is cut short")
        if not ended:
            file.note(f"{file.path} has no EOF line, and all {counted} epochs that it counts.")
        elif counted is not None and self._epochs != counted:
            file.note(f"{file.path} has {self._epochs} epochs, and its header counts {counted}.")

    def _start_epoch(self, line: str) -> None:
        """Some writers let a field roll over, as in minute 60."""
        year, month, day, hour, minute, second = line[1:].split()
        time_ns = (int(hour) * 60 + int(minute)) * 60 * SECOND + round(float(second) * SECOND)
        if not (0 <= time_ns <= DAY + SECOND and int(minute) <= 60 and float(second) < 61):
            raise ValueError
        date = day_and_time(parse_epoch(f"{year}-{month}-{day}T12:00", self.scale), self.scale)[0]
        if int(hour) == 24 or int(minute) == 60 or float(second) >= 60:
            self._file.note(
                f"{self._file.path} has times such as '{line[1:].strip()}', carried over."
            )
        days, time_ns = divmod(time_ns + self._shift_ns, DAY) if self._shift_ns else (0, time_ns)
        epoch_ns = epoch_of_day(date + days, time_ns, self.scale)
        if self._epoch_ns is not None and epoch_ns <= self._epoch_ns:
            raise BadInput("", "time must run forwards")
        self._epoch_ns, self._epochs = epoch_ns, self._epochs + 1
        self._lines, self._last_lines = 0, self._lines

    def _add_record(self, epoch_ns: int, line: str) -> None:
        name = f"{line[1:2].strip().upper() or 'G'}{int(line[2:4]):02d}"
        self._lines += 1
        if len(line) < 46:
            raise ValueError
        if not self._wants(name):
            return
        values = [float(line[start : start + 14]) for start in (4, 18, 32)]
        if not math.hypot(*values) < 1e8:
            raise ValueError
        if not any(values) or all(abs(value) >= _ABSENT for value in values):
            return
        own = self.records.get(name)
        repeated = own is not None and own.epochs_ns[-1] == epoch_ns
        if line[0] in "Vv":
            if own and repeated and len(own.velocities) < len(own.positions_m):
                own.velocities.extend([math.nan] * (len(own.positions_m) - 3 - len(own.velocities)))
                own.velocities.extend(values)
            return
        if repeated:
            raise BadInput("", f"{name} has two positions at one epoch")
        if 1e3 * math.hypot(*values) < EARTH_POLAR_RADIUS:
            raise BadInput("", "the position is inside the Earth")
        own = own or self.records.setdefault(name, _Records())
        if line[_MANOEUVRE_COLUMN:][:1] == "M":
            own.manoeuvres.append(len(own.epochs_ns))
        clock = float(line[46:60].strip() or _ABSENT)
        own.epochs_ns.append(epoch_ns)
        own.positions_m.extend([1e3 * value for value in values])
        own.clocks_s.append(1e-6 * clock if abs(clock) < _ABSENT else math.nan)


def _time_system(file: TextFile) -> tuple[TimeScale, int]:
    line = re.search(r"(?mi)^\s*%c.{7}(.{0,3})", file.head)
    system = line[1].strip().upper() if line else ""
    if not line and not re.search(r"(?mi)^\s*#[ab]", file.head):
        raise file.error(None, "has no line %c, which gives its time system")
    name, shift_s = _TIME_SYSTEMS.get(system, (system, 0))
    try:
        return TimeScale.named(name), shift_s * SECOND
    except BadInput as error:
        raise file.error(None, error.cause) from None
