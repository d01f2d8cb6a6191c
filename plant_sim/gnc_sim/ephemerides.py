"""The true orbit and attitude that a flight leaves as CCSDS files."""

from pathlib import Path

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.aem import Attitudes, write_aem
from gnc_client.formats.oem_writer import write_oem
from gnc_sim.disk_array import DiskArray
from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.plant import Truth
from gncd.arrays import Array
from gncd.astro.frames import Frame
from gncd.astro.time import EARLIEST, SECOND


class _Samples:
    def __init__(self, spacing_ns: int) -> None:
        self._spacing_ns, self._due_ns = spacing_ns, EARLIEST
        self.epochs_ns, self.values = DiskArray(np.int64), DiskArray(float)

    def add(self, epoch_ns: int, row: Array) -> None:
        if epoch_ns >= self._due_ns:
            self._due_ns = epoch_ns + self._spacing_ns
            self.epochs_ns.add(epoch_ns)
            self.values.add(row)


class Ephemerides:
    def __init__(self, scenario: Scenario) -> None:
        self._name, self._turns = scenario.name, scenario.vehicle.HasField("inertia_kg_m2")
        self._orbit, self._attitude = _Samples(10 * SECOND), _Samples(SECOND)

    def add(self, truth: Truth) -> None:
        self._orbit.add(truth.epoch_ns, truth.state)
        if self._turns:
            self._attitude.add(truth.epoch_ns, truth.motion[:4])

    @property
    def orbit(self) -> Ephemeris:
        epochs_ns, states = self._orbit.epochs_ns.read(), self._orbit.values.read()
        return Ephemeris(epochs_ns, states.reshape(-1, 6), Frame.GCRF, name=self._name)

    def write(self, out: Path) -> None:
        attitude = self._attitude
        write_oem(out / "flight.oem", self.orbit)
        if self._turns:
            write_aem(
                out / "flight.aem",
                Attitudes(
                    attitude.epochs_ns.read(),
                    attitude.values.read().reshape(-1, 4),
                    name=self._name,
                ),
            )
