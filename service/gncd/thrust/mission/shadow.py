"""Where a transfer's thrust must stop for the Earth's shadow, and where it may start again.

The penumbra is widened by a guard: a milliradian, and as far as the vehicle may by then be ahead
of its forecast or behind it. So the guard is narrow unless a command reaches far ahead.
"""

import math
from typing import NamedTuple

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.forces import NOMINAL_SCALES, Forces, drag
from gncd.astro.integrator import advance
from gncd.astro.sky import SUN, itrf_from_gcrf, look_up
from gncd.astro.vectors import cross, dot, norm, take
from gncd.astro.windows import sunlight_margin
from gncd.jit.kernel import kernel
from gncd.thrust.mission.averaged import SUN_RATE_RAD_S

_GUARD_RAD = 1e-3
_THRUST_ERROR, _DRAG_ERROR = 0.05, 0.5  # as parts of each


class ForecastError(NamedTuple):
    """Bounds on the errors along the track."""

    speed_m_s: float
    time_s: float


FIRST_ERROR = ForecastError(0.1, 0.0)  # of the estimate, and from the field that a forecast lacks


@kernel
def grown(
    error: ForecastError, forces: Forces, thrust_m_s2: float, t: float, h: float, state: Array
) -> ForecastError:
    """After `h` more seconds. By Gauss's equations, time is lost at the rate 3 dv / (n a)."""
    r, v = take(state, 0), take(state, 3)
    air_m_s2 = norm(drag(forces, t, itrf_from_gcrf(forces.sky, t), r, v))
    gained_m_s = (_THRUST_ERROR * thrust_m_s2 + _DRAG_ERROR * air_m_s2) * h
    mean_speed_m_s = math.sqrt(abs(2 * GM_EARTH / norm(r) - dot(v, v)))
    lost_s = 3 * (error.speed_m_s + gained_m_s / 2) * h / mean_speed_m_s
    return ForecastError(error.speed_m_s + gained_m_s, error.time_s + lost_s)


@kernel
def _clearance(forces: Forces, time_error_s: float, t: float, state: Array) -> tuple[float, float]:
    """The angle by which the Sun clears the Earth and the guard, and a bound on its rate."""
    r, v = take(state, 0), take(state, 3)
    to_limb_m = math.sqrt(max(dot(r, r) - EARTH_RADIUS**2, 1.0))
    swelling = EARTH_RADIUS * abs(dot(r, v)) / to_limb_m
    rate = (norm(cross(r, v)) + swelling) / dot(r, r) + SUN_RATE_RAD_S
    margin = sunlight_margin(r, look_up(forces.sky, t, SUN))
    return margin - _GUARD_RAD - rate * time_error_s, rate


@kernel
def cut_by_shadow(
    forces: Forces, time_error_s: float, thrust_m_s2: float, t: float, stop: float, state: Array
) -> tuple[float, bool]:
    """The first edge of the shadow, or else `stop`; and whether it is dark until then.

    It coasts ahead by half the time in which the clearance could vanish, so it cannot step over
    a short eclipse, and passes an edge by half the guard at most. Thrust in any direction would
    move the vehicle by f t^2 / 2 from there, which counts against the clearance.
    """
    y, last, now = state.copy(), t, t
    dark = not _clearance(forces, time_error_s, t, y)[0] > 0
    while now < stop:
        advance(forces, NOMINAL_SCALES, (0.0, 0.0, 0.0), last, now, y)
        clearance, rate = _clearance(forces, time_error_s, now, y)
        clearance -= (not dark) * thrust_m_s2 * (now - t) ** 2 / 2 / norm(take(y, 0))
        if dark != (not clearance > 0):
            return now, dark
        last, now = now, now + max(abs(clearance), _GUARD_RAD) / rate / 2
    return stop, dark
