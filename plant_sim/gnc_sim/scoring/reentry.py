"""When a flight ended in the air, and whether it was meant to."""

from functools import partial

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    Metric,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gncd.astro.propagation import REENTRY_HEIGHT_M
from gncd.astro.time import SECOND, TimeScale, format_epoch

REENTRY = "reentry_time_s"


class ReentryScorer(Scorer):
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._phases_done = scenario, 0
        self._epoch_ns: int | None = None

    def columns(self, batch: Batch) -> Columns:
        self._phases_done = max(self._phases_done, *(c.thrust.phases_done for c in batch.commands))
        if batch.truths[-1].reentered:
            self._epoch_ns = batch.truths[-1].epoch_ns
        return {}

    def metrics(self, flight: Columns) -> Metrics:
        end_s, in_orbit = float(flight["t_s"][-1]), self._epoch_ns is None
        onset = partial(min, end_s)
        return {
            REENTRY: Metric(
                np.nan if in_orbit else end_s, onset, remark="the vehicle was still in orbit"
            )
        }

    def notes(self, flight: Columns) -> list[str]:
        if self._epoch_ns is None:
            return []
        when = format_epoch(self._epoch_ns, TimeScale.UTC)[:19]
        return [
            f"The vehicle re-entered at {when} UTC, on sinking through "
            f"{REENTRY_HEIGHT_M / 1e3:g} km, and the flight ended there."
        ]

    @property
    def cut_short_s(self) -> float:
        """The time that was lost by a vehicle whose orbit was still being controlled."""
        settings = self._scenario.settings
        phases = settings.thrust_planning.mission.phases
        at_work = self._phases_done < len(phases) if phases else settings.HasField("orbit_control")
        if self._epoch_ns is None or not at_work or REENTRY in self._scenario.setup.requirements:
            return 0.0
        return (self._scenario.end_ns - self._epoch_ns) / SECOND
