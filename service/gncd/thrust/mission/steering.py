"""Turns costates, or the Q-law, into a timeline of thrust directions by flying it ahead."""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.forces import NOMINAL_SCALES, Forces
from gncd.astro.integrator import advance
from gncd.astro.mean_elements import without_short_period
from gncd.astro.sky import SUN, look_up
from gncd.astro.vectors import Mat, Vec, cross, dot, norm, put, rotate, scaled, sub, take, unit
from gncd.astro.windows import sunlight_margin
from gncd.jit.kernel import kernel
from gncd.thrust.mission.averaged import primer
from gncd.thrust.mission.shadow import FIRST_ERROR, cut_by_shadow, grown

_ARC = 2 * np.pi / 48  # of the orbit, for each direction
_FLOOR_MARGIN_M = 20e3


class Target(NamedTuple):
    """With the tolerance of each of the three."""

    a_m: float
    e: float
    i: float
    tolerances: Vec
    coast_below: float
    min_perigee_m: float
    mean_elements: bool
    perigee_only: bool = False  # `a_m` is then a radius, which the perigee is to go under


class Guidance(NamedTuple):
    target: Target
    of_date: Mat  # into the frame of the target's elements
    costates: Array  # one for now, and its change for each m/s; empty, the Q-law steers


class Engine(NamedTuple):
    mass_kg: float  # of the vehicle, now
    thrust_n: float
    exhaust_speed_m_s: float
    windows: Array  # when it may not fire, in the seconds of the sky
    in_eclipse: bool  # nor then
    min_on_s: float
    open_loop: bool  # the timeline will be flown with errors, and not only on the model
    wide_guard: bool  # see `_by_whole_arcs`


@kernel
def equinoctial(target: Target, of_date: Mat, state: Array) -> tuple[Array, float]:
    """The elements of averaged.py, of the target's kind, and the true longitude."""
    r, v = rotate(of_date, take(state, 0)), rotate(of_date, take(state, 3))
    if target.mean_elements:
        r, v = without_short_period(r, v)
    momentum = cross(r, v)
    x, y, z = unit(momentum)
    hx, hy = -y / (1 + z), x / (1 + z)
    first, second = (
        unit((1 + hx * hx - hy * hy, 2 * hx * hy, -2 * hy)),
        unit((2 * hx * hy, 1 - hx * hx + hy * hy, 2 * hx)),
    )
    e = sub(scaled(1 / GM_EARTH, cross(v, momentum)), unit(r))
    log_p = math.log(dot(momentum, momentum) / GM_EARTH / target.a_m)
    return np.array((log_p, dot(e, first), dot(e, second), hx, hy)), math.atan2(
        dot(r, second), dot(r, first)
    )


@kernel
def target_elements(target: Target, x: Array) -> Array:
    """The target's perigee and node are free, so they are taken where they are now."""
    perigee, node, tilt = math.atan2(x[2], x[1]), math.atan2(x[4], x[3]), math.tan(target.i / 2)
    e = target.e
    return np.array(
        (
            math.log(1 - e * e),
            e * math.cos(perigee),
            e * math.sin(perigee),
            tilt * math.cos(node),
            tilt * math.sin(node),
        )
    )


@kernel
def miss_over_tolerance(target: Target, x: Array) -> float:
    e, i = math.hypot(x[1], x[2]), 2 * math.atan(math.hypot(x[3], x[4]))
    a_m = target.a_m * math.exp(x[0]) / (1 - e * e)
    limits = target.tolerances
    if target.perigee_only:
        return (a_m * (1 - e) - target.a_m) / limits[0]
    return max(
        abs(a_m - target.a_m) / limits[0],
        abs(e - target.e) / limits[1],
        abs(i - target.i) / limits[2],
    )


@kernel
def _raising_perigee(x: Array) -> Array:
    """The gradient of the logarithm of the perigee's radius, p / (1 + e)."""
    e = math.hypot(x[1], x[2])
    lever = -1 / (max(e, 1e-9) * (1 + e))
    return np.array((1.0, lever * x[1], lever * x[2], 0.0, 0.0))


@kernel
def _q_law(target: Target, x: Array) -> Array:
    """Minus the gradient of Petropoulos's Q, with each element's best rate held fixed."""
    if target.perigee_only:
        return -_raising_perigee(x)
    e2, wanted = x[1] ** 2 + x[2] ** 2, target_elements(target, x)
    e = math.sqrt(e2)
    a = math.exp(x[0]) / (1 - e2)
    by_a = (1 - a) / a * (1 - e) ** 2 / 4  # with respect to log a, and like the rest times p
    costate = wanted - x
    costate[0] = by_a
    for k in (1, 2):
        costate[k] = costate[k] / 4 + by_a * 2 * x[k] / (1 - e2)
        costate[k + 2] *= 4 * (1 - e) / (1 + x[3] ** 2 + x[4] ** 2) ** 2
    return costate


