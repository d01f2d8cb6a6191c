"""The true orbit: the full field, NRLMSISE-00, Sun, Moon and radiation pressure."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gncd.arrays import Array, IntArray
from gncd.astro.atmosphere import SpaceWeather
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_state
from gncd.astro.forces import DensityRatio, ForceModel
from gncd.astro.propagation import DENSITY_SPAN_NS, density_ahead, propagate
from gncd.wire.vehicle import read_body

_TOP_OF_AIR_M = EARTH_RADIUS + 2.5e6


class TrueOrbit:
    def __init__(self, scenario: Scenario) -> None:
        body, errors = read_body(scenario.vehicle), scenario.setup.plant
        self.epoch_ns, self.state = scenario.epoch_ns, scenario.initial_state
        self._environment = scenario.setup.environment
        self._weather = SpaceWeather(self._environment.f107, self._environment.ap)
        self._drag_m2 = body.drag_m2 * errors.drag_scale
        self._radiation_m2 = body.radiation_m2 * errors.radiation_scale
        self._density: DensityRatio | None = None

    def prepare(self, until_ns: int) -> int:
        """Ready the air for a leg towards `until_ns`, and return the end of that leg."""
        if self._density is not None and self.epoch_ns < self._density_until_ns:
            return min(until_ns, self._density_until_ns)
        a, ex, ey = elements_from_state(self.state)[:3]
        if not self._drag_m2 or a * (1 - np.hypot(ex, ey)) > _TOP_OF_AIR_M:
            self._density = None
            return until_ns
        self._density = density_ahead(
            ForceModel(self._environment.gravity_degree), self.epoch_ns, self.state, self._weather
        )
        self._density_until_ns: int = self.epoch_ns + DENSITY_SPAN_NS
        return min(until_ns, self._density_until_ns)

    def fly(self, edges_ns: IntArray, accelerations_rtn: Array, mass_kg: float) -> Array:
        """The state at each edge, of which the first is now."""
        air = self._environment
        model = ForceModel(
            air.gravity_degree,
            air.sun,
            air.moon,
            self._drag_m2 / mass_kg,
            self._radiation_m2 / mass_kg,
        )
        states = propagate(model, edges_ns, self.state, accelerations_rtn, self._density)
        self.epoch_ns, self.state = int(edges_ns[-1]), states[-1]
        return states
