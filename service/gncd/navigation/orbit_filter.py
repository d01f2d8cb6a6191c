"""An extended Kalman filter on GNSS fixes that starts, and starts again, by itself.

A *track* runs from a first orbit until too many outliers have come in a row. A new track is not
trusted until a few fixes beyond those that started it have agreed with it, and until then two
outliers in a row end it: a bad first fix costs seconds.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np

from gncd.arrays import Array, IntArray, Shape
from gncd.astro.forces import ForceModel, Forces
from gncd.astro.timeline import Timeline
from gncd.navigation.first_orbit import first_orbit
from gncd.navigation.fixes import NO_FIXES, POSITION_SIGMA, Fixes
from gncd.navigation.orbit_kernels import (
    DRAG,
    OUTLIER,
    SIZE,
    History,
    Noise,
    Thrust,
    absorb,
    coasted,
)

_TRUSTED_AFTER_FIXES = 4
_OUTLIERS_ENDING_NEW_TRACK = 2
_PRIOR_WIDENING = 100.0  # the fixes that start a track are then used as any others


@dataclass(frozen=True)
class Tuning:
    noise: Noise
    scale_sigmas: tuple[float, float, float]
    gate_sigma: float
    lost_after_outliers: int


@dataclass(frozen=True)
class Track:
    epoch_ns: int
    x: Annotated[Array, Shape(SIZE)]
    covariance: Annotated[Array, Shape(SIZE, SIZE)]
    last_used_ns: int
    fixes_used: int = 0
    outliers_in_a_row: int = 0

    @property
    def trusted(self) -> bool:
        return self.fixes_used >= _TRUSTED_AFTER_FIXES


@dataclass(frozen=True)
class FilterState:
    track: Track | None = None
    waiting: Fixes = field(default_factory=Fixes)  # a position that needs a second to start from
    was_lost: bool = False


@dataclass(frozen=True)
class Run:
    """Some fixes in a row on one track, and what `update` made of each."""

    fixes: Fixes
    innovations: Array
    history: History
    starts_track: bool
    lost: bool

    @property
    def outliers_ns(self) -> IntArray:
        return self.fixes.epochs_ns.compress(self.innovations == OUTLIER)


def _history(count: int) -> History:
    vectors, matrices = np.empty((2, count, SIZE)), np.empty((3, count, SIZE, SIZE))
    return History(vectors[0], matrices[0], vectors[1], matrices[1], matrices[2])


_NO_HISTORY = _history(0)


@dataclass(frozen=True)
class OrbitFilter:
    """The filter over one step, during which the force model and the commanded thrust are known."""

    tuning: Tuning
    model: ForceModel
    thrust_n: Timeline
    mass_kg: float
    keep_history: bool = False

    def take(self, state: FilterState, fixes: Fixes) -> tuple[FilterState, list[Run]]:
        runs: list[Run] = []
        while len(fixes):
            track, starts_track = state.track, state.track is None
            if track is None:
                track, fixes = self._start(state.waiting + fixes)
                if track is None:
                    return replace(state, waiting=fixes), runs
            track, run = self._follow(track, fixes, starts_track)
            runs.append(run)
            fixes = fixes[len(run.fixes) :]
            was_lost = state.was_lost or (run.lost and track.trusted)
            state = FilterState(None if run.lost else track, NO_FIXES, was_lost)
        return state, runs

    def coast(self, state: FilterState, epoch_ns: int) -> FilterState:
        track = state.track
        if track is None:
            return state
        forces, thrust = self._tables(track.epoch_ns, epoch_ns)
        span = forces.sky.seconds(track.epoch_ns), forces.sky.seconds(epoch_ns)
        x, covariance = coasted(forces, self.tuning.noise, thrust, *span, track.x, track.covariance)
        if not math.isfinite(x[0]):
            return FilterState(was_lost=True)
        track = Track(
            epoch_ns, x, covariance, track.last_used_ns, track.fixes_used, track.outliers_in_a_row
        )
        return FilterState(track, state.waiting, state.was_lost)

    def _start(self, fixes: Fixes) -> tuple[Track | None, Fixes]:
        """A track at the first fix that gives an orbit, and the fixes from that one on."""
        for first in range(len(fixes)):
            if found := first_orbit(fixes[first : first + 2]):
                state, velocity_sigma = found
                sigmas = np.repeat([fixes.rows[first, POSITION_SIGMA], velocity_sigma], 3)
                sigmas = np.concatenate([_PRIOR_WIDENING * sigmas, self.tuning.scale_sigmas])
                epoch_ns = int(fixes.epochs_ns[first])
                x = np.concatenate([state, np.ones(SIZE - DRAG)])
                return Track(epoch_ns, x, np.diag(sigmas**2), epoch_ns), fixes[first:]
        return None, fixes[-1:]

    def _follow(self, track: Track, fixes: Fixes, starts_track: bool) -> tuple[Track, Run]:
        limit = self.tuning.lost_after_outliers
        if not track.trusted:
            fixes = fixes[: _TRUSTED_AFTER_FIXES - track.fixes_used]
            limit = _OUTLIERS_ENDING_NEW_TRACK
        forces, thrust = self._tables(track.epoch_ns, int(fixes.epochs_ns[-1]))
        times = forces.sky.times(np.concatenate([[track.epoch_ns], fixes.epochs_ns]))
        x, covariance = track.x.copy(), track.covariance.copy()
        history = _history(len(fixes)) if self.keep_history else _NO_HISTORY
        left = np.array([limit - track.outliers_in_a_row, limit])
        gate, noise = self.tuning.gate_sigma, self.tuning.noise
        innovations = absorb(
            forces, noise, thrust, gate, left, times, fixes.rows, x, covariance, history
        )
        count = len(innovations)
        used = np.flatnonzero(innovations != OUTLIER)
        in_a_row = count - 1 - int(used[-1]) if len(used) else track.outliers_in_a_row + count
        track = Track(
            int(fixes.epochs_ns[count - 1]),
            x,
            covariance,
            int(fixes.epochs_ns[used[-1]]) if len(used) else track.last_used_ns,
            track.fixes_used + len(used),
            in_a_row,
        )
        if self.keep_history:
            history = History(*(part[:count] for part in history))
        return track, Run(fixes[:count], innovations, history, starts_track, in_a_row >= limit)

    def _tables(self, start_ns: int, end_ns: int) -> tuple[Forces, Thrust]:
        forces = self.model.between(start_ns, end_ns)
        return forces, Thrust(self.thrust_n.edges_ns, self.thrust_n.values, self.mass_kg)
