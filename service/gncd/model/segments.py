"""A force or a torque in time, as the contracts carry it: steady segments, which add."""

from typing import NamedTuple

import numpy as np

from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec

Span = tuple[int, int]  # the start, which is included, and the end, which is not
NO_FORCE = Timeline()


class Segment(NamedTuple):
    start_ns: int
    end_ns: int
    vector: Vec


Segments = tuple[Segment, ...]


def timeline_of(segments: Segments) -> Timeline:
    if not segments:
        return NO_FORCE
    if len(segments) == 1:
        return Timeline.steady(*segments[0])
    return Timeline.summing(*map(np.array, zip(*segments, strict=True)))


def segments_of(timeline: Timeline) -> Segments:
    """They do not overlap, and none is zero."""
    edges_ns = timeline.edges_ns.tolist()
    return tuple(
        Segment(edges_ns[k], edges_ns[k + 1], (x, y, z))
        for k, (x, y, z) in enumerate(timeline.values.tolist())
        if x or y or z
    )


def value_at(segments: Segments, epoch_ns: int) -> Vec:
    x = y = z = 0.0
    for start_ns, end_ns, (a, b, c) in segments:
        if start_ns <= epoch_ns < end_ns:
            x, y, z = x + a, y + b, z + c
    return x, y, z


def clipped(segments: Segments, start_ns: int, end_ns: int) -> Segments:
    return tuple(
        Segment(max(first_ns, start_ns), min(last_ns, end_ns), vector)
        for first_ns, last_ns, vector in segments
        if max(first_ns, start_ns) < min(last_ns, end_ns)
    )


def starting_at(segments: Segments, epoch_ns: int, vector: Vec | None = None) -> Segments:
    """Each as long as it was, and perhaps with a new vector."""
    return tuple(Segment(epoch_ns, epoch_ns + b - a, vector or old) for a, b, old in segments)
