"""All that a report is made from."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_sim.events.log import EventLog
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import Columns, Metrics
from gnc_sim.scoring.summary import Summary
from gnc_sim.truth.burns import BurnBook
from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH
from gncd.astro.mean_elements import OBLATE
from gncd.astro.propagation import Impact, propagate
from gncd.astro.time import DAY, SECOND
from gncd.astro.windows import eclipses_along

_SAMPLE_ANGLE = 0.03  # radians of a circular orbit between the samples in which eclipses are found


@dataclass(frozen=True)
class Flown:
    scenario: Scenario
    columns: Columns
    summary: Summary
    metrics: Metrics  # those that are required have their curves
    log: EventLog
    book: BurnBook
    orbit: Ephemeris

    @cached_property
    def burns(self) -> Any:
        return self.book.read()

    @cached_property
    def burns_s(self) -> Array:
        """Rows of a start and an end, in flight time."""
        return self._seconds(np.column_stack([self.burns["start_ns"], self.burns["end_ns"]]))

    @cached_property
    def eclipses_s(self) -> Array:
        """Likewise."""
        return self._seconds(eclipses_of(self.orbit.epochs_ns, self.orbit.states))

    def _seconds(self, epochs_ns: IntArray) -> Array:
        return (epochs_ns - self.scenario.epoch_ns) / SECOND


def eclipses_of(epochs_ns: IntArray, states: Array) -> IntArray:
    """A day at a time. Where the states are far apart, the vehicle coasts between them."""
    firsts = np.unique(epochs_ns // DAY, return_index=True)[1].tolist()
    days = [slice(first, last + 1) for first, last in pairwise([*firsts, len(epochs_ns)])]
    found = np.vstack([eclipses_along(*_filled(epochs_ns[day], states[day])) for day in days])
    edges_ns, counts = np.unique(found, return_counts=True)  # one that spans two days is joined
    joined: IntArray = edges_ns[counts % 2 == 1].reshape(-1, 2)
    return joined


def _filled(epochs_ns: IntArray, states: Array) -> tuple[IntArray, Array]:
    radius_m = np.linalg.norm(states[:, :3], axis=1).min()
    sample_ns = int(_SAMPLE_ANGLE * (radius_m**3 / GM_EARTH) ** 0.5 * SECOND)
    if np.diff(epochs_ns).max(initial=0) < 3 * sample_ns:
        return epochs_ns, states
    times_ns, rows = [], []
    for start_ns, end_ns, state in zip(epochs_ns, epochs_ns[1:], states, strict=False):
        with suppress(Impact):
            stops_ns = np.arange(start_ns, end_ns, sample_ns)
            rows.append(propagate(OBLATE, stops_ns, state))
            times_ns.append(stops_ns)
    return np.concatenate([*times_ns, epochs_ns[-1:]]), np.vstack([*rows, states[-1:]])
