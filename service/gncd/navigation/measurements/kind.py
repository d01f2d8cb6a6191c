"""The interface between the orbit filter and a kind of measurement.

A kind is one file. It holds:
- its states, as Parameters, which the filter appends to its own and moves in time;
- a kernel that gives the residual, the partials and the noise of one measurement, as an
  Observation;
- a kernel `update` that takes one epoch's observations, and decides which are outliers;
- a subclass of Kind that ties these together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Integers, Shape
from gncd.astro.sky import Sky
from gncd.errors import BadInput
from gncd.jit.kernel import generic_kernel, kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.first_orbit import Fix
from gncd.navigation.measurements.residuals import Residuals
from gncd.navigation.orbit_states import Estimate, Parameter
from gncd.navigation.orbit_time_update import Process, predict
from gncd.solvers.dense import copy_into
from gncd.solvers.kalman import OUTLIER, innovation_variance, scalar_update


@dataclass(frozen=True)
class Batch:
    """Measurements of one kind at rising epochs, with a table for each that the kind lays out."""

    kind: str
    epochs_ns: Integers
    tables: Annotated[Array, Shape(None, None, None)]

    def __post_init__(self) -> None:
        if len(self.epochs_ns) != len(self.tables):
            raise BadInput(self.kind, "need one epoch each")

    def __len__(self) -> int:
        return len(self.epochs_ns)

    def __getitem__(self, part: slice) -> "Batch":
        return Batch(self.kind, self.epochs_ns[part], self.tables[part])

    def after(self, earlier: "Batch | None") -> "Batch":
        """With the earlier one in front, if that is of the same kind. Tables grow by zeros."""
        if not earlier or earlier.kind != self.kind:
            return self
        shape = np.maximum(earlier.tables.shape[1:], self.tables.shape[1:])
        tables = np.zeros((len(earlier) + len(self), *shape))
        for first, part in (0, earlier.tables), (len(earlier), self.tables):
            tables[first : first + len(part), : part.shape[1], : part.shape[2]] = part
        return Batch(self.kind, np.append(earlier.epochs_ns, self.epochs_ns), tables)


def in_time_order(batches: Sequence[Batch]) -> Iterator[Batch]:
    """Batches of several kinds, cut wherever another kind comes in between."""
    if len(batches) < 2:
        yield from batches
        return
    owners = np.repeat(np.arange(len(batches)), [len(batch) for batch in batches])
    owners = owners[np.argsort(np.concatenate([b.epochs_ns for b in batches]), kind="stable")]
    done = [0] * len(batches)
    for run in np.split(owners, np.flatnonzero(np.diff(owners)) + 1):
        k = int(run[0])
        yield batches[k][done[k] : done[k] + len(run)]
        done[k] += len(run)


class Observation(NamedTuple):
    """One scalar measurement z = h(x) + noise, linearised about the estimate."""

    residual: float  # z - h(x)
    partials: Array  # dh/dx
    variance: float


class Linearised(NamedTuple):
    """The Observations of a whole batch about given states, with an entry for each."""

    epochs: IntArray  # its place in the batch
    residuals: Array
    partials: Array
    variances: Array


class Epoch(NamedTuple):
    """One epoch of a batch, as a kind's kernels get it."""

    table: Array
    verdicts: Array  # zeros, with a row for each of the table's, for the kind to fill in
    gate_sigma: float
    sky: Sky
    t: float  # in the seconds of `sky`


class History(NamedTuple):
    """What a smoother needs, with one entry for each epoch. Empty, it keeps nothing."""

    states: Array
    covariances: Array
    predicted: Array
    predicted_covariances: Array
    transitions: Array


class Gate(NamedTuple):
    sigma: float
    outliers_left: int  # so many more in a row end the track
    outliers_allowed: int  # the same, after an epoch that is accepted


class Sweep(NamedTuple):
    """A batch on its way through the filter."""

    start: float  # the time of the estimate
    times: Array
    tables: Array
    gate: Gate
    verdicts: Array
    history: History


@kernel
def take_observation(x: Array, covariance: Array, observation: Observation) -> float:
    """In place. Gives the squared, normalised innovation."""
    residual, partials, variance = observation
    return scalar_update(x, covariance, partials, residual, variance)


@kernel
def expected_variance(covariance: Array, observation: Observation) -> float:
    """Of the residual: H P H' + R."""
    return innovation_variance(covariance, observation.partials, observation.variance)


@kernel
def take_gated(observation: Observation, gate_sigma: float, estimate: Estimate) -> float:
    """As `take_observation`, or OUTLIER and no change."""
    expected = expected_variance(estimate.covariance, observation)
    if not observation.residual**2 <= gate_sigma**2 * expected:
        return OUTLIER
    return take_observation(estimate.x, estimate.covariance, observation)


