"""Reads a Vehicle, whose rules have been applied, into arrays."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.forces import ForceModel
from gncd.errors import BadInput, suggest
from gncd.v1 import navigation_pb2, vehicle_pb2
from gncd.wire.values import read_direction, within


@dataclass(frozen=True)
class Body:
    """Mass, and each area times its coefficient."""

    mass_kg: float
    propellant_kg: float
    drag_m2: float
    radiation_m2: float

    def force_model(self, forces: navigation_pb2.ForceSettings, mass_kg: float) -> ForceModel:
        return ForceModel(
            forces.gravity_degree,
            forces.sun,
            forces.moon,
            forces.drag * self.drag_m2 / mass_kg,
            forces.radiation * self.radiation_m2 / mass_kg,
        )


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


@dataclass(frozen=True)
class Thrusters:
    """One row or entry per thruster."""

    names: tuple[str, ...]
    directions_body: Array
    max_thrust_n: Array
    min_thrust_n: Array
    exhaust_speed_m_s: Array
    min_on_time_s: Array

    def index(self, name: str, field: str) -> int:
        if name not in self.names:
            raise BadInput(field, f"no thruster is named '{name}'; {suggest(name, self.names)}")
        return self.names.index(name)

    def all_but(self, names: Iterable[str], field: str) -> BoolArray:
        chosen = np.ones(len(self.names), dtype=bool)
        for name in names:
            chosen[self.index(name, field)] = False
        return chosen


def read_thrusters(vehicle: vehicle_pb2.Vehicle) -> Thrusters:
    thrusters = vehicle.thrusters
    names, directions = tuple(thruster.name for thruster in thrusters), []
    for index, thruster in enumerate(thrusters):
        with within(f"vehicle.thrusters[{index}]"):
            if thruster.name in names[:index]:
                raise BadInput("name", f"'{thruster.name}' is used twice")
            if thruster.min_thrust_n > thruster.max_thrust_n:
                raise BadInput("min_thrust_n", "is more than max_thrust_n")
            directions.append(read_direction(thruster, "direction_body"))
    return Thrusters(
        names,
        np.array(directions).reshape(-1, 3),
        np.array([t.max_thrust_n for t in thrusters]),
        np.array([t.max_thrust_n if t.on_off else t.min_thrust_n for t in thrusters]),
        np.array([t.isp_s * STANDARD_GRAVITY for t in thrusters]),
        np.array([t.min_on_time_s for t in thrusters]),
    )