@kernel
def _direction(target: Target, x: Array, costate: Array, longitude: float) -> Vec:
    """Along the primer; or zero, to coast."""
    c, s, e = math.cos(longitude), math.sin(longitude), math.hypot(x[1], x[2])
    wanted = primer(x, costate, c, s)
    for k in range(24 if target.coast_below else 0):
        if norm(wanted) < target.coast_below * norm(
            primer(x, costate, math.cos(k * np.pi / 12), math.sin(k * np.pi / 12))
        ):
            return 0.0, 0.0, 0.0
    if target.a_m * math.exp(x[0]) / (1 + e) < target.min_perigee_m + _FLOOR_MARGIN_M:
        raising = primer(x, _raising_perigee(x), c, s)
        wanted = sub(
            wanted, scaled(min(dot(wanted, raising), 0.0) / dot(raising, raising), raising)
        )
    return unit(wanted) if norm(wanted) > 0 else (0.0, 0.0, 0.0)


@kernel
def _cut(
    forces: Forces, engine: Engine, time_error_s: float, t: float, stop: float, state: Array
) -> tuple[float, bool]:
    """The first edge of a window or the shadow, or else `stop`; and if thrust is off until then."""
    closed, windows = False, engine.windows
    for k in range(len(windows)):
        closed |= windows[k, 0] <= t < windows[k, 1]
        for edge in windows[k]:
            stop = min(stop, edge) if edge > t else stop
    if closed or not engine.in_eclipse:
        return stop, closed
    return cut_by_shadow(forces, time_error_s, engine.thrust_n / engine.mass_kg, t, stop, state)


@kernel
def _by_whole_arcs(
    forces: Forces, t: float, stop: float, r: Vec, rate: float
) -> tuple[float, bool]:
    """The guard of format 1: short arcs near the shadow, and no thrust within one and a half."""
    light, arc = sunlight_margin(r, look_up(forces.sky, t, SUN)), _ARC / 8
    return min(stop, t + arc / rate) if light < 1.5 * _ARC else stop, light < 1.5 * arc


@kernel
def steer(
    forces: Forces, guidance: Guidance, engine: Engine, t: float, end: float, state: Array
) -> tuple[Array, bool]:
    """Rows of the time at which each direction ends and that direction; and whether it arrived."""
    target, of_date, costates = guidance
    mass_kg, thrust_n, exhaust, _, in_eclipse, min_on_s, open_loop, wide_guard = engine
    rows, spent, y, arrived = [(t, 0.0, 0.0, 0.0)], 0.0, state.copy(), False
    error = FIRST_ERROR
    while t < end and not arrived and math.isfinite(y[0]):
        x, longitude = equinoctial(target, of_date, y)
        miss = miss_over_tolerance(target, x)
        arrived = miss <= 1
        if arrived:
            break
        r = take(y, 0)
        rate = norm(cross(r, take(y, 3))) / dot(r, r)
        # Near the target, one direction must not carry the orbit right across the tolerances.
        nudge_s = (
            miss * target.tolerances[0] / target.a_m * norm(take(y, 3)) * mass_kg / thrust_n / 4
        )
        stop = min(t + min(_ARC / rate, nudge_s), end)
        stop, near = _by_whole_arcs(forces, t, stop, r, rate) if wide_guard else (stop, False)
        stop, closed = _cut(forces, engine, error.time_s, t, stop, y)
        costate = costates[0] + spent * costates[1] if len(costates) else _q_law(target, x)
        direction = _direction(target, x, costate, longitude + rate * (stop - t) / 2)
        if closed or near:
            direction = (0.0, 0.0, 0.0)
        elif norm(direction) and not norm(rows[-1][1:]) and stop < t + min_on_s:
            if _cut(forces, engine, error.time_s, t, t + min_on_s, y)[0] == t + min_on_s:
                stop = t + min_on_s
            else:
                direction = (0.0, 0.0, 0.0)
        used_kg = norm(direction) * thrust_n / exhaust * (stop - t)
        acceleration = thrust_n / (mass_kg - used_kg / 2)
        if in_eclipse and open_loop:
            error = grown(error, forces, norm(direction) * acceleration, t, stop - t, y)
        advance(forces, NOMINAL_SCALES, scaled(acceleration, direction), t, stop, y)
        mass_kg, spent, t = (
            mass_kg - used_kg,
            spent + norm(direction) * acceleration * (stop - t),
            stop,
        )
        rows.append((t, direction[0], direction[1], direction[2]))
    table = np.empty((len(rows), 4))
    for k, row in enumerate(rows):
        table[k, 0] = row[0]
        put(table[k], 1, row[1:])
    return table, arrived
