"""What an orbit-control law is given, and what it gives back."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from gncd.arrays import Array
from gncd.astro.elements import mean_motion
from gncd.astro.reference import Reference
from gncd.astro.timeline import Timeline
from gncd.model.estimates import OrbitEstimate
from gncd.model.limits import Limits
from gncd.model.quality import Quality
from gncd.model.segments import Segments
from gncd.model.trend import Objective


@dataclass(frozen=True)
class Situation:
    estimate: OrbitEstimate
    reference: Reference
    reference_state: Array  # at the estimate's epoch
    limits: Limits
    valid_until_ns: int

    @property
    def period_s(self) -> float:
        return float(2 * np.pi / mean_motion(math.hypot(*self.reference_state[:3].tolist())))


@dataclass(frozen=True)
class Demand:
    force_rtn_n: Timeline
    mode: str
    quality: Quality
    arrival_ns: int | None = None
    # What should be falling in this mode, with a phrase that has a place for its value.
    objective: tuple[Objective, str] | None = None
    planned_burns: Segments = ()


class Law(Protocol):
    """Its memory is a frozen dataclass, which goes into checkpoints."""

    @property
    def tolerance_m(self) -> float:
        """How near the reference it means to come, and so how well the orbit must be known."""

    def start(self) -> Any: ...

    def is_slow(self, memory: Any, epoch_ns: int) -> bool:
        """Whether a step at this epoch may plan."""

    def step(self, memory: Any, situation: Situation) -> tuple[Any, Demand]: ...
