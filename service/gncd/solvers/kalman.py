"""The steps of a Kalman filter, in place and without allocation in the inner loops."""

import numpy as np

from gncd.arrays import Array
from gncd.jit.kernel import kernel
from gncd.solvers.dense import product

OUTLIER = -1.0  # in place of the squared innovation of a measurement that was not taken


@kernel
def transform_covariance(transition: Array, covariance: Array) -> None:
    """Replace P by F P F', kept exactly symmetric."""
    result = product(transition, product(transition, covariance).T.copy())
    for i in range(len(covariance)):
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = result[i, j]


@kernel
def scalar_update(
    x: Array, covariance: Array, row: Array, residual: float, variance: float
) -> float:
    """Take one measurement with Jacobian `row`, and return its squared, normalised innovation.

    The covariance is updated in Joseph's form, (I - k h) P (I - k h)' + k r k', as two rank-one
    steps, so that an error in the gain cannot make it indefinite.
    """
    size = len(x)
    shared = _times(covariance, row)
    expected = variance
    for i in range(size):
        expected += row[i] * shared[i]
    gain = shared / expected
    for i in range(size):
        x[i] += gain[i] * residual
        for j in range(size):
            covariance[i, j] -= gain[i] * shared[j]
    remaining = _times(covariance, row)
    for i in range(size):
        for j in range(i + 1):
            value = covariance[i, j] + (variance * gain[i] - remaining[i]) * gain[j]
            covariance[i, j] = covariance[j, i] = value
    return residual * residual / expected


@kernel
def _times(matrix: Array, row: Array) -> Array:
    result = np.zeros(len(row))
    for j in range(len(row)):
        if row[j] != 0.0:
            for i in range(len(row)):
                result[i] += matrix[i, j] * row[j]
    return result


@kernel
def innovation_variance(covariance: Array, row: Array, variance: float) -> float:
    return float((row * _times(covariance, row)).sum() + variance)


def smooth(
    states: Array,
    covariances: Array,
    predicted: Array,
    predicted_covariances: Array,
    transitions: Array,
) -> None:
    """The Rauch-Tung-Striebel pass, in place. Transition k leads from time k - 1 to time k."""
    # Scaled to unit variances, because the states differ by many orders of magnitude.
    sigmas = np.sqrt(np.einsum("kii->ki", predicted_covariances[1:]))
    sigmas[sigmas == 0] = 1.0
    correlations = predicted_covariances[1:] / (sigmas[:, :, None] * sigmas[:, None, :])
    np.einsum("kii->ki", correlations)[:] = 1.0
    shared = transitions[1:] @ covariances[:-1] / sigmas[:, :, None]
    gains = (np.linalg.solve(correlations, shared) / sigmas[:, :, None]).transpose(0, 2, 1)
    for k in range(len(states) - 2, -1, -1):
        states[k] += gains[k] @ (states[k + 1] - predicted[k + 1])
        covariances[k] += (
            gains[k] @ (covariances[k + 1] - predicted_covariances[k + 1]) @ gains[k].T
        )
