"""Reads and writes Navigation's estimates."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.gravity import MAX_DEGREE
from gncd.astro.rotations import IDENTITY
from gncd.codec.values import (
    read_epoch,
    read_mass,
    read_number,
    read_quaternion,
    read_state,
    read_vector,
    write_quaternion,
    write_state,
    write_vector,
)
from gncd.errors import BadInput, within
from gncd.model.estimates import (
    TRUSTED,
    Accelerations,
    AttitudeEstimate,
    CoarseEstimate,
    DisturbanceEstimate,
    MeasurementReport,
    NavigationState,
    NavigationStatus,
    OrbitEstimate,
    RelativeMotion,
)
from gncd.v1 import navigation_pb2 as pb

FASTEST_RAD_S = 10.0
_SCALES = "drag_scale", "radiation_scale", "thrust_scale"
_DISTURBANCES = "linear_body_m_s2", "angular_body_rad_s2"
_LOWER_TRIANGLE = np.tril_indices(6)
_STATUSES = {int(status): status for status in NavigationStatus}
_AT_REST = 0.0, 0.0, 0.0

Part = TypeVar("Part")


def status_label(code: int) -> str:
    return (_STATUSES.get(code) or NavigationStatus.STARTING).name.lower()


def covariance_of(orbit: pb.OrbitEstimate) -> Array:
    matrix = np.empty((6, 6))
    matrix[_LOWER_TRIANGLE] = matrix.T[_LOWER_TRIANGLE] = orbit.covariance_gcrf[:]
    return matrix


def read_navigation(message: pb.NavigationState) -> NavigationState:
    """What the controllers act on. Reports and the states of sensors are left out."""
    epoch_ns, unreadable = read_epoch(message), dict[str, BadInput]()

    def attempt(part: str, read: Callable[..., Part], *arguments: str) -> Part | None:
        try:
            return read(message, *arguments)
        except BadInput as error:
            unreadable[part] = error
            return None

    with within("orbit"):
        mass_kg = read_mass(message.orbit)
    disturbance = None
    if message.HasField("disturbance"):
        both: Any = [attempt(field, _read_accelerations, field) for field in _DISTURBANCES]
        disturbance = DisturbanceEstimate(message.disturbance.health, *both)
    return NavigationState(
        epoch_ns,
        mass_kg,
        _STATUSES.get(message.orbit.status, NavigationStatus.UNSPECIFIED),
        attempt("orbit", _read_orbit),
        attitude=attempt("attitude", _read_attitude),
        disturbance=disturbance,
        coarse=attempt("coarse", _read_coarse) if message.HasField("coarse") else None,
        unreadable=unreadable,
    )


def read_orbit_state(navigation: pb.NavigationState) -> Array | None:
    """In the GCRF, or None while Navigation does not vouch for it."""
    orbit = navigation.orbit
    if orbit.status not in TRUSTED:
        if not orbit.status:
            raise BadInput("orbit.status", "is required")
        return None
    with within("orbit.state"):
        epoch_ns, state = read_state(orbit.state)
        if epoch_ns != navigation.epoch_tai_ns:
            raise BadInput("epoch_tai_ns", "must be the epoch of the step")
    return state


def _read_orbit(navigation: pb.NavigationState) -> OrbitEstimate | None:
    orbit, state = navigation.orbit, read_orbit_state(navigation)
    if state is None:
        return None
    with within("orbit"):
        drag, radiation, thrust = (read_number(orbit, name, 1.0, -1e4, 1e4) for name in _SCALES)
    return OrbitEstimate(
        navigation.epoch_tai_ns,
        state,
        orbit.mass_kg,
        drag,
        radiation,
        thrust,
        covariance_of(orbit) if len(orbit.covariance_gcrf) == len(_LOWER_TRIANGLE[0]) else None,
        tuple(orbit.thrust_angles_rad[:]),
        gravity_degree=min(orbit.gravity_degree, MAX_DEGREE)
        if orbit.HasField("gravity_degree")
        else None,
    )


def _read_attitude(navigation: pb.NavigationState) -> AttitudeEstimate | None:
    estimate = navigation.attitude
    if not (status := _STATUSES.get(estimate.status)):
        return None
    if status not in TRUSTED:
        return AttitudeEstimate(status, IDENTITY, _AT_REST)
    with within("attitude"):
        return AttitudeEstimate(
            status,
            read_quaternion(estimate, "attitude"),
            read_vector(estimate, "rate_body_rad_s", FASTEST_RAD_S),
            read_vector(estimate, "sigma_body_rad", 1e300)
            if estimate.HasField("sigma_body_rad")
            else None,
        )


def _read_coarse(navigation: pb.NavigationState) -> CoarseEstimate:
    coarse = navigation.coarse
    with within("coarse"):
        sun = read_vector(coarse, "sun_body", 1e300) if coarse.HasField("sun_body") else None
        return CoarseEstimate(read_vector(coarse, "rate_body_rad_s", FASTEST_RAD_S), sun)


def _read_accelerations(navigation: pb.NavigationState, field: str) -> Accelerations:
    message = getattr(navigation.disturbance, field)
    with within(f"disturbance.{field}"):
        a, b, c, d = (read_vector(message, name, 1e4) for name in Accelerations._fields[:4])
        if not ((bandwidth_hz := message.sensor_bandwidth_hz) == 0 or bandwidth_hz >= 0.01):
            raise BadInput("sensor_bandwidth_hz", "must be zero, or at least 0.01")
        return Accelerations(a, b, c, d, read_motion(message, "motion"), bandwidth_hz)


def read_motion(message: Any, field: str) -> RelativeMotion | None:
    if not message.HasField(field):
        return None
    with within(field):
        motion = getattr(message, field)
        return RelativeMotion(read_vector(motion, "offset", 1e7), read_vector(motion, "rate", 1e4))


def write_navigation(message: Any, navigation: NavigationState) -> None:
    """Into an empty NavigationState."""
    message.epoch_tai_ns, orbit = navigation.epoch_ns, message.orbit
    orbit.status = navigation.orbit_status
    if navigation.mass_kg is not None:
        orbit.mass_kg = navigation.mass_kg
    if navigation.orbit:
        write_orbit(orbit, navigation.orbit)
    if navigation.orbit_report:
        write_report(orbit.report, navigation.orbit_report)
    if navigation.attitude:
        _write_attitude(message.attitude, navigation.attitude)
    if coarse := navigation.coarse:
        write_vector(message.coarse.rate_body_rad_s, coarse.rate_body_rad_s)
        if coarse.sun_body:
            write_vector(message.coarse.sun_body, coarse.sun_body)
    if navigation.disturbance:
        disturbance, (health, linear, angular) = message.disturbance, navigation.disturbance
        disturbance.health = health
        _write_accelerations(disturbance.linear_body_m_s2, linear)
        _write_accelerations(disturbance.angular_body_rad_s2, angular)


@cache
def _lower_triangle(size: int) -> IntArray:
    """Where the orbit's own covariances lie in that of a whole state, flattened."""
    return _LOWER_TRIANGLE[0] * size + _LOWER_TRIANGLE[1]


