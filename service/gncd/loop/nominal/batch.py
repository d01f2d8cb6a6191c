"""The compiled call, which chains Navigation and AttitudeTracking for each flight of a batch."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import IntArray, Octets
from gncd.astro.forces import Forces
from gncd.astro.rotations import take_quaternion
from gncd.astro.vectors import take
from gncd.attitude import nominal as attitude
from gncd.jit.kernel import kernel
from gncd.jit.packing import layout_of, pack, view_as
from gncd.jit.wire import begin, end, put_integer, tags_of
from gncd.loop.nominal import frames, replies
from gncd.model.estimates import sigma_of, unit_quaternion
from gncd.navigation import nominal as navigation
from gncd.navigation.attitude_kernels import RATE, attitude_sigmas
from gncd.navigation.orbit_states import DRAG
from gncd.v1 import flight_loop_pb2, navigation_pb2

_COMMANDS = tags_of(flight_loop_pb2.FlightCommands)
_NAVIGATION = tags_of(navigation_pb2.NavigationState)


class Settings(NamedTuple):
    until_ns: int  # when the goal or a table changes
    frame: frames.Expected
    navigation: navigation.Settings
    attitude: attitude.Settings
    reply: replies.Unchanging


class State(NamedTuple):
    navigation: navigation.State
    attitude: attitude.State


SETTINGS, STATE = layout_of(Settings), layout_of(State)


@kernel
def _step(own: Settings, last: State, frame: Octets, forces: Forces) -> tuple[Octets, Octets]:
    """The next state and the reply. Both are empty if it declines."""
    declined, filters = (frame[:0], frame[:0]), own.navigation
    last_ns, epoch_ns = span = frames.Span(last.navigation.orbit.epoch_ns, frames.epoch_of(frame))
    if not (last_ns < epoch_ns < own.until_ns and epoch_ns - last_ns <= filters.longest_step_ns):
        return declined
    nominal, measured, sensed = frames.read_frame(own.frame, frame, span, forces.sky)
    if not nominal:
        return declined

    orbit_nominal, orbit, rollback, orbit_report = navigation.filter_orbit(
        filters, forces, last.navigation, measured, epoch_ns
    )
    attitude_nominal, hub, attitude_report = navigation.filter_attitude(
        filters, last.navigation, measured, epoch_ns, last.attitude.torque, own.attitude.span_ns
    )
    if not (orbit_nominal and attitude_nominal):
        return declined

    sigmas = attitude_sigmas(hub.covariance, filters.mounting_variance)
    estimate = attitude.Estimate(
        epoch_ns,
        (epoch_ns - last_ns) / 1e9,
        unit_quaternion(take_quaternion(hub.x, 0)),
        take(hub.x, RATE),
        sigmas,
        orbit.x[:DRAG],
        sigma_of((orbit.covariance[0, 0], orbit.covariance[1, 1], orbit.covariance[2, 2])),
    )
    nominal, tracked, command = attitude.track(
        own.attitude, last.attitude, estimate, sensed, forces.sky
    )
    if not nominal:
        return declined

    out = replies.writer_for(own.reply, own.frame.wheels)
    whole = begin(out, _COMMANDS.navigation)
    put_integer(out, _NAVIGATION.epoch_tai_ns, epoch_ns)
    part = begin(out, _NAVIGATION.orbit)
    replies.write_orbit(out, own.reply, filters, orbit, orbit_report)
    end(out, part)
    part = begin(out, _NAVIGATION.attitude)
    replies.write_attitude(out, filters, hub, sigmas, attitude_report)
    end(out, part)
    end(out, whole)
    whole = begin(out, _COMMANDS.attitude)
    replies.write_command(out, own.reply, own.attitude, epoch_ns, tracked, command)
    end(out, whole)
    after = State(navigation.State(epoch_ns - last_ns, orbit, rollback, hub), tracked)
    return pack(after, STATE), out.data[: out.end[0]]


@kernel
def step_batch(data: Octets, sizes: IntArray, forces: Forces) -> tuple[Octets, IntArray]:
    """`data` has each flight's settings and state, and then each one's frame; it is changed.

    The result has each one's next state and reply, with the edges between them.
    """
    count, edges = len(sizes) // 3, np.zeros(len(sizes) + 1, np.int64)
    for k, size in enumerate(sizes):
        edges[k + 1] = edges[k] + size
    results, ends = [], np.zeros(2 * count + 1, np.int64)
    for k in range(count):
        own, last = (
            view_as(data[edges[2 * k] :], SETTINGS),
            view_as(data[edges[2 * k + 1] :], STATE),
        )
        frame = data[edges[2 * count + k] : edges[2 * count + k + 1]]
        for result in _step(own, last, frame, forces):
            ends[len(results) + 1] = ends[len(results)] + len(result)
            results.append(result)
    joined = np.empty(ends[-1], np.uint8)
    for k, result in enumerate(results):
        place = joined[ends[k] :]
        for at in range(len(result)):
            place[at] = result[at]
    return joined, ends
