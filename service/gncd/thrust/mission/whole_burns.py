"""From the delta-v that is wanted in each cell of time to burns at full thrust."""

from collections.abc import Iterator

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.elements import mean_motion
from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.thrust.mission.operation import Craft

_LEAST_NS = SECOND // 100
_FULL = 0.999


def whole_burns(craft: Craft, edges_ns: IntArray, delta_vs: Array, lit: bool = False) -> Timeline:
    """Directions that keep out of windows and eclipses, and keep the minimum on-time.

    Each run of cells with thrust gives one burn of the same impulse, about its centroid. If
    the thruster is `lit`, a burn that goes on from now may be of any length.
    """
    sizes = np.linalg.norm(delta_vs, axis=1)
    if not sizes.any():
        return Timeline()
    cells = Timeline(edges_ns, delta_vs / np.maximum(sizes, 1e-300)[:, None])
    on_ns = np.minimum(sizes / craft.acceleration * SECOND / _FULL, np.diff(edges_ns))
    going_on_ns = craft.epoch_ns if lit else None
    spans = [
        _about_centroid(cells, on_ns, run, craft.min_on_ns * (edges_ns[run.start] != going_on_ns))
        for run in _runs(craft, cells, on_ns)
    ]
    wanted = _only_in(cells, spans)
    closed_ns = craft.closed(wanted, int(edges_ns[-1]))
    allowed = [free for span in burn_spans(wanted) for free in free_spans(closed_ns, *span)]
    return _only_in(
        cells, [(a, b) for a, b in allowed if b - a >= craft.min_on_ns or a == going_on_ns]
    )


def burn_spans(directions: Timeline) -> list[tuple[int, int]]:
    """From each ignition to the next moment without thrust."""
    on = np.concatenate([[False], directions.values.any(axis=1), [False]])
    return [(a, b) for a, b in directions.edges_ns[on[1:] != on[:-1]].reshape(-1, 2).tolist()]


def after_least_burn(directions: Timeline, due_ns: int, craft: Craft) -> int:
    """A time for the next plan at which it cannot cut a burn too short."""
    starts_ns = [start_ns for start_ns, _ in burn_spans(directions) if start_ns < due_ns]
    return max([due_ns, *(start_ns + craft.min_on_ns for start_ns in starts_ns)])


def _runs(craft: Craft, cells: Timeline, on_ns: Array) -> Iterator[slice]:
    """None is longer than half an orbit, or gathering it would move thrust round the orbit."""
    longest_ns = np.pi / mean_motion(float(np.linalg.norm(craft.state[:3]))) * SECOND
    first = None
    for k, edge_ns in enumerate(cells.edges_ns.tolist()):
        on = k < len(on_ns) and on_ns[k] > 0
        if first is not None and not (on and edge_ns - cells.edges_ns[first] < longest_ns):
            yield slice(first, k)
            first = None
        first = k if on and first is None else first


def _about_centroid(cells: Timeline, on_ns: Array, run: slice, min_on_ns: int) -> tuple[int, int]:
    first_ns, last_ns = int(cells.edges_ns[run.start]), int(cells.edges_ns[run.stop])
    total_ns = round(on_ns[run].sum())
    if total_ns < max(min_on_ns / 2, _LEAST_NS):
        return first_ns, first_ns
    length_ns = min(max(total_ns, min_on_ns), last_ns - first_ns)
    middle_ns = round(np.average(cells.middles_ns[run] - first_ns, weights=on_ns[run]))
    start_ns = first_ns + min(max(middle_ns - length_ns // 2, 0), last_ns - first_ns - length_ns)
    return start_ns, start_ns + length_ns


def _only_in(cells: Timeline, spans: list[tuple[int, int]]) -> Timeline:
    ends_ns = np.array([span for span in spans if span[0] < span[1]], dtype=np.int64).ravel()
    edges_ns = np.union1d(cells.edges_ns, ends_ns)
    inside = ends_ns.searchsorted(edges_ns[:-1], side="right") % 2
    return Timeline(edges_ns, cells.at(edges_ns[:-1]) * inside[:, None])
