"""What `gncctl od` knows of its measurements before it fits them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from gnc_client.determination import Measured
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale


@dataclass
class Arc:
    """Measurements, and what is known of them before the fit."""

    measured: Measured
    count: int
    noun: str  # of one measurement, in the plural
    time_scale: TimeScale
    frame: Frame  # to write in, unless another is asked for
    filter_settings: dict[str, Any]  # fields of OrbitFilterSettings
    name: str = ""
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason
    zeros: tuple[str, ...] = ()  # the satellite of each range that was written as zero
    notes: list[str] = field(default_factory=list)
