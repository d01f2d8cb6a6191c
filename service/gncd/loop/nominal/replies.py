"""Writes the reply to a nominal step: what it repeats of the last one, and then what is new."""

from typing import Any

import numpy as np

from gncd.arrays import Array, Octets
from gncd.astro.rotations import take_quaternion
from gncd.astro.vectors import Vec, take
from gncd.jit.kernel import kernel
from gncd.jit.wire import (
    Writer,
    begin,
    end,
    put_components,
    put_double,
    put_doubles,
    put_integer,
    put_serialised,
    tags_of,
)
from gncd.navigation.attitude_kernels import BIAS, RATE
from gncd.navigation.nominal import orbit as orbit_filter
from gncd.navigation.nominal.orbit import Report
from gncd.navigation.orbit_states import DRAG, POSITION, RADIATION, THRUST, VELOCITY
from gncd.v1 import common_pb2, flight_loop_pb2, navigation_pb2

_ORBIT, _STATE = tags_of(navigation_pb2.OrbitEstimate), tags_of(common_pb2.OrbitState)
ATTITUDE = tags_of(navigation_pb2.AttitudeEstimate)
_REPORT = tags_of(navigation_pb2.MeasurementReport)
QUALITY, _INTERVAL = tags_of(common_pb2.CommandQuality), tags_of(common_pb2.Interval)
_SEGMENT = tags_of(common_pb2.ForceSegment)
NAVIGATION = tags_of(navigation_pb2.NavigationState)
COMMANDS = tags_of(flight_loop_pb2.FlightCommands)

_ROOM = 1500  # for all of a reply but its lists, and what was serialised before


def repeated_estimate(last: navigation_pb2.NavigationState) -> flight_loop_pb2.FlightCommands:
    """What is the same in every nominal step's."""
    orbit, repeated = last.orbit, flight_loop_pb2.FlightCommands()
    for field in ("status", "gravity_degree", "earth_orientation_extrapolated"):
        setattr(repeated.navigation.orbit, field, getattr(orbit, field))
    repeated.navigation.orbit.state.frame = orbit.state.frame
    if last.HasField("attitude"):
        repeated.navigation.attitude.status = last.attitude.status
    return repeated


def serialised(message: Any) -> Octets:
    return np.frombuffer(message.SerializeToString(), np.uint8)


@kernel
def reply_at(epoch_ns: int, repeated: Octets, more_bytes: int) -> Writer:
    """It starts with the `repeated` FlightCommands, into which protobuf merges the rest."""
    out = Writer(np.empty(_ROOM + len(repeated) + more_bytes, np.uint8), np.zeros(1, np.int64))
    put_serialised(out, repeated)
    start = begin(out, COMMANDS.navigation)
    put_integer(out, NAVIGATION.epoch_tai_ns, epoch_ns)
    end(out, start)
    return out


@kernel
def put_validity(out: Writer, tag: int, start_ns: int, end_ns: int) -> None:
    """Of a CommandQuality."""
    quality = begin(out, tag)
    valid = begin(out, QUALITY.valid)
    put_integer(out, _INTERVAL.start_tai_ns, start_ns)
    put_integer(out, _INTERVAL.end_tai_ns, end_ns)
    end(out, valid)
    end(out, quality)


@kernel
def put_segment(out: Writer, tag: int, start_ns: int, end_ns: int, force: Vec) -> None:
    """A ForceSegment or a TorqueSegment, which are numbered alike."""
    start = begin(out, tag)
    put_integer(out, _SEGMENT.start_tai_ns, start_ns)
    put_integer(out, _SEGMENT.end_tai_ns, end_ns)
    put_components(out, _SEGMENT.force_rtn_n, force)
    end(out, start)


@kernel
def put_report(out: Writer, tag: int, report: Report) -> None:
    start = begin(out, tag)
    put_integer(out, _REPORT.used, report.used)
    put_integer(out, _REPORT.degrees_of_freedom, report.degrees_of_freedom)
    put_double(out, _REPORT.innovation_squared, report.innovation_squared)
    end(out, start)


@kernel
def write_orbit(out: Writer, estimate: orbit_filter.State, report: Report) -> None:
    whole, part = begin(out, COMMANDS.navigation), begin(out, NAVIGATION.orbit)
    orbit, x, lower_triangle = estimate.track, estimate.track.x, np.empty(21)
    state = begin(out, _ORBIT.state)
    put_integer(out, _STATE.epoch_tai_ns, orbit.epoch_ns)
    put_components(out, _STATE.position_m, take(x, POSITION))
    put_components(out, _STATE.velocity_m_s, take(x, VELOCITY))
    end(out, state)
    for i in range(6):
        for j in range(i + 1):
            lower_triangle[i * (i + 1) // 2 + j] = orbit.covariance[i, j]
    put_doubles(out, _ORBIT.covariance_gcrf, lower_triangle)
    put_double(out, _ORBIT.mass_kg, estimate.mass_kg)
    put_double(out, _ORBIT.drag_scale, x[DRAG])
    put_double(out, _ORBIT.radiation_scale, x[RADIATION])
    put_double(out, _ORBIT.thrust_scale, x[THRUST])
    if report.used:
        put_report(out, _ORBIT.report, report)
    end(out, part)
    end(out, whole)


@kernel
def write_attitude(out: Writer, x: Array, sigmas: Vec, has_scale: bool, report: Report) -> None:
    whole, part = begin(out, COMMANDS.navigation), begin(out, NAVIGATION.attitude)
    put_components(out, ATTITUDE.attitude, take_quaternion(x, 0))
    put_components(out, ATTITUDE.rate_body_rad_s, take(x, RATE))
    put_components(out, ATTITUDE.gyro_bias_rad_s, take(x, BIAS))
    put_components(out, ATTITUDE.sigma_body_rad, sigmas)
    if has_scale:
        put_components(out, ATTITUDE.gyro_scale_error, take(x, len(x) - 3))
    put_report(out, ATTITUDE.report, report)
    end(out, part)
    end(out, whole)
