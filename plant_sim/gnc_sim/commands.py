"""The subcommands of `gncsim`."""

import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text
from typer.core import TyperCommand

from gnc_client.commands import common
from gnc_sim.campaign.runs import Campaign
from gnc_sim.flight import FlightOptions, Interrupted, fly
from gnc_sim.scenario.files import find, read_tables, shipped_names
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scenario.template import write_template
from gnc_sim.scoring.reentry import REENTRY
from gnc_sim.scoring.summary import Summary
from gncd.cli.entry_point import REQUIREMENT_MISSED
from gncd.errors import BadInput

app = typer.Typer(
    help="Fly a simulated spacecraft against the gncd services.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

Name = Annotated[
    str, typer.Argument(metavar="NAME|FILE.toml", help="A shipped scenario, or a file.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="table.key=TOML_VALUE", help="Change one key. Repeatable."),
]


@app.command("list")
def list_scenarios() -> None:
    """Name the shipped scenarios."""
    width = max(map(len, shipped_names()))
    for name in shipped_names():
        print(f"{name:{width}}  {read_tables(find(name))['description']}")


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


@app.command()
def new(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The scenario to write.")],
    orbit: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from this TLE, OPM, OEM or other orbit."),
    ] = None,
    satellite: common.Satellite = None,
) -> None:
    """Write a commented scenario to adapt to your own vehicle."""
    write_template(file, orbit, satellite)
    print(f"Wrote {file}. Fly it with: gncsim run {file}")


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
    """Fly a scenario, score it from truth and write its report.

    Exits 1 if a requirement is missed. After Ctrl-C it writes the part flown, and exits 130.
    """
    scenario = load_scenario(name, assignments or (), seed)
    out = out or Path("out") / scenario.name
    console = Console(stderr=True)
    with (
        common.open_client(connect, in_process) as client,
        Progress(
            console=console, transient=True, refresh_per_second=4, disable=not console.is_terminal
        ) as bar,
    ):
        task = bar.add_task("Starting (the first run compiles, for a minute or two)", total=None)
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


@app.command()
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
    """Fly a scenario many times, dispersed as its file says. Given again, it goes on where it
    stopped.

    Exits 1 if any run misses a requirement.
    """
    from gnc_sim.campaign.run_log import fly_campaign  # dask and matplotlib are slow to import
    from gnc_sim.campaign.summary import write_summary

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
    found = write_summary(out, scenario, outcomes)
    table = Table(
        "Requirement", "Median", "Worst", "At most", title=Text(f"{scenario.name}, {runs} runs")
    )
    for metric, worst in found["worst"].items():
        figures = found["percentiles"].get(metric, {}).get("p50"), worst["value"], worst["limit"]
        table.add_row(metric, *("not reached" if v is None else f"{v:.5g}" for v in figures))
    if found["worst"]:
        Console().print(table)
    low, high = found["pass_rate_95"]
    print(
        f"{found['passed']} of {runs} runs passed ({low:.1%} to {high:.1%}, with 95% confidence)."
    )
    print(f"Report: {out / 'report.html'}")
    if found["failed"]:
        raise typer.Exit(REQUIREMENT_MISSED)


@app.command()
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
    """Fly a paper's experiments, and write a page with its claims, its method and our best law.

    Exits 1 if a flight misses its own requirements. A claim that does not reproduce is no miss.
    """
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
    for requirement in summary.requirements:
        if requirement.reason:
            print(f"{requirement.name} is missed: {requirement.reason}.")
    for note in summary.notes:
        print(note)
    if "missed_deadlines" in summary.metrics:
        print(f"Missed deadlines: {summary.metrics['missed_deadlines']:g}.")
