"""The nominal step of a flight that has Navigation and AttitudeTracking."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import IntArray, Octets
from gncd.astro.forces import Forces
from gncd.astro.rotations import take_quaternion
from gncd.astro.timeline import steady_parts
from gncd.astro.vectors import take
from gncd.attitude.nominal import tracking
from gncd.attitude.service import AttitudeTracking
from gncd.jit.kernel import kernel
from gncd.jit.packing import layout_of, pack, view_as
from gncd.jit.wire import (
    Writer,
    begin,
    end,
    put_components,
    put_double,
    put_doubles,
    put_integer,
    tags_of,
)
from gncd.loop.nominal import frames, replies
from gncd.loop.nominal.batch import step_each
from gncd.loop.nominal.kind import Kind, Last, Start
from gncd.loop.state import State as LoopState
from gncd.model.estimates import position_sigma, unit_quaternion
from gncd.model.segments import starting_at
from gncd.navigation.attitude_kernels import RATE, attitude_sigmas
from gncd.navigation.nominal import attitude, orbit
from gncd.navigation.orbit_states import DRAG
from gncd.navigation.orbit_time_update import Thrust
from gncd.v1 import attitude_tracking_pb2

_COMMAND = tags_of(attitude_tracking_pb2.AttitudeCommand)
_IMAGING = tags_of(attitude_tracking_pb2.ImagingStatus)
_BYTES_PER_WHEEL = 16


class Settings(NamedTuple):
    frame: frames.Expected
    orbit: orbit.Settings
    attitude: attitude.Settings
    tracking: tracking.Settings
    repeated: Octets


class State(NamedTuple):
    orbit: orbit.State
    attitude: attitude.State
    tracking: tracking.State


SETTINGS, STATE = layout_of(Settings), layout_of(State)


@kernel
def _put_imaging(out: Writer, imaging: tuple[float, float, float, float, bool]) -> None:
    elevation, rate_limit, off_m, sigma_rad, ready = imaging
    start = begin(out, _COMMAND.imaging)
    put_double(out, _IMAGING.elevation_rad, elevation)
    put_integer(out, _IMAGING.below_horizon, int(elevation <= 0))
    put_double(out, _IMAGING.rate_limit_rad_s, rate_limit)
    put_double(out, _IMAGING.pointing_sigma_rad, sigma_rad)
    put_integer(out, _IMAGING.ready, int(ready))
    if elevation > 0:
        put_double(out, _IMAGING.geolocation_error_m, off_m)
    end(out, start)


@kernel
def _write_command(
    out: Writer,
    own: tracking.Settings,
    now_ns: int,
    state: tracking.State,
    command: tracking.Command,
) -> None:
    start = begin(out, replies.COMMANDS.attitude)
    replies.put_validity(out, _COMMAND.quality, now_ns, now_ns + own.span_ns)
    quality = begin(out, _COMMAND.quality)
    put_integer(out, replies.QUALITY.iterations, command.solves)
    end(out, quality)
    put_doubles(out, _COMMAND.wheel_torque_n_m, command.motors)
    put_components(out, _COMMAND.torque_body_n_m, state.torque)
    put_components(out, _COMMAND.wanted_attitude, command.wanted_attitude)
    put_double(out, _COMMAND.pointing_error_rad, state.error_rad)
    put_double(out, _COMMAND.rate_error_rad_s, command.rate_error)
    if own.has_target:
        _put_imaging(out, command.imaging)
    if state.has_field:
        put_components(out, _COMMAND.dipole_body_a_m2, command.dipole)
    if own.observes_friction:
        put_doubles(out, _COMMAND.wheel_friction_n_m, command.friction)
    end(out, start)


@kernel
def _step(settings: Octets, state: Octets, frame: Octets, forces: Forces) -> tuple[Octets, Octets]:
    own, last, declined = view_as(settings, SETTINGS), view_as(state, STATE), (state[:0], state[:0])
    last_ns = last.orbit.track.epoch_ns
    nominal, (now_ns, fixes, samples, _, sensed) = frames.read_frame(
        own.frame, frame, last_ns, forces.sky
    )
    if not nominal:
        return declined

    no_thrust = Thrust(np.zeros(1, np.int64), np.zeros((0, 3)), last.orbit.mass_kg)
    torque = steady_parts(last_ns, last_ns + own.tracking.span_ns, last.tracking.torque)
    nominal, place, orbit_report = orbit.filter_orbit(
        own.orbit, forces, last.orbit, fixes, no_thrust, now_ns
    )
    also_nominal, hub, report = attitude.filter_attitude(
        own.attitude, last.attitude, samples, torque, now_ns
    )
    if not (nominal and also_nominal):
        return declined

    sigmas = attitude_sigmas(hub.covariance, own.attitude.mounting_variance)
    estimate = tracking.Estimate(
        now_ns,
        (now_ns - last_ns) / 1e9,
        unit_quaternion(take_quaternion(hub.x, 0)),
        take(hub.x, RATE),
        sigmas,
        place.track.x[:DRAG],
        position_sigma(place.track.covariance),
    )
    nominal, tracked, command = tracking.track(
        own.tracking, last.tracking, estimate, sensed, forces.sky
    )
    if not nominal:
        return declined

    out = replies.reply_at(now_ns, own.repeated, _BYTES_PER_WHEEL * own.frame.wheels)
    replies.write_orbit(out, place, orbit_report)
    replies.write_attitude(out, hub.x, sigmas, own.attitude.sensors.scale_sigma != 0, report)
    _write_command(out, own.tracking, now_ns, tracked, command)
    return pack(State(place, hub, tracked), STATE), out.data[: out.end[0]]


@kernel
def _step_batch(data: Octets, sizes: IntArray, forces: Forces) -> tuple[Octets, IntArray]:
    return step_each(_step, data, sizes, forces)


class AttitudeFlight(Kind):
    services = "navigation", "attitude"
    settings_layout, state_layout = SETTINGS, STATE

    @staticmethod
    def step_batch(data: Octets, sizes: IntArray, tables: tuple[Forces, ...]) -> Any:
        return _step_batch(data, sizes, tables[0])

    def suits(self, services: list[Any]) -> bool:
        return isinstance(services[1], AttitudeTracking)

    def start(self, last: Last, expected: frames.Expected) -> Start | None:
        (navigation, service), (filters, state), (estimate, command) = last[:3]
        if not (attitude.applies(filters, estimate) and tracking.applies(service, state, command)):
            return None
        own, repeated = service.settings, replies.repeated_estimate(last.reply.navigation)
        for field in ("goal", "restarts", "mode"):
            setattr(repeated.attitude, field, getattr(last.reply.attitude, field))
        repeated.attitude.quality.CopyFrom(last.reply.attitude.quality)
        until_ns = min(expected.until_ns, own.programme.next_change_ns(estimate.epoch_ns))
        return Start(
            Settings(
                expected._replace(wheels=len(own.wheels.names), until_ns=until_ns),
                orbit.settings_of(navigation, filters.mass_kg),
                attitude.settings_of(navigation),
                tracking.settings_of(service, own.programme.at(estimate.epoch_ns)),
                replies.serialised(repeated),
            ),
            State(
                orbit.changing_part(filters),
                attitude.changing_part(filters),
                tracking.changing_part(state, command),
            ),
        )

    def whole(
        self, services: list[Any], own: LoopState, parts: list[Any], now: State
    ) -> tuple[LoopState, list[Any]]:
        filters, epoch_ns = orbit.whole(parts[0], now.orbit), now.orbit.track.epoch_ns
        torque = starting_at(own.attitude_torque, epoch_ns, now.tracking.torque)
        return replace(own, attitude_torque=torque), [
            attitude.whole(filters, now.attitude),
            tracking.whole(parts[1], now.tracking, epoch_ns),
        ]
