"""A flight's metrics against its requirements."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from gnc_client.formats.text import replacing
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.density import DensityScorer
from gnc_sim.scoring.faults import FaultScorer
from gnc_sim.scoring.imaging import ImagingScorer
from gnc_sim.scoring.mission import MissionScorer
from gnc_sim.scoring.navigation import NavigationScorer
from gnc_sim.scoring.reentry import ReentryScorer
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gnc_sim.scoring.standing import StandingScorer, requirements_of
from gnc_sim.scoring.telemetry import read_columns, scorers_for
from gnc_sim.truth.plant import Truth
from gncd.errors import BadInput, suggest
from gncd.v1.flight_loop_pb2 import FlightCommands


@dataclass(frozen=True)
class Requirement:
    name: str
    value: float | None  # None: the flight never reached it
    limit: float
    met: bool
    reason: str = ""  # for a standing requirement that is missed

    @property
    def shown(self) -> str:
        return "not reached" if self.value is None else f"{self.value:.5g}"


@dataclass(frozen=True)
class Summary:
    scenario: str
    seed: int
    metrics: Metrics
    requirements: list[Requirement]
    notes: list[str]

    @property
    def met(self) -> bool:
        return all(requirement.met for requirement in self.requirements)

    def write(self, path: Path) -> None:
        tables = asdict(self)
        for requirement in tables["requirements"]:
            if not requirement["reason"]:
                del requirement["reason"]
        with replacing(path) as file:
            file.write(json.dumps(tables, indent=2) + "\n")


def measure(scorers: Sequence[Scorer], flight: Columns) -> Metrics:
    return {
        name: float(value) for scorer in scorers for name, value in scorer.metrics(flight).items()
    }


def _remarks(scenario: Scenario, scorers: Sequence[Scorer], flight: Columns) -> list[str]:
    readers = [one for one in scorers if isinstance(one, ImagingScorer | NavigationScorer)]
    notes = scenario.notes + [note for one in readers for note in one.notes(flight)]
    notes += [
        note
        for one in scorers
        if isinstance(one, DensityScorer | FaultScorer | MissionScorer | ReentryScorer)
        for note in one.notes()
    ]
    if not scenario.assumes_pointing:
        return notes
    turns = scenario.turns_to_burn
    how = "took up the direction of each burn at once" if turns else "held the orbit frame exactly"
    return [f"Pointing was assumed: attitude was not flown, and the body {how}.", *notes]


def check_requirements(scenario: Scenario, start: Truth) -> None:
    """Before the flight, so that a misspelt requirement does not waste it."""
    scorers = scorers_for(scenario)
    known = measure(scorers, read_columns(scorers, Batch([start], [FlightCommands()])))
    for name in scenario.setup.requirements:
        if name not in known:
            raise BadInput(
                f"requirements.{name}", f"is not a metric of this flight; {suggest(name, known)}"
            )


def summarise(
    scenario: Scenario,
    scorers: Sequence[Scorer],
    flight: Columns,
    timing: Metrics,
    stopped: str = "",
) -> Summary:
    """`stopped` is why the flight did not reach its end, if it was stopped."""
    metrics = measure(scorers, flight) | timing
    reached = {name: value for name, value in metrics.items() if math.isfinite(value)}
    (standing,) = (scorer for scorer in scorers if isinstance(scorer, StandingScorer))
    requirements = []
    for name, limit in requirements_of(scenario).items():
        met = reached.get(name, math.inf) <= limit
        reason = "" if met else standing.reason(name)
        requirements.append(Requirement(name, reached.get(name), limit, met, reason))
    (reentry,) = (scorer for scorer in scorers if isinstance(scorer, ReentryScorer))
    lost_s = (
        scenario.setup.duration_s - float(flight["t_s"][-1]) if stopped else reentry.cut_short_s
    )
    if lost_s:
        reason = stopped or "the vehicle re-entered while its orbit was being controlled"
        requirements.append(Requirement("flight_cut_short_s", lost_s, 0.0, False, reason))
    notes = _remarks(scenario, scorers, flight)
    return Summary(scenario.name, scenario.setup.seed, reached, requirements, notes)
