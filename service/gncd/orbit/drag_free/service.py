"""The shell of the drag-free laws: units, bounds, and a force that stays at its limit."""

from dataclasses import dataclass, field

import numpy as np

from gncd.arrays import Numbers
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec
from gncd.errors import BadInput, within
from gncd.model.commands import OrbitCommand
from gncd.model.drag_free import (
    AT_LIMIT,
    MICRO,
    NO_ESTIMATE,
    NO_LIMIT,
    DragFreeMpcSettings,
    saturation,
)
from gncd.model.segments import Segment
from gncd.model.steps import OrbitControlStep, check_step_epoch
from gncd.model.trend import SETTLED, Trend
from gncd.orbit.drag_free.band_mpc import BandMpc, ScienceBandSettings
from gncd.orbit.drag_free.baselines import HInfinitySettings, PidSettings, h_infinity, pid
from gncd.orbit.drag_free.law import Bounds, Law
from gncd.orbit.drag_free.paper_mpc import PaperMpc


@dataclass(frozen=True)
class DragFreeForceSettings:
    mpc: DragFreeMpcSettings
    max_force_n: Vec
    min_along_force_n: float
    max_along_slew_n_s: float
    max_residual_m_s2: float
    pid: PidSettings | None
    h_infinity: HInfinitySettings | None
    band: ScienceBandSettings


@dataclass(frozen=True)
class State:
    epoch_ns: int | None = None
    memory: Numbers = field(default_factory=lambda: np.zeros(0))  # the law's; missing ones are zero
    trend: Trend = SETTLED


def _bounds(own: DragFreeForceSettings, mass_kg: float) -> Bounds:
    radial, along, cross = own.max_force_n
    if min(radial, along, along - own.min_along_force_n, cross) <= 0:
        raise BadInput("max_force_n", "must be positive, and along track above the least force")
    per_newton = MICRO / mass_kg
    highest = per_newton * np.abs(lvlh_from_rtn((radial, along, cross)))
    slew = per_newton * own.max_along_slew_n_s * own.mpc.period_s
    lowest = np.append(per_newton * own.min_along_force_n, -highest[1:])
    return Bounds(lowest, highest, np.array([slew, NO_LIMIT, NO_LIMIT]))


def _law(own: DragFreeForceSettings, bounds: Bounds, mass_kg: float) -> Law:
    if own.pid and own.h_infinity:
        raise BadInput("h_infinity", "cannot be flown together with pid")
    if own.pid:
        with within("pid"):
            return pid(own.pid, bounds)
    if own.h_infinity:
        with within("h_infinity"):
            return h_infinity(own.h_infinity, own.mpc.period_s, bounds)
    if own.mpc.paper:
        return PaperMpc(own.mpc, bounds, mass_kg)
    return BandMpc(own.mpc, own.band, bounds, own.max_residual_m_s2)


class DragFreeForce:
    law = "drag_free"

    def __init__(self, own: DragFreeForceSettings, mass_kg: float) -> None:
        self.mass_kg, self.span_ns = mass_kg, nanoseconds(own.mpc.period_s)
        with within("drag_free"):
            lowest, highest, _ = bounds = _bounds(own, mass_kg)
            self.chosen = _law(own, bounds, mass_kg)
        self._ranges = (np.column_stack([highest + lowest, highest - lowest]) / 2).tolist()

    def start(self) -> State:
        return State()

    def is_slow(self, state: State, step: OrbitControlStep) -> bool:
        return False

    def outcome(self, command: OrbitCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: OrbitControlStep) -> tuple[State, OrbitCommand]:
        epoch_ns, memory = check_step_epoch(step.epoch_ns, state.epoch_ns), state.memory
        valid, mode = (epoch_ns, epoch_ns + self.span_ns), self.chosen.mode
        if missing := self.chosen.memory_size - len(memory):
            if missing < 0:
                raise BadInput("", "the checkpoint was not made for this law")
            memory = np.append(memory, np.zeros(missing))
        linear = step.navigation.accelerations("linear_body_m_s2")
        if linear is None:
            return State(epoch_ns, memory), OrbitCommand(NO_ESTIMATE, valid, (), mode)
        command, memory, quality = self.chosen.command(linear, memory)
        x, y, z = command.tolist()
        at_limit = any(
            abs(value - middle) > AT_LIMIT * half
            for value, (middle, half) in zip((x, y, z), self._ranges, strict=True)
        )
        quality, trend = saturation(quality, state.trend, epoch_ns, at_limit, "force")
        # The limits were made for the first mass, so they hold as it falls.
        newtons = min(step.navigation.mass_kg or self.mass_kg, self.mass_kg) / MICRO
        force = Segment(*valid, rtn_from_lvlh((x * newtons, y * newtons, z * newtons)))
        return State(epoch_ns, memory, trend), OrbitCommand(quality, valid, (force,), mode)
