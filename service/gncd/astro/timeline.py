"""A vector that is constant between epochs, such as a commanded force."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gncd.arrays import Array, IntArray, Integers, Rows3
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, put
from gncd.errors import BadInput
from gncd.jit.kernel import kernel


@kernel
def steady_parts(start_ns: int, end_ns: int, value: Vec) -> tuple[IntArray, Array]:
    """The edges and values of `Timeline.steady`, for kernels."""
    values = np.empty((1, 3))
    put(values[0], 0, value)
    return np.array([start_ns, end_ns]), values


@dataclass(frozen=True)
class Timeline:
    """Row k of `values` holds from edge k until edge k + 1. Outside the edges it is zero."""

    edges_ns: Integers = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    values: Rows3 = field(default_factory=lambda: np.zeros((0, 3)))

    def __post_init__(self) -> None:
        if len(self.edges_ns) != len(self.values) + 1:
            raise BadInput("timeline", "needs one more edge than values")

    @classmethod
    def steady(cls, start_ns: int, end_ns: int, value: ArrayLike) -> "Timeline":
        return cls(np.array([start_ns, end_ns]), np.array([value]))

    @classmethod
    def summing(cls, starts_ns: IntArray, ends_ns: IntArray, values: Array) -> "Timeline":
        """The sum of segments that may overlap."""
        if not len(starts_ns):
            return cls()
        edges_ns = np.union1d(starts_ns, ends_ns)
        total = np.zeros((len(edges_ns) - 1, 3))
        firsts, lasts = edges_ns.searchsorted(starts_ns), edges_ns.searchsorted(ends_ns)
        for first, last, value in zip(firsts, lasts, values, strict=True):
            total[first:last] += value
        return cls(edges_ns, total)

    def __add__(self, other: "Timeline") -> "Timeline":
        starts_ns, ends_ns = (
            np.append(self.edges_ns[part], other.edges_ns[part])
            for part in (slice(-1), slice(1, None))
        )
        return Timeline.summing(starts_ns, ends_ns, np.vstack([self.values, other.values]))

    def at(self, epochs_ns: IntArray) -> Array:
        """The value that holds from each epoch on."""
        padded = np.zeros((len(self.values) + 2, 3))
        padded[1:-1] = self.values
        return padded[self.edges_ns.searchsorted(epochs_ns, side="right")]

    def between(self, start_ns: int, end_ns: int) -> "Timeline":
        inner = self.edges_ns[(self.edges_ns > start_ns) & (self.edges_ns < end_ns)]
        edges_ns = np.concatenate([[start_ns], inner, [end_ns]])
        return Timeline(edges_ns, self.at(edges_ns[:-1]))

    def is_zero_between(self, start_ns: int, end_ns: int) -> bool:
        first, last = self.edges_ns.searchsorted((start_ns + 1, end_ns)).tolist()
        return not np.count_nonzero(self.values[max(first - 1, 0) : last])

    def steady_until(self, epoch_ns: int) -> int:
        """When the value that holds at this epoch next changes."""
        later = self.edges_ns[self.edges_ns > epoch_ns]
        idle = not self.at(np.array([epoch_ns])).any()
        changes = later[self.at(later).any(axis=1)] if idle else later
        return int(changes[0]) if len(changes) else 2**62

    def pieces(self, start_ns: int, end_ns: int) -> list[int]:
        """The rows that are not zero, and that hold at some time between the two epochs."""
        edges_ns = self.edges_ns
        due = (edges_ns[1:] > np.maximum(edges_ns[:-1], start_ns)) & (edges_ns[:-1] < end_ns)
        return np.flatnonzero(due & self.values.any(axis=1)).tolist()

    def averaged(self, edges_ns: IntArray) -> "Timeline":
        """The mean over each interval of other edges."""
        total = np.zeros((len(self.edges_ns), 3))
        total[1:] = np.cumsum(self.values * self.durations_s[:, None], axis=0)
        own, other = (edges - edges_ns[0] for edges in (self.edges_ns, edges_ns))
        sampled = np.column_stack([np.interp(other, own, column) for column in total.T])
        return Timeline(edges_ns, np.diff(sampled, axis=0) / (np.diff(edges_ns) / SECOND)[:, None])

    @property
    def middles_ns(self) -> IntArray:
        middles_ns: IntArray = self.edges_ns[:-1] + np.diff(self.edges_ns) // 2
        return middles_ns

    @property
    def durations_s(self) -> Array:
        return np.diff(self.edges_ns) / SECOND
