"""Reads the step of each service at its socket, and writes it for a service that is remote."""

from typing import Any

from gncd.astro.vectors import Vec
from gncd.codec.conjunctions import read_messages, write_messages
from gncd.codec.estimates import read_navigation, write_navigation
from gncd.codec.limits import read_limits, write_limits
from gncd.codec.pointing import read_burn_pointing, read_listed_targets, write_burn_pointing
from gncd.codec.rules import resolve
from gncd.codec.settings import read_record
from gncd.codec.values import (
    read_epoch,
    read_mass,
    read_number,
    read_segments,
    read_spans,
    read_vector,
    vector_values,
    write_forces,
    write_spans,
    write_torques,
    write_vector,
)
from gncd.errors import within
from gncd.model.estimates import NavigationState
from gncd.model.steps import (
    AttitudeTrackingStep,
    NavigationStep,
    OrbitControlStep,
    ThrustPlanningStep,
)
from gncd.model.tube import Tube
from gncd.v1 import attitude_tracking_pb2, navigation_pb2, orbit_control_pb2, thrust_planning_pb2


def _navigation_of(step: Any) -> NavigationState:
    with within("navigation"):
        return read_navigation(step.navigation)


def read_navigation_step(message: navigation_pb2.NavigationStep) -> NavigationStep:
    return NavigationStep(
        read_epoch(message),
        message.measurements,
        read_segments(message.thrust, "thrust"),
        read_segments(message.torque, "torque", torque=True),
        read_mass(message),
    )


def write_navigation_step(message: navigation_pb2.NavigationStep, step: NavigationStep) -> None:
    message.epoch_tai_ns = step.epoch_ns
    message.measurements.CopyFrom(step.measurements)
    write_forces(message.thrust, step.thrust)
    write_torques(message.torque, step.torque)
    if step.mass_kg is not None:
        message.mass_kg = step.mass_kg


def read_tube(message: orbit_control_pb2.Tube) -> Tube:
    return read_record(Tube, resolve(message))


def read_orbit_step(message: orbit_control_pb2.OrbitControlStep) -> OrbitControlStep:
    limits = read_limits(message.limits) if message.HasField("limits") else None
    with within("tube"):
        tube = read_tube(message.tube) if message.HasField("tube") else None
    return OrbitControlStep(
        _navigation_of(message), limits, tube, read_messages(message.conjunctions)
    )


def write_orbit_step(message: orbit_control_pb2.OrbitControlStep, step: OrbitControlStep) -> None:
    write_navigation(message.navigation, step.navigation)
    if step.limits:
        write_limits(message.limits, step.limits)
    if step.tube:
        message.tube.CopyFrom(orbit_control_pb2.Tube(**vars(step.tube)))
    write_messages(message.conjunctions, step.conjunctions)


def read_magnetic_field(message: Any) -> Vec | None:
    """Unchecked, since it matters only to a vehicle with magnetorquers."""
    given = message.HasField("magnetic_field_body_t")
    return vector_values(message.magnetic_field_body_t) if given else None


def read_attitude_step(message: attitude_tracking_pb2.AttitudeTrackingStep) -> AttitudeTrackingStep:
    return AttitudeTrackingStep(
        _navigation_of(message),
        tuple(message.wheel_momentum_n_m_s[:]),
        tuple(message.failed_wheels[:]),
        read_magnetic_field(message),
        read_burn_pointing(message.burn_pointing),
        read_listed_targets(message.add_targets, "add_targets"),
        tuple(message.drop_targets[:]),
    )


def write_attitude_step(
    message: attitude_tracking_pb2.AttitudeTrackingStep, step: AttitudeTrackingStep
) -> None:
    write_navigation(message.navigation, step.navigation)
    message.wheel_momentum_n_m_s.extend(step.wheel_momentum_n_m_s)
    message.failed_wheels.extend(step.failed_wheels)
    if step.magnetic_field_body_t:
        write_vector(message.magnetic_field_body_t, step.magnetic_field_body_t)
    write_burn_pointing(message.burn_pointing, step.burn_pointing)
    for target in step.add_targets:
        write_vector(message.add_targets.add(name=target.name).position_itrf_m, target.place_itrf)
    message.drop_targets.extend(step.drop_targets)


def read_thrust_step(message: thrust_planning_pb2.ThrustPlanningStep) -> ThrustPlanningStep:
    attitude_flown = message.HasField("attitude_period_s")
    wants_torque = message.HasField("torque_body_n_m")
    return ThrustPlanningStep(
        _navigation_of(message),
        read_segments(message.force, "force"),
        tuple(message.failed_thrusters[:]),
        read_vector(message, "torque_body_n_m", 1e7) if wants_torque else None,
        read_spans(message.reserved, "reserved"),
        read_number(message, "attitude_period_s", 0, 0.01, 30) if attitude_flown else None,
        message.safe_mode,
    )


def write_thrust_step(
    message: thrust_planning_pb2.ThrustPlanningStep, step: ThrustPlanningStep
) -> None:
    write_navigation(message.navigation, step.navigation)
    write_forces(message.force, step.force)
    message.failed_thrusters.extend(step.failed_thrusters)
    if step.torque_body_n_m:
        write_vector(message.torque_body_n_m, step.torque_body_n_m)
    write_spans(message.reserved, step.reserved)
    message.safe_mode = step.safe_mode
    if step.attitude_period_s:
        message.attitude_period_s = step.attitude_period_s
