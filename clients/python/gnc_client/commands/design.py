"""`gncctl design`."""

import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import Frame
from gncd.astro.reference_design import Cycle, read_local_time
from gncd.astro.time import TimeScale, parse_scaled_epoch
from gncd.codec.values import read_state
from gncd.errors import BadInput, within
from gncd.v1.orbit_control_pb2 import DesignReferenceRequest

_FLAGS = {
    "repeat": "--repeat",
    "height_m": "--height",
    "inclination_rad": "--inclination",
    "raan_rad": "--raan",
}


def design(
    epoch: Annotated[
        str,
        typer.Option(metavar="T", help="Of the ascending node; in UTC unless it ends in a scale."),
    ],
    repeat: Annotated[
        str | None, typer.Option(metavar="DAYS/ORBITS", help="The cycle of the ground track.")
    ] = None,
    height: Annotated[
        float | None,
        typer.Option(
            metavar="M", help="In place of a cycle: the mean a, less the equator's radius."
        ),
    ] = None,
    inclination: Annotated[
        float | None,
        typer.Option(
            metavar="DEG", min=5, max=175, help="The mean one. Without it, Sun-synchronous."
        ),
    ] = None,
    node_time: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="The ascending node's mean local time.")
    ] = None,
    raan: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="In place of that: the node's right ascension of date."),
    ] = None,
    degree: Annotated[
        int | None,
        typer.Option(
            min=2,
            max=120,
            metavar="N",
            help="Of the field that it will be flown in; 40 by default.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="OUT.opm", help="Write its state at the epoch.")
    ] = None,
    out_frame: Annotated[str | None, typer.Option(metavar="F", help="GCRF by default.")] = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
) -> None:
    if (repeat is None) == (height is None):
        raise BadInput("--repeat", "or else --height is needed, and not both")
    if node_time is not None and raan is not None:
        raise BadInput("--raan", "cannot be used with --node-time")
    if node_time is None and raan is None and inclination is None:
        raise BadInput("--node-time", "is needed for a Sun-synchronous orbit")
    if out:
        common.check_out(out, out_frame)
    frame = common.frame_option(out_frame, "--out-frame") or Frame.GCRF
    request = DesignReferenceRequest(
        height_m=height, gravity_degree=degree, raan_rad=math.radians(raan or 0)
    )
    with within("--epoch"):
        request.epoch_tai_ns = parse_scaled_epoch(epoch, TimeScale.UTC)
    if repeat is not None:
        with within("--repeat"):
            request.repeat.days, request.repeat.orbits = Cycle.named(repeat)
    if node_time is not None:
        with within("--node-time"):
            request.node_local_time_s = 3600 * read_local_time(node_time)
    if inclination is not None:
        request.inclination_rad = math.radians(inclination)
    with common.open_client(connect, in_process, "orbit") as client:
        try:
            found = client.design_reference(request)
        except BadInput as error:
            raise BadInput(_FLAGS.get(error.field, error.field), error.cause) from None

    reference, i_deg = found.reference, math.degrees(found.mean_i_rad)
    facts: dict[str, Any] = {
        "mean_a_m": found.mean_a_m,
        "mean_e": found.mean_e,
        "mean_i_deg": i_deg,
        "period_s": found.period_s,
        "cycle_s": reference.cycle_s if repeat else None,
        "closure_m": found.closure_m if repeat else None,
        "gravity_degree": reference.gravity_degree,
    }
    sentences = [
        f"Mean a {found.mean_a_m:.0f} m ({(found.mean_a_m - EARTH_RADIUS) / 1e3:.1f} km up), "
        f"e {found.mean_e:.6f}, i {i_deg:.4f} deg; {found.period_s:.2f} s from node to node."
    ]
    if repeat:
        sentences.append(
            f"At degree {reference.gravity_degree} it repeats after {reference.cycle_s:.3f} s, "
            f"within {found.closure_m:.2f} m."
        )
    if out:
        epoch_ns, state = read_state(reference.state)
        orbit = Ephemeris(np.array([epoch_ns]), state[None], Frame.GCRF, name="REFERENCE")
        written, sentence = common.write_out(out, orbit.in_frame(frame))
        facts, sentences = facts | written, [*sentences, sentence]
    common.conclude(as_json, facts, *sentences)
