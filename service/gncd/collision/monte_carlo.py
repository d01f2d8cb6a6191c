"""Counts collisions among seeded draws of both objects, as a check of the two integrals."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from gncd.arrays import Array, BoolArray
from gncd.astro.frames import rtn_from_inertial
from gncd.cancellation import check_cancelled
from gncd.collision.conjunction import Conjunction
from gncd.collision.encounter_plane import axes_across
from gncd.collision.two_body import KeplerOrbit, orbits_of

_BATCH = 2**15
_CONFIDENCE = 0.95
_SLOW_CELLS = 32
_FAST = (
    20.0  # times the speed that gravity can give two objects that are as far apart as they may be
)


class Count(NamedTuple):
    hits: int
    samples: int

    @property
    def probability(self) -> float:
        return self.hits / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, at 95 %."""
        tail, misses = (1 - _CONFIDENCE) / 2, self.samples - self.hits
        low = betaincinv(self.hits, misses + 1, tail) if self.hits else 0.0
        return float(low), float(betaincinv(self.hits + 1, misses, 1 - tail) if misses else 1.0)


def count_collisions(
    conjunction: Conjunction, span_s: tuple[float, float], samples: int, seed: int
) -> Iterator[tuple[Count, Count]]:
    """The counts so far, after each batch: along Kepler orbits, and along straight lines.

    The first draws equinoctial elements and checks Hall's method. The second moves the same draws
    as the encounter-plane integral assumes, and checks that.
    """
    (first, second), rng = orbits_of(conjunction), np.random.default_rng(seed)
    own_axes, other_axes = (
        rtn_from_inertial(one.state) for one in (conjunction.primary, conjunction.secondary)
    )
    r, v = (conjunction.secondary.state - conjunction.primary.state).reshape(2, 3)
    plane = axes_across(v if v.any() else own_axes[1], own_axes[0])
    apart_m = np.linalg.norm(r) + first.sigma_m + second.sigma_m
    fast = np.linalg.norm(v) > _FAST * apart_m * 2 * np.pi / min(first.period_s, second.period_s)
    edges_s = np.linspace(*span_s, 2 if fast else _SLOW_CELLS + 1)
    curved = straight = 0
    for done in range(0, samples, _BATCH):
        check_cancelled()
        draws = rng.standard_normal((count := min(_BATCH, samples - done), 12))
        own, other = draws[:, :6] @ first.root.T, draws[:, 6:] @ second.root.T
        misses = (r + other[:, :3] @ other_axes - own[:, :3] @ own_axes) @ plane.T
        straight += int((np.hypot(*misses.T) < conjunction.radius_m).sum())
        curved += int(_collide(first, second, own, other, edges_s, conjunction.radius_m).sum())
        yield Count(curved, done + count), Count(straight, done + count)


def _collide(
    first: KeplerOrbit,
    second: KeplerOrbit,
    own: Array,
    other: Array,
    edges_s: Array,
    radius_m: float,
) -> BoolArray:
    """Newton's method finds each pair's least distance in each cell of time."""
    hit = np.zeros(len(own), bool)
    for start_s, end_s in pairwise(edges_s):
        rows = np.flatnonzero(~hit)
        t = np.full(len(rows), 0.0 if start_s < 0 < end_s else (start_s + end_s) / 2)
        for _ in range(6):
            relative = second.states(t, other[rows]) - first.states(t, own[rows])
            r, v = relative[:, :3], relative[:, 3:]
            distance_m, speed = np.linalg.norm(r, axis=1), np.linalg.norm(v, axis=1)
            hit[rows[distance_m < radius_m]] = True
            later = np.clip(t - np.einsum("ki,ki->k", r, v) / (speed**2 + 1e-30), start_s, end_s)
            # A pair is given up if it would miss even were it to go twice as far, straight in.
            near = (distance_m >= radius_m) & (distance_m - 2 * speed * abs(later - t) < radius_m)
            rows, t = rows[near], later[near]
    return hit
