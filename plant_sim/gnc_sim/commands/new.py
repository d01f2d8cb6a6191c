"""`gncsim new`."""

from pathlib import Path
from typing import Annotated

import typer

from gnc_client.commands import common
from gnc_sim.scenario.template import write_template


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The scenario to write.")],
    orbit: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from this TLE, OPM, OEM or other orbit."),
    ] = None,
    satellite: common.Satellite = None,
) -> None:
    write_template(file, orbit, satellite)
    print(f"Wrote {file}. Fly it with: gncsim run {file}")
