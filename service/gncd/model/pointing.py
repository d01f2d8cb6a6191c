"""What to point at, and when."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

from gncd.astro import pointing
from gncd.astro.frames import lvlh_from_rtn
from gncd.astro.pointing import Goal
from gncd.astro.vectors import Vec


@dataclass(frozen=True)
class Target:
    name: str
    place_itrf: Vec
    up_itrf: Vec


@dataclass(frozen=True)
class Aim:
    name: str
    goal: Goal
    target: Target | None = None

    @cached_property
    def key(self) -> str:
        """Equal for aims that ask for the same attitude."""
        return str(self.goal)

    @classmethod
    def at(cls, target: Target, boresight: Vec) -> "Aim":
        return cls(target.name, Goal(pointing.GROUND_TARGET, boresight, target.place_itrf), target)

    @classmethod
    def along(cls, name: str, direction_rtn: Vec, boresight: Vec) -> "Aim":
        radial, along, cross = (part / math.hypot(*direction_rtn) for part in direction_rtn)
        return cls(
            name, Goal(pointing.ORBIT_DIRECTION, boresight, lvlh_from_rtn((radial, along, cross)))
        )


@dataclass(frozen=True)
class Programme:
    starts_ns: list[int]
    aims: list[Aim]

    def at(self, epoch_ns: int) -> Aim:
        return self.aims[bisect_right(self.starts_ns, epoch_ns) - 1]
