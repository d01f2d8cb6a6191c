"""The `gncd` command."""

import asyncio
import sys
from typing import Annotated

import structlog
import typer

from gncd.errors import BadInput
from gncd.server.options import Options
from gncd.server.serve import serve

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def gncd(
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Port 0 takes a free one.")
    ] = Options.listen,
    metrics: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Serve Prometheus metrics here.")
    ] = None,
    services: Annotated[
        str, typer.Option(metavar="NAME,...", help="The services to offer.")
    ] = ",".join(Options.services),
    remote: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HOST:PORT", help="Have the loop call this service there. Repeatable."
        ),
    ] = None,
    max_streams: Annotated[
        int, typer.Option(min=1, help="Flight streams open at once.")
    ] = Options.max_streams,
    max_ground_calls: Annotated[
        int, typer.Option(min=1, help="Ground calls running at once.")
    ] = Options.max_ground_calls,
    grace: Annotated[
        float,
        typer.Option(min=0, metavar="SECONDS", help="How long calls may take to end on a stop."),
    ] = Options.grace_s,
    rehearse: Annotated[
        bool,
        typer.Option(
            help="Compile every kernel before serving, and not when a step first needs it."
        ),
    ] = True,
    stop_with_stdin: Annotated[
        bool,
        typer.Option(
            "--stop-with-stdin", help="Stop when standard input closes, as when a parent dies."
        ),
    ] = False,
) -> None:
    """Serve guidance, navigation and control over gRPC. Logs are JSON lines on standard error."""
    remotes = {}
    for entry in remote or []:
        name, equals, remotes[name] = entry.partition("=")
        if not equals:
            raise BadInput("--remote", f"'{entry}' is not NAME=HOST:PORT")
    names = tuple(dict.fromkeys(name.strip() for name in services.split(",")))
    options = Options(
        listen, metrics, names, remotes, max_streams, max_ground_calls, grace, rehearse
    )
    _log_as_json()
    asyncio.run(serve(options, stop_with_stdin))


def _log_as_json() -> None:
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ],
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
