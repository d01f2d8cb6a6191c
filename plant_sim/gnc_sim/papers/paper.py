"""What a paper's page is made of. Every number and verdict on it comes from the flights."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from matplotlib.figure import Figure

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import Columns
from gnc_sim.scoring.summary import Summary

NEVER = math.inf
NOT_REPRODUCED = "not reproduced"
_NEARLY = 1.15  # two simulations that do not share their inputs differ by so much


@dataclass(frozen=True)
class Flight:
    """With changes it is an experiment, which need not meet its scenario's requirements."""

    label: str
    scenario: str
    changes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Flown:
    flight: Flight
    scenario: Scenario
    summary: Summary
    columns: Columns

    @property
    def failed(self) -> bool:
        return not (self.flight.changes or self.summary.met)


Flights = Mapping[str, Flown]
Measure = Callable[[Flights], float]  # NaN for a figure that was not reached


def metric(key: str, name: str, scale: float = 1.0) -> Measure:
    return lambda flights: scale * flights[key].summary.metrics.get(name, math.nan)


@dataclass(frozen=True)
class Claim:
    """The paper says that its method gives at most `claimed`, or NEVER gets there.

    With None, the row only compares.
    """

    what: str
    claimed: float | None
    method: Measure | None
    ours: Measure | None
    why_not: str = ""  # shown only if it is not reproduced
    is_limit: bool = False  # which cannot be nearly kept

    def verdict(self, flights: Flights) -> str:
        if self.claimed is None or self.method is None:
            return ""
        value = self.method(flights)
        if self.claimed == NEVER:
            return "reproduced" if math.isnan(value) else NOT_REPRODUCED
        if value <= self.claimed:
            return "reproduced"
        return "nearly" if value <= _NEARLY * self.claimed and not self.is_limit else NOT_REPRODUCED


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    draw: Callable[[Flights], Figure]


@dataclass(frozen=True)
class Paper:
    title: str
    introduction: str
    flights: Mapping[str, Flight]
    claims: list[Claim]
    plots: list[Plot]
