"""Small dense vectors and matrices in kernels: plain loops, which sum in a fixed order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gncd.arrays import Array
from gncd.jit.kernel import kernel


@kernel
def product(a: Array, b: Array) -> Array:
    """A matrix product that skips the zeros of `a`. For small matrices it beats BLAS."""
    result = np.zeros((a.shape[0], b.shape[1]))
    for i in range(a.shape[0]):
        for k in range(a.shape[1]):
            if a[i, k] != 0.0:
                for j in range(b.shape[1]):
                    result[i, j] += a[i, k] * b[k, j]
    return result


@kernel
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    flat_target, flat_source = target.reshape(-1), source.reshape(-1)
    for i in range(len(flat_target)):
        flat_target[i] = flat_source[i]


@kernel
def inner(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def add_scaled(total: Array, factor: float, more: Array) -> None:
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += factor * more[i, j]


@kernel
def add_outer(total: Array, factor: float, vector: Array) -> None:
    for i in range(len(vector)):
        for j in range(len(vector)):
            total[i, j] += factor * (vector[i] * vector[j])
