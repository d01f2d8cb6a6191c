"""The Earth's shadow."""

import math

from gncd.astro.constants import EARTH_RADIUS, SUN_RADIUS
from gncd.astro.vectors import Vec, dot, norm, sub
from gncd.jit.kernel import kernel


@kernel
def sunlit_fraction(position: Vec, sun: Vec) -> float:
    """The visible part of the Sun's disc past a spherical Earth (Montenbruck and Gill, 3.4.2)."""
    to_sun = sub(sun, position)
    if dot(position, to_sun) > 0:
        return 1.0
    sun_radius = math.asin(SUN_RADIUS / norm(to_sun))
    earth_radius = math.asin(min(EARTH_RADIUS / norm(position), 1.0))
    apart = math.acos(min(-dot(position, to_sun) / (norm(position) * norm(to_sun)), 1.0))
    if apart >= sun_radius + earth_radius:
        return 1.0
    if apart <= abs(earth_radius - sun_radius):
        return max(1 - (earth_radius / sun_radius) ** 2, 0.0)
    return 1 - _overlap(sun_radius, earth_radius, apart) / (math.pi * sun_radius**2)


@kernel
def _overlap(a: float, b: float, apart: float) -> float:
    """The area common to two discs of radii `a` and `b` whose edges cross."""
    x = (apart * apart + a * a - b * b) / (2 * apart)
    y = math.sqrt(max(a * a - x * x, 0.0))
    return a * a * math.atan2(y, x) + b * b * math.atan2(y, apart - x) - apart * y
