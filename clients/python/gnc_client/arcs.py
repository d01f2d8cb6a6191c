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


def smooth_runs(epochs_ns: IntArray, rows: Array) -> Iterator[tuple[slice, float]]:
    """The rows between gaps and burns, and the size of the burn before them, if there was one.

    A position that stands alone gives no velocity, so it is no run.
    """
    fewest = 1 if rows.shape[1] == 6 else 2
    for start, stop in pairwise([0, *(k + 1 for k in gaps_in(epochs_ns, rows)), len(rows)]):
        times_ns, states = epochs_ns[start:stop], rows[start:stop]
        if len(states) < fewest:
            continue
        if rows.shape[1] == 3:
            states = interpolate(times_ns, states, times_ns)[0]
        burns = {start + k + 1: size for k, size in burns_in(times_ns, states)}
        for first, end in pairwise([start, *burns, stop]):
            if end - first >= fewest:
                yield slice(first, end), burns.get(first, 0.0)


def arcs_of(epochs_ns: IntArray, rows: Array, rules: SegmentRules) -> Iterator[Arc]:
    """Of one segment."""
    for run, burn_m_s in smooth_runs(epochs_ns, rows):
        start_ns = max(int(epochs_ns[run.start]), rules.useable_start_ns)
        stop_ns = min(int(epochs_ns[run.stop - 1]), rules.useable_stop_ns)
        follow = partial(interpolate, epochs_ns[run], rows[run], method=rules.method)
        if start_ns <= stop_ns:
            yield Arc(start_ns, stop_ns, follow, burn_m_s)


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
