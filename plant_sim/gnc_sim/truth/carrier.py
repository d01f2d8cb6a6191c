"""What signals hold beyond the range: the ionosphere, and the carrier's ambiguities."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Ranging
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.random_streams import random_stream
from gncd.arrays import Array
from gncd.astro.sky import SUN, look_up, sky_between

L1_WAVELENGTH_M = 0.1903
_SHELL_ABOVE_M = 3e5


def ionospheric_delays_m(
    vertical_m: float, epoch_ns: int, receiver: Array, satellites: Array
) -> Array:
    """Through a thin shell above the receiver, three times as dense at noon as at midnight."""
    here, sky = receiver[:3], sky_between(epoch_ns, epoch_ns)
    lines = satellites[:, :3] - here
    lines /= np.linalg.norm(lines, axis=1, keepdims=True)
    along, shell_m = lines @ here, np.linalg.norm(here) + _SHELL_ABOVE_M
    upright = np.sqrt(along**2 + shell_m**2 - here @ here)
    pierced, sun = (
        here + (upright - along)[:, None] * lines,
        look_up(sky, sky.seconds(epoch_ns), SUN),
    )
    daylight = pierced @ sun / (shell_m * np.linalg.norm(sun))
    delays_m: Array = vertical_m * (1 + daylight / 2) * shell_m / upright
    return delays_m


class CarrierTracking:
    """A phase keeps its ambiguity for as long as its satellite is tracked. No slip is flagged."""

    def __init__(self, scenario: Scenario, model: Ranging) -> None:
        self._sigma_m, self._slips = model.phase_sigma_m or 0.0, faults_of(scenario, "cycle")
        self._noise = random_stream(scenario.setup.seed, "carrier")
        self._ambiguities_m: dict[str, float] = {}

    def errors_m(self, epoch_ns: int, tracked: list[str]) -> list[float]:
        held = self._ambiguities_m
        self._ambiguities_m = {
            name: held[name] + self._slip_m(epoch_ns, name) if name in held else self._fresh_m()
            for name in tracked
        }
        noise = self._noise.normal(0, self._sigma_m, len(tracked))
        return [
            self._ambiguities_m[name] + error for name, error in zip(tracked, noise, strict=True)
        ]

    def _fresh_m(self) -> float:
        return L1_WAVELENGTH_M * int(self._noise.integers(-(10**6), 10**6))

    def _slip_m(self, epoch_ns: int, name: str) -> float:
        return sum(
            timed.fault.size
            for timed in self._slips
            if timed.lasts_at(epoch_ns)
            and timed.fault.name in ("", name)
            and timed.rng.random() < timed.fault.probability
        )
