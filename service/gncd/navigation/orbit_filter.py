"""An extended Kalman filter that starts, and starts again, by itself. It takes any Kind.

A *track* runs from a first orbit until too many outliers have come in a row. A new track is not
trusted until four epochs, with those that started it, have agreed with it, and until then two
outliers in a row end it: a bad first fix costs seconds.

Measurements may be too few to start from. So a track may also start from a given orbit, and a kind
may ask that one that is lost be tried again from where it was, with a wide covariance.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import chain
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, Integers, Numbers, Shape
from gncd.astro.time import DAY
from gncd.astro.timeline import Timeline
from gncd.errors import BadInput
from gncd.model.estimates import MeasurementReport
from gncd.navigation.arc_fit import MOST_EPOCHS, ArcFit, Fitted, rough_guesses, thinned
from gncd.navigation.measurements.kind import (
    Batch,
    FirstGuess,
    Gate,
    History,
    Kind,
    SparseKind,
    Sweep,
)
from gncd.navigation.orbit_design import OrbitFilterDesign
from gncd.navigation.orbit_states import DRAG, POSITION, VELOCITY
from gncd.navigation.orbit_time_update import Process, Thrust, predict
from gncd.solvers.kalman import OUTLIER

_TRUSTED_AFTER_EPOCHS = 4
_OUTLIERS_ENDING_NEW_TRACK = 2
_REOPENED = 3000.0, 3.0  # the errors of position and velocity with which a lost track goes on
_AFTER_A_BURN = 3e5, 300.0  # and those with which it guesses for a fit


@dataclass(frozen=True)
class Track:
    epoch_ns: int
    x: Numbers
    covariance: Annotated[Array, Shape(None, None)]
    last_used_ns: int
    fixes_used: int = 0  # epochs, of any kind
    outliers_in_a_row: int = 0
    channels: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def __post_init__(self) -> None:
        if self.covariance.shape != (len(self.x), len(self.x)):
            raise BadInput("track", "has an array of the wrong shape")

    @property
    def trusted(self) -> bool:
        return self.fixes_used >= _TRUSTED_AFTER_EPOCHS


@dataclass(frozen=True)
class FilterState:
    track: Track | None = None
    waiting: Batch | None = None  # epochs that need more to start from
    was_lost: bool = False
    lost_track: Track | None = None  # a guess for the fit that starts the next


class Run(NamedTuple):
    """Some epochs in a row on one track, and what the filter made of each."""

    batch: Batch
    innovations: Array
    verdicts: Array
    report: MeasurementReport
    history: History
    starts_track: bool
    lost: bool


def report_of(runs: Iterable[Run]) -> MeasurementReport:
    return reduce(MeasurementReport.followed_by, [run.report for run in runs])


def _history(count: int, size: int) -> History:
    vectors, matrices = np.empty((2, count, size)), np.empty((3, count, size, size))
    return History(vectors[0], matrices[0], vectors[1], matrices[1], matrices[2])


_NO_HISTORY = _history(0, 0)


@dataclass(slots=True)
class OrbitFilter:
    """The filter over one step, during which the mass and the commanded thrust are known."""

    design: OrbitFilterDesign
    mass_kg: float
    thrust_n: Timeline
    keep_history: bool = False
    whole_arc: Sequence[Batch] = ()  # on the ground, where a start may look ahead
    fits: dict[int, Fitted | None] = field(default_factory=dict)  # a smoother needs each twice

    def take(self, state: FilterState, batch: Batch) -> tuple[FilterState, list[Run]]:
        if not (kind := self.design.kinds.get(batch.kind)):
            raise BadInput(batch.kind, "are not taken by a filter with these settings")
        runs: list[Run] = []
        while state.track or kind.can_start or self._given_start(batch, state.was_lost):
            track = state.track
            if track is None:
                track, batch = self._start(kind, batch.after(state.waiting), state)
                if track is None:
                    return replace(state, waiting=batch), runs
            trusted = track.trusted
            track, run = self._follow(kind, track, batch, state.track is None)
            runs.append(run)
            state = FilterState(track, None, state.was_lost)
            if run.lost:
                state = self._after_loss(kind, track, trusted, state.was_lost)
            if len(run.batch) == len(batch):
                break
            batch = batch[len(run.batch) :]
        return state, runs

    def coast(self, state: FilterState, epoch_ns: int) -> FilterState:
        track = state.track
        if track is None or track.epoch_ns == epoch_ns:
            return state
        estimate = self.design.working_copy(track.x, track.covariance, track.channels)
        process = self._process(track.epoch_ns, epoch_ns)
        sky = process.forces.sky
        predict(process, sky.seconds(track.epoch_ns), sky.seconds(epoch_ns), estimate)
        if not math.isfinite(estimate.x[POSITION]):
            return FilterState(was_lost=True)
        track = Track(
            epoch_ns,
            estimate.x,
            estimate.covariance,
            track.last_used_ns,
            track.fixes_used,
            track.outliers_in_a_row,
            track.channels,
        )
        return FilterState(track, state.waiting, state.was_lost)

    def _given_start(self, batch: Batch, was_lost: bool) -> FirstGuess | None:
        start, first_ns = self.design.start, int(batch.epochs_ns[0])
        if was_lost or not start.orbit or abs(first_ns - start.orbit.epoch_ns) > DAY:
            return None
        return FirstGuess(
            first_ns, start.orbit.at(first_ns), start.sigma_m, start.sigma_m / 1000, {}
        )

    def _start(self, kind: Kind, batch: Batch, state: FilterState) -> tuple[Track | None, Batch]:
        """A track at the first epoch that gives an orbit, and the batch from that one on."""
        if isinstance(kind, SparseKind):
            if guess := self._fitted_start(kind, batch, state):
                return self._new_track(guess), batch
            return None, batch[-MOST_EPOCHS:]
        if guess := self._given_start(batch, state.was_lost):
            return self._new_track(kind.refined(guess, batch[:2])), batch
        for first in range(len(batch)):
            if guess := kind.first_guess(batch[first : first + 2]):
                return self._new_track(guess), batch[first:]
        return None, batch[-1:]

    def _fitted_start(
        self, kind: SparseKind, batch: Batch, state: FilterState
    ) -> FirstGuess | None:
        """On a stream it waits for more data until the fit is good enough to linearise about."""
        first_ns = int(batch.epochs_ns[0])
        if not (self.whole_arc and first_ns in self.fits):
            self.fits[first_ns] = self._fit(kind, batch, state)
        found = self.fits[first_ns]
        return found.start if found and (self.whole_arc or found.is_linear) else None

    def _fit(self, kind: SparseKind, batch: Batch, state: FilterState) -> Fitted | None:
        first_ns = int(batch.epochs_ns[0])
        for whole in self.whole_arc:
            if whole.kind == batch.kind:
                batch = whole[int(whole.epochs_ns.searchsorted(first_ns)) :]
        batch, given = thinned(batch), self._given_start(batch, state.was_lost)
        if last := self.coast(FilterState(state.lost_track), first_ns).track:
            given = FirstGuess(first_ns, last.x[:DRAG], *_AFTER_A_BURN, {})
        guesses = chain([(given, min(len(batch), 8))] if given else [], rough_guesses(kind, batch))
        process = self._process(first_ns, int(batch.epochs_ns[-1]))
        return ArcFit(self.design, kind, process, batch).best(guesses)

    def _after_loss(self, kind: Kind, track: Track, trusted: bool, was_lost: bool) -> FilterState:
        was_lost = was_lost or trusted or self.design.start.orbit is not None
        if isinstance(kind, SparseKind):
            return FilterState(None, None, was_lost, track if np.isfinite(track.x).all() else None)
        if not (trusted and kind.resumes_lost_track and math.isfinite(track.x[POSITION])):
            return FilterState(None, None, was_lost)
        kept = {k: track.x[k] for k, p in enumerate(self.design.parameters) if p.survives_restart}
        guess = FirstGuess(track.epoch_ns, track.x[:DRAG], *_REOPENED, kept)
        return FilterState(self._new_track(guess), None, was_lost)

    def _new_track(self, guess: FirstGuess) -> Track:
        x, sigmas = self.design.first_state(guess)
        covariance = np.diag(sigmas**2) if guess.covariance is None else guess.covariance
        channels = np.zeros(self.design.channel_count, dtype=np.int64)
        return Track(guess.epoch_ns, x, covariance, guess.epoch_ns, channels=channels)

    def _follow(
        self, kind: Kind, track: Track, batch: Batch, starts_track: bool
    ) -> tuple[Track, Run]:
        design, limit = self.design, self.design.settings.lost_after_outliers
        if not track.trusted:
            batch = batch[: _TRUSTED_AFTER_EPOCHS - track.fixes_used]
            limit = _OUTLIERS_ENDING_NEW_TRACK
        estimate = design.working_copy(track.x, track.covariance, track.channels)
        process = self._process(track.epoch_ns, int(batch.epochs_ns[-1]))
        times = process.forces.sky.times(np.concatenate([[track.epoch_ns], batch.epochs_ns]))
        verdicts = np.zeros((*batch.tables.shape[:2], kind.verdict_columns))
        history = _history(len(batch), design.size) if self.keep_history else _NO_HISTORY
        gate = Gate(design.settings.gate_sigma, limit - track.outliers_in_a_row, limit)
        sweep = Sweep(times[0], times[1:], batch.tables, gate, verdicts, history)
        innovations = kind.filter(process, sweep, estimate)

        count, used = len(innovations), (innovations != OUTLIER).nonzero()[0]
        if count < len(batch):
            batch, verdicts = batch[:count], verdicts[:count]
            history = History(*(part[:count] for part in history))
        in_a_row = count - 1 - int(used[-1]) if len(used) else track.outliers_in_a_row + count
        counts = track.trusted or (
            estimate.covariance[:VELOCITY, :VELOCITY].trace() < design.start.trusted_below_m**2
        )
        track = Track(
            int(batch.epochs_ns[-1]),
            estimate.x,
            estimate.covariance,
            int(batch.epochs_ns[used[-1]]) if len(used) else track.last_used_ns,
            track.fixes_used + len(used) * bool(counts),
            in_a_row,
            estimate.channels,
        )
        report, lost = kind.report(batch, innovations, verdicts), in_a_row >= limit
        report = report._replace(restarts=1) if lost else report
        return track, Run(batch, innovations, verdicts, report, history, starts_track, lost)

    def _process(self, start_ns: int, end_ns: int) -> Process:
        design = self.design
        return Process(
            design.force_model(self.mass_kg).between(start_ns, end_ns),
            Thrust(self.thrust_n.edges_ns, self.thrust_n.values, self.mass_kg),
            design.noise,
            design.dynamics,
        )
