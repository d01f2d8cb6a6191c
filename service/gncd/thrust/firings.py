"""Cutting lists of firings in time, and adding up what they give."""

from collections.abc import Iterable, Sequence

from gncd.arrays import IntArray
from gncd.astro.vectors import Vec
from gncd.astro.windows import free_spans
from gncd.model.commands import Firing
from gncd.model.segments import Segment, Segments, segments_of, timeline_of


def part_before(firings: Iterable[Firing], epoch_ns: int) -> list[Firing]:
    return [
        f if f.end_ns <= epoch_ns else Firing(f.thruster, f.start_ns, epoch_ns, *f[3:])
        for f in firings
        if f.start_ns < epoch_ns
    ]


def part_after(firings: Iterable[Firing], epoch_ns: int) -> list[Firing]:
    return [
        f if f.start_ns >= epoch_ns else Firing(f.thruster, epoch_ns, *f[2:])
        for f in firings
        if f.end_ns > epoch_ns
    ]


def outside(firings: Iterable[Firing], windows_ns: IntArray) -> list[Firing]:
    return [
        Firing(f.thruster, *span, *f[3:])
        for f in firings
        for span in free_spans(windows_ns, f.start_ns, f.end_ns)
    ]


def summed(firings: Sequence[Firing], per_newton: Sequence[Vec]) -> Segments:
    """The sum of each firing's thrust times its vector, as segments that do not overlap."""
    if not firings:
        return ()
    start_ns, end_ns, x, y, z = firings[0].start_ns, firings[0].end_ns, 0.0, 0.0, 0.0
    for (_, first_ns, last_ns, thrust_n, _), (a, b, c) in zip(firings, per_newton, strict=True):
        if first_ns != start_ns or last_ns != end_ns:
            return _summed_in_time(firings, per_newton)
        x, y, z = x + thrust_n * a, y + thrust_n * b, z + thrust_n * c
    return (Segment(start_ns, end_ns, (x, y, z)),)


def _summed_in_time(firings: Sequence[Firing], per_newton: Sequence[Vec]) -> Segments:
    each = tuple(
        Segment(f.start_ns, f.end_ns, (f.thrust_n * x, f.thrust_n * y, f.thrust_n * z))
        for f, (x, y, z) in zip(firings, per_newton, strict=True)
    )
    return segments_of(timeline_of(each))
