"""Options that the subcommands share."""

from typing import Annotated

import typer

Name = Annotated[
    str, typer.Argument(metavar="NAME|FILE.toml", help="A shipped scenario, or a file.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="table.key=TOML_VALUE", help="Change one key. Repeatable."),
]
