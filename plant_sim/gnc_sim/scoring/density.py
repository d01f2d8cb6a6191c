"""Whether the true orbit stayed within the range of its density model."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gncd.astro.density_gap import GapSearch
from gncd.astro.time import SECOND

_SAMPLE_NS = 10 * SECOND  # a finer track is thinned to this


class DensityScorer(Scorer):
    def __init__(self, scenario: Scenario) -> None:
        self._has_drag = bool(scenario.vehicle.drag_area_m2 * scenario.setup.plant.drag_scale)
        self._gaps = GapSearch(scenario.weather)

    def columns(self, batch: Batch) -> Columns:
        if self._has_drag and self._gaps.searching:
            legs = [(batch.epochs_ns, batch.states)]
            legs += [leg for truth in batch.truths for leg in truth.track]
            epochs_ns, states = map(np.concatenate, zip(*legs, strict=True))
            _, rows = np.unique(epochs_ns // _SAMPLE_NS, return_index=True)
            self._gaps.along(epochs_ns[rows], states[rows])
        return {}

    def metrics(self, flight: Columns) -> Metrics:
        return {}

    def notes(self, flight: Columns) -> list[str]:
        return [self._gaps.found.note] if self._gaps.found else []
