"""Filters or smooths a whole arc of measurements, and gives estimates where they are wanted."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, islice, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.propagation import reentry_ahead
from gncd.astro.time import DAY
from gncd.errors import BadInput
from gncd.model.estimates import Bias, MeasurementReport, OrbitEstimate
from gncd.navigation.arc_history import Stretch, follow_arc
from gncd.navigation.measurements.kind import Batch, NamedState
from gncd.navigation.measurements.residuals import Residuals
from gncd.navigation.orbit_design import biases_of
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Track
from gncd.navigation.orbit_states import DRAG, EMPIRICAL_ACCELERATION, ORBIT_AXES

_LONGEST_ARC_DAYS = 366
_MOST_EPOCHS, _MOST_STATES = 3_100_000, 10_000_000  # the first is 35 days at 1 Hz
_BLOCK = 2000
_SETTLING_EPOCHS = 10  # the first fixes of a track say little of the velocity


class Wanted(NamedTuple):
    smoothed: bool
    step_ns: int  # zero for an estimate at each epoch
    ahead_ns: range  # from the last measurement
    residuals: bool = False


class Determined(NamedTuple):
    report: MeasurementReport
    estimates: Iterator[tuple[OrbitEstimate, bool]]  # each with whether its epoch was used
    last_measured_ns: int
    biases: tuple[Bias, ...]
    residuals: Iterator[Residuals]


class _Point(NamedTuple):
    epoch_ns: int
    x: Array
    covariance: Array
    used: bool = False


def determine_orbit(
    orbit_filter: OrbitFilter, batches: Sequence[Batch], wanted: Wanted
) -> Determined:
    design = orbit_filter.design
    epochs_ns = np.sort(np.concatenate([np.zeros(0, np.int64), *(b.epochs_ns for b in batches)]))
    name = batches[0].kind if batches else next(iter(design.kinds))
    span_ns = int(np.ptp(epochs_ns)) if batches else 0
    if span_ns > _LONGEST_ARC_DAYS * DAY:
        raise BadInput(name, f"span more than {_LONGEST_ARC_DAYS} days")
    if len(epochs_ns) > _MOST_EPOCHS:
        raise BadInput(name, f"has {len(epochs_ns)} epochs; the limit is {_MOST_EPOCHS}")
    if wanted.step_ns and span_ns // wanted.step_ns > _MOST_STATES:
        raise BadInput("step_s", f"gives more than {_MOST_STATES} states")

    stretches = follow_arc(orbit_filter, batches, wanted.smoothed, wanted.residuals)
    if not (tracks := _tracks(stretches)):
        cause = "give no orbit: two positions less than a third of an orbit apart are needed"
        if design.starts_by_fit:
            cause = "give no orbit that fits them: two pairs of angles in one pass are needed"
        raise BadInput(name, f"{cause}, or a first guess; and the frame and the unit must be right")
    points = _at_measurements(orbit_filter, epochs_ns, tracks)
    if wanted.step_ns:
        points = _resampled(orbit_filter, points, wanted)
    estimates = (
        (design.published(*point[:3], orbit_filter.mass_kg), point.used)
        for point in _with_prediction(orbit_filter, points, wanted.ahead_ns)
    )
    report = reduce(MeasurementReport.followed_by, [one.report for one in stretches])
    last, named = tracks[-1][-1], design.named_states
    if design.settings.stray_sigma_m_s2:
        axes = enumerate(ORBIT_AXES, EMPIRICAL_ACCELERATION)
        named = [*named, *(NamedState("acceleration_m_s2", axis, k) for k, axis in axes)]
    biases = biases_of(named, last.states[-1], last.covariance(-1))
    residuals = (one for track in tracks for stretch in track for one in stretch.residuals)
    return Determined(report, estimates, int(epochs_ns[-1]), biases, residuals)


def _tracks(stretches: list[Stretch]) -> list[list[Stretch]]:
    """Those that held: a track that was lost before it was trusted is a false start."""
    tracks: list[list[Stretch]] = []
    for stretch in stretches:
        if stretch.starts_track or tracks[-1][-1].lost:
            tracks.append([])
        tracks[-1].append(stretch)
    return [one for one in tracks if not one[-1].lost or sum(s.used.sum() for s in one) > 3]


def _points_of(track: list[Stretch]) -> Iterator[_Point]:
    for stretch in track:
        for k, epoch_ns in enumerate(stretch.epochs_ns.tolist()):
            yield _Point(epoch_ns, stretch.states[k], stretch.covariance(k), bool(stretch.used[k]))


def _at_measurements(
    orbit_filter: OrbitFilter, measured_ns: IntArray, tracks: list[list[Stretch]]
) -> Iterator[_Point]:
    """One for every epoch. Those that no track followed get the next track, carried back."""
    done = 0
    for track in tracks:
        used = np.concatenate([stretch.used for stretch in track])
        *_, settled = islice(_points_of(track), _SETTLING_EPOCHS + 1)
        # The outliers that ended a track belong with the next one, if there is one.
        count = len(used) if track is tracks[-1] else int(np.flatnonzero(used)[-1]) + 1
        for last in islice(_points_of(track), count):
            if measured_ns[done] < last.epoch_ns:
                passed_ns = measured_ns[done : measured_ns.searchsorted(last.epoch_ns)].tolist()
                start = settled if settled.epoch_ns > last.epoch_ns else last
                yield from _carried_back(orbit_filter, start, passed_ns)
                done += len(passed_ns)
            yield last
            done += 1
    yield from _all_carried(orbit_filter, last, measured_ns[done:].tolist())


def _resampled(
    orbit_filter: OrbitFilter, points: Iterator[_Point], wanted: Wanted
) -> Iterator[_Point]:
    """By the filter's own dynamics, and with the last epoch too.

    Smoothed estimates either side of a gap differ by the process noise alone, so one carried
    forwards gives way evenly to the other carried back.
    """
    first = after = next(points)
    for before, after in pairwise(chain([first], points)):
        start_ns = before.epoch_ns + (first.epoch_ns - before.epoch_ns) % wanted.step_ns
        if not (epochs_ns := range(start_ns, after.epoch_ns, wanted.step_ns)):
            continue
        if start_ns == before.epoch_ns:
            yield before
            epochs_ns = epochs_ns[1:]
        forwards = _all_carried(orbit_filter, before, epochs_ns)
        if not wanted.smoothed:
            yield from forwards
            continue
        for one, other in zip(forwards, _carried_back(orbit_filter, after, epochs_ns), strict=True):
            part = (one.epoch_ns - before.epoch_ns) / (after.epoch_ns - before.epoch_ns)
            x, covariance = (a + part * (b - a) for a, b in zip(one[1:3], other[1:3], strict=True))
            yield _Point(one.epoch_ns, x, covariance)
    yield after


def _with_prediction(
    orbit_filter: OrbitFilter, points: Iterator[_Point], ahead_ns: range
) -> Iterator[_Point]:
    """It stops short of a re-entry."""
    for last in points:
        yield last
    model = orbit_filter.design.force_model(orbit_filter.mass_kg)
    later = _carried(orbit_filter, last, (last.epoch_ns + offset_ns for offset_ns in ahead_ns))
    yield from takewhile(
        lambda point: (
            reentry_ahead(model, point.epoch_ns, point.x[:DRAG], point.epoch_ns + 1) is None
        ),
        later,
    )


def _all_carried(
    orbit_filter: OrbitFilter, start: _Point, epochs_ns: Sequence[int]
) -> Iterator[_Point]:
    count = 0
    for point in _carried(orbit_filter, start, epochs_ns):
        count += 1
        yield point
    if count < len(epochs_ns):
        raise BadInput("", "the measurements give an orbit that meets the ground")


def _carried_back(
    orbit_filter: OrbitFilter, later: _Point, epochs_ns: Sequence[int]
) -> Iterator[_Point]:
    """In order of time. Only the end of each block is kept on the way back."""
    ends = [*_all_carried(orbit_filter, later, epochs_ns[_BLOCK::_BLOCK][::-1])][::-1]
    for first, end in zip(range(0, len(epochs_ns), _BLOCK), [*ends, later], strict=False):
        block_ns = epochs_ns[first : first + _BLOCK]
        yield from [*_all_carried(orbit_filter, end, block_ns[::-1])][::-1]


def _carried(
    orbit_filter: OrbitFilter, start: _Point, epochs_ns: Iterable[int]
) -> Iterator[_Point]:
    """To each epoch in turn, until it meets the ground."""
    channels = np.zeros(orbit_filter.design.channel_count, dtype=np.int64)
    state = FilterState(Track(*start[:3], start.epoch_ns, channels=channels))
    for epoch_ns in epochs_ns:
        if (state := orbit_filter.coast(state, epoch_ns)).track is None:
            return
        yield _Point(epoch_ns, state.track.x, state.track.covariance)
