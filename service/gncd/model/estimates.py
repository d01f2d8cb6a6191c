"""What Navigation knows."""

from dataclasses import dataclass

from gncd.arrays import Array


@dataclass(frozen=True)
class OrbitEstimate:
    epoch_ns: int
    state: Array  # GCRF
    mass_kg: float
    drag_scale: float
    radiation_scale: float
    thrust_scale: float
