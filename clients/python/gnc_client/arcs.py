"""The stretches of time over which an orbit can be followed without a break."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from gnc_client.breaks import burns_in, gaps_in
from gnc_client.interpolation import Method, interpolate
from gncd.arrays import Array, IntArray
from gncd.astro.time import EARLIEST, LATEST, SECOND, TimeScale, format_epoch

_MOST_NAMED = 3


class SegmentRules(NamedTuple):
    """What a file says of a segment. Rows outside the useable span serve only as nodes."""

    useable_start_ns: int = EARLIEST - 60 * SECOND
    useable_stop_ns: int = LATEST + 60 * SECOND
    method: Method | None = None


class Arc(NamedTuple):
    start_ns: int
    stop_ns: int
    follow: Callable[[IntArray], tuple[Array, float]]  # as `interpolate`
    burn_m_s: float = 0.0  # found between the rows that it and the last arc end in


def between_gaps(epochs_ns: IntArray, rows: Array) -> Iterator[slice]:
    starts = [k + 1 for k in gaps_in(epochs_ns, rows)]
    return (slice(*ends) for ends in pairwise([0, *starts, len(rows)]))


def arcs_of(epochs_ns: IntArray, states: Array, rules: SegmentRules) -> Iterator[Arc]:
    """Of one segment."""
    for run in between_gaps(epochs_ns, states):
        times_ns, rows = epochs_ns[run], states[run]
        burns = {k + 1: size for k, size in burns_in(times_ns, rows)}
        for first, end in pairwise([0, *burns, len(rows)]):
            start_ns = max(int(times_ns[first]), rules.useable_start_ns)
            stop_ns = min(int(times_ns[end - 1]), rules.useable_stop_ns)
            follow = partial(interpolate, times_ns[first:end], rows[first:end], method=rules.method)
            if start_ns <= stop_ns:
                yield Arc(start_ns, stop_ns, follow, burns.get(first, 0.0))


def without_overlaps(arcs: Sequence[Arc]) -> list[Arc]:
    """In order of time. Where two overlap, the one that starts later holds."""
    kept: list[Arc] = []
    for arc in sorted(arcs, key=lambda arc: arc.start_ns):
        later: list[Arc] = []
        while kept and kept[-1].stop_ns > arc.start_ns:
            old = kept.pop()
            if old.stop_ns > arc.stop_ns:
                later.insert(0, old._replace(start_ns=max(old.start_ns, arc.stop_ns)))
            if old.start_ns < arc.start_ns:
                kept.append(old._replace(stop_ns=arc.start_ns))
        kept += [arc, *later]
    return kept


def describe_breaks(arcs: Sequence[Arc], scale: TimeScale) -> list[str]:
    """A sentence for each of the first few stretches that have no states."""
    holes = [(a, b) for a, b in pairwise(arcs) if b.start_ns > a.stop_ns]
    sentences = []
    for before, after in holes[:_MOST_NAMED]:
        start, stop = (format_epoch(ns, scale) for ns in (before.stop_ns, after.start_ns))
        cause = f"a burn of about {after.burn_m_s:.2g} m/s" if after.burn_m_s else "a gap"
        sentences.append(f"There is {cause} from {start} to {stop} {scale}, with no states in it.")
    more = len(holes) - _MOST_NAMED
    return sentences + [f"There are {more} more gaps or burns."] * (more > 0)
