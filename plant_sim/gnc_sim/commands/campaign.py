"""`gncsim campaign`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from gnc_sim.campaign.runs import Campaign
from gnc_sim.commands.options import Assignments, Name
from gnc_sim.commands.verdict import conclude
from gncd.errors import BadInput


def campaign(
    name: Name,
    runs: Annotated[int, typer.Option(min=1, max=1_000_000, metavar="N", help="How many flights.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default out/NAME-campaign.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="Of the first run.")] = None,
    assignments: Assignments = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDR", help="A dask scheduler; by default a local cluster."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Of the local cluster; one a core by default."),
    ] = None,
) -> None:
    from gnc_sim.campaign.run_log import fly_campaign  # dask is slow to import

    if scheduler and workers:
        raise BadInput("--workers", "is for the local cluster; a scheduler has its own")
    planned = Campaign.of(name, assignments or (), seed)
    scenario, console = planned.nominal(), Console(stderr=True)
    out = out or Path("out") / f"{scenario.name}-campaign"
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Flying", total=runs)

        def show(done: int) -> None:
            bar.update(task, completed=done)
            if not console.is_terminal and done % max(runs // 20, 1) == 0:
                console.print(f"{done} of {runs} runs")

        try:
            outcomes = fly_campaign(planned, runs, out, scheduler, workers, show)
        except KeyboardInterrupt:
            console.print("Stopped. The same command goes on from here.")
            raise
    conclude(out, scenario, outcomes, "run")
