"""Keywords and their values, each with its line, whichever format they came in."""

import math
from typing import NamedTuple

from gnc_client.formats.text import TextFile
from gncd.arrays import Array
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import TimeScale, parse_epoch
from gncd.errors import BadInput

_MISSION_RELATIVE = "MET", "MRT", "SCLK"


class Entry(NamedTuple):
    line: int
    key: str  # in capitals; empty for a row of data
    value: str = ""
    unit: str = ""


def number_of(text: str) -> float:
    """NaN for what is not a finite number. Fortran's exponents are taken."""
    try:
        value = float(text.upper().replace("D", "E").replace("\u2212", "-").replace("_", "?"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


class Keywords:
    """Those of one message, or of one segment. A blank value is an absent one."""

    def __init__(self, file: TextFile, line: int) -> None:
        self.file, self.line = file, line
        self.entries: dict[str, Entry] = {}

    def add(self, entry: Entry) -> None:
        if (old := self.entries.setdefault(entry.key, entry)).value != entry.value:
            cause = f"{entry.key} is '{entry.value}' here, and '{old.value}' on line {old.line}"
            raise self.file.error(entry.line, cause)

    def __contains__(self, key: str) -> bool:
        return key in self.entries and bool(self.entries[key].value)

    def error(self, key: str, cause: str) -> BadInput:
        return self.file.error(self.entries[key].line if key in self.entries else self.line, cause)

    def text(self, key: str, default: str | None = None) -> str:
        if key in self:
            return self.entries[key].value
        if default is None:
            raise self.error(key, f"{key} is needed, and has no value")
        return default

    def number(self, key: str, *units: str) -> float:
        """A stated unit must be one of these, which are spellings of the standard's."""
        text, unit = self.text(key), self.entries[key].unit
        if unit and units and unit.lower() not in units:
            raise self.error(key, f"the unit '{unit}' is not the standard's, which is {units[0]}")
        if math.isnan(value := number_of(text)):
            raise self.error(key, f"{key} is '{text[:40]}', which is not a finite number")
        return value

    def epoch(self, key: str, scale: TimeScale) -> int:
        text = self.text(key)
        try:
            return parse_epoch(text, scale)
        except BadInput as error:
            raise self.error(key, error.cause) from None

    def time_scale(self, key: str = "TIME_SYSTEM", default: str | None = None) -> TimeScale:
        name = self.text(key, default)
        if name.upper() in _MISSION_RELATIVE:
            cause = f"the time system {name} is mission-relative, so its epochs have no date"
            raise self.error(key, cause)
        try:
            return TimeScale.named(name)
        except BadInput as error:
            raise self.error(key, error.cause) from None

    def frame(self, key: str = "REF_FRAME") -> Frame:
        name = self.text(key)
        try:
            return Frame.named(name)
        except BadInput as error:
            raise self.error(key, error.cause) from None

    def frame_and_turn(self) -> tuple[Frame, Array | None]:
        """A frame of date that is frozen at REF_FRAME_EPOCH is inertial, and becomes the GCRF.

        Rows of vectors are then to be multiplied by the matrix.
        """
        frame = self.frame()
        if "REF_FRAME_EPOCH" not in self or frame not in (Frame.TOD, Frame.TEME):
            return frame, None
        return Frame.GCRF, rotation_from_gcrf(
            self.epoch("REF_FRAME_EPOCH", self.time_scale()), frame
        )

    def check_centre(self, key: str = "CENTER_NAME") -> None:
        if (centre := self.text(key, "EARTH")).upper() not in ("EARTH", "399"):
            cause = f"the centre is {centre}; only Earth-centred orbits are supported"
            raise self.error(key, cause)

    def note_blanks(self) -> None:
        if blank := [key for key in self.entries if key not in self]:
            self.file.note(f"{self.file.path} leaves {', '.join(blank[:8])} blank.")
