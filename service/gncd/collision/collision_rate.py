"""The probability of collision when the uncertainty follows the curve of the orbit.

Hall, "Expected collision rates for tracked satellites", J. Spacecraft and Rockets 58 (2021): the
expected number of collisions, Nc, is the integral over the encounter of the rate in sphere.py, with
the relative state linearised at each time as in overlap.py. For one encounter, Nc is Pc.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.collision.conjunction import Conjunction
from gncd.collision.encounter_plane import position_covariance
from gncd.collision.overlap import Overlap, overlap_at
from gncd.collision.sphere import collision_flux, gauss_legendre, velocity_at_contact
from gncd.collision.two_body import OWN_ORBITS, KeplerOrbit, encounter_span_s, orbits_of

_FIRST_PANELS = 48
_PANEL_SIGMAS, _PANEL_ORDER = 2.0, 4  # this rule integrates a Gaussian to 1e-5
_NEGLIGIBLE = 36.0  # of z^2 beyond its least, where the rate is 1e-8 of its peak
_JUMP = 10.0
_LEAST_KEPT = 1 / 3
_UNDERFLOW_SIGMAS = 38.0
_MOST_ROUNDS, _MOST_PIECES, _MOST_PANELS = 16, 8, 2000


@dataclass(frozen=True)
class CollisionRate:
    """It has no times if the probability is too small for a double."""

    encounter_s: tuple[float, float]  # from the conjunction's epoch, as are the next
    seconds: Array
    rates: Array  # per second
    shares: Array  # of the probability
    peak: Overlap | None = None  # one row, at the greatest rate
    gradient: Array | None = None  # of ln(probability), by the primary's state on its own axes
    sigmas: float = 0.0  # how far out on the Gaussian's flank that slope is found

    @property
    def probability(self) -> float:
        start_s, end_s = self.encounter_s
        own = (self.seconds >= start_s) & (self.seconds <= end_s)
        return min(float(self.shares[own].sum()), 1.0)

    @property
    def with_neighbours(self) -> float:
        """With what is found of the passes half an orbit before and after."""
        return min(float(self.shares.sum()), 1.0)

    def span_s(self, negligible: float) -> tuple[float, float]:
        """Holds the epoch, and all of the probability but this much at either end."""
        before, after = self.shares.cumsum(), self.shares[::-1].cumsum()[::-1]
        inside_s = self.seconds[(before > negligible) & (after > negligible)]
        return float(inside_s.min(initial=0.0)), float(inside_s.max(initial=0.0))


class _Nodes(NamedTuple):
    """The ends of the spans. Lengths are in the least sigma of the relative position."""

    seconds: Array
    z: Array
    reach: Array  # the sphere's radius
    pace: Array  # the relative speed


def collision_rate(conjunction: Conjunction) -> CollisionRate:
    first, second = orbits_of(conjunction)
    span_s = encounter_span_s(first, second)
    none = CollisionRate(span_s, np.zeros(0), np.zeros(0), np.zeros(0))
    first_s = _first_times(conjunction, *span_s)
    starts_s, lengths_s = _panels(first, second, conjunction.radius_m, first_s)
    parts, weights = gauss_legendre(_PANEL_ORDER)
    seconds = (starts_s[:, None] + np.outer(lengths_s, parts)).ravel()
    overlap = overlap_at(first, second, conjunction.radius_m, seconds)
    if not (found := ~np.isnan(overlap.z[:, 0])).any():
        return none
    overlap = overlap.rows(found)
    rates, pulls = collision_flux(overlap, conjunction.radius_m)
    shares = rates * np.outer(lengths_s, weights).ravel()[found]
    if not shares.sum() > 1e-300:
        return none
    pulls *= (shares / shares.sum())[:, None]
    peak, own_s = int(rates.argmax()), OWN_ORBITS * min(first.period_s, second.period_s)
    return CollisionRate(
        _without_neighbours(span_s, seconds[found], rates, shares, own_s),
        seconds[found],
        rates,
        shares,
        overlap.rows(slice(peak, peak + 1)),
        np.einsum("ki,kij->j", pulls, overlap.by_primary),
        float(np.linalg.norm(np.einsum("ki,kij->j", pulls, overlap.by_z[:, :3]))),
    )


def _without_neighbours(
    span_s: tuple[float, float], seconds: Array, rates: Array, shares: Array, own_s: float
) -> tuple[float, float]:
    """A peak of the rate that is further off than `own_s` is another encounter's.

    The span is then cut at the least rate before that peak, unless most of the risk would go.
    """
    ends_s = list(span_s)
    for side, way in enumerate((-1, 1)):
        between = np.flatnonzero(way * seconds > own_s / 3)
        if len(between) and way * seconds[peak := between[rates[between].argmax()]] > own_s:
            between = between[way * seconds[between] <= way * seconds[peak]]
            ends_s[side] = float(seconds[between[rates[between].argmin()]])
    kept = shares[(seconds >= ends_s[0]) & (seconds <= ends_s[1])].sum()
    return (ends_s[0], ends_s[1]) if kept > _LEAST_KEPT * shares.sum() else span_s


def _panels(
    first: KeplerOrbit, second: KeplerOrbit, radius_m: float, first_s: Array
) -> tuple[Array, Array]:
    """The starts and lengths of the spans in which the rate counts.

    A fast encounter lasts milliseconds and a slow one hours, with peaks far from the closest
    approach. Either way z moves smoothly, so spans are cut until it moves little over each.
    """
    added_s, nodes = first_s, None
    for _ in range(_MOST_ROUNDS):
        added = _nodes_at(first, second, radius_m, added_s)
        nodes = _Nodes(*map(np.concatenate, zip(nodes, added, strict=True))) if nodes else added
        nodes = _Nodes(*(part[nodes.seconds.argsort()] for part in nodes))
        seconds, (counts, moves) = nodes.seconds, _that_count(nodes)
        pieces = np.where(counts, np.ceil(moves / _PANEL_SIGMAS).clip(1, _MOST_PIECES), 0)
        cut = np.flatnonzero(pieces > 1)
        if not len(cut) or pieces.sum() > _MOST_PANELS:
            break
        added_s = np.concatenate(
            [np.linspace(seconds[k], seconds[k + 1], int(pieces[k]) + 1)[1:-1] for k in cut]
        )
    return seconds[:-1][counts], np.diff(seconds)[counts]


def _nodes_at(first: KeplerOrbit, second: KeplerOrbit, radius_m: float, seconds: Array) -> _Nodes:
    overlap = overlap_at(first, second, radius_m, seconds)
    thinnest_m = np.sqrt(np.maximum(np.linalg.eigvalsh(overlap.position_covariance)[:, 0], 1e-30))
    speeds = np.linalg.norm(velocity_at_contact(overlap), axis=1)
    return _Nodes(seconds, overlap.z, radius_m / thinnest_m, speeds / thinnest_m)


def _that_count(nodes: _Nodes) -> tuple[BoolArray, Array]:
    """For each span, whether the sphere may come near enough in it, and how far z moves.

    A span with no overlap at one end is judged by the other. Far out, z may jump from one crossing
    of the two orbits to the other, faster than the objects can move it; that is no passage.
    """
    seconds, z, reach, pace = nodes
    lost = np.isnan(z[:, 0])
    if lost.all():
        return np.zeros(len(z) - 1, bool), np.zeros(len(z) - 1)
    starts, ends = np.where(lost[:-1, None], z[1:], z[:-1]), np.where(lost[1:, None], z[:-1], z[1:])
    steps = ends - starts
    moves = np.linalg.norm(steps, axis=1)
    part = np.clip(-np.einsum("ki,ki->k", starts, steps) / (moves**2 + 1e-30), 0, 1)
    nearest = np.linalg.norm(starts + part[:, None] * steps, axis=1)
    reach = np.where(lost, 0.0, reach)
    nearest -= np.maximum(reach[:-1], reach[1:]) + moves / 4  # the path of z is not quite straight
    sizes = np.linalg.norm(z, axis=1)
    counts = nearest < min(np.sqrt(np.nanmin(sizes) ** 2 + _NEGLIGIBLE), _UNDERFLOW_SIGMAS)
    far = sizes - reach > _JUMP * _UNDERFLOW_SIGMAS
    jumps = (
        far[:-1] & far[1:] & (moves > _JUMP * np.maximum(pace[:-1], pace[1:]) * np.diff(seconds))
    )
    return counts & ~jumps, np.nan_to_num(moves)


def _first_times(conjunction: Conjunction, start_s: float, end_s: float) -> Array:
    """Evenly over the encounter, and ever closer about the peak that straight lines would give."""
    r, v = (conjunction.secondary.state - conjunction.primary.state).reshape(2, 3)
    covariance = sum(map(position_covariance, (conjunction.primary, conjunction.secondary)))
    pull = np.linalg.solve(covariance + (1e-3 * conjunction.radius_m) ** 2 * np.eye(3), v)
    width_s = 1 / np.sqrt(pull @ v + 1e-30)
    offsets_s = width_s * 2.0 ** np.arange(1, 40)
    offsets_s = offsets_s[offsets_s < (end_s - start_s) / _FIRST_PANELS]
    near_s = -(pull @ r) * width_s**2 + np.concatenate([-offsets_s, [0.0], offsets_s])
    even_s = np.linspace(start_s, end_s, _FIRST_PANELS + 1)
    return np.union1d(even_s, near_s[(near_s > start_s) & (near_s < end_s)])
