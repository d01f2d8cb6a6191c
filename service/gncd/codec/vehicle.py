"""Reads a Vehicle, whose rules have been applied, into arrays."""

from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.codec.values import read_direction, read_vector
from gncd.errors import BadInput, within
from gncd.model.vehicle import Body, Mode, Structure, Thrusters, Wheels
from gncd.v1 import vehicle_pb2


def read_body(vehicle: vehicle_pb2.Vehicle) -> Body:
    stated = vehicle.HasField("propellant_kg")
    if stated and vehicle.propellant_kg >= vehicle.mass_kg:
        raise BadInput("vehicle.propellant_kg", "must be less than mass_kg, which includes it")
    return Body(
        vehicle.mass_kg,
        vehicle.propellant_kg if stated else vehicle.mass_kg / 2,
        vehicle.drag_area_m2 * vehicle.drag_coefficient,
        vehicle.radiation_area_m2 * vehicle.radiation_coefficient,
    )


def _names_and_axes(devices: Any, field: str, axis: str) -> tuple[tuple[str, ...], Array]:
    names, axes = tuple(device.name for device in devices), []
    for index, device in enumerate(devices):
        with within(f"vehicle.{field}[{index}]"):
            if device.name in names[:index]:
                raise BadInput("name", f"'{device.name}' is used twice")
            axes.append(read_direction(device, axis))
    return names, np.array(axes).reshape(-1, 3)


def read_wheels(vehicle: vehicle_pb2.Vehicle) -> Wheels:
    return Wheels(
        *_names_and_axes(vehicle.wheels, "wheels", "axis_body"),
        np.array([wheel.max_torque_n_m for wheel in vehicle.wheels]),
        np.array([wheel.max_momentum_n_m_s for wheel in vehicle.wheels]),
    )


def read_dipole(vehicle: vehicle_pb2.Vehicle) -> Array | None:
    if not vehicle.HasField("max_dipole_a_m2"):
        return None
    with within("vehicle"):
        dipole = np.array(read_vector(vehicle, "max_dipole_a_m2", 1e5))
        if not (dipole > 0).all():
            raise BadInput("max_dipole_a_m2", "must be more than 0 on each axis")
    return dipole


def read_inertia(vehicle: vehicle_pb2.Vehicle) -> Array:
    if not vehicle.HasField("inertia_kg_m2"):
        raise BadInput("vehicle.inertia_kg_m2", "is required")
    j = vehicle.inertia_kg_m2
    matrix = np.array([[j.xx, j.xy, j.xz], [j.xy, j.yy, j.yz], [j.xz, j.yz, j.zz]])
    moments = np.linalg.eigvalsh(matrix)
    if not moments[0] > max(1e-9 * moments[2], 1e-9) or moments[2] > 1e12:
        raise BadInput(
            "vehicle.inertia_kg_m2",
            f"is not positive definite: its principal moments are {moments.round(6).tolist()}",
        )
    return matrix


def read_thrusters(vehicle: vehicle_pb2.Vehicle) -> Thrusters:
    thrusters = vehicle.thrusters
    for index, thruster in enumerate(thrusters):
        if thruster.min_thrust_n > thruster.max_thrust_n:
            raise BadInput(f"vehicle.thrusters[{index}].min_thrust_n", "is more than max_thrust_n")
    names, directions = _names_and_axes(thrusters, "thrusters", "direction_body")
    arms = np.array(
        [(t.position_body_m.x, t.position_body_m.y, t.position_body_m.z) for t in thrusters]
    )
    return Thrusters(
        names,
        directions,
        np.array([t.max_thrust_n for t in thrusters]),
        np.array([t.max_thrust_n if t.on_off else t.min_thrust_n for t in thrusters]),
        np.array([t.isp_s * STANDARD_GRAVITY for t in thrusters]),
        np.array([t.min_on_time_s for t in thrusters]),
        np.hstack([directions, np.cross(arms.reshape(-1, 3), directions)]),
        np.array([t.thrust_step_n for t in thrusters]),
        np.array([t.max_slew_n_s for t in thrusters]),
        tuple(t.spare_for for t in thrusters),
        np.array([t.start_delay_s for t in thrusters]),
    )


def read_mode(message: vehicle_pb2.FlexibleMode, inertia: Array) -> Mode:
    axis = np.array(read_direction(message, "axis_body"))
    coupling = axis * np.sqrt(message.inertia_fraction * (axis @ inertia @ axis))
    return Mode(2 * np.pi * message.frequency_hz, message.damping_ratio, coupling)


def read_structure(vehicle: vehicle_pb2.Vehicle) -> Structure:
    inertia, modes = read_inertia(vehicle), []
    for index, message in enumerate(vehicle.flexible_modes):
        with within(f"vehicle.flexible_modes[{index}]"):
            modes.append(read_mode(message, inertia))
    structure = Structure(inertia, tuple(modes), vehicle.command_delay_s)
    structure.check_hub("vehicle.flexible_modes")
    return structure
