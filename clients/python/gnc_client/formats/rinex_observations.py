"""Reads the codes and phases of RINEX 2, 3 and 4 observation files, an epoch at a time."""

import re
from array import array
from dataclasses import dataclass, field
from itertools import islice

from gnc_client.formats.rinex import (
    Header,
    epoch_of,
    satellite_of,
    unpacked,
    with_blank_lines,
)
from gnc_client.formats.text import TextFile
from gncd.astro.time import TimeScale

_FIELD, _VALUE = 16, 14  # characters: a value, then its loss-of-lock and strength digits
_POWER_FAILED, _LOST_LOCK = 1, 1  # an epoch's flag; the bit of the digit that means a break
_EPOCH_2 = re.compile(r"( [ \d]\d){5}[ \d]{3}\.[\d ]{7}  [016][ \d]{2}\d|.{28}[2-5][ \d]{2}\d *$")
# RINEX 2's types under the names of RINEX 3. The letters A to D are those of version 2.20.
_RENAMED = {"P1": "C1W", "P2": "C2W", "L1": "L1W", "L2": "L2W", "C1": "C1C"}
_RENAMED |= {
    f"{kind}{old}": kind + new
    for kind in "CL"
    for old, new in zip("ABCD", ("1C", "1X", "2X", "2C"), strict=True)
}


@dataclass
class Series:
    """One observable of one satellite: metres for a code, and cycles for a phase."""

    epochs_ns: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    lost_lock: "array[int]" = field(default_factory=lambda: array("b"))


@dataclass(frozen=True)
class Observations:
    marker: str
    time_scale: TimeScale
    epochs_ns: "array[int]"
    satellites: dict[str, dict[str, Series]]  # by the three letters of RINEX 3, such as C1C
    glonass_channels: dict[str, int]


def read_observations(file: TextFile) -> Observations:
    with unpacked(file) as plain:
        found = _Reader(plain).read()
    if not found.satellites:
        raise file.error(None, "holds no code or phase")
    return found


class _CutShort(Exception):
    pass


