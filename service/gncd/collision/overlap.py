"""The relative state of two objects at a time, linearised where their uncertainties overlap most.

With z the twelve standard normals of both objects' errors, that is where |z| is least, given that
the two positions are the same: the peak overlap position of Hall (2021). Gauss-Newton finds it:

    z <- -G' (G G')^-1 (r(z) - G z),   G = dr/dz,   r the secondary's position less the primary's.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.cancellation import check_cancelled
from gncd.collision.two_body import KeplerOrbit

_LEAST_SIGMA = 1e-3  # of the hard-body radius; it bounds the number of steps in time
_LARGEST_ERROR = 0.5  # of an element; objects that need more to meet do not meet
_MOST_ITERATIONS, _UNDAMPED = 40, 6
_TOLERANCE = 1e-3


class Overlap(NamedTuple):
    """A row for each time. Where there is no overlap, `z` is NaN and the rest means nothing."""

    z: Array
    mean: Array  # of the relative state
    by_z: Array  # its partials
    by_primary: Array  # those of the relative position by the primary's error
    position_covariance: Array

    def rows(self, chosen: BoolArray | slice) -> "Overlap":
        return Overlap(*(part[chosen] for part in self))


def overlap_at(first: KeplerOrbit, second: KeplerOrbit, radius_m: float, seconds: Array) -> Overlap:
    count, floor = len(seconds), (_LEAST_SIGMA * radius_m) ** 2 * np.eye(3)
    shapes = (12,), (6,), (6, 12), (3, 6), (3, 3)
    found = Overlap(*(np.zeros((count, *shape)) for shape in shapes))
    found.z[:], found.position_covariance[:] = np.nan, floor
    active, z = np.arange(count), np.zeros((count, 12))
    for iteration in range(_MOST_ITERATIONS):
        check_cancelled()
        t, own, other = seconds[active], z[:, :6] @ first.root.T, z[:, 6:] @ second.root.T
        by_own = -first.partials(t, own)
        by_z = np.concatenate([by_own @ first.root, second.partials(t, other) @ second.root], 2)
        mean = second.states(t, other) - first.states(t, own) - np.einsum("kij,kj->ki", by_z, z)
        usable = np.isfinite(mean).all(axis=1)
        mean[~usable], by_z[~usable] = 0.0, 0.0
        covariance = by_z[:, :3] @ by_z[:, :3].mT + floor
        pull = np.linalg.solve(covariance, mean[:, :3, None])[..., 0]
        better = -np.einsum("ki,kij->kj", pull, by_z[:, :3])
        change = np.linalg.norm(better - z, axis=1)
        done = usable & (change < _TOLERANCE * (1 + 0.1 * np.linalg.norm(better, axis=1)))
        for whole, part in zip(found, (better, mean, by_z, by_own[:, :3], covariance), strict=True):
            whole[active[done]] = part[done]
        z = better if iteration < _UNDAMPED else (z + better) / 2
        sizes = np.maximum(
            first.size_of(z[:, :6] @ first.root.T), second.size_of(z[:, 6:] @ second.root.T)
        )
        going = usable & ~done & (sizes < _LARGEST_ERROR)
        if not going.any():
            break
        active, z = active[going], z[going]
    return found
