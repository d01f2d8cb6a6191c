"""What the CCSDS messages share: parsing by ccsds-ndm-py, and errors that name the line."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ccsds_ndm

from gnc_client.formats.text import place
from gncd.arrays import Array
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import TimeScale, parse_epoch
from gncd.errors import BadInput

_MISSION_RELATIVE = ("MET", "MRT", "SCLK")


def is_ccsds(text: str) -> bool:
    return bool(re.search(r"CCSDS_[A-Z]{3}_VERS|<(\w+:)?ndm\b", text[:20_000]))


@dataclass(frozen=True)
class Source:
    """A message's text, kept so that a fault can be traced to its line."""

    path: Path
    text: str

    def error(self, pattern: str, cause: str) -> BadInput:
        match = re.search(pattern, self.text)
        where = (
            place(self.path, self.text.count("\n", 0, match.start()) + 1)
            if match
            else str(self.path)
        )
        return BadInput(where, cause)

    def error_at(self, key: str, value: str, cause: str) -> BadInput:
        return self.error(rf"\b{key}\b\s*[=>]\s*{re.escape(value)}", cause)

    def refuse_entities(self) -> None:
        if match := re.search(r"<!(DOCTYPE|ENTITY)", self.text):
            raise self.error(match[0], "XML with a DOCTYPE or entities is not read")

    def parse(self) -> Any:
        self.refuse_entities()
        try:
            return ccsds_ndm.from_str(
                re.sub(r"(?m)^[ \t]+|[ \t]+$", "", self.text).replace("\t", " ") + "\n"
            )
        except (ccsds_ndm.NdmError, ValueError) as error:
            raise self._explain(" ".join(str(error).split())) from None

    def _explain(self, message: str) -> BadInput:
        if match := re.search(r"at line (\d+)(, column \d+)?:? ?", message):
            return BadInput(place(self.path, int(match[1])), message[match.end() :] or message)
        if match := re.search(r"Invalid value '([^']+)' for field 'unit'", message):
            unit = re.escape(match[1])
            return self.error(
                rf'\[{unit}\]|units="{unit}"',
                f"the unit '{match[1]}' is not the standard's: {message}",
            )
        if match := re.search(r"time.system", message, re.IGNORECASE):
            scales = re.findall(r"TIME_SYSTEM\s*[=>]\s*(\w+)", self.text)
            if other := next((scale for scale in scales if scale != scales[0]), None):
                return self.mixed_scales(scales[0], other)
        return BadInput(str(self.path), message)

    def mixed_scales(self, first: str, other: str) -> BadInput:
        return self.error_at(
            "TIME_SYSTEM", other, f"this segment is in {other}, and the first is in {first}"
        )

    def time_scale(self, metadata: Any) -> TimeScale:
        name = metadata.time_system.strip()
        if name.upper() in _MISSION_RELATIVE:
            raise self.error_at(
                "TIME_SYSTEM",
                name,
                f"the time system {name} is mission-relative, so its epochs have no date",
            )
        try:
            return TimeScale.named(name)
        except BadInput as error:
            raise self.error_at("TIME_SYSTEM", name, error.cause) from None

    def check_centre(self, metadata: Any) -> None:
        centre = (metadata.center_name or "EARTH").strip()
        if centre.upper() != "EARTH":
            raise self.error_at(
                "CENTER_NAME",
                centre,
                f"the centre is {centre}; only Earth-centred orbits are supported",
            )

    def epoch(self, text: str, scale: TimeScale) -> int:
        try:
            return parse_epoch(text, scale)
        except BadInput as error:
            raise self.error(re.escape(text), error.cause) from None

    def framed(self, metadata: Any, states: Array) -> tuple[Frame, Array]:
        """A frame of date that is frozen at REF_FRAME_EPOCH is inertial, and becomes the GCRF."""
        try:
            frame = Frame.named(metadata.ref_frame)
        except BadInput as error:
            raise self.error_at("REF_FRAME", metadata.ref_frame, error.cause) from None
        if not metadata.ref_frame_epoch or frame not in (Frame.TOD, Frame.TEME):
            return frame, states
        frozen_ns = self.epoch(metadata.ref_frame_epoch, self.time_scale(metadata))
        return Frame.GCRF, (states.reshape(-1, 3) @ rotation_from_gcrf(frozen_ns, frame)).reshape(
            -1, 6
        )
