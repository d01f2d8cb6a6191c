"""Reads CCSDS tracking data messages, KVN and XML, into segments of plain series."""

import math
from dataclasses import dataclass, field

from gnc_client.formats.ccsds import entries_of
from gnc_client.formats.keywords import Entry, Keywords, number_of
from gnc_client.formats.rows import LeftOut
from gnc_client.formats.text import TextFile
from gncd.astro.time import TimeScale, parse_epoch
from gncd.errors import BadInput


@dataclass(frozen=True)
class TdmSegment:
    metadata: Keywords
    time_scale: TimeScale
    series: dict[str, dict[int, float]] = field(default_factory=dict)  # by keyword, then by epoch


def read_tdm(file: TextFile) -> list[TdmSegment]:
    """A bad observation costs only itself, and a message that is cut short is used that far."""
    reader = _Reader(file)
    try:
        for entry in entries_of(file):
            reader.take(entry)
    except BadInput as error:
        if not (reader.count and "cut short" in error.cause):
            raise
        reader.whole = False
    reader.left_out.settle(reader.count)
    if not reader.count:
        raise file.error(None, "holds no observation")
    if not reader.whole or file.truncated:
        if reader.last and file.ends_inside_a_line and not file.head.startswith("<"):
            reader.last.popitem()
        file.note(f"{file.path} is cut short, and is used as far as it goes.")
    return reader.segments


class _Reader:
    def __init__(self, file: TextFile) -> None:
        self.segments, self.left_out, self.count = list[TdmSegment](), LeftOut(file), 0
        self.whole = True
        self.last: dict[int, float] | None = None  # the series that the last entry added to
        self._file, self._stamp = file, ""
        self._metadata: Keywords | None = None

    def take(self, entry: Entry) -> None:
        self.last = None
        if entry.key == "META_START":
            self._metadata, self.whole = Keywords(self._file, entry.line), False
        elif entry.key == "META_STOP" and self._metadata:
            self.segments.append(TdmSegment(self._metadata, self._metadata.time_scale()))
            self._metadata, self.whole = None, self._file.head.startswith("<")
        elif entry.key == "DATA_STOP":
            self.whole = True
        elif entry.key in ("COMMENT", "DATA_START"):
            pass
        elif self._metadata:
            self._metadata.add(entry)
        elif entry.key == "EPOCH":
            self._stamp = entry.value
        elif self.segments and not entry.key.endswith(("_VERS", "_DATE", "ORIGINATOR", "_ID")):
            self._add(self.segments[-1], entry)

    def _add(self, segment: TdmSegment, entry: Entry) -> None:
        """KVN has the epoch and the value on one line, and XML has the epoch just before."""
        words, self._stamp = [*self._stamp.split(), *entry.value.partition("[")[0].split()], ""
        try:
            if not entry.key or len(words) != 2 or math.isnan(value := number_of(words[1])):
                raise BadInput("", f"'{entry.value[:60]}' is not an epoch and a number")
            epoch_ns = parse_epoch(words[0], segment.time_scale)
        except BadInput as error:
            self.left_out.add(self._file.error(entry.line, error.cause))
            return
        self.last = segment.series.setdefault(entry.key, {})
        self.last[epoch_ns], self.count = value, self.count + 1
