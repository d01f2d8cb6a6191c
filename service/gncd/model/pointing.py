"""What to point at, and when."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gncd.astro import pointing
from gncd.astro.frames import lvlh_from_rtn
from gncd.astro.pointing import Goal
from gncd.astro.rotations import conjugate, multiply, yaw_then_pitch
from gncd.astro.vectors import Vec
from gncd.model.vectors import direction_of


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
        direction = lvlh_from_rtn(direction_of(direction_rtn))
        return cls(name, Goal(pointing.ORBIT_DIRECTION, boresight, direction))


@dataclass(frozen=True)
class Programme:
    starts_ns: list[int]
    aims: list[Aim]

    def at(self, epoch_ns: int) -> Aim:
        return self.aims[bisect_right(self.starts_ns, epoch_ns) - 1]

    def next_change_ns(self, epoch_ns: int) -> int:
        later = self.starts_ns[bisect_right(self.starts_ns, epoch_ns) :]
        return later[0] if later else 2**62


class BurnPointing(NamedTuple):
    """A request to point a thruster, from the start of the turn to the end of the burn."""

    start_ns: int
    end_ns: int
    direction_rtn: Vec
    axis_body: Vec
    yaw_then_pitch: bool = False

    def aim(self) -> Aim:
        axis = direction_of(self.axis_body)
        if not self.yaw_then_pitch:
            return Aim.along("burn", self.direction_rtn, axis)
        direction = lvlh_from_rtn(direction_of(self.direction_rtn))
        attitude = multiply(yaw_then_pitch(direction), conjugate(yaw_then_pitch(axis)))
        return Aim("burn", Goal(pointing.ORBIT_ATTITUDE, axis, direction, attitude))


def burn_aim(requests: Iterable[BurnPointing], epoch_ns: int) -> Aim | None:
    """Of the first request that holds at this epoch."""
    for request in requests:
        if request.start_ns <= epoch_ns <= request.end_ns:
            return request.aim()
    return None
