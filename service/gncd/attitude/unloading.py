"""Takes angular momentum out of the vehicle with magnetorquers."""

from gncd.arrays import Array
from gncd.astro.vectors import Vec, add, cross, dot, rotate, scaled
from gncd.attitude.law import Craft, along_axes
from gncd.jit.kernel import kernel


@kernel
def unload(
    craft: Craft, rate: Vec, wheels: Array, field: Vec, most: Array, time_s: float
) -> tuple[Vec, Vec]:
    """The dipole of the cross-product law, and its torque.

    It works on the whole vehicle's momentum, which slews do not change. Only the part across the
    field can be removed at any moment, and the orbit turns the field.
    """
    momentum = add(rotate(craft.inertia, rate), along_axes(craft, wheels))
    dipole = scaled(1 / (time_s * dot(field, field) + 1e-300), cross(momentum, field))
    excess = max(abs(dipole[0]) / most[0], abs(dipole[1]) / most[1], abs(dipole[2]) / most[2])
    dipole = scaled(1 / max(excess * (1 + 1e-12), 1.0), dipole)
    return dipole, cross(dipole, field)
