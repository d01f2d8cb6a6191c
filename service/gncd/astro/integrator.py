"""Fixed-step Runge-Kutta integration of an orbit.

A span is cut into equal steps of at most `step_angle` of orbital motion, and each is taken with the
cheapest method that keeps a day in low orbit within a few millimetres. There is no error
control, so nearby inputs take the same steps.
"""

import math

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_POLAR_RADIUS, GM_EARTH
from gncd.astro.forces import PARTIALS, Forces, derivative, drag
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.tableaus import DORMAND_PRINCE_5, DORMAND_PRINCE_8, RUNGE_KUTTA_4
from gncd.astro.vectors import Vec, norm, take
from gncd.jit.kernel import kernel

_TOP_OF_THICK_AIR_M = EARTH_POLAR_RADIUS + 200e3
_FOURTH_ORDER_ANGLE = 0.0015
_FIFTH_ORDER_ANGLE = 0.0125


@kernel
def _step(
    forces: Forces, scales: Vec, thrust_rtn: Vec, tableau: Array, t: float, h: float, y: Array
) -> None:
    stages = len(tableau) - 1
    rates = np.empty((stages + 1, len(y)))
    trial = rates[stages]
    for stage in range(stages + 1):
        trial[:] = 0.0
        for earlier in range(stage):
            for i in range(len(y)):
                trial[i] += tableau[stage, earlier + 1] * rates[earlier, i]
        for i in range(len(y)):
            trial[i] = y[i] + h * trial[i]
        if stage < stages:
            derivative(forces, scales, thrust_rtn, t + tableau[stage, 0] * h, trial, rates[stage])
    for i in range(len(y)):
        y[i] = trial[i]


@kernel
def _is_falling(forces: Forces, t: float, h: float, y: Array) -> bool:
    """In air that would take half the speed in a step. The method is unstable there, and would
    throw the vehicle out to any distance.
    """
    if not forces.drag_m2_kg or norm(take(y, 0)) > _TOP_OF_THICK_AIR_M:
        return False
    braking = drag(forces, t, itrf_from_gcrf(forces.sky, t), take(y, 0), take(y, 3))
    return norm(braking) * abs(h) > 0.5 * norm(take(y, 3))


@kernel
def advance(forces: Forces, scales: Vec, thrust_rtn: Vec, t: float, end: float, y: Array) -> None:
    """Move `y` in place from `t` to `end`, either way. It turns to NaN on falling to the ground."""
    while t != end:
        distance = norm(take(y, 0))
        if not distance > EARTH_POLAR_RADIUS:
            y[:] = np.nan
            return
        rate = max(math.sqrt(GM_EARTH / distance), norm(take(y, 3))) / distance
        angle = abs(end - t) * rate
        steps = max(np.ceil(angle / forces.step_angle), 1.0)
        h = (end - t) / steps
        if angle <= _FOURTH_ORDER_ANGLE:
            tableau = RUNGE_KUTTA_4
        elif angle <= _FIFTH_ORDER_ANGLE:
            tableau = DORMAND_PRINCE_5
        else:
            tableau = DORMAND_PRINCE_8
        if (steps > 1 and t + h == t) or _is_falling(forces, t, h, y):
            y[:] = np.nan
            return
        _step(forces, scales, thrust_rtn, tableau, t, (t + h) - t if steps > 1 else h, y)
        t = t + h if steps > 1 else end


@kernel
def with_unit_partials(state: Array) -> Array:
    """A state followed by its partials at the start of a propagation."""
    y = np.zeros(6 + 6 * PARTIALS)
    for i in range(6):
        y[i], y[6 + 7 * i] = state[i], 1.0
    return y


@kernel
def integrate(forces: Forces, scales: Vec, thrusts_rtn: Array, times: Array, start: Array) -> Array:
    """One row per time, the first being `start`. Row k of the thrust acts from time k to k + 1."""
    rows = np.empty((len(times), len(start)))
    y = start.copy()
    for k in range(len(times)):
        if k:
            advance(forces, scales, take(thrusts_rtn[k - 1], 0), times[k - 1], times[k], y)
        for i in range(len(y)):
            rows[k, i] = y[i]
    return rows
