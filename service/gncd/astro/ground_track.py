"""The ground-track error: where a vehicle is over the Earth, against its reference."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE


def _units(vectors: Array) -> Array:
    units: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units


def ground_track_error(states: Array, references: Array) -> Array:
    """The arc between the two sub-satellite points: Ferreira's eq. 1 without its small angles."""
    across = np.linalg.norm(np.cross(states[:, :3], references[:, :3]), axis=1)
    angles: Array = np.arctan2(across, np.einsum("ki,ki->k", states[:, :3], references[:, :3]))
    return EARTH_RADIUS * angles


def track_axes(references: Array, over_ground: bool) -> Array:
    """Level unit vectors along and across the motion: in space, or over the turning Earth."""
    positions, velocities = references[:, :3], references[:, 3:]
    if over_ground:
        velocities = velocities - np.cross([0.0, 0.0, EARTH_RATE], positions)
    across = _units(np.cross(positions, velocities))
    return np.stack([np.cross(across, _units(positions)), across], axis=1)


def cross_track_error(states: Array, references: Array) -> Array:
    """How far the track passes beside the reference's, whenever it passes. For nearby points."""
    across = track_axes(references, over_ground=True)[:, 1]
    errors: Array = EARTH_RADIUS * np.einsum("ki,ki->k", across, _units(states[:, :3]))
    return errors
