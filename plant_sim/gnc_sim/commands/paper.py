"""`gncsim paper`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gnc_client.commands import common
from gnc_sim.commands.options import Assignments
from gncd.cli.entry_point import REQUIREMENT_MISSED


def paper(
    name: Annotated[str, typer.Argument(metavar="leo|attitude|geo|drag-free", help="Which one.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default out/paper-NAME.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="Of all noise.")] = None,
    assignments: Assignments = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
) -> None:
    from gnc_sim.papers import page  # matplotlib is slow to import

    chosen, out, changes = (
        page.paper_named(name),
        out or Path(f"out/paper-{name}"),
        assignments or [],
    )
    with common.open_client(connect, in_process) as client:
        flights = page.fly_all(chosen, client, out, changes, seed, Console(stderr=True).print)
    page.write_page(out / "report.html", chosen, flights, changes)
    table = Table("Claim", "Paper", "Its method", "Ours", "")
    for claim in chosen.claims:
        table.add_row(*map(Text, page.finding(claim, flights)[:-1]))
    Console().print(table)
    print(f"Report: {out / 'report.html'}")
    if failed := [key for key, flown in flights.items() if flown.failed]:
        print(f"These flights missed a requirement: {', '.join(failed)}.")
        raise typer.Exit(REQUIREMENT_MISSED)
