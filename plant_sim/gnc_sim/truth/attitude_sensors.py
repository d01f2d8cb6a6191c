"""A star tracker and a gyro. Both are given rows of the true quaternion and rate."""

import math
from collections import deque

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.earth_orientation import ARCSECOND
from gncd.astro.rotations import Quat, turned
from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import Measurements
from gncd.wire.values import write_quaternion, write_vector


class StarTracker(Sensor):
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.star_tracker
        super().__init__(scenario, "star_tracker", model.period_s)
        if not any(model.axis_body):
            raise BadInput("star_tracker.axis_body", "is zero, so it has no direction")
        about = np.outer(model.axis_body, model.axis_body) / np.dot(
            model.axis_body, model.axis_body
        )
        self._spread = ARCSECOND * (
            model.about_sigma_arcsec * about + model.across_sigma_arcsec * (np.eye(3) - about)
        )
        self._latency_ns = nanoseconds(model.latency_s)
        self._waiting: deque[tuple[int, Quat]] = deque()

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        errors = self._noise.standard_normal((len(epochs_ns), 3)) @ self._spread
        given = self._spoil(epochs_ns, errors)
        for epoch_ns, seen, motion, error in zip(
            epochs_ns, given, motions.tolist(), errors.tolist(), strict=True
        ):
            if seen:
                self._waiting.append((epoch_ns, turned(tuple(motion[:4]), tuple(error))))

    def deliver(self, now_ns: int, into: Measurements) -> None:
        while self._waiting and self._waiting[0][0] + self._latency_ns <= now_ns:
            epoch_ns, attitude = self._waiting.popleft()
            write_quaternion(into.star_tracker.add(epoch_tai_ns=epoch_ns).attitude, attitude)


class Gyro(Sensor):
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.gyro
        super().__init__(scenario, "gyro", model.period_s)
        self._sigma = math.radians(model.random_walk_deg_sqrt_h) / 60 / math.sqrt(model.period_s)
        self._walk = (
            math.radians(model.bias_hourly_walk_deg_h) / 3600 * math.sqrt(model.period_s / 3600)
        )
        self._bias = self._noise.normal(0, math.radians(model.bias_sigma_deg_h) / 3600, 3)

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        white, walk = self._noise.standard_normal((2, len(epochs_ns), 3))
        biases = self._bias + self._walk * walk.cumsum(axis=0)
        self._bias = biases[-1]
        rates = motions[:, 4:7] + biases + self._sigma * white
        for epoch_ns, given, rate in zip(
            epochs_ns, self._spoil(epochs_ns, rates), rates.tolist(), strict=True
        ):
            if given:
                write_vector(into.gyro.add(epoch_tai_ns=epoch_ns).rate_body_rad_s, rate)
