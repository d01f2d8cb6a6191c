"""How `gncsim campaign` and `gncsim fleet` end."""

from pathlib import Path

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gnc_sim.campaign.runs import Outcome
from gnc_sim.scenario.load import Scenario
from gncd.cli.entry_point import REQUIREMENT_MISSED


def conclude(out: Path, scenario: Scenario, outcomes: list[Outcome], each: str) -> None:
    """Writes the report and prints the worst cases. `each` is the word for one of the flights."""
    from gnc_sim.campaign.summary import write_summary  # matplotlib is slow to import

    flights = f"{len(outcomes)} {each}s"
    found = write_summary(out, scenario, outcomes, each)
    table = Table(
        "Requirement", "Median", "Worst", "At most", title=Text(f"{scenario.name}, {flights}")
    )
    for metric, worst in found["worst"].items():
        figures = found["percentiles"].get(metric, {}).get("p50"), worst["value"], worst["limit"]
        table.add_row(metric, *("not reached" if v is None else f"{v:.5g}" for v in figures))
    if found["worst"]:
        Console().print(table)
    low, high = found["pass_rate_95"]
    print(f"{found['passed']} of {flights} passed ({low:.1%} to {high:.1%}, with 95% confidence).")
    print(f"Report: {out / 'report.html'}")
    if found["failed"]:
        raise typer.Exit(REQUIREMENT_MISSED)
