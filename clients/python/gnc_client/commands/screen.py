"""`gncctl screen`."""

from pathlib import Path
from typing import Annotated

import typer

from gnc_client.commands import common
from gnc_client.commands.conjunction import approach_facts
from gnc_client.formats.catalogue import read_catalogue
from gncd.astro.time import TimeScale, format_epoch
from gncd.errors import BadInput

_TITLES = "Object", "Closest (UTC)", "Miss m", "Radial m", "Along m", "Cross m", "Speed m/s"
_MOST_NOTES = 20  # that are printed; the JSON has all


def screen(
    ours: Annotated[Path, typer.Argument(help="The planned ephemeris, or an element set.")],
    catalogue: Annotated[
        list[Path], typer.Argument(help="Files of element sets or ephemerides, of any number each.")
    ],
    distance: Annotated[
        float, typer.Option(metavar="M", help="List the approaches that are nearer than this.")
    ] = 5000,
    start: common.Start = None,
    duration: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="By default all our ephemeris, or else a week."),
    ] = None,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
) -> None:
    if not 1 <= distance <= 1e6:
        raise BadInput("--distance", f"is {distance:g} m; it must be from 1 to 1e6")
    own = common.read_input(ours, time_scale, frame, satellite, date_order, strict=False)
    stated = common.scale_option(time_scale, "--time-scale"), common.frame_option(frame, "--frame")
    files = [read_catalogue(path, *stated, date_order) for path in catalogue]
    start_ns = common.epoch_option(start, "--start", own.time_scale)
    end_ns = common.after(own.span_ns[0] if start_ns is None else start_ns, duration, "--duration")
    others = [orbit for file in files for orbit in file.orbits]
    with common.open_client(connect, in_process, "orbit") as client:
        found = client.screen(own, others, distance, start_ns, end_ns)

    notes = [f"An object is not screened: {why}." for file in files for why in file.unreadable]
    notes += [*found.notes, *dict.fromkeys(note for orbit in others for note in orbit.notes)]
    approaches = [approach_facts(one) for one in found.approaches]
    first, last = (format_epoch(ns, TimeScale.UTC)[:19] for ns in found.span_ns)
    common.warn(*notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        common.warn(f"There are {len(notes) - _MOST_NOTES} more notes, which --json lists.")
    if not found.objects:
        raise BadInput("", f"no object of the catalogue can be followed from {first} to {last} UTC")
    if not as_json:
        rows = [
            [
                one["object"],
                one["tca"][:23],
                *(f"{m:.0f}" for m in (one["miss_distance_m"], *one["miss_rtn_m"])),
                f"{one['relative_speed_m_s']:.1f}",
            ]
            for one in approaches
        ]
        common.print_table(_TITLES, rows)
    facts = {"time_scale": TimeScale.UTC, "start": first, "stop": last, "distance_m": distance}
    common.conclude(
        as_json,
        facts | {"objects": found.objects, "approaches": approaches, "notes": notes},
        f"{len(approaches)} approaches within {distance:g} m, among {found.objects} objects, "
        f"from {first} to {last} UTC.",
    )
