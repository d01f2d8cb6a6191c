"""A GNSS receiver that gives fixes."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.chance import faults_of, noise_source
from gnc_sim.truth.sampling import ticks
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import nanoseconds
from gncd.v1.navigation_pb2 import Measurements
from gncd.wire.values import write_state


class GnssReceiver:
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.gnss
        self._grid = scenario.epoch_ns, nanoseconds(model.period_s)
        self._sigmas = np.full(3, model.position_sigma_m)
        if model.velocity_sigma_m_s is not None:
            self._sigmas = np.append(self._sigmas, [model.velocity_sigma_m_s] * 3)
        self._noise = noise_source(scenario.setup.seed, "gnss")
        self._faults = faults_of(scenario, "gnss")

    def epochs(self, after_ns: int, until_ns: int) -> IntArray:
        return ticks(*self._grid, after_ns, until_ns)

    def measure(self, epochs_ns: IntArray, states_gcrf: Array, into: Measurements) -> None:
        fixes = convert_states(epochs_ns, states_gcrf, Frame.GCRF, Frame.ITRF)[
            :, : len(self._sigmas)
        ]
        fixes += self._noise.standard_normal(fixes.shape) * self._sigmas
        given = np.ones(len(fixes), dtype=bool)
        for timed in self._faults:
            struck = timed.strikes(epochs_ns)
            if timed.fault.kind == "gnss_outage":
                given &= ~struck
            else:
                fixes[struck, :3] += timed.offsets(int(struck.sum()))
        for epoch_ns, fix in zip(epochs_ns[given].tolist(), fixes[given], strict=True):
            write_state(into.gnss_fixes.add(), epoch_ns, fix, Frame.ITRF)
