"""A first orbit from one fix with velocity, or from two positions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import Impact, propagate_with_transition
from gncd.astro.time import SECOND

_LONGEST_ARC = 2.5  # radians; nearer half a turn, two positions do not fix the plane
_FASTEST_M_S = 2e4


class Fix(NamedTuple):
    epoch_ns: int
    state: Array  # GCRF
    position_sigma_m: float
    velocity_sigma_m_s: float  # zero for a position alone


def first_orbit(fixes: Sequence[Fix], guess_m_s: Array | None = None) -> Fix | None:
    """The first of one or two fixes with a velocity, or None if they give none.

    A guess of that velocity says which way round, and how many times, it goes between far ones.
    """
    first, last = fixes[0], fixes[-1]
    if first.velocity_sigma_m_s:
        return first
    start, end = first.state[:3], last.state[:3]
    epochs_ns = np.array([first.epoch_ns, last.epoch_ns])
    elapsed_s = (last.epoch_ns - first.epoch_ns) / SECOND
    angle = elapsed_s * np.sqrt(GM_EARTH / np.linalg.norm(start) ** 3)
    if 0 < angle <= _LONGEST_ARC:
        guess_m_s = _velocity_on_arc(start, end, elapsed_s)
    if guess_m_s is None or not angle > 0:
        return None
    state = np.concatenate([start, guess_m_s])
    for _ in range(12):
        if not np.linalg.norm(state[3:]) < _FASTEST_M_S:
            return None
        try:
            states, partials = propagate_with_transition(ForceModel(2), epochs_ns, state)
        except Impact:
            return None
        miss = end - states[1, :3]
        if np.linalg.norm(miss) < 0.01:
            spread_m = np.hypot(first.position_sigma_m, last.position_sigma_m)
            return first._replace(state=state, velocity_sigma_m_s=spread_m / elapsed_s + 0.01)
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
