"""When a sensor samples, and what its faults do to the samples."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.random_streams import random_stream
from gncd.arrays import Array
from gncd.astro.time import nanoseconds
from gncd.v1.navigation_pb2 import Measurements


def ticks(origin_ns: int, period_ns: int, after_ns: int, until_ns: int) -> range:
    """The multiples of the period from the origin, after one epoch and up to another."""
    return range(after_ns + period_ns - (after_ns - origin_ns) % period_ns, until_ns + 1, period_ns)


class Sensor:
    def __init__(
        self, scenario: Scenario, name: str, period_s: float, latency_s: float = 0.0
    ) -> None:
        self._latency_ns, self._waiting = nanoseconds(latency_s), deque[tuple[int, Any]]()
        self._grid = scenario.epoch_ns, nanoseconds(period_s)
        self._noise = random_stream(scenario.setup.seed, name)
        self._faults = faults_of(scenario, name)

    def epochs(self, after_ns: int, until_ns: int) -> range:
        return ticks(*self._grid, after_ns, until_ns)

    def deliver(self, now_ns: int, into: Measurements) -> None:
        """The samples whose latency is over, from a sensor that has one."""

    def _arrived(self, now_ns: int) -> Iterator[tuple[int, Any]]:
        while self._waiting and self._waiting[0][0] + self._latency_ns <= now_ns:
            yield self._waiting.popleft()

    def _spoil(self, epochs_ns: range, errors: Array) -> list[bool]:
        """Add biases and outliers to the first three errors, and say which samples are given."""
        given = [True] * len(epochs_ns)
        for timed in self._faults:
            if timed.start_ns <= epochs_ns[-1] and epochs_ns[0] < timed.end_ns:
                struck = timed.strikes(np.array(epochs_ns))
                if timed.fault.kind.endswith("outage"):
                    given = (given & ~struck).tolist()
                elif not timed.fault.kind.endswith("stuck"):
                    errors[struck, :3] += timed.offsets(int(struck.sum()))
        return given
