"""When a sensor samples."""

import numpy as np

from gncd.arrays import IntArray


def ticks(origin_ns: int, period_ns: int, after_ns: int, until_ns: int) -> IntArray:
    """The multiples of the period from the origin, after one epoch and up to another."""
    first_ns = after_ns + period_ns - (after_ns - origin_ns) % period_ns
    return np.arange(first_ns, until_ns + 1, period_ns)
