"""The vehicle, as the services are told that it is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.forces import ForceModel
from gncd.astro.vectors import Mat
from gncd.errors import BadInput, suggest


@dataclass(frozen=True)
class Body:
    """Mass, and each area times its coefficient."""

    mass_kg: float
    propellant_kg: float
    drag_m2: float
    radiation_m2: float

    def in_field(self, field: ForceModel, mass_kg: float) -> ForceModel:
        """`field` is for a vehicle of one square metre to the kilogram."""
        drag, radiation = field.drag_m2_kg * self.drag_m2, field.radiation_m2_kg * self.radiation_m2
        return replace(field, drag_m2_kg=drag / mass_kg, radiation_m2_kg=radiation / mass_kg)


@dataclass(frozen=True)
class Actuators:
    """Named devices of one kind. Each array has one row or entry per device."""

    names: tuple[str, ...]

    def index(self, name: str, field: str) -> int:
        if name not in self.names:
            kind = type(self).__name__.lower()
            raise BadInput(
                field, f"none of the {kind} is named '{name}'; {suggest(name, self.names)}"
            )
        return self.names.index(name)

    def all_but(self, names: Iterable[str], field: str) -> BoolArray:
        chosen = np.ones(len(self.names), dtype=bool)
        for name in names:
            chosen[self.index(name, field)] = False
        return chosen


@dataclass(frozen=True)
class Thrusters(Actuators):
    directions_body: Array
    max_thrust_n: Array
    min_thrust_n: Array
    exhaust_speed_m_s: Array
    min_on_time_s: Array
    wrenches_body: Array  # force and torque for a newton of thrust
    thrust_step_n: Array
    max_slew_n_s: Array
    spare_for: tuple[str, ...]  # empty for a thruster that is not a spare
    start_delay_s: Array


@dataclass(frozen=True)
class Wheels(Actuators):
    axes_body: Array
    max_torque_n_m: Array
    max_momentum_n_m_s: Array


def with_inverse(inertia: Array) -> tuple[Mat, Mat]:
    """As kernels take them."""
    matrices: Any = [tuple(map(tuple, m.tolist())) for m in (inertia, np.linalg.inv(inertia))]
    return matrices[0], matrices[1]
