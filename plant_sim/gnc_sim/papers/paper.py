"""What a paper's page is made of. Every number and verdict on it comes from the flights."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from matplotlib.figure import Figure

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import Columns
from gnc_sim.scoring.summary import Summary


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
    """It is reproduced if the paper's method gives at most `claimed`, or 15 % more.

    That much lies between two simulations that do not share their inputs. With no `claimed`, the
    paper gives no figure and the row only compares.
    """

    what: str
    claimed: float | None
    method: Measure
    ours: Measure | None
    why_not: str = ""  # shown only if it is not reproduced
    allowance: float = 1.15

    def is_reproduced(self, flights: Flights) -> bool | None:
        return (
            None if self.claimed is None else self.method(flights) <= self.allowance * self.claimed
        )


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
