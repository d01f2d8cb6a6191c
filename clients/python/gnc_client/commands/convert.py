"""`gncctl convert`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.aem import is_aem, read_aem, write_aem
from gnc_client.formats.environment import read_finals
from gnc_client.formats.table import write_table
from gnc_client.formats.text import read_text, suffix_of
from gncd.astro.time import TimeScale, format_epoch
from gncd.errors import BadInput

_MOST_STATES = 10_000_000


def convert(
    file: Annotated[Path, typer.Argument(help="Any orbit, or an AEM.")],
    out: Annotated[
        Path,
        typer.Option(metavar="OUT.oem", help="An .oem, .opm or .csv; of an AEM, an .aem or .csv."),
    ],
    out_frame: common.OutFrame = None,
    out_time_scale: Annotated[
        str | None, typer.Option(metavar="S", help="By default the input's.")
    ] = None,
    step: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Sample anew: by SGP4, or by interpolation."),
    ] = None,
    duration: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Of that sampling; by default the input's."),
    ] = None,
    eop: Annotated[
        Path | None, typer.Option(metavar="FILE", help="IERS finals2000A, for the change of frame.")
    ] = None,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    as_json: common.Json = False,
) -> None:
    """Write an orbit or an attitude in another format, frame or time scale. It needs no server."""
    common.refuse_overwriting(file, out)
    scale = common.scale_option(out_time_scale, "--out-time-scale")
    if is_aem(read_text(file)):
        if out_frame or step or duration or eop:
            raise BadInput(str(file), "attitudes are written in the GCRF, at their own epochs")
        _convert_attitudes(file, out, scale, as_json)
        return
    if suffix_of(out) == ".aem":
        raise BadInput("--out", f"{file} holds no attitude")
    orbit = common.read_input(file, time_scale, frame, satellite, date_order)
    if step is not None or duration is not None:
        orbit = _sampled(orbit, step, duration)
    elif not orbit.has_velocities and suffix_of(out) != ".csv":
        common.warn(
            "The file has no velocities, so they are taken from the slope of its positions."
        )
        orbit = orbit.at(orbit.epochs_ns)
    target = common.frame_option(out_frame, "--out-frame") or orbit.frame
    orbit = orbit.in_frame(target, read_finals(eop, orbit.epochs_ns) if eop else None)
    common.conclude(
        as_json, *common.write_out(out, replace(orbit, time_scale=scale or orbit.time_scale))
    )


def _sampled(orbit: Ephemeris, step_s: float | None, duration_s: float | None) -> Ephemeris:
    start_ns, step_ns = (
        int(orbit.epochs_ns[0]),
        common.after(0, 60 if step_s is None else step_s, "--step") or 1,
    )
    end_ns = common.after(start_ns, duration_s, "--duration") or int(orbit.epochs_ns[-1])
    if (end_ns - start_ns) // step_ns > _MOST_STATES:
        raise BadInput("--step", f"gives more than {_MOST_STATES} states")
    return orbit.at(np.append(np.arange(start_ns, end_ns, step_ns), end_ns))


def _convert_attitudes(file: Path, out: Path, scale: TimeScale | None, as_json: bool) -> None:
    attitudes = read_aem(file)
    scale = scale or attitudes.time_scale
    if suffix_of(out) in (".oem", ".opm"):
        raise BadInput(str(file), "holds attitudes and no orbit; write an .aem or a .csv")
    if suffix_of(out) == ".csv":
        pairs = zip(attitudes.epochs_ns.tolist(), attitudes.quaternions.tolist(), strict=True)
        write_table(
            out,
            [f"time_{scale.lower()}", "qw", "qx", "qy", "qz"],
            ([format_epoch(epoch_ns, scale), *q] for epoch_ns, q in pairs),
        )
    else:
        write_aem(out, replace(attitudes, time_scale=scale))
    count = len(attitudes.epochs_ns)
    common.conclude(
        as_json,
        {"out": str(out), "states": count, "frame": "GCRF", "time_scale": scale},
        f"Wrote {count} attitudes to {out} (GCRF, {scale}).",
    )
