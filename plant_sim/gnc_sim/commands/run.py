"""`gncsim run`."""

import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text
from typer.core import TyperCommand

from gnc_client.commands import common
from gnc_sim.commands.options import Assignments, Name
from gnc_sim.flight import FlightOptions, Interrupted, fly
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.reentry import REENTRY
from gnc_sim.scoring.summary import Summary
from gncd.cli.entry_point import REQUIREMENT_MISSED

app = typer.Typer(add_completion=False)


class _RunCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Typer has no option whose value may be left out."""
        bare = [
            word == "--realtime" and not re.fullmatch(r"-?[\d.]+(e-?\d+)?", after)
            for word, after in pairwise([*args, ""])
        ]
        return super().parse_args(
            ctx, [word + "=1" * alone for word, alone in zip(args, bare, strict=True)]
        )


@app.command(cls=_RunCommand)
def run(
    name: Name,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default out/NAME.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="Of all noise.")] = None,
    assignments: Assignments = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    reopen_every: Annotated[
        float | None,
        typer.Option(
            min=0, metavar="SECONDS", help="Resume from a checkpoint on a new stream this often."
        ),
    ] = None,
    step_timeout: Annotated[
        float | None,
        typer.Option(
            min=0.1,
            metavar="SECONDS",
            help="Take a server for gone after this long; 60 by default.",
        ),
    ] = None,
    realtime: Annotated[
        float | None,
        typer.Option(
            min=1e-3, metavar="[FACTOR]", help="Pace by the clock, and count missed deadlines."
        ),
    ] = None,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Go on from the last checkpoint of the recording in --out."),
    ] = False,
) -> None:
    scenario = load_scenario(name, assignments or (), seed)
    out = out or Path("out") / scenario.name
    console = Console(stderr=True)
    with (
        common.open_client(connect, in_process) as client,
        Progress(
            console=console, transient=True, refresh_per_second=4, disable=not console.is_terminal
        ) as bar,
    ):
        task = bar.add_task("Starting (a first run may compile, for up to a minute)", total=None)
        client.step_timeout_s = step_timeout or client.step_timeout_s
        total_s = scenario.setup.duration_s

        def show(flown_s: float) -> None:
            bar.update(task, description="Flying", total=total_s, completed=flown_s)

        options = FlightOptions(
            reopen_every_s=reopen_every, realtime_factor=realtime, progress=show, resume=resume
        )
        try:
            summary = fly(scenario, client, out, options)
        except Interrupted as stop:
            kept = f"The files in {out} are as they were."
            if stop.flown_s is not None:
                kept = f"The first {stop.flown_s:g} s are in {out}; add --resume to go on."
            print(f"Interrupted. {kept}", file=sys.stderr)
            raise typer.Exit(128 + stop.signal) from None
    _print(summary)
    print(
        f"Flew {summary.metrics.get(REENTRY, total_s):g} s in {summary.metrics['wall_time_s']:.1f} "
        f"s. Report: {out / 'report.html'}"
    )
    if not summary.met:
        raise typer.Exit(REQUIREMENT_MISSED)


def _print(summary: Summary) -> None:
    table = Table(
        "Requirement",
        "Value",
        "At most",
        "",
        title=Text(f"{summary.scenario}, seed {summary.seed}"),
    )
    for requirement in summary.requirements:
        verdict = Text("met", "green") if requirement.met else Text("MISSED", "bold red")
        table.add_row(requirement.name, requirement.shown, f"{requirement.limit:g}", verdict)
    if summary.requirements:
        Console().print(table)
    for sentence in (*summary.verdict, *(miss.explanation for miss in summary.misses)):
        print(sentence)
    for note in summary.notes:
        print(note)
    if "missed_deadlines" in summary.metrics:
        print(f"Missed deadlines: {summary.metrics['missed_deadlines']:g}.")
