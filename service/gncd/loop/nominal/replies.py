"""Writes the FlightCommands of a nominal step, as the codec would."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Octets
from gncd.astro.rotations import take_quaternion
from gncd.astro.vectors import Vec, take
from gncd.attitude import nominal as attitude
from gncd.jit.kernel import kernel
from gncd.jit.wire import (
    Writer,
    begin,
    end,
    put_components,
    put_double,
    put_doubles,
    put_integer,
    put_text,
    tags_of,
)
from gncd.navigation import nominal as navigation
from gncd.navigation.attitude_kernels import BIAS, RATE
from gncd.navigation.orbit_states import DRAG, POSITION, RADIATION, THRUST, VELOCITY
from gncd.v1 import attitude_tracking_pb2, common_pb2, navigation_pb2

_ORBIT, _STATE = tags_of(navigation_pb2.OrbitEstimate), tags_of(common_pb2.OrbitState)
_ATTITUDE = tags_of(navigation_pb2.AttitudeEstimate)
_REPORT = tags_of(navigation_pb2.MeasurementReport)
_COMMAND = tags_of(attitude_tracking_pb2.AttitudeCommand)
_IMAGING = tags_of(attitude_tracking_pb2.ImagingStatus)
_QUALITY, _INTERVAL = tags_of(common_pb2.CommandQuality), tags_of(common_pb2.Interval)
_TRACKING, _GCRF = navigation_pb2.NAVIGATION_STATUS_TRACKING, common_pb2.FRAME_GCRF
_OPTIMAL, _POINTING = common_pb2.SOLVER_STATUS_OPTIMAL, attitude_tracking_pb2.ATTITUDE_MODE_POINTING

_FIXED_BYTES, _BYTES_PER_WHEEL = 1500, 16  # more than a reply has


class Unchanging(NamedTuple):
    """What every nominal reply repeats."""

    extrapolated: bool
    goal: Octets
    restarts: int


@kernel
def writer_for(own: Unchanging, wheels: int) -> Writer:
    size = _FIXED_BYTES + _BYTES_PER_WHEEL * wheels + len(own.goal)
    return Writer(np.empty(size, np.uint8), np.zeros(1, np.int64))


@kernel
def _put_report(out: Writer, tag: int, report: navigation.Report) -> None:
    start = begin(out, tag)
    put_integer(out, _REPORT.used, report.used)
    put_integer(out, _REPORT.degrees_of_freedom, report.degrees_of_freedom)
    put_double(out, _REPORT.innovation_squared, report.innovation_squared)
    end(out, start)


@kernel
def write_orbit(
    out: Writer,
    same: Unchanging,
    own: navigation.Settings,
    orbit: navigation.Orbit,
    report: navigation.Report,
) -> None:
    x, lower_triangle = orbit.x, np.empty(21)
    put_integer(out, _ORBIT.status, _TRACKING)
    state = begin(out, _ORBIT.state)
    put_integer(out, _STATE.epoch_tai_ns, orbit.epoch_ns)
    put_integer(out, _STATE.frame, _GCRF)
    put_components(out, _STATE.position_m, take(x, POSITION))
    put_components(out, _STATE.velocity_m_s, take(x, VELOCITY))
    end(out, state)
    for i in range(6):
        for j in range(i + 1):
            lower_triangle[i * (i + 1) // 2 + j] = orbit.covariance[i, j]
    put_doubles(out, _ORBIT.covariance_gcrf, lower_triangle)
    put_double(out, _ORBIT.mass_kg, own.mass_kg)
    put_double(out, _ORBIT.drag_scale, x[DRAG])
    put_double(out, _ORBIT.radiation_scale, x[RADIATION])
    put_double(out, _ORBIT.thrust_scale, x[THRUST])
    put_integer(out, _ORBIT.earth_orientation_extrapolated, int(same.extrapolated))
    put_integer(out, _ORBIT.gravity_degree, own.noise.gravity_degree)
    if report.used:
        _put_report(out, _ORBIT.report, report)


@kernel
def write_attitude(
    out: Writer,
    own: navigation.Settings,
    estimate: navigation.Attitude,
    sigmas: Vec,
    report: navigation.Report,
) -> None:
    x = estimate.x
    put_integer(out, _ATTITUDE.status, _TRACKING)
    put_components(out, _ATTITUDE.attitude, take_quaternion(x, 0))
    put_components(out, _ATTITUDE.rate_body_rad_s, take(x, RATE))
    put_components(out, _ATTITUDE.gyro_bias_rad_s, take(x, BIAS))
    put_components(out, _ATTITUDE.sigma_body_rad, sigmas)
    if own.sensors.scale_sigma:
        put_components(out, _ATTITUDE.gyro_scale_error, take(x, len(x) - 3))
    _put_report(out, _ATTITUDE.report, report)


@kernel
def _put_quality(out: Writer, start_ns: int, end_ns: int) -> None:
    quality = begin(out, _COMMAND.quality)
    put_integer(out, _QUALITY.status, _OPTIMAL)
    put_integer(out, _QUALITY.solved, 1)
    put_integer(out, _QUALITY.iterations, 1)
    valid = begin(out, _QUALITY.valid)
    put_integer(out, _INTERVAL.start_tai_ns, start_ns)
    put_integer(out, _INTERVAL.end_tai_ns, end_ns)
    end(out, valid)
    end(out, quality)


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
def write_command(
    out: Writer,
    same: Unchanging,
    own: attitude.Settings,
    epoch_ns: int,
    state: attitude.State,
    command: attitude.Command,
) -> None:
    _put_quality(out, epoch_ns, epoch_ns + own.span_ns)
    put_doubles(out, _COMMAND.wheel_torque_n_m, command.motors)
    put_components(out, _COMMAND.torque_body_n_m, state.torque)
    put_text(out, _COMMAND.goal, same.goal)
    put_components(out, _COMMAND.wanted_attitude, command.wanted_attitude)
    put_double(out, _COMMAND.pointing_error_rad, state.error_rad)
    put_double(out, _COMMAND.rate_error_rad_s, command.rate_error)
    put_integer(out, _COMMAND.restarts, same.restarts)
    put_integer(out, _COMMAND.mode, _POINTING)
    if own.has_target:
        _put_imaging(out, command.imaging)
    if state.has_field:
        put_components(out, _COMMAND.dipole_body_a_m2, command.dipole)
    if own.observes_friction:
        put_doubles(out, _COMMAND.wheel_friction_n_m, command.friction)
