"""Writes the controllers' commands, and reads from a remote one what the other services need."""

from gncd.codec.limits import read_limits, write_limits
from gncd.codec.pointing import read_burn_pointing, write_burn_pointing
from gncd.codec.quality import read_quality, write_quality
from gncd.codec.values import (
    add_span,
    read_segments,
    read_spans,
    read_vector,
    write_forces,
    write_quaternion,
    write_rtn,
    write_spans,
    write_torques,
    write_vector,
)
from gncd.model.commands import (
    AttitudeCommand,
    AttitudeMode,
    ImagingStatus,
    OrbitCommand,
    ThrustCommand,
)
from gncd.v1 import attitude_tracking_pb2, orbit_control_pb2, thrust_planning_pb2


def write_orbit_command(message: orbit_control_pb2.OrbitCommand, command: OrbitCommand) -> None:
    write_quality(message.quality, command.quality, command.valid)
    write_forces(message.force, command.force)
    write_forces(message.planned_burns, command.planned_burns)
    message.mode = command.mode
    if command.offset_rtn_m:
        write_rtn(message.offset_rtn_m, command.offset_rtn_m)
    if command.arrival_ns is not None:
        message.arrival_tai_ns = command.arrival_ns
    for name, epoch_ns, pc, planned_pc in command.conjunctions:
        message.conjunctions.add(name=name, epoch_tai_ns=epoch_ns, pc=pc, planned_pc=planned_pc)


def read_orbit_command(message: orbit_control_pb2.OrbitCommand) -> OrbitCommand:
    return OrbitCommand(*read_quality(message.quality), read_segments(message.force, "force"))


def write_attitude_command(
    message: attitude_tracking_pb2.AttitudeCommand, command: AttitudeCommand
) -> None:
    write_quality(message.quality, command.quality, command.valid)
    write_vector(message.torque_body_n_m, command.torque_body_n_m)
    message.wheel_torque_n_m.extend(command.wheel_torque_n_m)
    message.goal, message.restarts = command.goal, command.restarts
    message.pointing_error_rad = command.pointing_error_rad
    message.rate_error_rad_s = command.rate_error_rad_s
    if command.wanted_attitude:
        write_quaternion(message.wanted_attitude, command.wanted_attitude)
    if command.optimality_residual is not None:
        message.optimality_residual = command.optimality_residual
    if command.imaging:
        _write_imaging(message.imaging, command.imaging)
    if command.dipole_body_a_m2:
        write_vector(message.dipole_body_a_m2, command.dipole_body_a_m2)
    if command.outliers:
        message.outliers.extend(command.outliers)
    message.mode, message.back_offs = command.mode, command.back_offs  # type: ignore[assignment]
    message.wheel_friction_n_m.extend(command.wheel_friction_n_m)
    if command.mode_reason or command.found_failed_wheels:
        message.mode_reason = command.mode_reason
        message.found_failed_wheels.extend(command.found_failed_wheels)
    if command.reserved:
        write_spans(message.reserved, command.reserved)
    for target in command.targets:
        status = message.targets.add(name=target.name, imaged=target.imaged, reason=target.reason)
        if target.dwell:
            status.dwell.start_tai_ns, status.dwell.end_tai_ns = target.dwell


def _write_imaging(message: attitude_tracking_pb2.ImagingStatus, imaging: ImagingStatus) -> None:
    message.elevation_rad, message.below_horizon = imaging.elevation_rad, imaging.elevation_rad <= 0
    message.rate_limit_rad_s = imaging.rate_limit_rad_s
    message.pointing_sigma_rad = imaging.pointing_sigma_rad
    message.ready, message.exposing = imaging.ready, imaging.exposing
    if imaging.geolocation_error_m is not None:
        message.geolocation_error_m = imaging.geolocation_error_m


def read_attitude_command(message: attitude_tracking_pb2.AttitudeCommand) -> AttitudeCommand:
    return AttitudeCommand(
        *read_quality(message.quality),
        read_vector(message, "torque_body_n_m", 1e7),
        tuple(message.wheel_torque_n_m[:]),
        reserved=read_spans(message.reserved, "reserved"),
        mode=AttitudeMode(message.mode),
    )


def write_thrust_command(
    message: thrust_planning_pb2.ThrustCommand, command: ThrustCommand
) -> None:
    write_quality(message.quality, command.quality, command.valid)
    message.mass_kg, message.propellant_kg = command.mass_kg, command.propellant_kg
    firings, names = message.firings, command.thrusters
    for thruster, start_ns, end_ns, thrust_n, direction_rtn in command.firings:
        firing = add_span(firings, start_ns, end_ns)
        firing.thruster, firing.thrust_n = names[thruster], thrust_n
        if direction_rtn:
            write_rtn(firing.direction_rtn, direction_rtn)
    write_forces(message.expected_force, command.expected_force)
    write_torques(message.expected_torque, command.expected_torque)
    write_burn_pointing(message.burn_pointing, command.burn_pointing)
    message.phases_done = command.phases_done
    if command.due_ns is not None:
        message.due_tai_ns = command.due_ns
    if command.found_failed_thrusters:
        message.found_failed_thrusters.extend(command.found_failed_thrusters)
    if command.limits:
        write_limits(message.limits, command.limits)


def read_thrust_command(message: thrust_planning_pb2.ThrustCommand) -> ThrustCommand:
    return ThrustCommand(
        *read_quality(message.quality),
        message.mass_kg,
        message.propellant_kg,
        read_segments(message.expected_force, "expected_force"),
        read_segments(message.expected_torque, "expected_torque", torque=True),
        read_limits(message.limits) if message.HasField("limits") else None,
        read_burn_pointing(message.burn_pointing),
        message.due_tai_ns if message.HasField("due_tai_ns") else None,
    )
