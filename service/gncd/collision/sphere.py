"""The rate at which probability flows into the hard-body sphere (Coppola, 2012; Hall, 2021).

For a Gaussian relative state, with u over the unit sphere,

    dNc/dt = R^2 int N(R u; mean, A) nu(u) du,    nu = s phi(w / s) + w Phi(w / s),

where w and s^2 are the mean and the variance of the inward speed, given the position R u.
"""

import math
from functools import cache

import numpy as np
from scipy.special import ndtr

from gncd.arrays import Array
from gncd.collision.encounter_plane import window
from gncd.collision.overlap import Overlap

_SMOOTH_RADII = 0.5  # a Gaussian that is wider than this every way varies gently over the sphere
_SMOOTH_ORDER, _THIN_ORDER = 10, 20
_BLOCK = 32  # times that are worked on at once


def collision_flux(overlap: Overlap, radius_m: float) -> tuple[Array, Array]:
    """The rate at each time, and the gradient of its logarithm by the mean position."""
    count = len(overlap.z)
    parts = [_inflow(overlap.rows(slice(k, k + _BLOCK)), radius_m) for k in range(0, count, _BLOCK)]
    rates, gradients = map(np.concatenate, zip(*parts, strict=True))
    return rates, gradients


def velocity_at_contact(overlap: Overlap) -> Array:
    """The mean relative velocity, given that the two centres meet."""
    velocity: Array = overlap.mean[:, 3:] + np.einsum("kij,kj->ki", overlap.by_z[:, 3:], overlap.z)
    return velocity


def _inflow(overlap: Overlap, radius_m: float) -> tuple[Array, Array]:
    covariance, by_z = overlap.position_covariance, overlap.by_z
    information = np.linalg.inv(covariance)
    gain = by_z[:, 3:] @ by_z[:, :3].mT @ information
    unexplained = by_z[:, 3:] - gain @ by_z[:, :3]
    normals, areas = _nodes(overlap, radius_m)
    offsets = radius_m * normals - overlap.mean[:, None, :3]
    pulls = offsets @ information
    scale = np.sqrt((2 * math.pi) ** 3 * np.linalg.det(covariance))[:, None]
    density = np.exp(-0.5 * _dots(pulls, offsets)) / scale
    inward = -_dots(normals, overlap.mean[:, None, 3:] + offsets @ gain.mT)
    sigma = np.sqrt(np.maximum(_dots(normals @ (unexplained @ unexplained.mT), normals), 1e-30))
    ratio = np.clip(inward / sigma, -30, 30)
    speed = sigma * np.exp(-0.5 * ratio**2) / math.sqrt(2 * math.pi) + inward * ndtr(ratio)
    flows = radius_m**2 * areas * density * np.maximum(speed, 0.0)
    rates = flows.sum(axis=1)
    shares = flows / np.where(rates > 0, rates, 1.0)[:, None]
    return rates, (shares[:, None] @ pulls)[:, 0]


def _dots(a: Array, b: Array) -> Array:
    dots: Array = np.einsum("kpi,kpi->kp", a, b)
    return dots


def _nodes(overlap: Overlap, radius_m: float) -> tuple[Array, Array]:
    """Unit vectors and their solid angles, at each time: Gauss-Legendre in both angles.

    A smooth Gaussian has its pole along the velocity, which puts the kink of nu on the equator,
    where the rule is split. A thin one has its own axes, and nodes only where it is not nothing.
    """
    covariance = overlap.position_covariance
    variances, axes = np.linalg.eigh(covariance)
    smooth = variances[:, 0] > (_SMOOTH_RADII * radius_m) ** 2
    along_velocity = np.linalg.svd(velocity_at_contact(overlap)[:, :, None])[0]
    axes = np.where(smooth[:, None, None], along_velocity, axes)
    means = np.einsum("ki,kij->kj", overlap.mean[:, :3], axes) / radius_m
    sigmas = np.sqrt(np.einsum("kij,kil,klj->kj", axes, covariance, axes)) / radius_m
    parts, weights = _halves(_SMOOTH_ORDER if smooth.all() else _THIN_ORDER)

    low, high = np.arcsin(window(means[:, :1], sigmas[:, :1], 1.0))
    latitudes = (low + (high - low) * parts)[..., None]
    heights, rings = np.sin(latitudes), np.cos(latitudes)
    bands = ((high - low) * weights)[..., None] * rings
    parts, weights = gauss_legendre(len(parts) * 2 // 3)
    low, high = np.arcsin(window(means[:, 1, None, None], sigmas[:, 1, None, None], rings) / rings)
    longitudes, areas = low + (high - low) * parts, bands * (high - low) * weights
    x, y, z = np.broadcast_arrays(heights, rings * np.sin(longitudes), rings * np.cos(longitudes))
    both_sides = np.stack([np.stack([x, y, z], -1), np.stack([x, y, -z], -1)], 1)
    count = len(axes)
    return both_sides.reshape(count, -1, 3) @ axes.mT, np.tile(areas.reshape(count, -1), 2)


@cache
def gauss_legendre(order: int) -> tuple[Array, Array]:
    """From 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _halves(order: int) -> tuple[Array, Array]:
    parts, weights = gauss_legendre(order)
    return np.append(parts, 1 + parts) / 2, np.tile(weights, 2) / 2
