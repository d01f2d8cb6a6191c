"""Finds every time that two orbits come within a distance.

Between two samples h apart, the relative position strays from their chord by at most a h^2 / 8,
where a is twice the gravity at the ground. So a step whose chord stays further out than that holds
no approach, and only the others are looked into. Nothing rests on the shapes of the orbits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.time import SECOND

_STEP_NS, _FINE_STEPS = 120 * SECOND, 12
_STRAY_M = 20.0 * (_STEP_NS / SECOND) ** 2 / 8
_PROMINENCE_M = 1.0  # the distance must rise by this between two approaches
_ZOOMS = 10  # each to a fifth, which leaves microseconds


class Stretch(NamedTuple):
    """A span in which an object can be followed. Both objects' states are in one inertial frame."""

    start_ns: int
    end_ns: int
    states: Callable[[IntArray], Array]


class Approach(NamedTuple):
    epoch_ns: int
    miss_rtn_m: Array  # of the other object, on our axes
    speed_m_s: float

    @property
    def distance_m(self) -> float:
        return float(np.linalg.norm(self.miss_rtn_m))


def close_approaches(ours: Stretch, other: Stretch, distance_m: float) -> list[Approach]:
    """Each least distance under `distance_m`; that at an end of their common span too."""
    from scipy.signal import find_peaks  # slow to import

    start_ns, end_ns = max(ours.start_ns, other.start_ns), min(ours.end_ns, other.end_ns)
    if start_ns >= end_ns:
        return []

    def offsets(epochs_ns: IntArray) -> Array:
        flat_ns = epochs_ns.ravel()
        return (other.states(flat_ns) - ours.states(flat_ns))[:, :3].reshape(*epochs_ns.shape, 3)

    coarse_ns = np.append(np.arange(start_ns, end_ns, _STEP_NS), end_ns)
    near = np.flatnonzero(~(_chord_distances(offsets(coarse_ns)) > distance_m + _STRAY_M))
    if not len(near):
        return []
    fine_ns = np.unique(_between(coarse_ns[near], coarse_ns[near + 1], _FINE_STEPS))
    far_m = distance_m + 1e7
    distances_m = np.pad(_sizes(offsets(fine_ns), far_m), 1, constant_values=far_m)
    # Steps that are not neighbours are kept apart, by a sample that is far out.
    breaks = np.flatnonzero(np.diff(fine_ns) > _STEP_NS // _FINE_STEPS) + 1
    nearest = find_peaks(-np.insert(distances_m, breaks + 1, far_m), prominence=_PROMINENCE_M)[0]
    epochs_ns, reach_ns = np.insert(fine_ns, breaks, 0)[nearest - 1], _STEP_NS // _FINE_STEPS
    for _ in range(_ZOOMS * bool(len(epochs_ns))):
        tried_ns = _between(epochs_ns - reach_ns, epochs_ns + reach_ns, 10).clip(start_ns, end_ns)
        least = _sizes(offsets(tried_ns), far_m).argmin(axis=1)
        epochs_ns, reach_ns = tried_ns[np.arange(len(least)), least], reach_ns // 5
    found = map(_approach, epochs_ns.tolist(), ours.states(epochs_ns), other.states(epochs_ns))
    return [approach for approach in found if approach.distance_m < distance_m]


def _between(starts_ns: IntArray, ends_ns: IntArray, steps: int) -> IntArray:
    """A row for each span, from its start to its end."""
    rows: IntArray = starts_ns[:, None] + np.outer(ends_ns - starts_ns, range(steps + 1)) // steps
    return rows


def _sizes(offsets: Array, far_m: float) -> Array:
    sizes: Array = np.fmin(np.linalg.norm(offsets, axis=-1), far_m)
    return sizes


def _chord_distances(offsets: Array) -> Array:
    starts, chords = offsets[:-1], np.diff(offsets, axis=0)
    lengths2 = np.einsum("ki,ki->k", chords, chords) + 1e-30
    parts = np.clip(-np.einsum("ki,ki->k", starts, chords) / lengths2, 0, 1)
    distances: Array = np.linalg.norm(starts + parts[:, None] * chords, axis=1)
    return distances


def _approach(epoch_ns: int, own: Array, other: Array) -> Approach:
    r, v = (other - own).reshape(2, 3)
    return Approach(epoch_ns, rtn_from_inertial(own) @ r, float(np.linalg.norm(v)))
