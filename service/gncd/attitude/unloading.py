"""Takes angular momentum out of the vehicle with magnetorquers."""

from gncd.arrays import Array
from gncd.astro.rotations import from_rotation_vector, inward, least_turn, rotation_vector
from gncd.astro.vectors import Vec, add, cross, dot, norm, rotate, scaled, unit
from gncd.attitude.law import Craft, along_axes
from gncd.jit.kernel import kernel


@kernel
def unload(
    craft: Craft, rate: Vec, wheels: Array, field: Vec, most: Array, time_s: float, lead_s: float
) -> tuple[Vec, Vec]:
    """The dipole of the cross-product law, m = H x B / (T B^2), and its torque.

    It works on the whole vehicle's momentum, which slews do not change. Only the part across the
    field can be removed at any moment, and the orbit turns the field. With the momentum all in the
    body this is the B-dot law, since B' = B x w. Both vectors are taken as they will lie `lead_s`
    from now.
    """
    turn = from_rotation_vector(scaled(lead_s, rate))
    momentum = inward(turn, add(rotate(craft.inertia, rate), along_axes(craft, wheels)))
    field = inward(turn, field)
    dipole = scaled(1 / (time_s * dot(field, field) + 1e-300), cross(momentum, field))
    excess = max(abs(dipole[0]) / most[0], abs(dipole[1]) / most[1], abs(dipole[2]) / most[2])
    dipole = scaled(1 / max(excess * (1 + 1e-12), 1.0), dipole)
    return dipole, cross(dipole, field)


@kernel
def rate_across_field(last: Vec, field: Vec, elapsed_s: float) -> Vec:
    """What two readings of the magnetometer show of the rate, for want of a gyro."""
    if not norm(last) * norm(field):
        return 0.0, 0.0, 0.0
    return scaled(1 / elapsed_s, rotation_vector(least_turn(unit(field), unit(last))))
