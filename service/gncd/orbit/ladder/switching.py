"""The ladder as a law: which controller acts, and when it solves (Ferreira, 4.3)."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated

import numpy as np

from gncd.arrays import Array, Shape
from gncd.astro.elements import mean_motion
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.timeline import Timeline
from gncd.model.quality import Quality
from gncd.model.trend import Objective
from gncd.orbit.ladder.lqr import Lqr
from gncd.orbit.ladder.mpc import Mpc
from gncd.orbit.law import Demand, Situation
from gncd.solvers.status import Status

_STALLED_ORBITS = 6.0  # the distance grows at first, while the orbit is changed to catch up


class Rung(IntEnum):
    MPC_1 = 0
    MPC_2 = 1
    LQR_1 = 2
    LQR_2 = 3

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Memory:
    rung: Rung = Rung.MPC_1
    due_ns: int | None = None  # of the next plan or gain
    plan: Timeline = field(default_factory=Timeline)
    gain: Annotated[Array, Shape(3, 6)] = field(default_factory=lambda: np.zeros((3, 6)))
    quality: Quality = field(default_factory=Quality)


@dataclass(frozen=True)
class Ladder:
    mpcs: tuple[Mpc, Mpc]
    lqrs: tuple[Lqr, Lqr]
    mpc_2_below_m: float
    lqr_1_below_m: float
    lqr_2_below_m: float
    gain_refresh_ns: int

    @property
    def tolerance_m(self) -> float:
        return self.lqr_2_below_m

    def start(self) -> Memory:
        return Memory()

    def is_slow(self, memory: Memory, epoch_ns: int) -> bool:
        return memory.rung < Rung.LQR_1 and _is_due(memory, epoch_ns)

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        epoch_ns = situation.estimate.epoch_ns
        rung = self._rung(memory, situation)
        if rung is not memory.rung or _is_due(memory, epoch_ns):
            memory = self._solve(rung, memory, situation)
            quality = memory.quality
        else:
            quality = memory.quality.reread()
        distance_m = math.hypot(*(situation.estimate.state - situation.reference_state)[:3])
        objective = (
            Objective(distance_m, self.tolerance_m, _STALLED_ORBITS * situation.period_s),
            "the distance to the reference of {:.0f} m",
        )
        if rung < Rung.LQR_1:
            return memory, Demand(memory.plan, rung.label, quality, objective=objective)
        estimate, limits = situation.estimate, situation.limits
        acceleration = -memory.gain @ (estimate.state - situation.reference_state)
        force = estimate.mass_kg * rtn_from_inertial(estimate.state) @ acceleration
        saturated = np.clip(force, limits.lowest_n, limits.highest_n)
        steady = Timeline.steady(epoch_ns, situation.valid_until_ns, saturated)
        return memory, Demand(steady, rung.label, quality, objective=objective)

    def _rung(self, memory: Memory, situation: Situation) -> Rung:
        error = situation.estimate.state - situation.reference_state
        distance = math.hypot(*error[:3])
        swing = math.hypot(*error[3:]) / mean_motion(math.hypot(*situation.reference_state[:3]))
        if memory.rung >= Rung.LQR_1 or max(distance, swing) < self.lqr_1_below_m:
            return Rung.LQR_2 if distance < self.lqr_2_below_m else Rung.LQR_1
        # MPC 2 waits for MPC 1 to fly its applied steps, so that plans are made only when due.
        if distance < self.mpc_2_below_m and _is_due(memory, situation.estimate.epoch_ns):
            return Rung.MPC_2
        return memory.rung

    def _solve(self, rung: Rung, memory: Memory, situation: Situation) -> Memory:
        epoch_ns = situation.estimate.epoch_ns
        if rung < Rung.LQR_1:
            mpc = self.mpcs[rung]
            plan, quality = mpc.plan(situation, memory.plan)
            due_ns = epoch_ns + mpc.applied_steps * mpc.step_ns
            return Memory(rung, due_ns if quality.status.usable else None, plan, quality=quality)
        gain = self.lqrs[rung - Rung.LQR_1].gain(epoch_ns, situation.reference_state)
        if gain is None:
            detail = "the Riccati equation has no solution for these weights, so thrust is off"
            return Memory(rung, quality=Quality(Status.FAILED, detail, solved=True))
        return Memory(
            rung, epoch_ns + self.gain_refresh_ns, gain=gain, quality=Quality(solved=True)
        )


def _is_due(memory: Memory, epoch_ns: int) -> bool:
    return memory.due_ns is None or epoch_ns >= memory.due_ns
