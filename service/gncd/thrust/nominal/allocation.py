"""ThrustPlanning's nominal step: the default law fires the same thrusters again, or none.

The body is taken to be level. It keeps the books of the tank, and watches for a failed thruster.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gncd.arrays import Numbers
from gncd.jit.kernel import kernel
from gncd.model.commands import Firing, ThrustCommand
from gncd.solvers.dense import copy_into
from gncd.solvers.status import Status
from gncd.thrust import service
from gncd.thrust.allocation import Allocation
from gncd.thrust.likelihood_ratio import (
    Areas,
    Estimate,
    Fields,
    Firings,
    Fix,
    Windows,
    check,
    next_check_ns,
    period_s,
)
from gncd.thrust.orbit_residuals import Watch, firings_of, stacked, table_of, unstacked
from gncd.thrust.tank import vehicle_mass_kg

_MOST_FIRINGS = 64  # since the last check, which must be a short one
_LEAST_PROPELLANT_KG = 1e-6


class Settings(NamedTuple):
    firings: Firings  # of the last command, with times from its step
    flows_per_n: Numbers  # of each of those
    first_mass_kg: float
    full_kg: float
    body: Areas


class State(NamedTuple):
    propellant_kg: float
    fix: Fix
    due_ns: int
    flown: Firings
    windows: Windows


def applies(planning: service.ThrustPlanning, state: service.State, last: ThrustCommand) -> bool:
    """Whether the next step may be nominal, if the same force is wanted of it."""
    law, limits, quality = planning.thrust_law, last.limits, last.quality
    if not (isinstance(law, Allocation) and limits and state.watch.fix):
        return False
    no_burn, pulsing = limits.no_burn, state.memory.pulsing
    pulses_ahead = any(len(one.slots) > 1 for one in pulsing)
    closable = no_burn.in_eclipse or (no_burn.windows_ns[:, 1] > last.valid[0]).any()
    return (
        quality.status is Status.OPTIMAL
        and not (quality.detail or quality.limited or len(law.programme.values))
        and not (state.commitments or state.found_failed or pulses_ahead)
        and not (last.firings and (closable or pulsing or planning.has_min_on_time))
        and all(firing[1:3] == last.valid for firing in last.firings)
    )


def settings_of(planning: service.ThrustPlanning, state: service.State, degree: int) -> Settings:
    firings, tank, body = (
        table_of(state.watch.commanded),
        planning.tank,
        planning.orbit_residuals.body,
    )
    firings.spans[:, 1:] -= firings.spans[:, 1:2].copy()
    return Settings(
        firings,
        np.array(tank.flow_per_n)[firings.spans[:, 0]],
        tank.first_mass_kg,
        tank.full_kg,
        Areas(body.drag_m2, body.radiation_m2, degree),
    )


def changing_part(planning: service.ThrustPlanning, state: service.State) -> State:
    watch, count = state.watch, planning.orbit_residuals.count
    assert watch.fix
    flown, windows = table_of(watch.flown), stacked(watch.windows, count)
    return State(state.propellant_kg, watch.fix, watch.due_ns, flown, windows)


def whole(before: service.State, now: State, epoch_ns: int) -> service.State:
    """From the state of which `now` is the changing part, some nominal steps later."""

    def later(firings: tuple[Firing, ...]) -> tuple[Firing, ...]:
        return tuple(
            one._replace(start_ns=epoch_ns, end_ns=epoch_ns + one.end_ns - one.start_ns)
            for one in firings
        )

    flown, commanded = firings_of(now.flown), later(before.watch.commanded)
    return replace(
        before,
        propellant_kg=now.propellant_kg,
        epoch_ns=epoch_ns,
        firings=later(before.firings),
        watch=Watch(now.fix, now.due_ns, flown, commanded, unstacked(now.windows)),
    )


@kernel
def mass_kg(own: Settings, propellant_kg: float) -> float:
    return vehicle_mass_kg(own.first_mass_kg, own.full_kg, propellant_kg)


@kernel
def _used_kg(own: Settings, elapsed_ns: int) -> float:
    used_kg, (spans, thrusts) = 0.0, own.firings
    for k in range(len(spans)):
        used_kg += thrusts[k, 0] * min(spans[k, 2], elapsed_ns) / 1e9 * own.flows_per_n[k]
    return used_kg


@kernel
def _flown_on(flown: Firings, commanded: Firings, last_ns: int, epoch_ns: int) -> Firings:
    count, more = len(flown.spans), len(commanded.spans)
    spans, thrusts = np.empty((count + more, 3), np.int64), np.empty((count + more, 4))
    copy_into(spans[:count], flown.spans)
    copy_into(thrusts[:count], flown.thrusts)
    copy_into(thrusts[count:], commanded.thrusts)
    for k in range(more):
        spans[count + k, 0], spans[count + k, 1] = commanded.spans[k, 0], last_ns
        spans[count + k, 2] = min(last_ns + commanded.spans[k, 2], epoch_ns)
    return Firings(spans, thrusts)


@kernel
def fire_again(
    own: Settings, fields: Fields, last: State, last_ns: int, now: Estimate
) -> tuple[bool, State]:
    """The first result is whether the step was nominal."""
    epoch_ns, windows = now.fix.epoch_ns, last.windows
    left_kg = last.propellant_kg - _used_kg(own, epoch_ns - last_ns)
    flown = _flown_on(last.flown, own.firings, last_ns, epoch_ns)
    nominal = left_kg > _used_kg(own, 2**62) + _LEAST_PROPELLANT_KG
    nominal &= len(flown.spans) <= _MOST_FIRINGS
    if len(flown.spans) or len(windows.starts_ns):
        nominal &= epoch_ns - last.fix.epoch_ns < period_s(now.fix.state) * 1e9
        if epoch_ns < last.due_ns or not nominal:
            return nominal, State(left_kg, last.fix, last.due_ns, flown, windows)
        finite, windows, found = check(own.body, fields, windows, last.fix, flown, now)
        nominal = finite and not found.any()
    none = Firings(flown.spans[:0], flown.thrusts[:0])
    return nominal, State(left_kg, now.fix, next_check_ns(now.fix), none, windows)
