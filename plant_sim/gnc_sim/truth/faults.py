"""The faults that a scenario schedules."""

from dataclasses import dataclass

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Fault
from gnc_sim.truth.random_streams import random_stream
from gncd.arrays import Array, BoolArray, IntArray


@dataclass(frozen=True)
class TimedFault:
    fault: Fault
    start_ns: int
    end_ns: int
    rng: np.random.Generator

    def lasts_at(self, epoch_ns: int) -> bool:
        return self.start_ns <= epoch_ns < self.end_ns

    def announced_at(self, epoch_ns: int) -> bool:
        return self.fault.announced and self.lasts_at(epoch_ns)

    def strikes(self, epochs_ns: IntArray) -> BoolArray:
        during = (epochs_ns >= self.start_ns) & (epochs_ns < self.end_ns)
        return during & (self.rng.random(len(epochs_ns)) < self.fault.probability)

    def offsets(self, count: int) -> Array:
        """Errors of the fault's size: a bias lies along (1, 1, 1), and an outlier anywhere."""
        steady = self.fault.kind.endswith("_bias")
        directions = np.ones((count, 3)) if steady else self.rng.standard_normal((count, 3))
        offsets: Array = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return self.fault.size * offsets


def faults_of(scenario: Scenario, prefix: str) -> list[TimedFault]:
    return [
        TimedFault(
            fault,
            scenario.after(fault.start_s),
            scenario.after(fault.end_s),
            random_stream(scenario.setup.seed, f"fault {k}"),
        )
        for k, fault in enumerate(scenario.setup.faults)
        if fault.kind.startswith(prefix)
    ]
