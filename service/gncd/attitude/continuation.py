"""What the two C/GMRES laws share: their memory, and starting again when they diverge."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.attitude.law import Demand, Situation
from gncd.model.quality import Quality
from gncd.solvers.status import Status


def _empty() -> Array:
    return np.zeros(0)


@dataclass(frozen=True)
class Memory:
    age_s: float = 0.0  # since the horizon began to grow
    unknowns: Numbers = field(default_factory=_empty)
    change: Numbers = field(default_factory=_empty)
    point: Numbers = field(default_factory=_empty)


class Continuation(ABC):
    """The horizon grows from nothing (Elbeltagy, eq. 32), where the solution is easily found."""

    horizon_s: float
    growth_per_s: float
    size: int
    settled_residual: float

    def start(self) -> Memory:
        return Memory()

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        elapsed_s, detail = situation.elapsed_s, ""
        if elapsed_s and len(memory.unknowns) == len(memory.change) == self.size:
            age_s = memory.age_s + elapsed_s
            point, wanted = self.point(
                situation, self.horizon_s * -math.expm1(-self.growth_per_s * age_s)
            )
            if len(point) == len(memory.point):
                moved = Memory(age_s, memory.unknowns.copy(), memory.change.copy(), point)
                residual, iterations = self.follow(moved, memory.point, elapsed_s)
                if not self.diverged(moved.unknowns, residual):
                    quality = Quality(solved=True, iterations=iterations)
                    if residual > self.settled_residual:
                        quality = Quality(
                            Status.UNFINISHED, "the residual is still large", True, iterations
                        )
                    return moved, Demand(self.torque(moved), quality, wanted, residual)
            detail = "the continuation diverged, and its horizon grows again from nothing"
        point, wanted = self.point(situation, 0.0)
        unknowns, residual = self.first_solution(point)
        if self.diverged(unknowns, residual):
            failed = Quality(Status.FAILED, "the continuation cannot start, so torque is off", True)
            return Memory(), Demand(
                0 * situation.body.wheel_momentum, failed, wanted, restarted=True
            )
        memory = Memory(0.0, unknowns, np.zeros(self.size), point)
        quality = Quality(Status.UNFINISHED if detail else Status.OPTIMAL, detail, solved=True)
        return memory, Demand(self.torque(memory), quality, wanted, residual, bool(detail))

    @abstractmethod
    def point(self, situation: Situation, horizon_s: float) -> tuple[Array, Array]:
        """All that the optimality conditions depend on, and the attitude and rate wanted now."""

    @abstractmethod
    def first_solution(self, point: Array) -> tuple[Array, float]:
        """The unknowns for a horizon of no length, and their residual."""

    @abstractmethod
    def follow(self, moved: Memory, last_point: Array, elapsed_s: float) -> tuple[float, int]:
        """Carry the unknowns in place to the new point; give the residual and the iterations."""

    @abstractmethod
    def diverged(self, unknowns: Array, residual: float) -> bool: ...

    @abstractmethod
    def torque(self, memory: Memory) -> Array:
        """For each wheel."""
