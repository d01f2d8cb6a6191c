"""Checks an object's covariance, and repairs what can be repaired."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.frames import rtn_from_inertial

_ROUNDING = 1e-12  # of a correlation matrix's eigenvalues


def on_orbit_axes(state: Array) -> Array:
    """The matrix that takes a change of the GCRF state to the axes of this state."""
    return np.kron(np.eye(2), rtn_from_inertial(state))


def square_root(covariance: Array) -> Array:
    """L with L L' = P, from the correlations, since the variances span many orders of magnitude."""
    sigmas = np.sqrt(np.abs(covariance.diagonal()))
    sigmas[sigmas == 0] = 1.0
    values, vectors = np.linalg.eigh(covariance / np.outer(sigmas, sigmas))
    root: Array = sigmas[:, None] * vectors * np.sqrt(np.maximum(values, 0.0))
    return root


def with_velocity(position: Array, state: Array) -> Array:
    """The covariance of an object whose errors of position keep its period.

    An error along track turns the velocity, dv_R = -n dT, and one in height slows it, dv_T = -n dR.
    """
    rate = np.linalg.norm(np.cross(state[:3], state[3:])) / (state[:3] @ state[:3])
    spread = np.vstack([np.eye(3), -rate * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])])
    covariance: Array = spread @ position @ spread.T
    return covariance


def repaired(covariance: Array) -> tuple[Array, str]:
    """A covariance with no negative variance in any direction, and what was wrong, if anything.

    The position's part is changed only if the fault lies in it.
    """
    if not covariance[:3, :3].any():
        return np.zeros((6, 6)), "is zero, so the object's orbit is taken as exact"
    position, fault = covariance[:3, :3], ""
    if _least_correlation(position) <= _ROUNDING:
        position, fault = _clipped(position), "position"
    elif _least_correlation(covariance) < -_ROUNDING:
        fault = "velocity"
    else:
        return covariance, ""
    # The velocity is a multiple of the position, plus a part of its own: the Schur complement.
    gain = covariance[3:, :3] @ np.linalg.pinv(position, rcond=1e-14, hermitian=True)
    spread = np.vstack([np.eye(3), gain])
    mended = spread @ position @ spread.T
    mended[3:, 3:] += _clipped(covariance[3:, 3:] - mended[3:, 3:])
    return mended, f"is not positive definite in {fault}; negative eigenvalues are raised to zero"


def _least_correlation(covariance: Array) -> float:
    sigmas = np.sqrt(np.abs(covariance.diagonal()))
    sigmas[sigmas == 0] = 1.0
    return float(np.linalg.eigvalsh(covariance / np.outer(sigmas, sigmas))[0])


def _clipped(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    clipped: Array = vectors * np.maximum(values, 0.0) @ vectors.T
    return clipped
