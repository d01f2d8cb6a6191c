"""Reads the offsets of GNSS satellites' antennas from ANTEX files."""

import re
from dataclasses import dataclass, field

import numpy as np

from gnc_client.formats.rinex import epoch_of
from gnc_client.formats.text import TextFile
from gncd.arrays import Array, IntArray
from gncd.astro.time import EARLIEST, LATEST

_LARGEST_M = 10.0


@dataclass
class _Entry:
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    offsets_m: dict[int, Array] = field(default_factory=dict)  # by band, in the satellite's body


class Antennas:
    """A number passes from one satellite to another, so each entry has its dates."""

    def __init__(self, file: TextFile) -> None:
        if "ANTEX VERSION" not in file.head[:200]:
            raise file.error(None, "is not an ANTEX file: it has no line ANTEX VERSION / SYST")
        self._entries: dict[str, list[_Entry]] = {}
        name, entry, band = "", _Entry(), 0
        for number, line in file.lines():
            label, fields = line[60:].strip(), line[:60].split()
            try:
                if label == "TYPE / SERIAL NO":
                    name, entry = line[20:40].strip(), _Entry()
                elif not re.fullmatch(r"[A-Z]\d\d", name):  # a receiver's antenna
                    continue
                elif label == "VALID FROM":
                    entry.start_ns = epoch_of(fields)
                elif label == "VALID UNTIL":
                    entry.end_ns = epoch_of(fields)
                elif label in ("START OF FREQUENCY", "END OF FREQUENCY"):
                    band = int(line[4:6]) if label.startswith("START") else 0
                elif label == "NORTH / EAST / UP" and band:
                    entry.offsets_m[band] = _offset_m(fields)
                elif label == "END OF ANTENNA":
                    self._entries.setdefault(name, []).append(entry)
            except (ValueError, OverflowError):
                raise file.error(number, f"is not a whole {label} record") from None
        if not self._entries:
            raise file.error(None, "holds no satellite's antenna")

    def offsets_m(self, name: str, band: int, epochs_ns: IntArray) -> Array:
        """NaN where there is no entry. A band that an entry lacks has the offset of its first."""
        offsets = np.full((len(epochs_ns), 3), np.nan)
        for entry in self._entries.get(name, ()):
            if first := next(iter(entry.offsets_m), None):
                valid = (entry.start_ns <= epochs_ns) & (epochs_ns <= entry.end_ns)
                offsets[valid] = entry.offsets_m.get(band, entry.offsets_m[first])
        return offsets


def _offset_m(fields: list[str]) -> Array:
    offset_m: Array = np.array(fields, dtype=float) / 1000
    if offset_m.shape != (3,) or not np.abs(offset_m).max() < _LARGEST_M:
        raise ValueError
    return offset_m
