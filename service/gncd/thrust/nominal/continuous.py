"""The nominal step of thrusters that stay lit. Each command takes over at the next step."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gncd.arrays import Flags, Integers, Numbers
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.vectors import Vec, add, dot, scaled, take
from gncd.jit.kernel import kernel
from gncd.model.commands import Firing
from gncd.solvers.status import Status
from gncd.thrust import service
from gncd.thrust.continuous import Continuous, Memory, Throttles, next_thrusts
from gncd.thrust.flame_out import MISSING_PART
from gncd.thrust.tank import vehicle_mass_kg

_OPTIMAL = int(Status.OPTIMAL)
_ZERO = 0.0, 0.0, 0.0


class Settings(NamedTuple):
    throttles: Throttles
    primes: Flags
    watched: Integers  # for a flame-out
    period_ns: int
    span_ns: int
    first_mass_kg: float
    full_kg: float
    reserve_kg: float  # that the last two commands cannot use up


class State(NamedTuple):
    propellant_kg: float
    mass_kg: float
    lingering_n: Numbers  # until the last command takes over
    thrusts_n: Numbers
    force_rtn: Vec  # that it is expected to give
    torque: Vec


def settings_of(planning: service.ThrustPlanning) -> Settings:
    law, tank = planning.thrust_law, planning.tank
    assert isinstance(law, Continuous)
    most_kg_s = float(law.throttles.most_n @ law.throttles.flow_per_n)
    return Settings(
        law.throttles,
        law.primes,
        np.array([engine[0] for engine in planning.flame_out.engines], np.int64),
        law.latency_ns,
        law.span_ns,
        tank.first_mass_kg,
        tank.full_kg,
        3 * most_kg_s * law.span_ns / 1e9 + 1e-6,
    )


def changing_part(
    own: Settings, state: service.State, mass_kg: float, force_rtn: Vec, torque: Vec
) -> State | None:
    """None unless the next step may be nominal."""
    lingering_n = np.zeros(len(own.primes))
    for firing in state.firings:
        if firing.start_ns == state.epoch_ns:
            lingering_n[firing.thruster] = firing.thrust_n
    now = State(
        state.propellant_kg, mass_kg, lingering_n, state.memory.thrusts_n, force_rtn, torque
    )
    regular = state.epoch_ns is not None and _firings(own, now, state.epoch_ns) == state.firings
    troubled = state.trials or state.found_failed or state.watch.fix or state.memory.warm_s.any()
    return now if regular and not troubled and 0 < own.period_ns <= own.span_ns else None


def whole(own: Settings, before: service.State, now: State, epoch_ns: int) -> service.State:
    return replace(
        before,
        propellant_kg=now.propellant_kg,
        memory=Memory(now.thrusts_n, before.memory.warm_s),
        epoch_ns=epoch_ns,
        firings=_firings(own, now, epoch_ns),
    )


def _firings(own: Settings, state: State, epoch_ns: int) -> tuple[Firing, ...]:
    next_ns = epoch_ns + own.period_ns
    return tuple(
        Firing(k, start_ns, end_ns, thrust_n)
        for thrusts_n, start_ns, end_ns in (
            (state.lingering_n, epoch_ns, next_ns),
            (state.thrusts_n, next_ns, next_ns + own.span_ns),
        )
        for k, thrust_n in enumerate(thrusts_n.tolist())
        if thrust_n
    )


@kernel
def throttle(
    own: Settings, last: State, force_rtn: Vec, torque: Vec, measured: Vec
) -> tuple[bool, State]:
    """The first result is whether it was nominal. It is not if an engine is hardly felt."""
    throttles, used_kg, nominal = own.throttles, 0.0, True
    for k in own.watched:
        thrust_n = last.lingering_n[k] or last.thrusts_n[k]
        felt_n = last.mass_kg * dot(measured, take(throttles.wrenches_body[k], 0))
        nominal &= not thrust_n or felt_n > -0.99 * MISSING_PART * thrust_n
    for k, thrust_n in enumerate(last.lingering_n):
        used_kg += thrust_n * own.period_ns / 1e9 * throttles.flow_per_n[k]
    left_kg = last.propellant_kg - used_kg

    wrench = np.array(lvlh_from_rtn(add(_ZERO, force_rtn)) + torque)
    thrusts_n, code = next_thrusts(
        throttles, own.primes, last.thrusts_n, own.period_ns / 1e9, wrench
    )
    given, turned = _ZERO, _ZERO
    for k, thrust_n in enumerate(thrusts_n):
        if thrust_n:
            row = throttles.wrenches_body[k]
            given = add(given, scaled(thrust_n, rtn_from_lvlh(take(row, 0))))
            turned = add(turned, scaled(thrust_n, take(row, 3)))
    nominal &= code == _OPTIMAL and left_kg > own.reserve_kg and thrusts_n.sum() > 0
    mass_kg = vehicle_mass_kg(own.first_mass_kg, own.full_kg, left_kg)
    return nominal, State(left_kg, mass_kg, last.thrusts_n, thrusts_n, given, turned)
