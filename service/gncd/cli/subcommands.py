"""A command whose subcommands are imported only when one is chosen, so that it starts quickly."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any, NamedTuple

import typer
from typer.core import TyperGroup


class Subcommand(NamedTuple):
    source: str  # "module:name", of a function or of a Typer
    help: str


def command_of(subcommands: Mapping[str, Subcommand], help: str) -> typer.Typer:
    class Group(TyperGroup):
        def resolve_command(self, ctx: Any, args: list[str]) -> Any:
            name, _, rest = super().resolve_command(ctx, args)
            return name, name and _imported(name, subcommands[name]), rest

    app = typer.Typer(
        cls=Group,
        help=help,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for name, subcommand in subcommands.items():  # enough to list it, and to suggest it
        app.command(name, help=subcommand.help)(lambda: None)
    return app


def _imported(name: str, subcommand: Subcommand) -> Any:
    app = found = resolve_name(subcommand.source)
    if not isinstance(found, typer.Typer):
        app = typer.Typer(add_completion=False)
        app.command()(found)
    command = typer.main.get_command(app)
    command.name, command.help = name, subcommand.help
    return command
