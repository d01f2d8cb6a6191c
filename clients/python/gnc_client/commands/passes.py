"""`gncctl passes`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from gnc_client.commands import common
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.errors import BadInput
from gncd.v1.attitude_tracking_pb2 import FindPassesRequest, Pass
from gncd.v1.pointing_pb2 import GroundTarget


def _target(text: str) -> GroundTarget:
    name, _, place = text.rpartition("=")
    try:
        numbers = [float(part) for part in place.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3) or not (abs(numbers[0]) <= 90 and abs(numbers[1]) <= 360):
        raise BadInput(
            "--target", f"'{text}' is not [NAME=]LATITUDE,LONGITUDE[,HEIGHT] in degrees and metres"
        )
    latitude, longitude, height_m = [*numbers, 0.0][:3]
    where = {
        "latitude_rad": math.radians(latitude),
        "longitude_rad": math.radians(longitude),
        "height_m": height_m,
    }
    return GroundTarget(name=name or place, geodetic=where)


def _facts(one: Pass, scale: TimeScale) -> dict[str, str | float]:
    epochs_ns = {
        "rise": one.visible.start_tai_ns,
        "peak": one.peak_tai_ns,
        "set": one.visible.end_tai_ns,
    }
    numbers = "peak_elevation_rad", "closest_range_m", "peak_rate_rad_s", "rate_limit_rad_s"
    return {
        "target": one.target,
        **{key: format_epoch(ns, scale) for key, ns in epochs_ns.items()},
        **{key: getattr(one, key) for key in numbers},
    }


def passes(
    file: Annotated[
        Path,
        typer.Argument(help="Any orbit. An ephemeris or element set is followed while it lasts."),
    ],
    target: Annotated[
        list[str],
        typer.Option(metavar="[NAME=]LAT,LON[,HEIGHT]", help="Degrees and metres. Repeatable."),
    ],
    duration: Annotated[float, typer.Option(metavar="SECONDS", help="How far to look.")] = 86400,
    min_elevation: Annotated[
        float, typer.Option(min=0, max=89.9, metavar="DEG", help="Where a pass starts and ends.")
    ] = 0,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
    start: common.Start = None,
) -> None:
    targets = [_target(text) for text in target]
    orbit = common.read_input(file, time_scale, frame, satellite, date_order)
    camera = {"min_elevation_rad": math.radians(min_elevation)}
    start_ns = common.epoch_option(start, "--start", orbit.time_scale)
    request = FindPassesRequest(
        start_tai_ns=start_ns, duration_s=duration, targets=targets, camera=camera
    )
    with common.open_client(connect, in_process, "attitude") as client:
        found = client.find_passes(request, orbit)
    if as_json:
        common.conclude(
            True,
            {
                "time_scale": orbit.time_scale,
                "passes": [_facts(one, orbit.time_scale) for one in found],
            },
        )
        return
    rows = [
        (
            one.target,
            format_epoch(one.visible.start_tai_ns, orbit.time_scale)[:19],
            f"{(one.visible.end_tai_ns - one.visible.start_tai_ns) / SECOND:.0f}",
            f"{math.degrees(one.peak_elevation_rad):.1f}",
            f"{one.closest_range_m / 1e3:.0f}",
            f"{math.degrees(one.peak_rate_rad_s):.3f}",
        )
        for one in found
    ]
    common.print_table(
        (
            "Target",
            f"Rise ({orbit.time_scale})",
            "Length s",
            "Peak deg",
            "Closest km",
            "Peak deg/s",
        ),
        rows,
    )
    print(f"{len(found)} passes above {min_elevation:g} deg in {duration:g} s.")
