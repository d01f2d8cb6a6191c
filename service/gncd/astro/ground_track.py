"""The ground-track error: where a vehicle is over the Earth, against its reference."""

import math

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.vectors import cross, dot, norm, take
from gncd.jit.kernel import kernel

_GCRF_POLE = np.array([0.0, 0.0, 1.0])  # the pole of date is 0.006 degrees a year from it


def _units(vectors: Array) -> Array:
    units: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units


def ground_track_error(states: Array, references: Array) -> Array:
    """The arc between the two sub-satellite points: Ferreira's eq. 1 without its small angles."""
    across = np.linalg.norm(np.cross(states[:, :3], references[:, :3]), axis=1)
    angles: Array = np.arctan2(across, np.einsum("ki,ki->k", states[:, :3], references[:, :3]))
    return EARTH_RADIUS * angles


@kernel
def ground_track_error_at(state: Array, reference: Array) -> float:
    """The same, of one state."""
    r, target = take(state, 0), take(reference, 0)
    return EARTH_RADIUS * math.atan2(norm(cross(r, target)), dot(r, target))


def track_axes(references: Array, over_ground: bool) -> Array:
    """Level unit vectors along and across the motion: in space, or over the turning Earth."""
    positions, velocities = references[:, :3], references[:, 3:]
    if over_ground:
        velocities = velocities - np.cross([0.0, 0.0, EARTH_RATE], positions)
    across = _units(np.cross(positions, velocities))
    return np.stack([np.cross(across, _units(positions)), across], axis=1)


def cross_track_error(states: Array, references: Array, pole: Array = _GCRF_POLE) -> Array:
    """How far the track passes beside the reference's, whenever it passes.

    The Earth's turning bends the track, by 150 m over 120 km. That is allowed for to second order,
    which leaves a few metres there.
    """
    positions, spin = references[:, :3], EARTH_RATE * pole
    velocities = references[:, 3:] - np.cross(spin, positions)
    across = _units(np.cross(positions, velocities))
    offsets, radii = _units(states[:, :3]) - _units(positions), np.linalg.norm(positions, axis=1)
    turning = -np.cross(spin, 2 * velocities + np.cross(spin, positions))
    oblate = np.outer(-3 * J2 * GM_EARTH * GRAVITY_RADIUS**2 * (positions @ pole) / radii**5, pole)
    bend = ((turning + oblate) * across).sum(axis=1) * radii / (velocities**2).sum(axis=1)
    errors: Array = (across * offsets).sum(axis=1) - bend * (offsets**2).sum(axis=1) / 2
    return EARTH_RADIUS * errors