def write_orbit(message: pb.OrbitEstimate, orbit: OrbitEstimate) -> None:
    write_state(message.state, orbit.epoch_ns, orbit.state)
    if (covariance := orbit.covariance) is not None:
        message.covariance_gcrf.extend(covariance.take(_lower_triangle(len(covariance))).tolist())
    message.drag_scale, message.radiation_scale = orbit.drag_scale, orbit.radiation_scale
    message.thrust_scale = orbit.thrust_scale
    message.earth_orientation_extrapolated = not bundled_earth_orientation().covers(orbit.epoch_ns)
    if orbit.gravity_degree is not None:
        message.gravity_degree = orbit.gravity_degree
    if orbit.thrust_angles_rad:
        message.thrust_angles_rad.extend(orbit.thrust_angles_rad)
        message.thrust_sigmas.extend(orbit.thrust_sigmas)
    for part, values in orbit.sensor_states.items():
        for field, value in values.items():
            setattr(getattr(message, part), field, value)
    for bias in orbit.biases:
        message.biases.add(**bias._asdict())


def write_report(message: pb.MeasurementReport, report: MeasurementReport) -> None:
    message.used, message.degrees_of_freedom = report.used, report.degrees_of_freedom
    message.innovation_squared = report.innovation_squared
    if report.cycle_slips or report.manoeuvres:
        message.cycle_slips, message.manoeuvres = report.cycle_slips, report.manoeuvres
    if report.outliers_ns or report.restarts or report.clock_jumps or report.passed_over:
        message.outliers_tai_ns.extend(report.outliers_ns)
        message.outlier_satellites.extend(report.outlier_satellites)
        message.restarts, message.clock_jumps = report.restarts, report.clock_jumps
        message.passed_over = report.passed_over


def _write_attitude(message: Any, estimate: AttitudeEstimate) -> None:
    message.status = estimate.status
    write_quaternion(message.attitude, estimate.attitude)
    write_vector(message.rate_body_rad_s, estimate.rate_body_rad_s)
    if estimate.sigma_body_rad:
        write_vector(message.sigma_body_rad, estimate.sigma_body_rad)
    if estimate.gyro_bias_rad_s:
        write_vector(message.gyro_bias_rad_s, estimate.gyro_bias_rad_s)
    if estimate.gyro_scale_error:
        write_vector(message.gyro_scale_error, estimate.gyro_scale_error)
    if estimate.mountings_body_rad:
        sun, earth = estimate.mountings_body_rad
        write_vector(message.sun_mounting_body_rad, sun)
        write_vector(message.earth_mounting_body_rad, earth)
    if estimate.report:
        write_report(message.report, estimate.report)


def _write_accelerations(message: Any, accelerations: Accelerations) -> None:
    write_vector(message.disturbance, accelerations.disturbance)
    write_vector(message.disturbance_change, accelerations.disturbance_change)
    write_vector(message.commanded, accelerations.commanded)
    write_vector(message.measured, accelerations.measured)
    message.sensor_bandwidth_hz = accelerations.sensor_bandwidth_hz
    if motion := accelerations.motion:
        write_vector(message.motion.offset, motion.offset)
        write_vector(message.motion.rate, motion.rate)
