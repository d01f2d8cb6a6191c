"""Flies a paper's flights, and writes its page."""

import math
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from gnc_client.client import Client
from gnc_client.pages.style import data_address
from gnc_sim.flight import FlightOptions, fly
from gnc_sim.papers.paper import NEVER, NOT_REPRODUCED, Claim, Flights, Flown, Measure, Paper
from gnc_sim.report.page import render
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.telemetry import Telemetry
from gncd.errors import BadInput, suggest

NAMES = "leo", "attitude", "geo", "drag-free"


class Finding(NamedTuple):
    what: str
    claimed: str
    method: str
    ours: str
    verdict: str
    why_not: str


def paper_named(name: str) -> Paper:
    if name not in NAMES:
        raise BadInput(name, f"is not one of the papers; {suggest(name, NAMES)}")
    paper: Paper = import_module(f"gnc_sim.papers.{name.replace('-', '_')}").PAPER
    return paper


def fly_all(
    paper: Paper,
    client: Client,
    out: Path,
    assignments: Sequence[str],
    seed: int | None,
    announce: Callable[[str], None],
) -> Flights:
    """Each into a folder of its own, with its report. All are read before the first is flown."""
    scenarios = {
        key: load_scenario(flight.scenario, [*flight.changes, *assignments], seed)
        for key, flight in paper.flights.items()
    }
    flights = {}
    for count, (key, scenario) in enumerate(scenarios.items(), 1):
        announce(f"Flying {key} ({count} of {len(scenarios)})")
        summary = fly(scenario, client, out / key, FlightOptions(record=False))
        columns = Telemetry(out / key / "telemetry.csv")
        flights[key] = Flown(paper.flights[key], scenario, summary, columns)
    return flights


def finding(claim: Claim, flights: Flights) -> Finding:
    def shown(measure: Measure | None) -> str:
        if measure is None:
            return ""
        return _number(value) if math.isfinite(value := measure(flights)) else "not reached"

    verdict = claim.verdict(flights)
    return Finding(
        claim.what,
        ""
        if claim.claimed is None
        else "never"
        if claim.claimed == NEVER
        else f"{claim.claimed:g}",
        shown(claim.method),
        shown(claim.ours),
        verdict,
        (claim.why_not or "We know of no cause.") if verdict == NOT_REPRODUCED else "",
    )


def write_page(path: Path, paper: Paper, flights: Flights, assignments: Sequence[str]) -> None:
    render(
        "paper.jinja",
        path,
        paper=paper,
        findings=[finding(claim, flights) for claim in paper.claims],
        plots=[(plot, data_address(plot.draw(flights))) for plot in paper.plots],
        flights=flights,
        assignments=assignments,
    )


def _number(value: float) -> str:
    return f"{value:.0f}" if value > 999 else f"{value:.3g}"
