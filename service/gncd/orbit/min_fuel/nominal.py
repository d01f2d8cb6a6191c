"""OrbitControl's nominal step: the default law is in its tube, and wants the same force again."""

from dataclasses import replace
from typing import NamedTuple

from gncd.arrays import Array, Vector6
from gncd.astro.forces import NOMINAL_SCALES, Forces
from gncd.astro.ground_track import ground_track_error_at
from gncd.astro.integrator import advance
from gncd.astro.reference import KNOT_NS
from gncd.astro.vectors import Vec
from gncd.jit.kernel import kernel
from gncd.model.commands import OrbitCommand
from gncd.model.limits import Limits
from gncd.model.quality import Quality
from gncd.model.trend import SETTLED
from gncd.model.tube import Tube
from gncd.orbit import service
from gncd.orbit.min_fuel.phases import MinFuel


class Knot(NamedTuple):
    """The part of a Reference that changes."""

    epoch_ns: int
    state: Vector6


def tube_of(control: service.OrbitControl, state: service.State) -> Tube:
    assert isinstance(control.control_law, MinFuel)
    return state.tube or control.control_law.tube


def holds_until(
    control: service.OrbitControl, state: service.State, last: OrbitCommand, limits: Limits
) -> int | None:
    """Until when steps may be nominal, after the one that gave this state and command."""
    memory, (epoch_ns, end_ns) = state.memory, last.valid
    if not (
        isinstance(control.control_law, MinFuel)
        and (last.mode, last.quality, last.arrival_ns) == ("keeping", Quality(), None)
        and (state.trend, state.watch, state.reference.repeat) == (SETTLED, None, None)
        and not tube_of(control, state).cross_track_only
        and memory.due_ns is not None
        and memory.planned_for == limits.digest
        and not (last.force and last.planned_burns)
    ):
        return None
    return int(min(memory.due_ns, memory.plan.steady_until(epoch_ns) - (end_ns - epoch_ns) + 1))


def whole(before: service.State, knot: Knot, epoch_ns: int) -> service.State:
    return replace(before, reference=replace(before.reference, **knot._asdict()), epoch_ns=epoch_ns)


@kernel
def _coasted(gravity: Forces, knot: Knot, epoch_ns: int) -> Knot:
    state, origin_ns = knot.state.copy(), gravity.sky.origin_ns
    start, end = (knot.epoch_ns - origin_ns) / 1e9, (epoch_ns - origin_ns) / 1e9
    advance(gravity, NOMINAL_SCALES, (0.0, 0.0, 0.0), start, end, state)
    return Knot(epoch_ns, state)


@kernel
def keep(
    radius_m: float, gravity: Forces, knot: Knot, epoch_ns: int, state: Array, sigma_m: float
) -> tuple[bool, Knot, Vec]:
    """Whether the step was nominal, the reference's last knot, and the vehicle's offset."""
    while knot.epoch_ns + KNOT_NS <= epoch_ns:
        knot = _coasted(gravity, knot, knot.epoch_ns + KNOT_NS)
    target = _coasted(gravity, knot, epoch_ns).state
    inside = ground_track_error_at(state, target) <= radius_m and 2 * sigma_m <= radius_m
    return inside, knot, service.offset_rtn(state, target)
