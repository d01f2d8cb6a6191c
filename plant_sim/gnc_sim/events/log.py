"""Events in time, with those that repeat folded into one line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from pathlib import Path

from gnc_client.formats.table import write_table
from gncd.astro.time import SECOND, TimeScale, format_epoch

_MOST_SPANS = 500  # of a line. Beyond these the closest are joined, though its totals stay exact
_FIGURE = re.compile(r"((?<!\w)'[^']*'(?!\w))|(?<!\w)[-+]?\d[\d.:T-]*(?:e[-+]?\d+)?")


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"  # something was wrong, and was dealt with or is being so
    ALARM = "alarm"  # a service could not do its job
    FAULT = "fault"  # in the plant


@dataclass(slots=True)
class Span:
    """One occurrence, in the words that it began with. An instant ends where it starts."""

    start_ns: int
    end_ns: int
    text: str


@dataclass
class Line:
    source: str
    level: Level
    spans: list[Span] = field(default_factory=list)
    times: int = 0
    lasted_ns: int = 0

    @property
    def first(self) -> Span:
        return self.spans[0]

    @property
    def last(self) -> Span:
        return self.spans[-1]


def utc(epoch_ns: int) -> str:
    return format_epoch(epoch_ns, TimeScale.UTC)[:19].replace("T", " ")


def span_in_words(span_ns: float) -> str:
    seconds = span_ns / SECOND
    for unit, size_s, from_s in ("d", 86400, 172800), ("h", 3600, 7200), ("min", 60, 600):
        if seconds >= from_s:
            return f"{round(seconds / size_s, 1):g} {unit}"
    return f"{seconds:.3g} s"


class EventLog:
    """A topic is in one state at a time, such as the mode of a service."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, Level, str], Line] = {}
        self._states: dict[str, Line] = {}

    def note(
        self, epoch_ns: int, source: str, level: Level, text: str, times: int = 1, lasts_ns: int = 0
    ) -> Line:
        line = self._line(source, level, text)
        if len(line.spans) == _MOST_SPANS:
            line.spans = _closest_joined(line.spans)
        line.spans.append(Span(epoch_ns, epoch_ns + lasts_ns, text))
        line.times, line.lasted_ns = line.times + times, line.lasted_ns + lasts_ns
        return line

    def enter(self, epoch_ns: int, topic: str, source: str, level: Level, text: str) -> None:
        """Ends the topic's last state, unless only its figures differ. No text is no state."""
        before = self._states.pop(topic, None)
        if before:
            _extend(before, epoch_ns)
        if text:
            same = before is self._line(source, level, text)
            self._states[topic] = (
                before if before and same else self.note(epoch_ns, source, level, text)
            )

    def extend_to(self, epoch_ns: int) -> None:
        """The states that have not ended."""
        for line in self._states.values():
            _extend(line, epoch_ns)

    def __iter__(self) -> Iterator[Line]:
        return iter(sorted(self._lines.values(), key=lambda line: line.first.start_ns))

    def write(self, path: Path) -> None:
        titles = "first_utc", "source", "level", "event", "times", "lasted_s", "last_end_utc"
        rows: list[list[str | float]] = [
            [
                format_epoch(line.first.start_ns, TimeScale.UTC),
                line.source,
                line.level,
                line.first.text,
                line.times,
                line.lasted_ns / SECOND,
                format_epoch(line.last.end_ns, TimeScale.UTC),
            ]
            for line in self
        ]
        write_table(path, titles, rows)

    def _line(self, source: str, level: Level, text: str) -> Line:
        """Texts that differ only in figures share a line. A name in quotes is no figure."""
        key = source, level, _FIGURE.sub(r"\1", text)
        return self._lines.get(key) or self._lines.setdefault(key, Line(source, level))


def _closest_joined(spans: list[Span]) -> list[Span]:
    """Across the shorter half of the gaps."""
    gaps_ns = [later.start_ns - earlier.end_ns for earlier, later in pairwise(spans)]
    closed = set(sorted(range(len(gaps_ns)), key=gaps_ns.__getitem__)[: len(gaps_ns) // 2])
    joined = spans[:1]
    for gap, span in enumerate(spans[1:]):
        if gap in closed:
            joined[-1].end_ns = span.end_ns
        else:
            joined.append(span)
    return joined


def _extend(line: Line, epoch_ns: int) -> None:
    line.lasted_ns += epoch_ns - line.last.end_ns
    line.last.end_ns = epoch_ns
