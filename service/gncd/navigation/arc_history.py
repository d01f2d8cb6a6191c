"""The filter's estimates over a long arc, filtered or smoothed, in little memory.

The smoother needs three matrices for each epoch. So the arc is filtered once in blocks, keeping
only the state at the start of each, and then each is filtered again and smoothed, last first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.model.estimates import MeasurementReport
from gncd.navigation.measurements.kind import Batch, History, in_time_order
from gncd.navigation.measurements.residuals import Residuals
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Run
from gncd.navigation.orbit_states import OWN_STATES
from gncd.solvers.kalman import OUTLIER, smooth

_BLOCK = 1000
_BLOCK_NUMBERS = 1_000_000  # in one of its three arrays of matrices


class Stretch(NamedTuple):
    """What is kept of a Run. Of the sensors' own states' covariance, only the diagonal is."""

    epochs_ns: IntArray
    used: BoolArray
    states: Array
    triangles: Array
    report: MeasurementReport
    starts_track: bool
    lost: bool
    residuals: tuple[Residuals, ...]

    @classmethod
    def of(cls, run: Run, residuals: Iterable[Residuals]) -> "Stretch":
        states, covariances = run.history[:2]
        rows, columns = _triangle(states.shape[1])
        kept = run.innovations != OUTLIER, states.copy(), covariances[:, rows, columns]
        return cls(
            run.batch.epochs_ns, *kept, run.report, run.starts_track, run.lost, (*residuals,)
        )

    def covariance(self, k: int) -> Array:
        size = self.states.shape[1]
        matrix = np.zeros((size, size))
        matrix[_triangle(size)] = matrix.T[_triangle(size)] = self.triangles[k]
        return matrix


@cache
def _triangle(size: int) -> tuple[IntArray, IntArray]:
    rows, columns = np.tril_indices(min(size, OWN_STATES))
    others = np.arange(OWN_STATES, size)
    return np.append(rows, others), np.append(columns, others)


def follow_arc(
    orbit_filter: OrbitFilter, batches: Sequence[Batch], smoothed: bool, with_residuals: bool
) -> list[Stretch]:
    design, orbit_filter = orbit_filter.design, replace(orbit_filter, whole_arc=batches)
    recording = replace(orbit_filter, keep_history=True)
    length = max(min(_BLOCK, _BLOCK_NUMBERS // design.size**2), 10)

    def kept(run: Run) -> Stretch:
        found = run.batch, run.history.states, run.innovations, run.verdicts
        return Stretch.of(
            run, design.kinds[run.batch.kind].residuals(*found) if with_residuals else ()
        )

    state, blocks, stretches = FilterState(), list[tuple[FilterState, Batch]](), list[Stretch]()
    for batch in in_time_order(batches):
        for first in range(0, len(batch), length):
            blocks.append((state, batch[first : first + length]))
            state, runs = (orbit_filter if smoothed else recording).take(*blocks[-1])
            stretches += [] if smoothed else map(kept, runs)
    later: Run | None = None
    for block in reversed(blocks) if smoothed else ():
        for run in reversed(recording.take(*block)[1]):
            goes_on = later is not None and not (later.starts_track or run.lost)
            later = _smoothed(run, later.history if later and goes_on else None)
            stretches.append(kept(later))
    return stretches[::-1] if smoothed else stretches


def _smoothed(run: Run, later: History | None) -> Run:
    """`later` is that of the next run on the same track, which is smoothed already."""
    count, history = len(run.batch), run.history
    if later:
        history = History(
            *(np.concatenate([a, b[:1]]) for a, b in zip(history, later, strict=True))
        )
    smooth(*history)
    return run._replace(history=History(*(part[:count] for part in history)))
