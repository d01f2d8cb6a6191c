"""The usual probability, for objects that pass in straight lines with fixed covariances.

It is the integral of the relative position's Gaussian over the hard-body disc, in the plane that is
square to the relative velocity (Foster and Estes, 1992). Along the major axis that is a difference
of error functions, which leaves one integral:

    Pc = int N(y; m_y, s_y) [Phi((c - m_x) / s_x) - Phi((-c - m_x) / s_x)] dy,  c = sqrt(R^2 - y^2).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gncd.arrays import Array
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.time import nanoseconds
from gncd.collision.conjunction import Conjunction, TrackedObject

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)
_LEAST_SIGMA = 1e-4  # of the radius
_WINDOW_SIGMAS = 6.0


@dataclass(frozen=True)
class EncounterPlane:
    """Its second axis is the primary's radial, as near as may be."""

    epoch_ns: int  # of the closest approach
    miss_m: Array  # the secondary from the primary
    covariance_m2: Array
    radius_m: float
    speed_m_s: float
    miss_rtn_m: Array  # on the primary's axes

    @property
    def distance_m(self) -> float:
        return math.hypot(*self.miss_m)

    @property
    def probability(self) -> float:
        return disc_probability(self.miss_m, self.covariance_m2, self.radius_m)


def disc_probability(miss_m: Array, covariance_m2: Array, radius_m: float) -> float:
    variances, axes = np.linalg.eigh(covariance_m2)
    minor_m, major_m = np.sqrt(np.maximum(variances, (_LEAST_SIGMA * radius_m) ** 2))
    across_m, along_m = np.abs(miss_m @ axes)
    low, high = np.arcsin(np.divide(window(across_m, minor_m, radius_m), radius_m))
    angles = (high + low) / 2 + (high - low) / 2 * _NODES
    y, chord = radius_m * np.sin(angles), radius_m * np.cos(angles)
    density = np.exp(-0.5 * ((y - across_m) / minor_m) ** 2) / math.sqrt(2 * math.pi) / minor_m
    inside = ndtr((chord - along_m) / major_m) - ndtr((-chord - along_m) / major_m)
    return min(float((high - low) / 2 * _WEIGHTS @ (density * inside * chord)), 1.0)


def window(mean: Array, sigma: Array, bound: Array | float) -> tuple[Array, Array]:
    """The part of -bound to bound that holds all but 1e-8 of what a Gaussian has there."""
    reach = np.hypot(np.maximum(np.abs(mean) - bound, 0.0), _WINDOW_SIGMAS * sigma)
    return np.maximum(mean - reach, -bound), np.minimum(mean + reach, bound)


def position_covariance(tracked: TrackedObject) -> Array:
    """In the GCRF."""
    axes = rtn_from_inertial(tracked.state)
    covariance: Array = axes.T @ tracked.covariance_rtn[:3, :3] @ axes
    return covariance


def axes_across(direction: Array, up: Array) -> Array:
    """Two unit rows that are square to a direction, the second as near `up` as may be."""
    for hint in (up, *np.eye(3)):
        side = np.cross(direction, hint)
        if np.linalg.norm(side) > 1e-6 * np.linalg.norm(direction) * np.linalg.norm(hint):
            break
    axes = np.array([side, np.cross(side, direction)])
    unit: Array = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return unit


def encounter_plane(conjunction: Conjunction) -> EncounterPlane:
    """Objects with one velocity have no such plane, so one that holds their offset is taken."""
    primary, secondary = conjunction.primary, conjunction.secondary
    r, v = (secondary.state - primary.state).reshape(2, 3)
    own_axes, speed = rtn_from_inertial(primary.state), float(np.linalg.norm(v))
    moving = speed > 1e-9
    direction = v if moving else axes_across(r, own_axes[0])[0] if r.any() else own_axes[1]
    axes = axes_across(direction, own_axes[0])
    late_s = float(np.clip(-(r @ v) / speed**2, -86400, 86400)) if moving else 0.0
    return EncounterPlane(
        conjunction.epoch_ns + nanoseconds(late_s),
        axes @ r,
        axes @ (position_covariance(primary) + position_covariance(secondary)) @ axes.T,
        conjunction.radius_m,
        speed,
        own_axes @ axes.T @ axes @ r,
    )