class _Reader:
    def __init__(self, file: TextFile) -> None:
        self._file, self._lines = file, with_blank_lines(file.lines())
        self._header = header = Header(file, self._lines, "O")
        self._old = header.version < 3
        self._types: dict[str, list[str]] = {}  # by system; in RINEX 2, under ""
        self._divisors: dict[tuple[str, str], float] = {}
        self._take_header(header.lines)
        if not self._types:
            raise file.error(None, "does not list its types of observation")
        system = "".join(line[48:51] for line in header.values("TIME OF FIRST OBS")[:1])
        scale, self._shift_ns = header.time_system(system)
        slots = re.findall(r"(R[ \d]\d) +(-?\d+)", " ".join(header.values("GLONASS SLOT / FRQ")))
        channels = {satellite_of(name): int(channel) for name, channel in slots}
        marker = "".join(header.values("MARKER NAME")[:1]).strip()
        self._found = Observations(marker, scale, array("q"), {}, channels)

    def read(self) -> Observations:
        """After a damaged epoch it looks for the next line that starts one."""
        file, damaged, in_step, cut = self._file, list[int](), True, self._file.truncated
        for number, line in self._lines:
            if not line:
                continue
            try:
                if not (_EPOCH_2.match(line) if self._old else line.startswith(">")):
                    raise ValueError
                self._take_epoch(line)
                in_step = True
            except _CutShort:
                cut, in_step = True, True
            except (ValueError, OverflowError):
                damaged += [number] * in_step
                in_step = False
        if not in_step and file.ends_inside_a_line:
            cut, damaged = True, damaged[:-1]
        if cut:
            file.note(f"{file.path} is cut short, and is used as far as its last whole epoch.")
        if 2 * len(damaged) > len(self._found.epochs_ns) + 1:
            raise file.error(damaged[0], "does not fit an epoch's record, nor do most of the rest")
        if damaged:
            count = f"{len(damaged)} stretch{'es' * (len(damaged) > 1)} of {file.path}"
            file.note(f"{count} left out as damaged or out of order, from line {damaged[0]}.")
        return self._found

    def _take_header(self, lines: list[tuple[int, str]]) -> None:
        system = scaled = ""
        for number, line in lines:
            label, names = line[60:], line[6:60].split()
            if "# / TYPES OF OBSERV" in label or "SYS / # / OBS TYPES" in label:
                if line[:6].strip():
                    system = "" if self._old else line[0]
                    self._types[system] = []
                self._types.setdefault(system, []).extend(self._named(system, n) for n in names)
            elif "SYS / SCALE FACTOR" in label:
                scaled = line[:6] if line[:6].strip() else scaled
                if scaled[2:].strip() not in ("1", "10", "100", "1000"):
                    raise self._file.error(number, "the scale factor must be 1, 10, 100 or 1000")
                for name in line[10:60].split() or [""]:
                    self._divisors[scaled[0], name] = float(scaled[2:])

    def _named(self, system: str, name: str) -> str:
        if self._old:
            return _RENAMED.get(name, f"{name}X")
        return f"{name[0]}2{name[2:]}" if system == "C" and name[1:] in ("1I", "1Q") else name

    def _next(self, count: int) -> list[tuple[int, str]]:
        if len(lines := list(islice(self._lines, count))) < count:
            raise _CutShort
        return lines

    def _take_epoch(self, line: str) -> None:
        date, flag, count = (
            (line[:26], line[28], line[29:32])
            if self._old
            else (line[1:29], line[31:32], line[32:35])
        )
        if 2 <= int(flag) <= 5:
            self._take_header(self._next(int(count)))
            return
        epoch_ns = epoch_of(date.split(), self._found.time_scale) + self._shift_ns
        records = self._records_2(line, int(count)) if self._old else self._records_3(int(count))
        parsed = {name: self._values(name, text) for name, text in records}
        epochs_ns = self._found.epochs_ns
        if int(flag) > _POWER_FAILED or (epochs_ns and epoch_ns == epochs_ns[-1]):
            return
        if epochs_ns and epoch_ns < epochs_ns[-1]:
            raise ValueError
        epochs_ns.append(epoch_ns)
        for name, values in parsed.items():
            for kind, (value, lost) in values.items():
                own = self._found.satellites.setdefault(name, {})
                series = own.get(kind) or own.setdefault(kind, Series())
                series.epochs_ns.append(epoch_ns)
                series.values.append(value)
                series.lost_lock.append(lost or int(flag) == _POWER_FAILED)

    def _records_2(self, first: str, count: int) -> list[tuple[str, str]]:
        """Twelve names to a line, and then five values to a line."""
        lines = [first, *(line for _, line in self._next(max(count - 1, 0) // 12))]
        listed, rows = (
            "".join(line[32:68].ljust(36) for line in lines),
            -(-len(self._types[""]) // 5),
        )
        names = [satellite_of(listed[3 * k : 3 * k + 3]) for k in range(count)]
        return [(name, _joined(self._next(rows))) for name in names]

    def _records_3(self, count: int) -> list[tuple[str, str]]:
        return [(satellite_of(line[:3]), line[3:]) for _, line in self._next(count)]

    def _values(self, name: str, text: str) -> dict[str, tuple[float, bool]]:
        """Zero stands for none. A value that does not end where its field does is damaged."""
        found, system = {}, "" if self._old else name[0]
        for k, kind in enumerate(self._types.get(system, ())):
            if kind[0] in "CL" and (written := text[k * _FIELD :][: _VALUE + 1]).strip(" 0."):
                if written[_VALUE - 1 : _VALUE] in ("", " "):
                    if written[:_VALUE].strip():
                        raise ValueError
                    continue
                divisor = self._divisors.get((system, kind)) or self._divisors.get((system, ""), 1)
                if not abs(value := float(written[:_VALUE]) / divisor) < 1e10:
                    raise ValueError
                if value:
                    found[kind] = value, bool(int(written[_VALUE:].strip() or 0) & _LOST_LOCK)
        return found


def _joined(lines: list[tuple[int, str]]) -> str:
    return "".join(line[: 5 * _FIELD].ljust(5 * _FIELD) for _, line in lines)
