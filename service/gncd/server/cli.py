"""The `gncd` command."""

import gc
from pathlib import Path
from typing import Annotated, Any

import typer

from gncd.cli.container import memory_limit_bytes
from gncd.errors import BadInput
from gncd.server.auth import Auth
from gncd.server.options import Options
from gncd.stream.credentials import read_token

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _file(meaning: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning, rich_help_panel="Security")


# A variable is named after its parameter, so the parameters' names are public.
@app.command(context_settings={"auto_envvar_prefix": "GNCD"})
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
            metavar="NAME=ADDR[,ADDR]", help="Have the loop call this service there. Repeatable."
        ),
    ] = None,
    workers: Annotated[
        int,
        typer.Option(
            min=1,
            max=64,
            metavar="N",
            help="Processes behind the one port; the limits are of each.",
        ),
    ] = Options.workers,
    max_streams: Annotated[
        int, typer.Option(min=1, metavar="N", help="Flight streams open at once.")
    ] = Options.max_streams,
    max_ground_calls: Annotated[
        int, typer.Option(min=1, metavar="N", help="Ground calls running at once.")
    ] = Options.max_ground_calls,
    max_load: Annotated[
        float,
        typer.Option(
            min=0,
            max=0.99,
            metavar="SHARE",
            help="Refuse new streams above this load of the event loop; 0 never does.",
        ),
    ] = Options.max_load,
    memory: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="MIB",
            help="Sets the largest request; by default the container's limit.",
        ),
    ] = None,
    grace: Annotated[
        float,
        typer.Option(min=0, metavar="SECONDS", help="How long calls may take to end on a stop."),
    ] = Options.grace_s,
    idle_timeout: Annotated[
        float,
        typer.Option(
            min=0.1,
            metavar="SECONDS",
            help="A stream that is silent or unread for this long is ended.",
        ),
    ] = Options.idle_timeout_s,
    remote_timeout: Annotated[
        float,
        typer.Option(
            min=0.1,
            metavar="SECONDS",
            help="After this long with no reply, the loop tries another replica.",
        ),
    ] = Options.remote_timeout_s,
    health: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT", help="Also serve health alone here, without TLS, for probes."
        ),
    ] = None,
    tls_cert: Annotated[Path | None, _file("This server's certificate chain, in PEM.")] = None,
    tls_key: Annotated[Path | None, _file("Its key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _file("Require client certificates from this CA.")
    ] = None,
    remote_ca: Annotated[
        Path | None, _file("Call remote services over TLS, trusting this CA.")
    ] = None,
    token_file: Annotated[
        Path | None, _file("Require this bearer token; or set GNCD_TOKEN.")
    ] = None,
    insecure: Annotated[
        bool,
        typer.Option(
            "--insecure", help="Listen beyond loopback unprotected.", rich_help_panel="Security"
        ),
    ] = False,
    rehearse: Annotated[
        bool,
        typer.Option(
            "--rehearse/--no-rehearse",
            help="Compile every kernel before serving, and not when a step first needs it.",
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
    auth = Auth(
        tls_cert, tls_key, tls_client_ca, remote_ca, read_token(token_file, "GNCD_TOKEN"), insecure
    )
    options = Options(
        listen,
        metrics,
        names,
        remotes,
        max_streams,
        max_ground_calls,
        grace,
        rehearse,
        health,
        idle_timeout,
        remote_timeout,
        auth,
        max_load,
        memory * 2**20 if memory else memory_limit_bytes(),
        workers,
    )
    gc.disable()  # importing makes many objects and no garbage
    from gncd.server.main import serve

    gc.freeze()
    gc.enable()
    serve(options, stop_with_stdin)
