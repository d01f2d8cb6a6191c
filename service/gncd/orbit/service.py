"""The OrbitControl stream: messages in, a law, messages out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_state
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.propagation import Impact
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.codec.estimates import read_orbit_estimate
from gncd.codec.limits import read_limits
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve, resolve_with_law
from gncd.codec.values import NO_FORCE, read_state, read_step_epoch, write_rtn, write_timeline
from gncd.errors import BadInput, within
from gncd.model.limits import Limits
from gncd.model.quality import Quality
from gncd.orbit.law import Demand, Law, Situation
from gncd.orbit.laws import DEFAULT_LAW, LAWS, read_tube
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.solvers.status import Status
from gncd.v1 import orbit_control_pb2 as pb

_REFERENCE_REACH_DAYS = 60


@dataclass(frozen=True)
class State:
    reference: Reference
    memory: Any
    epoch_ns: int | None = None
    tube: pb.Tube | None = None  # if a step has changed it


def read_reference(message: pb.ReferenceOrbit) -> Reference:
    with within("reference.state"):
        epoch_ns, state = read_state(message.state)
        a, ex, ey = elements_from_state(state)[:3]
        if not (a > 0 and a * (1 - np.hypot(ex, ey)) > EARTH_RADIUS):
            raise BadInput("", "is not a closed orbit with its perigee above the ground")
    return Reference(epoch_ns, state, message.gravity_degree)


def reference_near(reference: Reference, epoch_ns: int) -> Reference:
    if abs(epoch_ns - reference.epoch_ns) > _REFERENCE_REACH_DAYS * DAY:
        cause = f"is more than {_REFERENCE_REACH_DAYS} days from the reference's epoch"
        raise BadInput("epoch_tai_ns", cause)
    return reference.advanced(epoch_ns)


class OrbitControl:
    def __init__(self, settings: pb.OrbitControlSettings) -> None:
        settings, self.law = resolve_with_law(settings, DEFAULT_LAW)
        with within(self.law):
            self._law = LAWS[self.law](settings)
        self._reference = read_reference(settings.reference)
        self._limits = read_limits(settings.limits) if settings.HasField("limits") else None
        self._mass_kg = settings.vehicle.mass_kg
        self._span_ns = nanoseconds(settings.command_span_s)

    def start(self) -> State:
        return State(self._reference, self._law.start())

    def is_slow(self, state: State, step: pb.OrbitControlStep) -> bool:
        epoch_ns = step.navigation.epoch_tai_ns
        far = abs(epoch_ns - state.reference.epoch_ns) > 300 * SECOND
        return far or step.HasField("tube") or self._law.is_slow(state.memory, epoch_ns)

    def outcome(self, result: pb.OrbitCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.OrbitControlStep) -> tuple[State, pb.OrbitCommand]:
        limits = read_limits(step.limits) if step.HasField("limits") else self._limits
        with within("navigation"):
            epoch_ns = read_step_epoch(step.navigation, state.epoch_ns)
            estimate = read_orbit_estimate(step.navigation, self._mass_kg)
            reference = reference_near(state.reference, epoch_ns)
        until_ns = epoch_ns + self._span_ns
        result, (law, memory, tube) = pb.OrbitCommand(), self._with_tube(state, step)

        if estimate is None:
            demand = _idle(Status.INHIBITED, "navigation has no trusted orbit")
        elif limits is None or not limits.strongest_n:
            why = "no thruster can fire" if limits else "the thrust limits are not known yet"
            demand = _idle(Status.INHIBITED, why)
        else:
            target = reference.at(epoch_ns)
            write_rtn(
                result.offset_rtn_m, rtn_from_inertial(target) @ (estimate.state - target)[:3]
            )
            try:
                memory, demand = law.step(
                    memory, Situation(estimate, reference, target, limits, until_ns)
                )
            except Impact as impact:
                demand = _idle(Status.FAILED, impact.cause)
            demand = _checked(demand, limits, epoch_ns, until_ns)

        result.mode = demand.mode
        if demand.arrival_ns is not None:
            result.arrival_tai_ns = demand.arrival_ns
        write_timeline(result.force, demand.force_rtn_n)
        write_quality(result.quality, demand.quality, epoch_ns, until_ns)
        return State(reference, memory, epoch_ns, tube), result

    def _with_tube(
        self, state: State, step: pb.OrbitControlStep
    ) -> tuple[Law, Any, pb.Tube | None]:
        if not (step.HasField("tube") or state.tube):
            return self._law, state.memory, None
        if not isinstance(self._law, MinFuel):
            raise BadInput("tube", "is for the least-fuel law only")
        with within("tube"):
            tube = resolve(step.tube if step.HasField("tube") or not state.tube else state.tube)
        memory = replace(state.memory, due_ns=None) if step.HasField("tube") else state.memory
        return replace(self._law, tube=read_tube(tube)), memory, tube


def _idle(status: Status, why: str) -> Demand:
    return Demand(NO_FORCE, "idle", Quality(status, f"{why}, so thrust is off"))


def _checked(demand: Demand, limits: Limits, start_ns: int, end_ns: int) -> Demand:
    """The part of a demand that is sent, inside the limits whatever the law has done."""
    force = demand.force_rtn_n.between(start_ns, end_ns)
    if not np.isfinite(force.values).all():
        return _idle(Status.FAILED, "the law gave a force that is not finite")
    allowed = np.minimum(np.maximum(force.values, limits.lowest_n), limits.highest_n)
    quality = demand.quality
    if np.abs(allowed - force.values).max() > 1e-9 * limits.strongest_n:
        quality = replace(quality, limited=True)
    return replace(demand, force_rtn_n=Timeline(force.edges_ns, allowed), quality=quality)
