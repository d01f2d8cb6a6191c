"""A kind of measurement that the filter has never heard of: a radar altimeter with a bias."""

import numpy as np
import pytest

from gncd.astro.timeline import Timeline
from gncd.astro.vectors import norm, put, take, unit
from gncd.codec.rules import resolve
from gncd.jit.kernel import kernel
from gncd.model.estimates import MeasurementReport
from gncd.navigation.determination import Wanted, determine_orbit
from gncd.navigation.measurements.kind import (
    Batch,
    Kind,
    Observation,
    expected_variance,
    filter_measurements,
    in_time_order,
    no_preparation,
    take_observation,
)
from gncd.navigation.messages import measurements as table
from gncd.navigation.messages.stream import read_orbit_filters
from gncd.navigation.orbit_filter import OrbitFilter
from gncd.navigation.orbit_states import POSITION, Parameter
from gncd.solvers.kalman import OUTLIER
from gncd.v1.navigation_pb2 import NavigationSettings
from helpers import at, coast, measurements

SIGMA_M, BIAS_M = 0.1, 7.0


@kernel
def _update(bias, epoch, estimate):
    x, partials = estimate.x, np.zeros(len(estimate.x))
    put(partials, POSITION, unit(take(x, POSITION)))
    partials[bias] = 1.0
    seen = Observation(epoch.table[0, 0] - norm(take(x, POSITION)) - x[bias], partials, SIGMA_M**2)
    if seen.residual**2 > epoch.gate_sigma**2 * expected_variance(estimate.covariance, seen):
        return OUTLIER
    return take_observation(x, estimate.covariance, seen)


@kernel
def _filter(bias, process, batch, estimate):
    return filter_measurements(no_preparation, _update, bias, process, batch, estimate)


class Altimeter(Kind):
    name, parameters = "altimeter", (Parameter(20.0),)

    def __init__(self, settings, placement):
        self.bias = placement.first_state

    def filter(self, process, batch, estimate):
        return _filter(self.bias, process, batch, estimate)

    def report(self, batch, innovations, verdicts):
        return MeasurementReport(outliers_ns=tuple(batch.epochs_ns[innovations == OUTLIER]))

    def published(self, x):
        return {"altimeter": {"bias_m": x[self.bias]}}


def test_it_is_filtered_and_smoothed_beside_the_fixes(monkeypatch):
    forces = {"gravity_degree": 4, "sun": False, "moon": False, "drag": False, "radiation": False}
    settings, rng = resolve(NavigationSettings(orbit={"forces": forces})), np.random.default_rng(1)
    times = np.arange(0, 3000, 10)
    truth = coast(times)
    fixes = measurements(times[3::3], truth[3::3, :3] + rng.normal(0, 2, (99, 3)))
    radii = np.linalg.norm(truth[:, :3], axis=1) + rng.normal(BIAS_M, SIGMA_M, len(times))
    radii[200] += 50
    heights = Batch("altimeter", np.array([at(t) for t in times]), radii.reshape(-1, 1, 1))
    batches = [*table.read_batches(fixes, settings.orbit), heights]
    monkeypatch.setattr(table, "KINDS", [*table.KINDS, table.Entry(Altimeter, bool, None)])
    design = read_orbit_filters(settings)[0]

    orbit_filter = OrbitFilter(design, 500.0, Timeline(), keep_history=True)
    found = determine_orbit(orbit_filter, batches, Wanted(True, 0, range(0)))
    estimates = [estimate for estimate, _ in found.estimates]
    assert [e.epoch_ns for e in estimates] == sorted(np.append(*(b.epochs_ns for b in batches)))
    for estimate in estimates:
        then = truth[(estimate.epoch_ns - at(0)) // (at(10) - at(0))]
        assert estimate.state[:3] == pytest.approx(then[:3], abs=3)
    assert found.report.outliers_ns == (at(2000),)
    last, bias = estimates[-1], design.kinds["altimeter"].bias
    sigma_m = np.sqrt(last.covariance[bias, bias])
    assert sigma_m < 2 / np.sqrt(99) * 2
    assert last.sensor_states["altimeter"]["bias_m"] == pytest.approx(BIAS_M, abs=3 * sigma_m)


def test_kinds_are_taken_in_order_of_time():
    first, second = (
        Batch(name, np.array(epochs), np.zeros((len(epochs), 1, 1)))
        for name, epochs in (("a", [1, 2, 5]), ("b", [2, 3, 9]))
    )
    runs = [(run.kind, run.epochs_ns.tolist()) for run in in_time_order([first, second])]
    assert runs == [("a", [1, 2]), ("b", [2, 3]), ("a", [5]), ("b", [9])]
