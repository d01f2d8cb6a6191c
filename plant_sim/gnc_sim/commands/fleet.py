"""`gncsim fleet`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from gnc_client.commands import common
from gnc_sim.campaign.constellation import Constellation
from gnc_sim.campaign.runs import Campaign
from gnc_sim.commands.options import Assignments, Name
from gnc_sim.commands.verdict import conclude


def fleet(
    name: Name,
    vehicles: Annotated[int, typer.Option(min=1, max=100_000, metavar="N", help="How many.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default out/NAME-fleet.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Of the first vehicle.")
    ] = None,
    assignments: Assignments = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
) -> None:
    planned = Campaign.of(name, assignments or (), seed)
    scenario, console = planned.nominal(), Console(stderr=True)
    out, flown = out or Path("out") / f"{scenario.name}-fleet", Constellation(planned, vehicles)
    with (
        common.open_client(connect, in_process) as client,
        Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task("Flying", total=scenario.setup.duration_s)
        outcomes = flown.fly(client, out, lambda flown_s: bar.update(task, completed=flown_s))
    try:
        conclude(out, scenario, outcomes, "vehicle")
    finally:
        if flown.signal:
            print("Interrupted. The report is of the part flown.", file=sys.stderr)
            raise typer.Exit(128 + flown.signal)
        if flown.lost:
            raise flown.lost
