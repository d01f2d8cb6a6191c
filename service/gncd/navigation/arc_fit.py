"""Starts a track from sparse measurements, by least squares over a growing arc.

A filter that starts 100 km off takes each measurement once, about the wrong orbit, and does not
recover. Gauss-Newton takes them all again at each iteration:

    dx = (sum F' H' W H F + P0^-1)^-1 (sum F' H' W residual - P0^-1 (x - x0))

F is the transition from the first epoch, and W has Cauchy's weights, so that outliers do not count.
There is no process noise, so the arc stops growing where the fit turns bad.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import Impact, propagate
from gncd.astro.time import DAY
from gncd.cancellation import check_cancelled
from gncd.jit.kernel import kernel
from gncd.navigation.measurements.kind import Batch, FirstGuess, SparseKind
from gncd.navigation.orbit_design import OrbitFilterDesign
from gncd.navigation.orbit_states import DRAG, POSITION, Estimate
from gncd.navigation.orbit_time_update import Process, predict
from gncd.solvers.dense import copy_into, product

LONGEST_ARC_NS = 2 * DAY
MOST_EPOCHS = 300

_ITERATIONS, _SHORTER_STEPS = 20, 5
_CAUCHY_SIGMAS = 3.0
_MEDIAN_SIZE, _END_MEASUREMENTS = 0.6745, 12  # the first is that of a standard normal value
_GOOD_RATIO, _WORST_RATIO = 3.0, 100.0  # of the median residual to its sigma
_ROUGH_PART = 0.3  # the errors of a rough orbit, as parts of its position and its velocity
_LINEAR_WITHIN = 1e-3  # likewise
_WIDENING = 5.0  # the filter takes the same data again, so they count 4 % too much


class Fitted(NamedTuple):
    start: FirstGuess
    is_linear: bool  # its errors are small enough for a filter


class Fit(NamedTuple):
    x: Array
    normal: Array  # sum F' H' W H F, in units of the prior sigmas
    ratio: float
    ratio_at_end: float  # a burn shows there first
    epochs: int


@kernel
def _trajectory(process: Process, times: Array, estimate: Estimate) -> tuple[Array, Array]:
    """The state at each time after the first, and the transition matrix to it."""
    size = len(estimate.x)
    states, transitions = np.empty((len(times) - 1, size)), np.empty((len(times) - 1, size, size))
    total: Array = np.eye(size)
    for k in range(len(states)):
        total = product(predict(process, times[k], times[k + 1], estimate), total)
        copy_into(states[k], estimate.x)
        copy_into(transitions[k], total)
    return states, transitions


def thinned(batch: Batch) -> Batch:
    """As much of it as a fit takes."""
    count = int(batch.epochs_ns.searchsorted(batch.epochs_ns[0] + LONGEST_ARC_NS))
    kept = np.linspace(0, count - 1, min(count, MOST_EPOCHS)).round().astype(int)
    return Batch(batch.kind, batch.epochs_ns[kept], batch.tables[kept])


def rough_guesses(kind: SparseKind, batch: Batch) -> Iterator[tuple[FirstGuess, int]]:
    """From the measurements alone, as `ArcFit.best` takes them."""
    first_ns = int(batch.epochs_ns[0])
    for fix, count in kind.rough_orbits(batch):
        with suppress(Impact):
            orbit = propagate(ForceModel(2), np.array([fix.epoch_ns, first_ns]), fix.state)[-1]
            sigmas = _ROUGH_PART * np.linalg.norm(orbit.reshape(2, 3), axis=1)
            yield FirstGuess(first_ns, orbit, sigmas[0], sigmas[1], {}), count


class ArcFit:
    """The unknown is the whole state at the batch's first epoch."""

    def __init__(
        self, design: OrbitFilterDesign, kind: SparseKind, process: Process, batch: Batch
    ) -> None:
        constant = process.parameters._replace(correlation_s=np.full(design.size, np.inf))
        self._process = process._replace(parameters=constant)
        self._design, self._kind, self._batch = design, kind, batch

    def best(self, guesses: Iterable[tuple[FirstGuess, int]]) -> Fitted | None:
        """From guesses at the first epoch, each with the number of epochs to fit first."""
        found: list[tuple[Fit, FirstGuess]] = []
        for guess, count in guesses:
            if fit := self._grown(guess, count):
                again = any(_same_end(fit, earlier) for earlier, _ in found)
                found.append((fit, guess))
                if again or (fit.epochs == len(self._batch) and fit.ratio < _GOOD_RATIO):
                    break
        if not found:
            return None
        fit, guess = max(found, key=lambda pair: (pair[0].epochs, -pair[0].ratio))
        sigmas, identity = self._design.first_state(guess)[1], np.eye(len(fit.x))
        own, wide = (
            np.linalg.inv(fit.normal / widening**2 + identity) * np.outer(sigmas, sigmas)
            for widening in (1.0, _WIDENING)
        )
        others = dict(enumerate(fit.x[DRAG:].tolist(), DRAG))
        start = guess._replace(
            orbit=fit.x[:DRAG], own_states=others, covariance=(wide + wide.T) / 2
        )
        errors = own.diagonal()[:DRAG].reshape(2, 3).sum(axis=1) ** 0.5
        sizes = np.linalg.norm(start.orbit.reshape(2, 3), axis=1)
        return Fitted(start, bool((errors < _LINEAR_WITHIN * sizes).all()))

    def _grown(self, guess: FirstGuess, count: int) -> Fit | None:
        """Each arc is twice as long as the last, or reaches into the next pass."""
        (prior, sigmas), epochs_ns = self._design.first_state(guess), self._batch.epochs_ns
        fit = self._iterated(prior, prior, sigmas, count)
        if not (fit and fit.ratio < _WORST_RATIO):
            return None
        while fit.epochs < len(epochs_ns):
            doubled = int(epochs_ns.searchsorted(2 * epochs_ns[fit.epochs - 1] - epochs_ns[0]))
            count = min(max(doubled, fit.epochs + 4), len(epochs_ns))
            longer = self._iterated(fit.x, prior, sigmas, count)
            worst = _GOOD_RATIO * max(fit.ratio, _GOOD_RATIO)
            if not (longer and max(longer.ratio, longer.ratio_at_end) < worst):
                break
            fit = longer
        return fit

    def _iterated(self, x: Array, prior: Array, sigmas: Array, count: int) -> Fit | None:
        """The weights start wide enough for every residual, and narrow as those shrink."""
        scaling = np.where(sigmas > 0, sigmas, 1.0)
        residuals, partials = self._linearised(x, count)
        width = float(np.abs(residuals).max())
        for _ in range(_ITERATIONS):
            if not np.isfinite(width):
                return None
            ratio = float(np.median(np.abs(residuals))) / _MEDIAN_SIZE
            narrowest = _CAUCHY_SIGMAS * max(ratio, 1.0)
            width = max(width / 3, narrowest)
            weights = 1 / (1 + (residuals / width) ** 2) / max(ratio, 1.0) ** 2
            design, offset = partials * sigmas, (x - prior) / scaling
            system = np.vstack([design * weights[:, None] ** 0.5, np.eye(len(x))])
            step = np.linalg.lstsq(system, np.append(residuals * weights**0.5, -offset))[0]
            at_end = float(np.median(np.abs(residuals[-_END_MEASUREMENTS:]))) / _MEDIAN_SIZE
            fit = Fit(x, design.T @ (design * weights[:, None]), ratio, at_end, count)
            if np.linalg.norm(system @ step) < 0.3 and width == narrowest:
                break
            cost = _cost(residuals, offset, width, ratio)
            for _ in range(_SHORTER_STEPS):
                tried = self._linearised(x + sigmas * step, count)
                if _cost(tried[0], offset + step, width, ratio) < cost:
                    x, (residuals, partials) = x + sigmas * step, tried
                    break
                step /= 3
            else:
                if width == narrowest:
                    break
        return fit

    def _linearised(self, x: Array, count: int) -> tuple[Array, Array]:
        """Residuals and their partials by the first state, in sigmas. NaN if the orbit falls."""
        check_cancelled()
        batch, design = self._batch[:count], self._design
        channels = np.zeros(design.channel_count, dtype=np.int64)
        estimate = design.working_copy(x, np.zeros((len(x), len(x))), channels)
        times = self._process.forces.sky.times(np.append(batch.epochs_ns[0], batch.epochs_ns))
        states, transitions = _trajectory(self._process, times, estimate)
        if not np.isfinite(states[-1, POSITION]):
            return np.array([np.nan]), np.zeros((1, len(x)))
        seen = self._kind.linearised(batch, states)
        partials = np.einsum("ki,kij->kj", seen.partials, transitions[seen.epochs])
        return seen.residuals / seen.variances**0.5, partials / seen.variances[:, None] ** 0.5


def _same_end(one: Fit, other: Fit) -> bool:
    """Where two guesses end at one fit, the others are taken to end there too."""
    return one.epochs == other.epochs and abs(one.ratio - other.ratio) < 0.02 * one.ratio


def _cost(residuals: Array, offset: Array, width: float, ratio: float) -> float:
    cauchy = width**2 * np.log1p((residuals / width) ** 2).sum() / max(ratio, 1.0) ** 2
    return float(cauchy + offset @ offset)
