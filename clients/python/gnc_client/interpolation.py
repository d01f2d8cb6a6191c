"""Lagrange interpolation of an ephemeris."""

import numpy as np

from gncd.arrays import Array, IntArray

_POINTS = 10


def interpolate(epochs_ns: IntArray, values: Array, at_ns: IntArray) -> tuple[Array, Array]:
    """The values and their rates per second, from the ten nearest rows."""
    count = min(_POINTS, len(epochs_ns))
    first = np.clip(epochs_ns.searchsorted(at_ns) - count // 2, 0, len(epochs_ns) - count)
    offsets = [((epochs_ns[first + k] - at_ns) / 1e9)[:, None] for k in range(count)]
    # Neville's scheme, carrying the derivative along.
    points = [values[first + k] for k in range(count)]
    rates = [np.zeros_like(point) for point in points]
    for order in range(1, count):
        for k in range(count - order):
            low, high = offsets[k], offsets[k + order]
            rates[k] = (high * rates[k] - low * rates[k + 1] + points[k + 1] - points[k]) / (
                high - low
            )
            points[k] = (high * points[k] - low * points[k + 1]) / (high - low)
    return points[0], rates[0]
