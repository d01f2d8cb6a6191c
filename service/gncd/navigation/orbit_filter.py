"""An extended Kalman filter on GNSS fixes that starts, and starts again, by itself.

A *track* runs from a first orbit until too many outliers have come in a row. A new track is not
trusted until a few fixes beyond those that started it have agreed with it, and until then two
outliers in a row end it: a bad first fix costs seconds.

Ranges may be too few to start from. So a track on ranges may also start from a given orbit, and
one that is lost is first tried again from where it was, with a wide covariance.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Annotated

import numpy as np

from gncd.arrays import Array, Integers, Numbers, Shape
from gncd.astro.forces import ForceModel, Forces
from gncd.astro.reference import Reference
from gncd.astro.time import DAY
from gncd.astro.timeline import Timeline
from gncd.errors import BadInput
from gncd.navigation.first_orbit import first_orbit
from gncd.navigation.fixes import NO_FIXES, POSITION_SIGMA, Fixes
from gncd.navigation.layout import CHANNELS, CLOCK, DRAG, DRIFT, OUTLIER, THRUST
from gncd.navigation.orbit_kernels import History, Noise, Thrust, absorb, coasted
from gncd.navigation.point_solution import point_solution

_TRUSTED_AFTER_FIXES = 4
_OUTLIERS_ENDING_NEW_TRACK = 2
_REOPENED = 3000.0, 3.0  # the errors of position and velocity with which a lost track goes on
_PRIOR_WIDENING = 100.0  # the fixes that start a track are then used as any others


@dataclass(frozen=True)
class Tuning:
    noise: Noise
    first_sigmas: Array  # of the whole state; those of the orbit are set at each start
    gate_sigma: float
    lost_after_outliers: int
    first_orbit: Reference | None = None
    first_orbit_sigma_m: float = 0.0
    trusted_below_m: float = math.inf


@dataclass(frozen=True)
class Track:
    epoch_ns: int
    x: Numbers
    covariance: Annotated[Array, Shape(None, None)]
    last_used_ns: int
    fixes_used: int = 0
    outliers_in_a_row: int = 0
    channels: Integers = field(
        default_factory=lambda: np.zeros(0, dtype=np.int64)
    )  # their satellites

    def __post_init__(self) -> None:
        size = len(self.x)
        if self.covariance.shape != (size, size) or len(self.channels) != max(size - CHANNELS, 0):
            raise BadInput("track", "has an array of the wrong shape")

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
    verdicts: Array  # with ranging
    history: History
    starts_track: bool
    lost: bool


def _history(count: int, size: int) -> History:
    vectors, matrices = np.empty((2, count, size)), np.empty((3, count, size, size))
    return History(vectors[0], matrices[0], vectors[1], matrices[1], matrices[2])


_NO_HISTORY = _history(0, 0)


@dataclass(slots=True)
class OrbitFilter:
    """The filter over one step, during which the force model and the commanded thrust are known."""

    tuning: Tuning
    model: ForceModel
    thrust_n: Timeline
    mass_kg: float
    keep_history: bool = False

    def take(self, state: FilterState, fixes: Fixes) -> tuple[FilterState, list[Run]]:
        if state.track and len(state.track.x) != len(self.tuning.first_sigmas):
            raise BadInput("", "the checkpoint was not made for this filter")
        runs: list[Run] = []
        while len(fixes):
            track: Track | None = state.track
            if track is None:
                track, fixes = self._start(state.waiting + fixes, state.was_lost)
                if track is None:
                    return replace(state, waiting=fixes), runs
            trusted = track.trusted
            track, run = self._follow(track, fixes, state.track is None)
            runs.append(run)
            fixes = fixes[len(run.fixes) :] if len(run.fixes) < len(fixes) else NO_FIXES
            was_lost = state.was_lost or (
                run.lost and (trusted or self.tuning.first_orbit is not None)
            )
            if run.lost:
                again = trusted and len(track.channels) and math.isfinite(track.x[0])
                track = (
                    self._fresh(track.epoch_ns, track.x[:6], *_REOPENED, track.x[CLOCK])
                    if again
                    else None
                )
            state = FilterState(track, NO_FIXES, was_lost)
        return state, runs

    def coast(self, state: FilterState, epoch_ns: int) -> FilterState:
        track = state.track
        if track is None or track.epoch_ns == epoch_ns:
            return state
        forces, thrust = self._tables(track.epoch_ns, epoch_ns)
        span = forces.sky.seconds(track.epoch_ns), forces.sky.seconds(epoch_ns)
        x, covariance = coasted(
            forces, self.tuning.noise, thrust, track.channels, *span, track.x, track.covariance
        )
        if not math.isfinite(x[0]):
            return FilterState(was_lost=True)
        track = Track(
            epoch_ns,
            x,
            covariance,
            track.last_used_ns,
            track.fixes_used,
            track.outliers_in_a_row,
            track.channels,
        )
        return FilterState(track, state.waiting, state.was_lost)

    def _start(self, fixes: Fixes, was_lost: bool) -> tuple[Track | None, Fixes]:
        """A track at the first fix that gives an orbit, and the fixes from that one on."""
        given, first_ns = self.tuning.first_orbit, int(fixes.epochs_ns[0])
        if given and not was_lost and abs(first_ns - given.epoch_ns) <= DAY:
            sigma_m = self.tuning.first_orbit_sigma_m
            return self._fresh(first_ns, given.at(first_ns), sigma_m, sigma_m / 1000), fixes
        for first in range(len(fixes)):
            pair, clock_m = _as_positions(fixes[first : first + 2])
            if len(pair) and (found := first_orbit(pair)):
                widening = _PRIOR_WIDENING / (10 if fixes.ranges.shape[1] else 1)
                sigmas = widening * pair.rows[0, POSITION_SIGMA], widening * found[1]
                return self._fresh(int(pair.epochs_ns[0]), found[0], *sigmas, clock_m), fixes[
                    first:
                ]
        return None, fixes[-1:]

    def _fresh(
        self,
        epoch_ns: int,
        orbit: Array,
        position_sigma: float,
        velocity_sigma: float,
        clock_m: float = 0.0,
    ) -> Track:
        sigmas = self.tuning.first_sigmas.copy()
        x = np.zeros(len(sigmas))
        x[:6], x[DRAG : THRUST + 1], x[CLOCK:DRIFT] = orbit, 1.0, clock_m
        sigmas[:3], sigmas[3:6] = position_sigma, velocity_sigma
        return Track(
            epoch_ns,
            x,
            np.diag(sigmas**2),
            epoch_ns,
            channels=np.zeros(len(x[CHANNELS:]), dtype=np.int64),
        )

    def _follow(self, track: Track, fixes: Fixes, starts_track: bool) -> tuple[Track, Run]:
        tuning, limit = self.tuning, self.tuning.lost_after_outliers
        if not track.trusted:
            fixes = fixes[: _TRUSTED_AFTER_FIXES - track.fixes_used]
            limit = _OUTLIERS_ENDING_NEW_TRACK
        forces, thrust = self._tables(track.epoch_ns, int(fixes.epochs_ns[-1]))
        times = forces.sky.times(np.concatenate([[track.epoch_ns], fixes.epochs_ns]))
        x, covariance, channels = track.x.copy(), track.covariance.copy(), track.channels.copy()
        history = _history(len(fixes), len(x)) if self.keep_history else _NO_HISTORY
        left, verdicts = (
            np.array([limit - track.outliers_in_a_row, limit]),
            np.zeros((len(fixes), len(channels), 3)),
        )
        measured = times, fixes.rows, fixes.ranges, verdicts
        innovations = absorb(
            forces,
            tuning.noise,
            thrust,
            tuning.gate_sigma,
            left,
            *measured,
            channels,
            x,
            covariance,
            history,
        )

        count, used = len(innovations), (innovations != OUTLIER).nonzero()[0]
        in_a_row = count - 1 - int(used[-1]) if len(used) else track.outliers_in_a_row + count
        counts = track.trusted or covariance[:3, :3].trace() < tuning.trusted_below_m**2
        last_used_ns = int(fixes.epochs_ns[used[-1]]) if len(used) else track.last_used_ns
        fixes_used = track.fixes_used + len(used) * bool(counts)
        track = Track(
            int(fixes.epochs_ns[count - 1]),
            x,
            covariance,
            last_used_ns,
            fixes_used,
            in_a_row,
            channels,
        )
        if self.keep_history:
            history = History(*(part[:count] for part in history))
        return track, Run(
            fixes[:count], innovations, verdicts[:count], history, starts_track, in_a_row >= limit
        )

    def _tables(self, start_ns: int, end_ns: int) -> tuple[Forces, Thrust]:
        forces = self.model.between(start_ns, end_ns)
        return forces, Thrust(self.thrust_n.edges_ns, self.thrust_n.values, self.mass_kg)


def _as_positions(fixes: Fixes) -> tuple[Fixes, float]:
    """Ranges become point solutions, as far as they give any. Also gives the first clock."""
    if not fixes.ranges.shape[1]:
        return fixes, 0.0
    points = list(takewhile(bool, map(point_solution, fixes.ranges)))
    rows = np.array([point[0] for point in points if point]).reshape(-1, 8)
    return replace(fixes[: len(rows)], rows=rows), points[0][1] if points and points[0] else 0.0
