"""The ground call that filters or smooths a whole arc of fixes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.time import DAY, nanoseconds
from gncd.codec.rules import resolve
from gncd.codec.values import read_timeline
from gncd.errors import BadInput, within
from gncd.navigation.fixes import Fixes, read_gnss
from gncd.navigation.layout import CHANNELS, OUTLIER
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Run, Track
from gncd.navigation.orbit_kernels import History
from gncd.navigation.orbit_messages import FilterDesign, write_estimate, write_report
from gncd.solvers.kalman import smooth
from gncd.v1 import navigation_pb2 as pb

_BATCH = 2000
_LONGEST_ARC_DAYS = 366
_HISTORY_NUMBERS = 250_000_000  # in each matrix history: 35 days of fixes at 1 Hz


@dataclass(frozen=True)
class _Arc:
    """The fixes of one track, with the filter's history over them."""

    epochs_ns: IntArray
    used: Array
    history: History

    @classmethod
    def joining(cls, runs: list[Run]) -> "_Arc":
        parts = zip(*(run.history for run in runs), strict=True)
        return cls(
            np.concatenate([run.fixes.epochs_ns for run in runs]),
            np.concatenate([run.innovations != OUTLIER for run in runs]),
            History(*(np.concatenate(part) for part in parts)),
        )


def determine_orbit(
    request: pb.DetermineOrbitRequest,
) -> Iterator[pb.DetermineOrbitResponse | None]:
    options = resolve(
        pb.DetermineOrbitRequest(
            settings=request.settings, **_given(request, "predict_s", "predict_step_s")
        )
    )
    with within("settings"):
        design = FilterDesign(options.settings)
    fixes, name = read_gnss(request, design.settings)
    if len(fixes) and fixes.epochs_ns[-1] - fixes.epochs_ns[0] > _LONGEST_ARC_DAYS * DAY:
        raise BadInput(name, f"span more than {_LONGEST_ARC_DAYS} days")
    if len(fixes) > (most := _HISTORY_NUMBERS // len(design.tuning.first_sigmas) ** 2):
        raise BadInput(name, f"has {len(fixes)} epochs; the limit for this filter is {most}")
    thrust = read_timeline(request.thrust, "thrust")
    orbit_filter = design.filter(design.body.mass_kg, thrust, keep_history=True)

    state, runs = FilterState(), list[Run]()
    for first in range(0, len(fixes), _BATCH):
        state, new_runs = orbit_filter.take(state, fixes[first : first + _BATCH])
        runs += new_runs
        yield None
    arcs = _arcs(runs)
    if request.smooth:
        for arc in arcs:
            smooth(*arc.history)
            yield None

    response = pb.DetermineOrbitResponse()
    write_report(response.report, runs)
    last_ns, step_ns = int(fixes.epochs_ns[-1]), nanoseconds(options.predict_step_s)
    ahead_ns = range(last_ns + step_ns, last_ns + nanoseconds(options.predict_s) + 1, step_ns)
    for epoch_ns, x, covariance, used in _estimates(orbit_filter, fixes, arcs, list(ahead_ns)):
        status = pb.NAVIGATION_STATUS_TRACKING if used else pb.NAVIGATION_STATUS_COASTING
        write_estimate(response.estimates.add(status=status), epoch_ns, x, covariance)
        if len(response.estimates) == _BATCH:
            yield response
            response = pb.DetermineOrbitResponse()
    yield response


def _given(message: Any, *fields: str) -> dict[str, Any]:
    return {field: getattr(message, field) for field in fields if message.HasField(field)}


def _arcs(runs: list[Run]) -> list[_Arc]:
    """The tracks that held: a track that was lost before it was trusted is a false start."""
    tracks: list[list[Run]] = []
    for run in runs:
        if run.starts_track or tracks[-1][-1].lost:
            tracks.append([])
        tracks[-1].append(run)
    arcs = [(_Arc.joining(track), track[-1].lost) for track in tracks]
    held = [arc for arc, lost in arcs if not lost or arc.used.sum() > 3]
    if not held:
        cause = "give no orbit: two positions less than a third of an orbit apart are needed"
        raise BadInput("gnss_fixes", f"{cause}, and the frame and the unit must be right")
    return held


def _estimates(
    orbit_filter: OrbitFilter, fixes: Fixes, arcs: list[_Arc], ahead_ns: list[int]
) -> Iterator[tuple[int, Array, Array, bool]]:
    """One for every fix. Fixes that no track followed get the next track, carried back to them."""
    epochs_ns = fixes.epochs_ns.tolist()
    done = 0
    for arc in arcs:
        first = int(fixes.epochs_ns.searchsorted(arc.epochs_ns[0]))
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
            start_ns, x, covariance, start_ns, channels=np.zeros(len(x[CHANNELS:]), dtype=np.int64)
        )
    )
    estimates = []
    for epoch_ns in sorted(epochs_ns, key=lambda epoch_ns: abs(epoch_ns - start_ns)):
        state = orbit_filter.coast(state, epoch_ns)
        if state.track is None:
            raise BadInput("gnss_fixes", "give an orbit that meets the ground")
        estimates.append((epoch_ns, state.track.x, state.track.covariance, False))
    yield from sorted(estimates, key=lambda estimate: estimate[0])
