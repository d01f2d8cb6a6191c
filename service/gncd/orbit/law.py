"""What an orbit-control law is given, and what it gives back."""

from dataclasses import dataclass
from typing import Any, Protocol

from gncd.arrays import Array
from gncd.astro.reference import Reference
from gncd.astro.timeline import Timeline
from gncd.model.estimates import OrbitEstimate
from gncd.model.limits import Limits
from gncd.model.quality import Quality


@dataclass(frozen=True)
class Situation:
    estimate: OrbitEstimate
    reference: Reference
    reference_state: Array  # at the estimate's epoch
    limits: Limits
    valid_until_ns: int


@dataclass(frozen=True)
class Demand:
    force_rtn_n: Timeline
    mode: str
    quality: Quality
    arrival_ns: int | None = None


class Law(Protocol):
    """Its memory is a frozen dataclass, which goes into checkpoints."""

    def start(self) -> Any: ...

    def is_slow(self, memory: Any, epoch_ns: int) -> bool:
        """Whether a step at this epoch may plan."""

    def step(self, memory: Any, situation: Situation) -> tuple[Any, Demand]: ...
