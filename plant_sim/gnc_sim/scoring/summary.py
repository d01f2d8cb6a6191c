"""A flight's metrics against its requirements."""

import json
import math
from collections.abc import Container, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from gnc_client.formats.text import replacing
from gnc_sim.events.log import EventLog
from gnc_sim.events.verdict import Miss, Verdict
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import dated
from gnc_sim.scoring.reentry import ReentryScorer
from gnc_sim.scoring.requirement import Requirement
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gnc_sim.scoring.standing import StandingScorer, requirements_of
from gnc_sim.scoring.telemetry import read_columns, scorers_for
from gnc_sim.truth.plant import Truth
from gncd.errors import BadInput, suggest
from gncd.v1.flight_loop_pb2 import FlightCommands

REJECTED, _CUT_SHORT = "rejected_steps", "flight_cut_short_s"


@dataclass(frozen=True)
class Summary:
    scenario: str
    seed: int
    metrics: Metrics
    requirements: list[Requirement]
    notes: list[str]
    verdict: list[str]
    misses: list[Miss]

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


def measure(
    scorers: Sequence[Scorer], flight: Columns, with_curves: Container[str] = ()
) -> Metrics:
    """Only those that are named keep the curves that they were read from."""
    return {
        name: value if name in with_curves else float(value)
        for scorer in scorers
        for name, value in scorer.metrics(flight).items()
    }


def _remarks(scenario: Scenario, scorers: Sequence[Scorer], flight: Columns) -> list[str]:
    notes = scenario.notes + [note for one in scorers for note in one.notes(flight)]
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
        if name not in known and name != REJECTED:
            raise BadInput(
                f"requirements.{name}", f"is not a metric of this flight; {suggest(name, known)}"
            )


def summarise(
    scenario: Scenario,
    scorers: Sequence[Scorer],
    flight: Columns,
    metrics: Metrics,
    log: EventLog,
    stopped: str = "",
) -> Summary:
    """`stopped` is why the flight did not reach its end, if it was stopped."""
    reached = {name: float(value) for name, value in metrics.items() if math.isfinite(value)}
    (standing,) = (scorer for scorer in scorers if isinstance(scorer, StandingScorer))
    limits, requirements = requirements_of(scenario), []
    if reached.get(REJECTED):
        limits.setdefault(REJECTED, 0.0)
    for name, limit in limits.items():
        met = reached.get(name, math.inf) <= limit
        reason = "" if met else standing.reason(name)
        requirements.append(Requirement(name, reached.get(name), limit, met, reason))
    (reentry,) = (scorer for scorer in scorers if isinstance(scorer, ReentryScorer))
    end_s = float(flight["t_s"][-1])
    if lost_s := scenario.setup.duration_s - end_s if stopped else reentry.cut_short_s:
        reason = stopped or "the vehicle re-entered while its orbit was being controlled"
        requirements.append(Requirement(_CUT_SHORT, lost_s, 0.0, False, reason))
    verdict = Verdict(scenario, log, flight["t_s"])
    return Summary(
        scenario.name,
        scenario.setup.seed,
        reached,
        requirements,
        _remarks(scenario, scorers, flight),
        verdict.sentences(requirements),
        verdict.misses(requirements, metrics | {_CUT_SHORT: dated(lost_s, end_s)}),
    )
