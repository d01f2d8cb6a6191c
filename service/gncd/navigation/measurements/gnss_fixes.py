"""A GNSS receiver's own solution: z = r + R(t)' b for the position, and z = v if it is given.

b is the part of the error that is correlated in time: Gauss-Markov, and Earth-fixed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.sky import itrf_from_gcrf
from gncd.astro.vectors import AXES, Mat, put, rotate
from gncd.jit.kernel import kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.first_orbit import Fix, first_orbit
from gncd.navigation.measurements.kind import (
    Batch,
    Epoch,
    FirstGuess,
    Kind,
    Observation,
    Placement,
    Sweep,
    filter_measurements,
    no_preparation,
    take_observation,
)
from gncd.navigation.measurements.residuals import Residuals
from gncd.navigation.orbit_states import POSITION, VELOCITY, Estimate, Parameter
from gncd.navigation.orbit_time_update import Process
from gncd.solvers.dense import copy_into
from gncd.solvers.kalman import OUTLIER

# A table has one row: the GCRF state, then these. The last is zero for a position alone.
POSITION_SIGMA, VELOCITY_SIGMA = 6, 7

_PRIOR_WIDENING = 100.0


@dataclass(frozen=True)
class FixSettings:
    position_sigma_m: float
    correlated_fraction: float
    fix_correlation_s: float


class Receiver(NamedTuple):
    bias: int  # the index of b
    bias_sigma_m: float


@kernel
def _position(receiver: Receiver, fix: Array, earth: Mat, axis: int, x: Array) -> Observation:
    partials, variance = np.zeros(len(x)), fix[POSITION_SIGMA] ** 2
    partials[POSITION + axis] = 1.0
    if receiver.bias_sigma_m:
        put(partials, receiver.bias, rotate(earth, AXES[axis]))
    white = max(variance - receiver.bias_sigma_m**2, 1e-4 * variance)
    return Observation(fix[POSITION + axis] - (partials * x).sum(), partials, white)


@kernel
def _velocity(fix: Array, axis: int, x: Array) -> Observation:
    partials, at = np.zeros(len(x)), VELOCITY + axis
    partials[at] = 1.0
    return Observation(fix[at] - x[at], partials, fix[VELOCITY_SIGMA] ** 2)


@kernel
def _update(receiver: Receiver, epoch: Epoch, estimate: Estimate) -> float:
    """All or nothing: the Mahalanobis distances of position and velocity must both pass."""
    fix, earth = epoch.table[0], itrf_from_gcrf(epoch.sky, epoch.t)
    x, covariance = estimate.x.copy(), estimate.covariance.copy()
    position = velocity = 0.0
    for axis in range(3):
        position += take_observation(x, covariance, _position(receiver, fix, earth, axis, x))
    for axis in range(3 if fix[VELOCITY_SIGMA] else 0):
        velocity += take_observation(x, covariance, _velocity(fix, axis, x))
    if not (position <= epoch.gate_sigma**2 and velocity <= epoch.gate_sigma**2):
        return OUTLIER
    copy_into(estimate.x, x)
    copy_into(estimate.covariance, covariance)
    return position + velocity


@kernel
def filter_fixes(receiver: Receiver, process: Process, batch: Sweep, estimate: Estimate) -> Array:
    return filter_measurements(no_preparation, _update, receiver, process, batch, estimate)


class GnssFixes(Kind):
    name = "gnss_fixes"
    can_start = True

    def __init__(self, settings: FixSettings, placement: Placement) -> None:
        sigma_m = settings.position_sigma_m * settings.correlated_fraction**0.5
        self.receiver = Receiver(placement.first_state, sigma_m)
        self.parameters = [Parameter(sigma_m, settings.fix_correlation_s)] * 3

    def filter(self, process: Process, batch: Sweep, estimate: Estimate) -> Array:
        return filter_fixes(self.receiver, process, batch, estimate)

    def report(self, batch: Batch, innovations: Array, verdicts: Array) -> MeasurementReport:
        used, freedom, total, outliers_ns = 0, 0, 0.0, []
        with_velocity = batch.tables[:, 0, VELOCITY_SIGMA].tolist()
        for k, innovation in enumerate(innovations.tolist()):
            if innovation == OUTLIER:
                outliers_ns.append(int(batch.epochs_ns[k]))
            else:
                used, total = used + 1, total + innovation
                freedom += 6 if with_velocity[k] else 3
        return MeasurementReport(used, freedom, total, tuple(outliers_ns))

    def residuals(
        self, batch: Batch, states: Array, innovations: Array, verdicts: Array
    ) -> Iterator[Residuals]:
        """The correlated part of a position's error is left in, as its sigma includes that."""
        fixes, used = batch.tables[:, 0], innovations != OUTLIER
        for quantity, first, sigmas in (
            ("position_m", POSITION, fixes[:, POSITION_SIGMA]),
            ("velocity_m_s", VELOCITY, fixes[:, VELOCITY_SIGMA]),
        ):
            given = sigmas > 0
            for k, axis in enumerate("xyz" if given.any() else "", first):
                values = fixes[given, k] - states[given, k]
                yield Residuals(
                    quantity, axis, batch.epochs_ns[given], values, sigmas[given], used[given]
                )

    def first_guess(self, batch: Batch) -> FirstGuess | None:
        found = first_orbit(_fixes_of(batch))
        return FirstGuess.about(found, _PRIOR_WIDENING, {}) if found else None

    def refined(self, given: FirstGuess, batch: Batch) -> FirstGuess:
        """Over an hour between fixes, a filter that starts kilometres off is no longer linear."""
        found = first_orbit(_fixes_of(batch), given.orbit[VELOCITY:])
        return FirstGuess.about(found, _PRIOR_WIDENING, {}) if found else given


def _fixes_of(batch: Batch) -> list[Fix]:
    return [
        Fix(epoch_ns, row[:6], row[POSITION_SIGMA], row[VELOCITY_SIGMA])
        for epoch_ns, row in zip(batch.epochs_ns.tolist(), batch.tables[:, 0], strict=True)
    ]
