"""The gravity of the tides (IERS Conventions 2010, chapter 6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import erfa
import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GRAVITY_RADIUS
from gncd.astro.gravity import acceleration_series, gravity_itrf
from gncd.astro.sky import SPIN, Sky, look_up
from gncd.astro.time import DAY
from gncd.astro.vectors import Vec, add, dot, norm, scaled, unit
from gncd.jit.kernel import kernel

_LOVE_NUMBER = 0.30


@kernel
def solid_tide(gm: float, body: Vec, position: Vec) -> Vec:
    """Of degree two with one Love number, which is within 3 % of the Conventions' first step.

    It includes the permanent tide, as the tide-free EGM2008 requires.
    """
    up, towards = unit(position), unit(body)
    cosine = dot(up, towards)
    size = _LOVE_NUMBER * gm * GRAVITY_RADIUS**5 / (2 * norm(body) ** 3 * norm(position) ** 4)
    return scaled(size, add(scaled(3 - 15 * cosine * cosine, up), scaled(6 * cosine, towards)))


@dataclass(frozen=True, eq=False)
class OceanTides:
    """The waves of a model, with none inferred by admittance."""

    multipliers: Array  # of Doodson's six arguments, a row for each wave
    series: Array  # the acceleration with the cosine of each wave's argument, then with the sine

    @classmethod
    def of(cls, doodson_numbers: Sequence[int], coefficients: Array) -> "OceanTides":
        """`coefficients` is [wave, (C+, S+, C-, S-), term], as in eq. 6.15."""
        degree = (math.isqrt(8 * coefficients.shape[2] + 1) - 3) // 2
        digits = [[int(digit) for digit in f"{number:06d}"] for number in doodson_numbers]
        series = []
        for c_plus, s_plus, c_minus, s_minus in coefficients:
            series.append(acceleration_series(degree, c_plus + c_minus, s_plus - s_minus))
            series.append(acceleration_series(degree, s_plus + s_minus, c_minus - c_plus))
        return cls(np.array(digits) - [0.0, 5, 5, 5, 5, 5], np.array(series))

    def phases(self, sky: Sky) -> Array:
        """Each wave's argument at the table's origin, and its rate."""
        start, later = (_doodson_arguments(sky, t) for t in (0.0, 3600.0))
        rates = ((later - start + np.pi) % (2 * np.pi) - np.pi) / 3600
        return self.multipliers @ np.column_stack([start, rates])


def _doodson_arguments(sky: Sky, t: float) -> Array:
    day, tt = 2451544.5 + sky.origin_ns // DAY, (t + 32.184) / 86400
    centuries = (day - 2451545.0 + tt) / 36525
    sidereal = erfa.gmst06(day, (t + look_up(sky, t, SPIN)[0]) / 86400, day, tt)
    node = erfa.faom03(centuries)
    moon = erfa.faf03(centuries) + node
    sun = moon - erfa.fad03(centuries)
    return np.array(
        [
            sidereal + np.pi - moon,
            moon,
            sun,
            moon - erfa.fal03(centuries),
            -node,
            sun - erfa.falp03(centuries),
        ]
    )


@kernel
def ocean_tide_itrf(series: Array, phases: Array, t: float, position_itrf: Vec) -> Vec:
    total = (0.0, 0.0, 0.0)
    for k in range(len(phases)):
        argument = phases[k, 0] + phases[k, 1] * t
        total = add(total, scaled(math.cos(argument), gravity_itrf(series[2 * k], position_itrf)))
        total = add(
            total, scaled(math.sin(argument), gravity_itrf(series[2 * k + 1], position_itrf))
        )
    return total
