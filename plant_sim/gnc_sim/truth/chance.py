"""Seeded noise, and the faults that a scenario schedules."""

import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Fault
from gncd.arrays import Array, BoolArray, IntArray


def noise_source(seed: int, name: str) -> np.random.Generator:
    """Each named source has its own stream, so adding one leaves the others as they were."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


@dataclass(frozen=True)
class TimedFault:
    fault: Fault
    start_ns: int
    end_ns: int
    chance: np.random.Generator

    def lasts_at(self, epoch_ns: int) -> bool:
        return self.start_ns <= epoch_ns < self.end_ns

    def strikes(self, epochs_ns: IntArray) -> BoolArray:
        during = (epochs_ns >= self.start_ns) & (epochs_ns < self.end_ns)
        return during & (self.chance.random(len(epochs_ns)) < self.fault.probability)

    def offsets(self, count: int) -> Array:
        """Errors of the fault's size: a bias lies along (1, 1, 1), and an outlier anywhere."""
        steady = self.fault.kind.endswith("_bias")
        directions = np.ones((count, 3)) if steady else self.chance.standard_normal((count, 3))
        offsets: Array = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return self.fault.size * offsets


def faults_of(scenario: Scenario, prefix: str) -> list[TimedFault]:
    return [
        TimedFault(
            fault,
            scenario.after(fault.start_s),
            scenario.after(fault.end_s),
            noise_source(scenario.setup.seed, f"fault {k}"),
        )
        for k, fault in enumerate(scenario.setup.faults)
        if fault.kind.startswith(prefix)
    ]


class Wander:
    """Errors of steady size that are correlated in time (first-order Gauss-Markov)."""

    def __init__(
        self, chance: np.random.Generator, sigmas: Array, correlation_s: float, epoch_ns: int
    ) -> None:
        self._chance, self._sigmas, self._correlation_s = chance, sigmas, correlation_s
        self._epoch_ns, self._values = epoch_ns, sigmas * chance.standard_normal(len(sigmas))

    def at(self, epochs_ns: Iterable[int]) -> Array:
        """A row for each of these rising epochs."""
        rows = []
        for epoch_ns in epochs_ns:
            kept = math.exp((self._epoch_ns - epoch_ns) / 1e9 / self._correlation_s)
            fresh = (
                math.sqrt(1 - kept * kept)
                * self._sigmas
                * self._chance.standard_normal(len(self._sigmas))
            )
            self._epoch_ns, self._values = epoch_ns, kept * self._values + fresh
            rows.append(self._values)
        return np.array(rows)
