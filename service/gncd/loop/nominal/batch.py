"""The loop over a batch, which each kind of flight compiles with its own step."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gncd.arrays import IntArray, Octets
from gncd.jit.kernel import generic_kernel, kernel

# From the packed settings and state, the frame and the tables, to the next state and the reply.
# Both of those are empty if it declines.
Step = Callable[[Octets, Octets, Octets, Any], tuple[Octets, Octets]]


@kernel
def _split(data: Octets, sizes: IntArray) -> list[Octets]:
    parts, start = [], 0
    for size in sizes:
        parts.append(data[start : start + size])
        start += size
    return parts


@kernel
def _joined(parts: list[Octets]) -> tuple[Octets, IntArray]:
    """With the edges between them."""
    edges = np.zeros(len(parts) + 1, np.int64)
    for k, part in enumerate(parts):
        edges[k + 1] = edges[k] + len(part)
    joined = np.empty(edges[-1], np.uint8)
    for k, part in enumerate(parts):
        place = joined[edges[k] :]
        for at in range(len(part)):
            place[at] = part[at]
    return joined, edges


@generic_kernel
def step_each(step: Step, data: Octets, sizes: IntArray, tables: Any) -> tuple[Octets, IntArray]:
    """`data` has each flight's settings and state, and then each one's frame. It is changed.

    The result has each one's next state and reply.
    """
    parts, count, results = _split(data, sizes), len(sizes) // 3, []
    for k in range(count):
        state, reply = step(parts[2 * k], parts[2 * k + 1], parts[2 * count + k], tables)
        results.append(state)
        results.append(reply)
    return _joined(results)
