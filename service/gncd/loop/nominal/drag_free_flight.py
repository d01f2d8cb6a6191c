"""The nominal step of a drag-free flight."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Integers, Numbers, Octets
from gncd.astro.forces import Forces
from gncd.astro.frames import rtn_from_lvlh
from gncd.astro.rotations import take_quaternion
from gncd.astro.timeline import steady_parts
from gncd.astro.vectors import Vec, scaled, take
from gncd.attitude.drag_free import DragFreeTorque
from gncd.attitude.nominal import drag_free as torque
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
from gncd.model.drag_free import MICRO
from gncd.model.estimates import unit_quaternion
from gncd.model.quality import Quality
from gncd.model.segments import starting_at
from gncd.model.trend import SETTLED
from gncd.navigation import fusion
from gncd.navigation.drag_free import DragFreeFilter
from gncd.navigation.nominal import drag_free as sensing
from gncd.navigation.nominal import orbit
from gncd.navigation.orbit_states import DRAG
from gncd.navigation.orbit_time_update import Thrust
from gncd.orbit.drag_free import nominal as force
from gncd.orbit.drag_free.band_mpc import BandMpc
from gncd.solvers.axis_mpc import MEASURED
from gncd.thrust.continuous import Continuous
from gncd.thrust.nominal import continuous as thrust
from gncd.v1 import (
    attitude_tracking_pb2,
    drag_free_pb2,
    orbit_control_pb2,
    thrust_planning_pb2,
)

_DISTURBANCE = tags_of(drag_free_pb2.DisturbanceEstimate)
_VECTORS = tags_of(drag_free_pb2.Accelerations)[:4]
_ORBIT = tags_of(orbit_control_pb2.OrbitCommand)
_ATTITUDE = tags_of(attitude_tracking_pb2.AttitudeCommand)
_THRUST, _FIRING = tags_of(thrust_planning_pb2.ThrustCommand), tags_of(thrust_planning_pb2.Firing)
_BYTES_PER_FIRING = 48  # besides its name
_MORE_BYTES = 1000
_SOLVED = Quality(solved=True)


class Settings(NamedTuple):
    frame: frames.Expected
    orbit: orbit.Settings
    sensing: sensing.Settings
    force: force.Settings
    torque: torque.Settings
    thrust: thrust.Settings
    spans_ns: tuple[int, int]  # of the commands of force and of torque
    names: Octets  # a serialised Firing for each thruster, with its name alone
    edges: Integers  # between those
    repeated: Octets


class State(NamedTuple):
    orbit: orbit.State
    sensing: sensing.State
    memory: Numbers
    force_rtn: Vec  # that was wanted
    thrust: thrust.State


SETTINGS, STATE = layout_of(Settings), layout_of(State)


@kernel
def _write_estimates(out: Writer, x: Array, stars: int, rows: Array, health: int) -> None:
    whole, part = begin(out, replies.COMMANDS.navigation), begin(out, replies.NAVIGATION.attitude)
    put_components(out, replies.ATTITUDE.attitude, take_quaternion(x, 0))
    put_components(out, replies.ATTITUDE.rate_body_rad_s, take(x, fusion.RATE))
    if stars:
        replies.put_report(out, replies.ATTITUDE.report, orbit.Report(stars, 0, 0.0))
    end(out, part)
    part = begin(out, replies.NAVIGATION.disturbance)
    put_integer(out, _DISTURBANCE.health, health)
    for k, tag in enumerate((_DISTURBANCE.linear_body_m_s2, _DISTURBANCE.angular_body_rad_s2)):
        accelerations = begin(out, tag)
        for j, vector_tag in enumerate(_VECTORS):
            put_components(out, vector_tag, take(rows[k], 3 * j))
        end(out, accelerations)
    end(out, part)
    end(out, whole)


@kernel
def _write_commands(
    out: Writer, own: Settings, now_ns: int, state: State, wanted: torque.Command
) -> None:
    command = begin(out, replies.COMMANDS.orbit)
    replies.put_validity(out, _ORBIT.quality, now_ns, now_ns + own.spans_ns[0])
    replies.put_segment(out, _ORBIT.force, now_ns, now_ns + own.spans_ns[0], state.force_rtn)
    end(out, command)

    command = begin(out, replies.COMMANDS.attitude)
    replies.put_validity(out, _ATTITUDE.quality, now_ns, now_ns + own.spans_ns[1])
    put_components(out, _ATTITUDE.torque_body_n_m, wanted.torque)
    put_double(out, _ATTITUDE.pointing_error_rad, wanted.pointing_error_rad)
    put_double(out, _ATTITUDE.rate_error_rad_s, wanted.rate_error_rad_s)
    end(out, command)

    command, fired = begin(out, replies.COMMANDS.thrust), state.thrust
    start_ns = now_ns + own.thrust.period_ns
    end_ns = start_ns + own.thrust.span_ns
    replies.put_validity(out, _THRUST.quality, start_ns, end_ns)
    put_double(out, _THRUST.mass_kg, fired.mass_kg)
    put_double(out, _THRUST.propellant_kg, fired.propellant_kg)
    for k, thrust_n in enumerate(fired.thrusts_n):
        if thrust_n:
            firing = begin(out, _THRUST.firings)
            put_serialised(out, own.names[own.edges[k] : own.edges[k + 1]])
            put_integer(out, _FIRING.start_tai_ns, start_ns)
            put_integer(out, _FIRING.end_tai_ns, end_ns)
            put_double(out, _FIRING.thrust_n, thrust_n)
            end(out, firing)
    replies.put_segment(out, _THRUST.expected_force, start_ns, end_ns, fired.force_rtn)
    replies.put_segment(out, _THRUST.expected_torque, start_ns, end_ns, fired.torque)
    end(out, command)


@kernel
def _step(settings: Octets, state: Octets, frame: Octets, forces: Forces) -> tuple[Octets, Octets]:
    own, last, declined = view_as(settings, SETTINGS), view_as(state, STATE), (state[:0], state[:0])
    last_ns, period_ns, mass_kg = (
        last.orbit.track.epoch_ns,
        own.thrust.period_ns,
        last.thrust.mass_kg,
    )
    nominal, (now_ns, fixes, stars, felt, _) = frames.read_frame(
        own.frame, frame, last_ns, forces.sky
    )
    fresh = felt.samples > 0 and now_ns - felt.epoch_ns < period_ns // 2
    if not (nominal and fresh and now_ns - last_ns == period_ns):
        return declined

    rows, health = sensing.observe(
        own.sensing, last.sensing, felt, last.thrust.force_rtn, last.thrust.torque, mass_kg
    )
    measured = take(rows[0], MEASURED)
    fused, hub = sensing.fuse(own.sensing, last.sensing, stars, take(rows[1], MEASURED), now_ns)
    edges_ns, acting = steady_parts(last_ns, now_ns, rtn_from_lvlh(scaled(mass_kg, measured)))
    tracked, place, report = orbit.filter_orbit(
        own.orbit, forces, last.orbit, fixes, Thrust(edges_ns, acting, mass_kg), now_ns
    )
    cancelled, memory, force_rtn = force.cancel(own.force, last.memory, rows[0] * MICRO, mass_kg)
    attitude, rate = unit_quaternion(take_quaternion(hub.x, 0)), take(hub.x, fusion.RATE)
    held, wanted = torque.hold(own.torque, rows[1] * MICRO, place.track.x[:DRAG], attitude, rate)
    if not (fused and tracked and cancelled and held):
        return declined
    nominal, fired = thrust.throttle(own.thrust, last.thrust, force_rtn, wanted.torque, measured)
    if not nominal:
        return declined

    after = State(place, hub, memory, force_rtn, fired)
    more_bytes = _MORE_BYTES + len(own.names) + _BYTES_PER_FIRING * len(own.edges)
    out = replies.reply_at(now_ns, own.repeated, more_bytes)
    replies.write_orbit(out, place, report)
    _write_estimates(out, hub.x, len(stars.rows), rows, health)
    _write_commands(out, own, now_ns, after, wanted)
    return pack(after, STATE), out.data[: out.end[0]]


@kernel
def _step_batch(data: Octets, sizes: IntArray, forces: Forces) -> tuple[Octets, IntArray]:
    return step_each(_step, data, sizes, forces)


class DragFreeFlight(Kind):
    services = "navigation", "orbit", "attitude", "thrust"
    settings_layout, state_layout = SETTINGS, STATE

    @staticmethod
    def step_batch(data: Octets, sizes: IntArray, tables: tuple[Forces, ...]) -> Any:
        return _step_batch(data, sizes, tables[0])

    def suits(self, services: list[Any]) -> bool:
        navigation, control, tracking, planning = services
        return (
            isinstance(navigation.attitude, DragFreeFilter)
            and isinstance(getattr(control, "chosen", None), BandMpc)
            and isinstance(tracking, DragFreeTorque)
            and isinstance(planning.thrust_law, Continuous)
            and planning.thrust_law.latency_ns == navigation.attitude.period_ns
            and not (tracking.paper or planning.has_min_on_time)
        )

    def start(self, last: Last, expected: frames.Expected) -> Start | None:
        navigation, control, tracking, planning = last.services
        (filters, kept, held, fired), (estimate, wanted, turning, command) = (
            last.states,
            last.results,
        )
        if not (
            sensing.applies(filters, estimate)
            and last.own.orbit_due_ns == estimate.epoch_ns
            and wanted.quality == turning.quality == command.quality == _SOLVED
            and kept.trend == held.trend == SETTLED
            and command.firings
            and not last.own.failed_thrusters
        ):
            return None
        throttles = thrust.settings_of(planning)
        given = command.expected_force[0].vector, command.expected_torque[0].vector
        if not (throttled := thrust.changing_part(throttles, fired, command.mass_kg, *given)):
            return None
        names = [
            replies.serialised(thrust_planning_pb2.Firing(thruster=n)) for n in command.thrusters
        ]
        return Start(
            Settings(
                expected,
                orbit.settings_of(navigation, filters.mass_kg),
                sensing.settings_of(navigation.attitude),
                force.settings_of(control, estimate.disturbance.linear_body_m_s2),
                torque.settings_of(tracking),
                throttles,
                (control.span_ns, tracking.span_ns),
                np.concatenate(names),
                np.cumsum([0, *map(len, names)]),
                _repeated(last.reply),
            ),
            State(
                orbit.changing_part(filters),
                sensing.changing_part(filters),
                kept.memory,
                wanted.force[0].vector,
                throttled,
            ),
        )

    def whole(
        self, services: list[Any], own: LoopState, parts: list[Any], now: State
    ) -> tuple[LoopState, list[Any]]:
        epoch_ns, throttles = now.orbit.track.epoch_ns, thrust.settings_of(services[3])
        assert own.thrust
        start_ns = epoch_ns + throttles.period_ns
        feedback = own.thrust._replace(
            mass_kg=now.thrust.mass_kg,
            expected_force=starting_at(own.thrust.expected_force, start_ns, now.thrust.force_rtn),
            expected_torque=starting_at(own.thrust.expected_torque, start_ns, now.thrust.torque),
        )
        wanted = starting_at(own.force, epoch_ns, now.force_rtn)
        return replace(own, orbit_due_ns=epoch_ns, thrust=feedback, force=wanted), [
            sensing.whole(orbit.whole(parts[0], now.orbit), now.sensing),
            replace(parts[1], epoch_ns=epoch_ns, memory=now.memory),
            replace(parts[2], epoch_ns=epoch_ns),
            thrust.whole(throttles, parts[3], now.thrust, epoch_ns),
        ]


def _repeated(reply: Any) -> Octets:
    repeated = replies.repeated_estimate(reply.navigation)
    repeated.navigation.disturbance.CopyFrom(reply.navigation.disturbance)
    for service in ("orbit", "attitude", "thrust"):
        getattr(repeated, service).CopyFrom(getattr(reply, service))
    fired = repeated.thrust
    del repeated.orbit.force[:], fired.firings[:], fired.expected_force[:], fired.expected_torque[:]
    return replies.serialised(repeated)
