"""The vehicle, as the services are told that it is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.forces import ForceModel
from gncd.astro.vectors import Mat
from gncd.errors import BadInput, suggest

_LEAST_HUB = 0.01  # of the inertia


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


@dataclass(frozen=True)
class Mode:
    """q'' + 2 zeta w q' + w^2 q = -coupling . rate', with the torque -coupling q'' on the hub."""

    rad_s: float  # with the hub held
    damping_ratio: float
    coupling: Array  # its square is the effective inertia


@dataclass(frozen=True)
class Structure:
    """What stands between a torque that is commanded and the body's answer to it."""

    inertia: Array
    modes: tuple[Mode, ...] = ()
    command_delay_s: float = 0.0

    @property
    def couplings(self) -> Array:
        """A row for each mode."""
        return np.array([mode.coupling for mode in self.modes]).reshape(-1, 3)

    @property
    def hub_inertia(self) -> Array:
        """What resists a torque that is too sudden for the modes to follow."""
        couplings = self.couplings
        return self.inertia - couplings.T @ couplings

    def check_hub(self, field: str) -> None:
        if np.linalg.eigvalsh(self.hub_inertia - _LEAST_HUB * self.inertia)[0] <= 0:
            raise BadInput(field, "take up all the inertia about some axis, and leave the hub none")

    def free_modes(self) -> tuple[Array, Array, Array]:
        """With the hub free: each frequency, damping ratio, and residue.

        Near its resonance a mode adds residue * s / (s^2 + 2 zeta w s + w^2), at the most, to the
        rate for each unit of the rigid body's acceleration.
        """
        couplings = self.couplings
        held_rad_s = np.array([mode.rad_s for mode in self.modes])
        turns = np.linalg.solve(self.inertia, couplings.T)  # of the hub, for a unit of each mode
        mass = np.eye(len(couplings)) - couplings @ turns
        inverse_squares, vectors = np.linalg.eigh(mass / np.outer(held_rad_s, held_rad_s))
        rad_s = inverse_squares**-0.5
        shapes = vectors / held_rad_s[:, None] * rad_s  # each of unit modal mass
        ratios = (held_rad_s * [mode.damping_ratio for mode in self.modes]) @ shapes**2 / rad_s
        return rad_s, ratios, ((couplings @ turns @ shapes) * shapes).sum(axis=0)
