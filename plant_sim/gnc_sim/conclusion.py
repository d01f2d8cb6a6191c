"""Scores a flight that has ended, and writes its summary, its log and its burns."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from gnc_sim.events.log import Level
from gnc_sim.events.schedule import PLANT, log_schedule
from gnc_sim.link import Link
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import dated
from gnc_sim.scoring.scorer import Columns, Metrics, Scorer
from gnc_sim.scoring.standing import requirements_of
from gnc_sim.scoring.summary import REJECTED, Summary, measure, summarise
from gnc_sim.scoring.telemetry import Telemetry
from gnc_sim.truth.burns import write_burns


class Conclusion(NamedTuple):
    summary: Summary
    telemetry: Columns
    metrics: Metrics  # those that are required have their curves


def conclude_flight(
    scenario: Scenario,
    link: Link,
    scorers: Sequence[Scorer],
    folder: Path,
    stopped: str,
    timing: Metrics | None = None,
) -> Conclusion:
    """From the telemetry in the folder. `stopped` is why it ended early, if it did."""
    telemetry, log = Telemetry(folder / "telemetry.csv"), link.log
    end_ns = scenario.after(float(telemetry["t_s"][-1]))
    log.extend_to(end_ns)
    log_schedule(log, scenario, end_ns)
    if link.plant.reentered:
        log.note(end_ns, PLANT, Level.INFO, "the vehicle re-entered")
    metrics = measure(scorers, telemetry, requirements_of(scenario)) | (timing or {}) | link.struck
    metrics[REJECTED] = dated(link.rejected, link.first_rejected_s)
    summary = summarise(scenario, scorers, telemetry, metrics, log, stopped)
    log.write(folder / "events.csv")
    write_burns(folder / "burns.csv", link.plant.burns)
    summary.write(folder / "summary.json")
    return Conclusion(summary, telemetry, metrics)
