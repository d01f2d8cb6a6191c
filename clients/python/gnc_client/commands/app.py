"""The table of subcommands."""

import typer

from gnc_client.commands.compare import compare
from gnc_client.commands.conjunction import conjunction
from gnc_client.commands.convert import convert
from gnc_client.commands.design import design
from gnc_client.commands.od import od
from gnc_client.commands.passes import passes
from gnc_client.commands.plan_avoidance import avoid
from gnc_client.commands.plan_correction import correction
from gnc_client.commands.plan_mission import COMMANDS
from gnc_client.commands.propagate import propagate
from gnc_client.commands.replay import replay
from gnc_client.commands.screen import screen

app = typer.Typer(
    help="The ground segment's calls to gncd. With no --connect, each starts a server of its own.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for command in (od, propagate, design, passes, conjunction, screen, convert, compare, replay):
    app.command()(command)

plan = typer.Typer(help="Plan a manoeuvre, and print its burns.", no_args_is_help=True)
for planner in (correction, *COMMANDS):
    plan.command()(planner)
plan.command()(avoid)
app.add_typer(plan, name="plan")
