"""The Earth's field as a tilted dipole, with the first three IGRF-14 coefficients for 2025."""

from gncd.astro.rotations import Quat, inward
from gncd.astro.sky import Sky, itrf_from_gcrf
from gncd.astro.vectors import Vec, dot, norm, rotate_back, scaled, sub, unit
from gncd.jit.kernel import kernel

_MOMENT_T = -1410.3e-9, 4545.5e-9, -29350.0e-9  # g11, h11, g10
_RADIUS_M = 6371.2e3


@kernel
def field_in_body(sky: Sky, t: float, position: Vec, attitude: Quat) -> Vec:
    moment, up = rotate_back(itrf_from_gcrf(sky, t), _MOMENT_T), unit(position)
    return inward(
        attitude,
        scaled((_RADIUS_M / norm(position)) ** 3, sub(scaled(3 * dot(moment, up), up), moment)),
    )
