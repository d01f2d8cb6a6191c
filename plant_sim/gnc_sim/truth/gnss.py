"""A GNSS receiver that gives fixes."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.random_streams import GaussMarkov, random_stream
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.frames import Frame, convert_states
from gncd.codec.values import write_state
from gncd.v1.navigation_pb2 import Measurements


class GnssReceiver(Sensor):
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.gnss
        super().__init__(scenario, "gnss", model.period_s, model.latency_s)
        self._sigmas = np.full(3, model.position_sigma_m * (1 - model.correlated_fraction) ** 0.5)
        slow = np.full(3, model.position_sigma_m * model.correlated_fraction**0.5)
        rng = random_stream(scenario.setup.seed, "slow gnss")
        self._slow = (
            GaussMarkov(rng, slow, model.correlation_s, scenario.epoch_ns) if slow.any() else None
        )
        if model.velocity_sigma_m_s is not None:
            self._sigmas = np.append(self._sigmas, [model.velocity_sigma_m_s] * 3)

    def measure(self, epochs_ns: range, states_gcrf: Array, into: Measurements) -> None:
        fixes = convert_states(np.array(epochs_ns), states_gcrf, Frame.GCRF, Frame.ITRF)[
            :, : len(self._sigmas)
        ]
        fixes += self._noise.standard_normal(fixes.shape) * self._sigmas
        if self._slow:
            fixes[:, :3] += self._slow.at(epochs_ns)
        for epoch_ns, given, fix in zip(
            epochs_ns, self._spoil(epochs_ns, fixes), fixes, strict=True
        ):
            if given:
                self._waiting.append((epoch_ns, fix))

    def deliver(self, now_ns: int, into: Measurements) -> None:
        for epoch_ns, fix in self._arrived(now_ns):
            write_state(into.gnss_fixes.add(), epoch_ns, fix, Frame.ITRF)
