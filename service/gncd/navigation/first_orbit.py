"""A first orbit from one fix with velocity, or from two positions."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import Impact, propagate_with_transition
from gncd.astro.time import SECOND
from gncd.navigation.fixes import POSITION_SIGMA, VELOCITY_SIGMA, Fixes

_LONGEST_ARC = 2.5  # radians; nearer half a turn, two positions do not fix the plane
_FASTEST_M_S = 2e4


def first_orbit(fixes: Fixes) -> tuple[Array, float] | None:
    """The state at the first fix and the error of its velocity, or None if the fixes give none."""
    first = fixes.rows[0]
    if first[VELOCITY_SIGMA]:
        return first[:6], float(first[VELOCITY_SIGMA])
    if len(fixes) < 2:
        return None
    elapsed_s = (fixes.epochs_ns[1] - fixes.epochs_ns[0]) / SECOND
    if elapsed_s * np.sqrt(GM_EARTH / np.linalg.norm(first[:3]) ** 3) > _LONGEST_ARC:
        return None
    start, end = first[:3], fixes.rows[1, :3]
    state = np.concatenate([start, _velocity_on_arc(start, end, elapsed_s)])
    for _ in range(12):
        if not np.linalg.norm(state[3:]) < _FASTEST_M_S:
            return None
        try:
            states, partials = propagate_with_transition(ForceModel(2), fixes.epochs_ns[:2], state)
        except Impact:
            return None
        miss = end - states[1, :3]
        if np.linalg.norm(miss) < 0.01:
            return state, float(np.hypot(*fixes.rows[:2, POSITION_SIGMA]) / elapsed_s + 0.01)
        state[3:] += np.linalg.solve(partials[1, :3, 3:6], miss)
    return None


def _velocity_on_arc(start: Array, end: Array, elapsed_s: float) -> Array:
    """As if the angle and the radius both changed steadily."""
    radius, end_radius = np.linalg.norm(start), np.linalg.norm(end)
    up = start / radius
    across = end - (end @ up) * up
    angle = np.arctan2(np.linalg.norm(across), end @ up)
    along = across / end_radius / np.sinc(angle / np.pi)
    velocity: Array = ((end_radius - radius) * up + radius * along) / elapsed_s
    return velocity
