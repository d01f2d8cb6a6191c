"""The nominal step of the default drag-free law: no bound is active, or near."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix, Numbers
from gncd.astro.frames import rtn_from_lvlh
from gncd.astro.vectors import Vec, scaled, take
from gncd.jit.kernel import kernel
from gncd.model.drag_free import AT_LIMIT, MICRO
from gncd.model.estimates import Accelerations
from gncd.orbit.drag_free.band_mpc import ORDER, BandMpc, clear_at_bounds, filter_residual
from gncd.orbit.drag_free.law import Bounds
from gncd.orbit.drag_free.service import DragFreeForce
from gncd.solvers.axis_mpc import FreeGroup, move_unconstrained


class Settings(NamedTuple):
    a: Matrix
    b: Numbers
    in_plane: FreeGroup
    across: FreeGroup
    bounds: Bounds
    first_mass_kg: float


def settings_of(service: DragFreeForce, linear: Accelerations) -> Settings:
    law = service.chosen
    assert isinstance(law, BandMpc)
    design = law.design_for(linear)
    in_plane, across = design.groups
    return Settings(design.a, design.b, in_plane.free, across.free, law.bounds, service.mass_kg)


@kernel
def cancel(own: Settings, memory: Array, sensed: Array, mass_kg: float) -> tuple[bool, Array, Vec]:
    """Whether it was nominal, the next memory, and the force on the orbit's axes."""
    filters, ahead = filter_residual(own.a, own.b, sensed, memory.reshape(3, ORDER))
    command, (lowest, highest, _) = np.zeros(3), own.bounds
    nominal = move_unconstrained(own.in_plane, sensed, ahead[::2].copy().reshape(-1), command)
    nominal &= move_unconstrained(own.across, sensed, ahead[1], command)
    clear_at_bounds(own.bounds, sensed, command, filters)
    for k in range(3):
        middle, half = (highest[k] + lowest[k]) / 2, (highest[k] - lowest[k]) / 2
        nominal &= abs(command[k] - middle) <= AT_LIMIT * half
    force = scaled(min(mass_kg, own.first_mass_kg) / MICRO, take(command, 0))
    return nominal, filters.reshape(-1), rtn_from_lvlh(force)
