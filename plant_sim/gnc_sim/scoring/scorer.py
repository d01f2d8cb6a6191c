"""A scorer turns a batch of steps into telemetry columns, and whole columns into metrics."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gnc_sim.truth.plant import Truth
from gncd.arrays import Array, BoolArray, IntArray
from gncd.v1.flight_loop_pb2 import FlightCommands

Columns = Mapping[str, Any]  # arrays of numbers, or of words
Metrics = dict[str, float]  # NaN stands for a figure that the flight did not reach


@dataclass(frozen=True)
class Batch:
    truths: list[Truth]
    commands: list[FlightCommands]

    def of(self, field: str) -> Array:
        return np.array([getattr(truth, field) for truth in self.truths])

    @cached_property
    def epochs_ns(self) -> IntArray:
        return np.array([truth.epoch_ns for truth in self.truths])

    @cached_property
    def states(self) -> Array:
        return self.of("state")


class Scorer(ABC):
    @abstractmethod
    def columns(self, batch: Batch) -> Columns: ...

    @abstractmethod
    def metrics(self, flight: Columns) -> Metrics:
        """The same names whatever the flight, even one of a single row. See also metric.py."""

    def notes(self, flight: Columns) -> list[str]:
        """Sentences for the summary."""
        return []


def by_axis(pattern: str, axes: tuple[str, ...] | str, rows: Array) -> dict[str, Array]:
    return {pattern.format(axis): rows[:, k] for k, axis in enumerate(axes)}


RTN = "radial", "along", "cross"


def settled_from(times_s: Array, good: BoolArray) -> float:
    """The time from which a condition holds for good."""
    if not good[-1]:
        return np.nan
    bad = np.flatnonzero(~good)
    return float(times_s[bad[-1] + 1 if len(bad) else 0])


def runs_of(holds: BoolArray) -> IntArray:
    """The first row of each run in which a condition holds, and the row after its last."""
    return np.flatnonzero(np.diff(np.concatenate([[0], holds, [0]]))).reshape(-1, 2).T


def burning(flight: Columns) -> BoolArray:
    """Whether there was thrust in the step that ends at each row."""
    spent: BoolArray = np.diff(flight.get("delta_v_m_s", 0 * flight["t_s"]), prepend=0) > 0
    return spent


def known(values: Array) -> Array:
    """Of a column in which an empty cell means that the figure does not apply."""
    return values[~np.isnan(values)]


def begun(values: Array) -> BoolArray:
    """The rows from a filter's first estimate on. A later gap is a miss, so it is among them."""
    rows: BoolArray = np.maximum.accumulate(~np.isnan(values))
    return rows


def largest(values: Array) -> float:
    """As with `mean` and `rms`, one NaN makes the figure one that was not reached."""
    return float(np.abs(values).max()) if values.size else np.nan


def mean(values: Array) -> float:
    return float(values.mean()) if values.size else np.nan


def rms(values: Array) -> float:
    return float(np.sqrt(mean(values**2)))
