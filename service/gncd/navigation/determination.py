"""Filters or smooths a whole arc of measurements."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.time import DAY
from gncd.errors import BadInput
from gncd.model.estimates import MeasurementReport, OrbitEstimate
from gncd.navigation.measurements.kind import Batch, History, in_time_order
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Run, Track, report_of
from gncd.solvers.kalman import OUTLIER, smooth

_BATCH = 2000
_LONGEST_ARC_DAYS = 366
_HISTORY_NUMBERS = 250_000_000  # in each matrix history: 35 days of fixes at 1 Hz


@dataclass(frozen=True)
class _Arc:
    """The epochs of one track, with the filter's history over them."""

    epochs_ns: IntArray
    used: Array
    history: History

    @classmethod
    def joining(cls, runs: list[Run]) -> "_Arc":
        parts = zip(*(run.history for run in runs), strict=True)
        return cls(
            np.concatenate([run.batch.epochs_ns for run in runs]),
            np.concatenate([run.innovations != OUTLIER for run in runs]),
            History(*(np.concatenate(part) for part in parts)),
        )


class Determined(NamedTuple):
    report: MeasurementReport
    estimates: Iterator[tuple[OrbitEstimate, bool]]  # each with whether its epoch was used


def determine_orbit(
    orbit_filter: OrbitFilter, batches: Sequence[Batch], smoothed: bool, ahead_ns: range
) -> Generator[None, None, Determined]:
    """It yields wherever it may be cancelled. `ahead_ns` counts from the last measurement."""
    design = orbit_filter.design
    epochs_ns = np.sort(np.concatenate([np.zeros(0, np.int64), *(b.epochs_ns for b in batches)]))
    name = batches[0].kind if batches else next(iter(design.kinds))
    if batches and epochs_ns[-1] - epochs_ns[0] > _LONGEST_ARC_DAYS * DAY:
        raise BadInput(name, f"span more than {_LONGEST_ARC_DAYS} days")
    if len(epochs_ns) > (most := _HISTORY_NUMBERS // design.size**2):
        raise BadInput(name, f"has {len(epochs_ns)} epochs; the limit for this filter is {most}")

    state, runs = FilterState(), list[Run]()
    for batch in in_time_order(batches):
        for first in range(0, len(batch), _BATCH):
            state, new_runs = orbit_filter.take(state, batch[first : first + _BATCH])
            runs += new_runs
            yield None
    if not (arcs := _arcs(runs)):
        cause = "give no orbit: two positions less than a third of an orbit apart are needed"
        raise BadInput(name, f"{cause}, and the frame and the unit must be right")
    for arc in arcs if smoothed else ():
        smooth(*arc.history)
        yield None

    later_ns = [int(epochs_ns[-1]) + offset_ns for offset_ns in ahead_ns]
    estimates = (
        (design.published(epoch_ns, x, covariance, orbit_filter.mass_kg), used)
        for epoch_ns, x, covariance, used in _estimates(orbit_filter, epochs_ns, arcs, later_ns)
    )
    return Determined(report_of(runs), estimates)


def _arcs(runs: list[Run]) -> list[_Arc]:
    """The tracks that held: a track that was lost before it was trusted is a false start."""
    tracks: list[list[Run]] = []
    for run in runs:
        if run.starts_track or tracks[-1][-1].lost:
            tracks.append([])
        tracks[-1].append(run)
    arcs = [(_Arc.joining(track), track[-1].lost) for track in tracks]
    return [arc for arc, lost in arcs if not lost or arc.used.sum() > 3]


def _estimates(
    orbit_filter: OrbitFilter, measured_ns: IntArray, arcs: list[_Arc], ahead_ns: list[int]
) -> Iterator[tuple[int, Array, Array, bool]]:
    """One for every epoch. Those that no track followed get the next track, carried back."""
    epochs_ns = measured_ns.tolist()
    done = 0
    for arc in arcs:
        start_ns = arc.epochs_ns[0]  # which several kinds may share
        first = int(measured_ns.searchsorted(start_ns, "right") - (arc.epochs_ns == start_ns).sum())
        # From some way in, because the first fixes say little of the velocity.
        yield from _carried(orbit_filter, arc, min(10, len(arc.used) - 1), epochs_ns[done:first])
        # The outliers that ended a track belong with the next one, if there is one.
        count = len(arc.used) if arc is arcs[-1] else int(np.flatnonzero(arc.used)[-1]) + 1
        for k in range(count):
            yield (
                epochs_ns[first + k],
                arc.history.states[k],
                arc.history.covariances[k],
                arc.used[k],
            )
        done = first + count
    yield from _carried(orbit_filter, arcs[-1], -1, epochs_ns[done:] + ahead_ns)


def _carried(
    orbit_filter: OrbitFilter, arc: _Arc, k: int, epochs_ns: list[int]
) -> Iterator[tuple[int, Array, Array, bool]]:
    start_ns = int(arc.epochs_ns[k])
    x, covariance = arc.history.states[k], arc.history.covariances[k]
    state = FilterState(
        Track(
            start_ns,
            x,
            covariance,
            start_ns,
            channels=np.zeros(orbit_filter.design.channel_count, dtype=np.int64),
        )
    )
    estimates = []
    for epoch_ns in sorted(epochs_ns, key=lambda epoch_ns: abs(epoch_ns - start_ns)):
        state = orbit_filter.coast(state, epoch_ns)
        if state.track is None:
            raise BadInput("", "the measurements give an orbit that meets the ground")
        estimates.append((epoch_ns, state.track.x, state.track.covariance, False))
    yield from sorted(estimates, key=lambda estimate: estimate[0])
