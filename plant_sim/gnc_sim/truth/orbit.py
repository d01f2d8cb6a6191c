"""The true orbit: the full field, the air, Sun, Moon and radiation pressure."""

from dataclasses import replace

import numpy as np

from gnc_client.formats import ocean_tides
from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.random_streams import GaussMarkov, random_stream
from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_state
from gncd.astro.forces import DensityRatio, ForceModel
from gncd.astro.propagation import (
    DENSITY_SPAN_NS,
    density_ahead,
    may_reenter,
    propagate,
    reentry_ahead,
)
from gncd.codec.forces import read_ocean_tides
from gncd.codec.vehicle import read_body

_TOP_OF_AIR_M = EARTH_RADIUS + 2.5e6


class TrueOrbit:
    def __init__(self, scenario: Scenario) -> None:
        body, errors = read_body(scenario.vehicle), scenario.setup.plant
        self.epoch_ns, self.state = scenario.epoch_ns, scenario.initial_state
        self._environment = scenario.setup.environment
        self._weather = scenario.weather
        self._body = replace(
            body,
            drag_m2=body.drag_m2 * errors.drag_scale,
            radiation_m2=body.radiation_m2 * errors.radiation_scale,
        )
        air = self._environment
        waves = (
            ocean_tides.read_ocean_tides(scenario.folder / air.ocean_tides_file)
            if air.ocean_tides_file
            else []
        )
        self._field = ForceModel(
            air.gravity_degree,
            air.sun,
            air.moon,
            1.0,
            1.0,
            solid_tides=air.solid_tides,
            ocean_tides=read_ocean_tides(waves),
        )
        rng, sigmas = (
            random_stream(scenario.setup.seed, "stray"),
            np.full(3, errors.stray_sigma_m_s2),
        )
        self._empirical_acceleration = (
            GaussMarkov(rng, sigmas, errors.stray_correlation_s, self.epoch_ns)
            if sigmas.any()
            else None
        )
        rng, sigma = random_stream(scenario.setup.seed, "drag"), np.array([errors.drag_variation])
        self._drag_error = (
            GaussMarkov(rng, sigma, errors.drag_correlation_s, self.epoch_ns)
            if sigma.any()
            else None
        )
        self._unannounced_burns = faults_of(scenario, "stray")
        self._density: DensityRatio | None = None
        self._reentry_ns: int | None = None

    @property
    def reentered(self) -> bool:
        return self.epoch_ns == self._reentry_ns

    def prepare(self, until_ns: int, mass_kg: float) -> int:
        """Ready the air for a leg towards `until_ns`, and return the end of that leg."""
        end_ns = self._with_air(until_ns)
        if not may_reenter(self.state):
            return end_ns
        model = self._model(self._field, mass_kg)
        reentry_ns = reentry_ahead(model, self.epoch_ns, self.state, end_ns, self._density)
        self._reentry_ns = None if reentry_ns is None else max(reentry_ns, self.epoch_ns + 1)
        return self._reentry_ns or end_ns

    def _with_air(self, until_ns: int) -> int:
        if self._density is not None and self.epoch_ns < self._density_until_ns:
            return min(until_ns, self._density_until_ns)
        a, ex, ey = elements_from_state(self.state)[:3]
        if not self._body.drag_m2 or a * (1 - np.hypot(ex, ey)) > _TOP_OF_AIR_M:
            self._density = None
            return until_ns
        self._density = density_ahead(
            ForceModel(self._environment.gravity_degree), self.epoch_ns, self.state, self._weather
        )
        self._density_until_ns: int = self.epoch_ns + DENSITY_SPAN_NS
        return min(until_ns, self._density_until_ns)

    def fly(self, edges_ns: IntArray, accelerations_rtn: Array, mass_kg: float) -> Array:
        """The state at each edge, of which the first is now."""
        if self._empirical_acceleration:
            accelerations_rtn = accelerations_rtn + self._empirical_acceleration.at([self.epoch_ns])
        for timed in self._unannounced_burns:
            during = np.diff(np.clip(edges_ns, timed.start_ns, timed.end_ns)) / np.diff(edges_ns)
            accelerations_rtn = accelerations_rtn + np.outer(during, [0, timed.fault.size, 0])
        model = self._model(self._field, mass_kg)
        states = propagate(model, edges_ns, self.state, accelerations_rtn, self._density)
        self.epoch_ns, self.state = int(edges_ns[-1]), states[-1]
        return states

    def _model(self, field: ForceModel, mass_kg: float) -> ForceModel:
        model = self._body.in_field(field, mass_kg)
        if not self._drag_error:
            return model
        scale = max(1 + self._drag_error.at([self.epoch_ns]).item(), 0.0)
        return replace(model, drag_m2_kg=scale * model.drag_m2_kg)
