"""The shell of OrbitControl: the reference, the limits, and the check of what a law demands."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.astro.propagation import Impact
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec, orbit_axes, rotate, sub, take
from gncd.errors import BadInput, within
from gncd.jit.kernel import kernel
from gncd.model.commands import OrbitCommand
from gncd.model.limits import Limits
from gncd.model.quality import Quality
from gncd.model.segments import NO_FORCE, segments_of
from gncd.model.steps import OrbitControlStep, check_step_epoch
from gncd.model.trend import SETTLED, Trend
from gncd.model.tube import Tube
from gncd.orbit.avoidance.guard import Guard, Guarded, Watch, updated
from gncd.orbit.avoidance.threat import AvoidanceSettings
from gncd.orbit.law import Demand, Law, Situation
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.solvers.status import Status

_REFERENCE_REACH_DAYS = 60
_KNOWN_PART = 0.1  # of the distance to the reference: far out, a coarse estimate will do
_STANDBY = Demand(NO_FORCE, "standby", Quality())


@dataclass(frozen=True)
class Settings:
    reference: Reference
    limits: Limits | None  # for steps that bring none
    mass_kg: float  # likewise
    span_ns: int
    avoidance: AvoidanceSettings


@dataclass(frozen=True)
class State:
    reference: Reference
    memory: Any
    epoch_ns: int | None = None
    tube: Tube | None = None  # if a step has changed it
    mode: str = ""  # to which the trend belongs
    trend: Trend = SETTLED
    watch: Watch | None = None  # while there are conjunctions ahead


@kernel
def offset_rtn(state: Array, target: Array) -> Vec:
    r, v = take(target, 0), take(target, 3)
    return rotate(orbit_axes(r, v), sub(take(state, 0), r))


def reference_near(reference: Reference, epoch_ns: int) -> Reference:
    if not reference.repeat and abs(epoch_ns - reference.epoch_ns) > _REFERENCE_REACH_DAYS * DAY:
        cause = f"is more than {_REFERENCE_REACH_DAYS} days from the reference's epoch"
        raise BadInput("epoch_tai_ns", cause)
    return reference.advanced(epoch_ns)


class OrbitControl:
    def __init__(self, name: str, law: Law, settings: Settings) -> None:
        self.law, self.control_law, self.settings = name, law, settings

    def start(self) -> State:
        return State(self.settings.reference, self.control_law.start())

    def is_slow(self, state: State, step: OrbitControlStep) -> bool:
        epoch_ns = step.epoch_ns
        far = abs(epoch_ns - state.reference.epoch_ns) > 300 * SECOND
        if far or step.tube or step.conjunctions:
            return True
        if state.watch:
            return self._guard(self.control_law).is_slow(
                Guarded(state.memory, state.watch), epoch_ns
            )
        return self.control_law.is_slow(state.memory, epoch_ns)

    def outcome(self, command: OrbitCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: OrbitControlStep) -> tuple[State, OrbitCommand]:
        epoch_ns = check_step_epoch(step.epoch_ns, state.epoch_ns)
        limits, estimate = step.limits or self.settings.limits, step.navigation.trusted_orbit()
        with within("navigation"):
            reference = reference_near(state.reference, epoch_ns)
        until_ns, offset = epoch_ns + self.settings.span_ns, None
        law, memory, tube = self._with_tube(state, step)
        if watch := updated(state.watch, step.conjunctions, epoch_ns):
            law, memory = self._guard(law), Guarded(memory, watch)

        if limits and limits.standby:
            memory, demand = law.start(), _STANDBY
        elif estimate is None:
            demand = _idle(Status.INHIBITED, "navigation has no trusted orbit")
        elif limits is None or not limits.strongest_n:
            why = "no thruster can fire" if limits else "the thrust limits are not known yet"
            demand = _idle(Status.INHIBITED, why)
        else:
            if step.navigation.mass_kg is None:
                estimate = estimate._replace(mass_kg=self.settings.mass_kg)
            target = reference.at(epoch_ns)
            offset = offset_rtn(estimate.state, target)
            situation = Situation(estimate, reference, target, limits, until_ns)
            memory, demand = _solved(law, memory, situation, math.hypot(*offset))

        if watch:
            memory, watch, demand = _unguarded(memory, watch, demand)
        quality, mode, trend = _judged(demand, state, epoch_ns)
        for message in (one for one in step.conjunctions if one.epoch_ns <= epoch_ns):
            quality = quality.noting(f"the encounter with {message.name} is past")
        force = segments_of(demand.force_rtn_n)
        return State(reference, memory, epoch_ns, tube, mode, trend, watch), OrbitCommand(
            quality,
            (epoch_ns, until_ns),
            force,
            demand.mode,
            offset,
            demand.arrival_ns,
            demand.planned_burns,
            watch.report() if watch else (),
        )

    def _guard(self, law: Law) -> Guard:
        if not isinstance(law, MinFuel):
            raise BadInput("conjunctions", "are for the least-fuel law only")
        return Guard(law, self.settings.avoidance)

    def _with_tube(self, state: State, step: OrbitControlStep) -> tuple[Law, Any, Tube | None]:
        if not (tube := step.tube or state.tube):
            return self.control_law, state.memory, None
        if not isinstance(self.control_law, MinFuel):
            raise BadInput("tube", "is for the least-fuel law only")
        memory = replace(state.memory, due_ns=None) if step.tube else state.memory
        return replace(self.control_law, tube=tube), memory, tube


def _unguarded(memory: Guarded, watch: Watch, demand: Demand) -> tuple[Any, Watch, Demand]:
    """A step that gives no thrust may cut a burn short, so the next one reviews the events."""
    if demand.mode not in ("idle", "standby"):
        return memory.law, memory.watch, demand
    watch = replace(watch, due_ns=None, hold=None if demand.mode == "standby" else watch.hold)
    quality = demand.quality.noting("no conjunction is being avoided")
    return memory.law, watch, replace(demand, quality=quality)


def _solved(law: Law, memory: Any, situation: Situation, distance_m: float) -> tuple[Any, Demand]:
    estimate = situation.estimate
    needed_m = max(law.tolerance_m, _KNOWN_PART * distance_m)
    if not (known_m := 2 * estimate.position_sigma_m) <= needed_m:
        why = f"two sigma of the position is {known_m:.3g} m, and {needed_m:.3g} m is needed"
        return memory, _idle(Status.INHIBITED, why)
    try:
        memory, demand = law.step(memory, situation)
    except Impact as impact:
        return memory, _idle(Status.FAILED, impact.cause)
    return memory, _checked(demand, situation.limits, estimate.epoch_ns, situation.valid_until_ns)


def _judged(demand: Demand, state: State, epoch_ns: int) -> tuple[Quality, str, Trend]:
    """Idle steps leave the trend as it is, or navigation that flickers would hide a stall."""
    if demand.objective is None:
        return demand.quality, state.mode, state.trend
    objective, phrase = demand.objective
    trend = (state.trend if demand.mode == state.mode else SETTLED).after(epoch_ns, objective)
    if objective.error > objective.tolerance and (
        stalled_s := trend.stalled_s(epoch_ns, objective)
    ):
        why = f"{phrase.format(objective.error)} has not fallen for {stalled_s:.0f} s"
        return demand.quality.unmet(why), demand.mode, trend
    return demand.quality, demand.mode, trend


def _idle(status: Status, why: str) -> Demand:
    return Demand(NO_FORCE, "idle", Quality(status, f"{why}, so thrust is off"))


def _checked(demand: Demand, limits: Limits, start_ns: int, end_ns: int) -> Demand:
    """The part of a demand that is sent, inside the limits whatever the law has done."""
    if demand.force_rtn_n.is_zero_between(start_ns, end_ns):
        return replace(demand, force_rtn_n=NO_FORCE)
    force = demand.force_rtn_n.between(start_ns, end_ns)
    if not np.isfinite(force.values).all():
        return _idle(Status.FAILED, "the law gave a force that is not finite")
    allowed = limits.clipped(force)
    quality = demand.quality
    if np.abs(allowed - force.values).max() > 1e-9 * limits.strongest_n:
        quality = replace(quality, limited=True)
    return replace(demand, force_rtn_n=Timeline(force.edges_ns, allowed), quality=quality)