@kernel
def no_preparation(sensor: Any, epoch: Epoch, estimate: Estimate, transition: Array) -> None:
    """For a kind whose states need nothing but the time update."""


@generic_kernel
def filter_measurements(
    prepare: Callable[[Any, Epoch, Estimate, Array], None],
    update: Callable[[Any, Epoch, Estimate], float],
    sensor: Any,
    process: Process,
    batch: Sweep,
    estimate: Estimate,
) -> Array:
    """Predict to each epoch and update, in place. Gives what `update` made of each.

    `prepare` may reset states in between, and then amends the transition matrix. `update` gives the
    sum of the squared innovations, or OUTLIER. The sweep ends early if the gate ends the track.
    """
    innovations, history, gate = np.empty(len(batch.times)), batch.history, batch.gate
    t, left, k = batch.start, gate.outliers_left, 0
    while k < len(innovations) and (k == 0 or left > 0):
        transition = predict(process, t, batch.times[k], estimate)
        t = batch.times[k]
        epoch = Epoch(batch.tables[k], batch.verdicts[k], gate.sigma, process.forces.sky, t)
        prepare(sensor, epoch, estimate, transition)
        if len(history.states):
            copy_into(history.transitions[k], transition)
            copy_into(history.predicted[k], estimate.x)
            copy_into(history.predicted_covariances[k], estimate.covariance)
        innovations[k] = update(sensor, epoch, estimate)
        if len(history.states):
            copy_into(history.states[k], estimate.x)
            copy_into(history.covariances[k], estimate.covariance)
        left = left - 1 if innovations[k] == OUTLIER else gate.outliers_allowed
        k += 1
    return innovations[:k]


class Placement(NamedTuple):
    """Where a kind's states begin in the filter's, and where its channels do."""

    first_state: int
    first_channel: int


class FirstGuess(NamedTuple):
    """An orbit to start a track from, with errors so wide that the same data may be used again."""

    epoch_ns: int
    orbit: Array
    position_sigma_m: float
    velocity_sigma_m_s: float
    own_states: Mapping[int, float]  # by their index in the filter's state
    covariance: Array | None = None  # of the whole state, in place of the sigmas

    @classmethod
    def about(cls, fix: Fix, widening: float, own_states: Mapping[int, float]) -> "FirstGuess":
        sigmas = widening * fix.position_sigma_m, widening * fix.velocity_sigma_m_s
        return cls(fix.epoch_ns, fix.state, *sigmas, own_states)


class NamedState(NamedTuple):
    """One that replies list as a Bias."""

    quantity: str
    source: str
    place: int  # in the filter's state


class Kind(ABC):
    """Made from its settings and its Placement.

    Where its parameters all have a sigma of zero the filter may leave them out, so its kernels must
    then not touch them.
    """

    name: str  # the field of Measurements that carries it
    parameters: Sequence[Parameter] = ()
    channel_count = 0
    verdict_columns = 0
    can_start = False
    resumes_lost_track = False  # its measurements may be too few to start from
    biases: Sequence[NamedState] = ()

    @abstractmethod
    def filter(self, process: Process, batch: Sweep, estimate: Estimate) -> Array:
        """Calls a kernel that calls `filter_measurements` with this kind's own kernels."""

    @abstractmethod
    def report(self, batch: Batch, innovations: Array, verdicts: Array) -> MeasurementReport: ...

    def first_guess(self, batch: Batch) -> FirstGuess | None:
        """At the first of one or two epochs, if `can_start` and they give an orbit."""
        return None

    def refined(self, given: FirstGuess, batch: Batch) -> FirstGuess:
        """A guess from the user, made to fit the first one or two epochs if this kind can."""
        return given

    def set_steady_sigmas(self, estimate: Estimate) -> None:
        """Of the states whose size depends on the source that their channel holds."""
        return

    def residuals(
        self, batch: Batch, states: Array, innovations: Array, verdicts: Array
    ) -> Iterable[Residuals]:
        """From the state at each epoch, and what the filter made of the batch."""
        return ()

    def published(self, x: Array) -> Mapping[str, Mapping[str, float]]:
        """Its states for the reply, by the names of the fields of OrbitEstimate."""
        return {}


class SparseKind(Kind):
    """One whose epochs each say too little for a filter to start from. See arc_fit.py."""

    can_start = True

    @abstractmethod
    def linearised(self, batch: Batch, states: Array) -> Linearised: ...

    @abstractmethod
    def rough_orbits(self, batch: Batch) -> Iterator[tuple[Fix, int]]:
        """Guesses, the likeliest first, each with how many of the epochs it rests on."""
