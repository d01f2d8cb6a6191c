"""`gncctl convert`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats import sp3_writer
from gnc_client.formats.aem import read_aem_in, write_aem
from gnc_client.formats.ccsds import kind_of
from gnc_client.formats.environment import read_finals
from gnc_client.formats.orbit import check_name
from gnc_client.formats.table import write_table
from gnc_client.formats.text import TextFile, suffix_of
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.values import check_epoch
from gncd.errors import BadInput

_MOST_STATES = 10_000_000


def convert(
    file: Annotated[Path, typer.Argument(help="Any orbit, or an AEM.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="OUT.oem",
            help="An .oem, .xml, .opm, .csv, .sp3 or .e; of an AEM, an .aem or .csv.",
        ),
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
    start: common.Start = None,
) -> None:
    common.refuse_overwriting(file, out)
    scale = common.scale_option(out_time_scale, "--out-time-scale")
    if kind_of(opened := TextFile(file)) == "AEM":
        if out_frame or step or duration or eop or start:
            raise BadInput(str(file), "attitudes are written in the GCRF, at their own epochs")
        _convert_attitudes(opened, out, scale, as_json)
        return
    if suffix_of(out) == ".aem":
        raise BadInput("--out", f"{file} holds no attitude")
    common.check_out(out, out_frame, eop)
    held = {".sp3": sp3_writer.TIME_SCALES, ".e": (TimeScale.UTC,)}.get(suffix_of(out), TimeScale)
    if scale and scale not in held:
        raise BadInput("--out-time-scale", f"{suffix_of(out)} is written in {', '.join(held)}")
    orbit = common.read_input(opened, time_scale, frame, satellite, date_order)
    if (step, duration, start) != (None,) * 3:
        orbit = _sampled(
            orbit, step, duration, common.epoch_option(start, "--start", orbit.time_scale)
        )
    usual = Frame.ITRF if suffix_of(out) == ".sp3" else orbit.frame
    target = common.frame_option(out_frame, "--out-frame") or usual
    orbit = orbit.in_frame(target, read_finals(eop, orbit.epochs_ns) if eop else None)
    common.conclude(
        as_json, *common.write_out(out, replace(orbit, time_scale=scale or orbit.time_scale))
    )


def _sampled(
    orbit: Ephemeris, step_s: float | None, duration_s: float | None, asked_ns: int | None
) -> Ephemeris:
    """A span that is asked for must start and end where the orbit is known."""
    step_ns = common.after(0, 60 if step_s is None else step_s, "--step") or 1
    first_ns, last_ns = orbit.span_ns
    start_ns = first_ns if asked_ns is None else asked_ns
    end_ns = common.after(start_ns, duration_s, "--duration")
    end_ns = check_epoch(end_ns, "--duration") if end_ns else start_ns if orbit.theory else last_ns
    if (end_ns - start_ns) // step_ns > _MOST_STATES:
        raise BadInput("--step", f"gives more than {_MOST_STATES} states")
    for epoch_ns in (start_ns, end_ns):
        known = (
            orbit.covers(np.array([epoch_ns]))[0]
            if orbit.theory
            else first_ns <= epoch_ns <= last_ns
        )
        if not known:
            raise orbit.no_state_at(epoch_ns)
    return orbit.resampled(step_ns, start_ns, end_ns)


def _convert_attitudes(file: TextFile, out: Path, scale: TimeScale | None, as_json: bool) -> None:
    attitudes = read_aem_in(file)
    scale = scale or attitudes.time_scale
    if suffix_of(out) in (".oem", ".opm"):
        raise file.error(None, "holds attitudes and no orbit; write an .aem or a .csv")
    check_name(out, (".aem", ".csv"))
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
