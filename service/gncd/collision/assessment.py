"""Both probabilities of a conjunction, side by side."""

from dataclasses import dataclass
from functools import cached_property

from gncd.collision.collision_rate import CollisionRate, collision_rate
from gncd.collision.conjunction import Conjunction
from gncd.collision.encounter_plane import EncounterPlane, encounter_plane

_AGREE = 1.1  # as a ratio
_NO_RISK = 1e-10


@dataclass(frozen=True)
class Assessment:
    epoch_ns: int  # from which the rate's times count
    rate: CollisionRate
    plane: EncounterPlane

    @property
    def pc(self) -> float:
        return self.rate.probability

    @cached_property
    def pc_2d(self) -> float:
        return self.plane.probability

    @property
    def disagree(self) -> bool:
        less, more = sorted([self.pc, self.pc_2d])
        return more > max(_AGREE * less, _NO_RISK)


def assess(conjunction: Conjunction, at_closest: Conjunction | None = None) -> Assessment:
    """The plane is that of `at_closest`, for states that are not at their closest approach."""
    plane = encounter_plane(at_closest or conjunction)
    return Assessment(conjunction.epoch_ns, collision_rate(conjunction), plane)
