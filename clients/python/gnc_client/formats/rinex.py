"""What all RINEX files share: the labelled header, dates, and Hatanaka's compression."""

import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from gnc_client.formats.text import TextFile
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time, epoch_of_day, parse_epoch

Lines = Iterator[tuple[int, str]]

KINDS = {"O": "observation", "N": "navigation", "C": "clock"}
_COMPACT = "CRINEX VERS"
# The scale that a time system is read in, and how many seconds that is ahead of it.
_TIME_SYSTEMS = {"GLO": ("UTC", 0), "UTC": ("UTC", 0), "TAI": ("TAI", 0), "BDT": ("GPS", 14)}
_TIME_SYSTEMS |= dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), ("GPS", 0))
_FIRST_LINE = re.compile(r"(?m)^\s*(\d\.?\d*)\s+([A-Z])(.*?)RINEX VERSION / TYPE")


def is_rinex(file: TextFile) -> bool:
    return bool(_FIRST_LINE.search(file.head[:1000]))


class Header:
    """Takes the header's lines from `lines`, which then goes on with the records."""

    def __init__(self, file: TextFile, lines: Lines, kind: str) -> None:
        if not (first := _FIRST_LINE.search(file.head[:1000])):
            raise file.error(None, "is not a RINEX file: it has no line RINEX VERSION / TYPE")
        if first[2] != kind:
            found = f"RINEX {KINDS.get(first[2], first[2])} data"
            raise file.error(None, f"holds {found}, where {KINDS[kind]} data are wanted")
        self.file, self.version, self.lines = file, float(first[1]), list[tuple[int, str]]()
        self.system = first[3][19:20].strip()
        if not 2 <= self.version < 5:
            raise file.error(None, f"is of RINEX version {first[1]}; 2, 3 and 4 are read")
        for number, line in lines:
            if "END OF HEADER" in line[50:]:
                return
            self.lines.append((number, line))
        raise file.error(None, "has no line END OF HEADER, so it is cut short")

    def values(self, label: str) -> list[str]:
        return [line[:60] for _, line in self.lines if label in line[60:]]

    def time_system(self, name: str) -> tuple[TimeScale, int]:
        """With the nanoseconds to add. Unstated, it is that of the file's one system."""
        name = name.strip().upper() or {"R": "GLO", "C": "BDT"}.get(self.system, "GPS")
        if name not in _TIME_SYSTEMS:
            raise self.file.error(None, f"has the time system '{name}', which is not known")
        scale, shift_s = _TIME_SYSTEMS[name]
        return TimeScale.named(scale), shift_s * SECOND


@lru_cache(maxsize=16)
def _day(year: int, month: int, day: int) -> int:
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    noon_ns = parse_epoch(f"{year}-{month:02d}-{day:02d}T12:00", TimeScale.TAI)
    return day_and_time(noon_ns, TimeScale.TAI)[0]


def epoch_of(fields: Sequence[str], scale: TimeScale = TimeScale.GPS) -> int:
    """From the year down to the second. Raises ValueError."""
    year, month, day, hour, minute = map(int, fields[:5])
    (second,) = map(float, fields[5:])
    if not (0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second < 61):
        raise ValueError
    time_ns = min((hour * 60 + minute) * 60 * SECOND + round(second * SECOND), DAY + SECOND)
    return epoch_of_day(_day(year, month, day), time_ns, scale)


def satellite_of(text: str) -> str:
    """`G07`, from that or from ` 7`. Raises ValueError."""
    if not (match := re.fullmatch(r"([A-Z]?) ?([0-9]{1,2})", text.strip().upper())):
        raise ValueError
    return f"{match[1] or 'G'}{int(match[2]):02d}"


def with_blank_lines(lines: Lines) -> Lines:
    """In these formats a blank line is a row of absent values."""
    expected = 0
    for number, line in lines:
        yield from ((blank, "") for blank in range(max(expected or number, number - 100), number))
        yield number, line
        expected = number + 1


@contextmanager
def unpacked(file: TextFile) -> Iterator[TextFile]:
    """The file itself, or what a Hatanaka-compressed one stands for, as far as it is whole.

    The package's own function holds both in memory and gives nothing of a file that is cut short,
    so its program is run on files.
    """
    if _COMPACT not in file.head[:200]:
        yield file
        return
    with tempfile.TemporaryDirectory() as folder:
        packed, plain = Path(folder, "packed"), Path(folder, "plain")
        with packed.open("w", encoding="ascii", errors="replace") as text:
            rest = ""
            for chunk in file.chunks():
                whole, newline, rest = (rest + chunk).rpartition("\n")
                text.write(whole + newline)
        with packed.open() as source, plain.open("w") as target:
            program = str(files("hatanaka.bin") / "crx2rnx")
            done = subprocess.run(
                [program, "-", "-s"], stdin=source, stdout=target, stderr=subprocess.PIPE
            )
        complaint = " ".join(done.stderr.decode(errors="replace").split())[:120]
        if not plain.stat().st_size:
            raise file.error(None, f"cannot be unpacked from Hatanaka's format: {complaint}")
        if done.returncode or rest.strip():
            file.note(f"{file.path} is cut short or damaged, and is used as far as it unpacks.")
        yield TextFile(plain).standing_for(file)
