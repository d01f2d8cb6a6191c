"""The nominal step of a flight that keeps its orbit, with no attitude. It repeats its commands."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import IntArray, Integers, Octets
from gncd.astro.forces import ForceModel, Forces
from gncd.astro.timeline import steady_parts
from gncd.astro.vectors import Vec
from gncd.jit.kernel import kernel
from gncd.jit.packing import layout_of, pack, view_as
from gncd.jit.wire import (
    Writer,
    begin,
    end,
    put_components,
    put_double,
    put_integer,
    put_serialised,
    tags_of,
)
from gncd.loop.nominal import frames, replies
from gncd.loop.nominal.batch import step_each
from gncd.loop.nominal.kind import Kind, Last, Start
from gncd.loop.state import State as LoopState
from gncd.model.estimates import position_sigma
from gncd.model.segments import starting_at
from gncd.navigation.nominal import orbit
from gncd.navigation.orbit_states import DRAG, RADIATION
from gncd.navigation.orbit_time_update import Thrust
from gncd.orbit.min_fuel import nominal as keeping
from gncd.orbit.service import OrbitControl
from gncd.thrust.likelihood_ratio import Estimate, Fields, Fix
from gncd.thrust.nominal import allocation as thrust
from gncd.thrust.orbit_residuals import field_models
from gncd.v1 import orbit_control_pb2, thrust_planning_pb2, vehicle_pb2

_ORBIT = tags_of(orbit_control_pb2.OrbitCommand)
_THRUST = tags_of(thrust_planning_pb2.ThrustCommand)
_FIRING = tags_of(thrust_planning_pb2.Firing)
_LIMITS = tags_of(vehicle_pb2.ThrustLimits)
_ZERO = 0.0, 0.0, 0.0
_BYTES_PER_SPAN = 32  # with the tag and the length of its message


class Burn(NamedTuple):
    """What is commanded again from each step on. If there are no firings, there is no burn."""

    span_ns: int
    wanted: Vec
    expected: Vec
    firings: Octets  # each as it was serialised at first, one after another
    edges: Integers  # between those


class Settings(NamedTuple):
    frame: frames.Expected
    orbit: orbit.Settings
    radius_m: float
    thrust: thrust.Settings
    burn: Burn
    repeated: Octets


class State(NamedTuple):
    orbit: orbit.State
    reference: keeping.Knot
    thrust: thrust.State
    mass_kg: float  # as ThrustPlanning last gave it


class Tables(NamedTuple):
    navigation: Forces
    reference: Forces
    watch: Fields


SETTINGS, STATE = layout_of(Settings), layout_of(State)


@kernel
def _write_commands(out: Writer, burn: Burn, now_ns: int, offset: Vec, state: State) -> None:
    end_ns, firings = now_ns + burn.span_ns, len(burn.edges) - 1
    command = begin(out, replies.COMMANDS.orbit)
    replies.put_validity(out, _ORBIT.quality, now_ns, end_ns)
    put_components(out, _ORBIT.offset_rtn_m, offset)
    if firings:
        replies.put_segment(out, _ORBIT.force, now_ns, end_ns, burn.wanted)
    end(out, command)

    command = begin(out, replies.COMMANDS.thrust)
    replies.put_validity(out, _THRUST.quality, now_ns, end_ns if firings else now_ns + 1)
    put_double(out, _THRUST.mass_kg, state.mass_kg)
    put_double(out, _THRUST.propellant_kg, state.thrust.propellant_kg)
    limits = begin(out, _THRUST.limits)
    put_double(out, _LIMITS.propellant_kg, state.thrust.propellant_kg)
    end(out, limits)
    for k in range(firings):
        firing = begin(out, _THRUST.firings)
        put_serialised(out, burn.firings[burn.edges[k] : burn.edges[k + 1]])
        put_integer(out, _FIRING.start_tai_ns, now_ns)
        put_integer(out, _FIRING.end_tai_ns, end_ns)
        end(out, firing)
    if firings:
        replies.put_segment(out, _THRUST.expected_force, now_ns, end_ns, burn.expected)
    end(out, command)


@kernel
def _step(settings: Octets, state: Octets, frame: Octets, tables: Tables) -> tuple[Octets, Octets]:
    own, last, declined = view_as(settings, SETTINGS), view_as(state, STATE), (state[:0], state[:0])
    last_ns, burn = last.orbit.track.epoch_ns, own.burn
    nominal, (now_ns, fixes, samples, _, _) = frames.read_frame(
        own.frame, frame, last_ns, tables.navigation.sky
    )
    if not nominal or len(samples.rows):
        return declined

    edges_ns, forces = steady_parts(last_ns, last_ns + burn.span_ns, burn.expected)
    if not len(burn.firings):
        edges_ns, forces = edges_ns[:1], forces[:0]
    nominal, place, report = orbit.filter_orbit(
        own.orbit,
        tables.navigation,
        last.orbit,
        fixes,
        Thrust(edges_ns, forces, last.mass_kg),
        now_ns,
    )
    if not nominal:
        return declined

    x, covariance = place.track.x, place.track.covariance
    nominal, knot, offset = keeping.keep(
        own.radius_m, tables.reference, last.reference, now_ns, x[:DRAG], position_sigma(covariance)
    )
    fix = Fix(now_ns, x[:DRAG], covariance[:DRAG, :DRAG].copy())
    estimate = Estimate(fix, last.mass_kg, x[DRAG], x[RADIATION])
    also_nominal, fired = thrust.fire_again(
        own.thrust, tables.watch, last.thrust, last_ns, estimate
    )
    if not (nominal and also_nominal):
        return declined

    after = State(place, knot, fired, thrust.mass_kg(own.thrust, fired.propellant_kg))
    more_bytes = len(burn.firings) + _BYTES_PER_SPAN * len(burn.edges)
    out = replies.reply_at(now_ns, own.repeated, more_bytes)
    replies.write_orbit(out, place, report)
    _write_commands(out, burn, now_ns, offset, after)
    return pack(after, STATE), out.data[: out.end[0]]


@kernel
def _step_batch(data: Octets, sizes: IntArray, tables: Tables) -> tuple[Octets, IntArray]:
    return step_each(_step, data, sizes, tables)


class KeepingFlight(Kind):
    services = "navigation", "orbit", "thrust"
    settings_layout, state_layout = SETTINGS, STATE
    tables = 4

    @staticmethod
    def step_batch(data: Octets, sizes: IntArray, tables: tuple[Forces, ...]) -> Any:
        return _step_batch(data, sizes, Tables(tables[0], tables[1], Fields(*tables[2:])))

    def suits(self, services: list[Any]) -> bool:
        return isinstance(services[1], OrbitControl)

    def start(self, last: Last, expected: frames.Expected) -> Start | None:
        (navigation, control, planning), (filters, kept, fired), (estimate, wanted, command) = last[
            :3
        ]
        if not (
            last.own.orbit_due_ns == estimate.epoch_ns
            and not (estimate.attitude or estimate.disturbance or last.own.failed_thrusters)
            and thrust.applies(planning, fired, command)
            and len(wanted.force) == len(command.expected_force) == bool(command.firings)
            and all(one[:2] == wanted.valid for one in (*wanted.force, *command.expected_force))
            and (until_ns := keeping.holds_until(control, kept, wanted, command.limits))
        ):
            return None
        repeated, degree = (
            replies.repeated_estimate(last.reply.navigation),
            estimate.orbit.gravity_degree,
        )
        repeated.orbit.CopyFrom(last.reply.orbit)
        repeated.thrust.CopyFrom(last.reply.thrust)
        firings = [replies.serialised(one) for one in repeated.thrust.firings]
        del repeated.orbit.force[:], repeated.thrust.firings[:], repeated.thrust.expected_force[:]
        burn = Burn(
            wanted.valid[1] - wanted.valid[0],
            wanted.force[0].vector if firings else _ZERO,
            command.expected_force[0].vector if firings else _ZERO,
            np.concatenate([np.zeros(0, np.uint8), *firings]),
            np.cumsum([0, *map(len, firings)]),
        )
        reference, watched = kept.reference, thrust.changing_part(planning, fired)
        return Start(
            Settings(
                expected._replace(until_ns=min(expected.until_ns, until_ns)),
                orbit.settings_of(navigation, filters.mass_kg),
                keeping.tube_of(control, kept).radius_m,
                thrust.settings_of(planning, fired, degree),
                burn,
                replies.serialised(repeated),
            ),
            State(
                orbit.changing_part(filters),
                keeping.Knot(reference.epoch_ns, reference.state),
                watched,
                command.mass_kg,
            ),
            (ForceModel(reference.gravity_degree), *field_models(degree)),
            min(reference.epoch_ns, watched.fix.epoch_ns),
        )

    def whole(
        self, services: list[Any], own: LoopState, parts: list[Any], now: State
    ) -> tuple[LoopState, list[Any]]:
        epoch_ns, feedback = now.orbit.track.epoch_ns, own.thrust
        assert feedback and feedback.limits
        feedback = feedback._replace(
            mass_kg=now.mass_kg,
            expected_force=starting_at(feedback.expected_force, epoch_ns),
            limits=replace(feedback.limits, propellant_kg=now.thrust.propellant_kg),
        )
        force = starting_at(own.force, epoch_ns)
        return replace(own, orbit_due_ns=epoch_ns, thrust=feedback, force=force), [
            orbit.whole(parts[0], now.orbit),
            keeping.whole(parts[1], now.reference, epoch_ns),
            thrust.whole(parts[2], now.thrust, epoch_ns),
        ]
