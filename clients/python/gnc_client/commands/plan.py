"""The subcommands of `gncctl plan`."""

import typer

from gnc_client.commands.plan_avoidance import avoid
from gnc_client.commands.plan_correction import correction
from gnc_client.commands.plan_mission import COMMANDS

plan = typer.Typer(add_completion=False, no_args_is_help=True)
plan.command()(correction)
for planner in COMMANDS:
    plan.command()(planner)
plan.command()(avoid)
