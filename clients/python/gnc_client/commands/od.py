"""`gncctl od`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.constellation import PreciseOrbits
from gnc_client.determination import DeterminedOrbit
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ocean_tides import read_ocean_tides
from gnc_client.formats.range_table import Ranges, has_ranges, read_range_table
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.table import Table
from gnc_client.formats.text import TextFile
from gncd.astro.frames import Frame
from gncd.errors import BadInput
from gncd.v1.gnss_pb2 import GnssRanges
from gncd.v1.navigation_pb2 import NavigationSettings


def od(
    file: Annotated[
        Path,
        typer.Argument(help="Fixes (time,x_m,y_m,z_m) or any orbit; with --sp3, pseudoranges."),
    ],
    out: common.OutOrbit,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    out_frame: common.OutFrame = None,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Use the whole arc for every state.")
    ] = False,
    sigma: Annotated[
        float | None,
        typer.Option(metavar="M", help="Of a position per axis (2 by default), or of a range (1)."),
    ] = None,
    velocity_sigma: Annotated[
        float | None, typer.Option(metavar="M/S", help="Velocity error per axis; 0.05 by default.")
    ] = None,
    sp3: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="GNSS orbits and clocks. Repeatable.")
    ] = None,
    predict: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Go on past the arc, with the fitted drag and sunlight."
        ),
    ] = None,
    step: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Of the states written; with --predict, of the prediction (60 by default).",
        ),
    ] = None,
    covariance: Annotated[
        bool, typer.Option("--covariance", help="Write that of every state into the OEM.")
    ] = False,
    satellite: common.Satellite = None,
    ocean_tides: common.OceanTideFile = None,
    degree: common.Degree = None,
    mass: common.Mass = None,
    drag_area: common.DragArea = None,
    radiation_area: common.RadiationArea = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
    correlated: Annotated[
        float,
        typer.Option(
            min=0, max=0.9999, metavar="PART", help="Of a position's variance, that lasts a while."
        ),
    ] = 0.5,
    correlation_time: Annotated[
        float, typer.Option(min=1, metavar="SECONDS", help="How long that part lasts.")
    ] = 150,
    initial: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A first guess, for measurements that are far apart."),
    ] = None,
) -> None:
    """Determine an orbit from GNSS fixes or pseudoranges, and write a state for each epoch."""
    common.check_out(out, out_frame, file, initial, *sp3 or ())
    target = common.frame_option(out_frame, "--out-frame")
    ranges = _read_ranges(file, sp3, time_scale, date_order) if sp3 else None
    fixes = None if ranges else _read_fixes(file, time_scale, frame, satellite, date_order)
    forces = {
        "gravity_degree": degree,
        "solid_tides": True,
        "ocean_tides": read_ocean_tides(ocean_tides) if ocean_tides else None,
    }
    errors: dict[str, Any] = {
        "position_sigma_m": sigma,
        "velocity_sigma_m_s": velocity_sigma,
        "correlated_fraction": correlated,
        "fix_correlation_s": correlation_time,
    }
    if ranges:
        errors = {"ranging": {"range_sigma_m": sigma, "rate_sigma_m_s": velocity_sigma}}
    areas = {"mass_kg": mass, "drag_area_m2": drag_area, "radiation_area_m2": radiation_area}
    settings = NavigationSettings(
        vehicle=common.vehicle_with(fixes.vehicle if fixes else None, **areas),
        orbit={"forces": forces, **errors},
    )
    guess = (
        common.read_input(initial, time_scale, frame, satellite, date_order, False)
        if initial
        else None
    )
    measured: Ephemeris | list[GnssRanges] = (
        fixes.useable() if fixes else ranges.epochs if ranges else []
    )
    ahead_s, within_s = (step, None) if predict else (None, step)
    with common.open_client(connect, in_process, "navigation") as client:
        found = client.determine_orbit(
            measured, settings, smooth, predict, ahead_s, within_s, guess
        )
    ephemeris = found.ephemeris.in_frame(target or (fixes.frame if fixes else Frame.ITRF))
    ephemeris = replace(
        ephemeris, vehicle=settings.vehicle if settings.HasField("vehicle") else None
    )
    ephemeris = replace(ephemeris, time_scale=ranges.time_scale) if ranges else ephemeris
    facts, wrote = common.write_out(
        out, ephemeris if covariance else replace(ephemeris, covariances_gcrf=None)
    )
    given = (
        len(measured.states)
        if isinstance(measured, Ephemeris)
        else sum(len(epoch.ranges) for epoch in measured)
    )
    counts, sentence = _account(found, given, ranges)
    common.conclude(
        as_json, facts | counts, f"{'Smoothed' if smooth else 'Filtered'} {sentence}", wrote
    )


def _account(
    found: DeterminedOrbit, given: int, ranges: Ranges | None
) -> tuple[dict[str, Any], str]:
    """Of every measurement, as facts and as a sentence. What is amiss goes into notes."""
    report, kind = found.report, "ranges" if ranges else "fixes"
    zeros = ranges.zeros if ranges else ()
    rejected = Counter([*report.outlier_satellites, *zeros])
    outliers, total = len(report.outliers_tai_ns) + len(zeros), given + len(zeros)
    if rejected:
        named = ", ".join(f"{name} ({count})" for name, count in rejected.most_common(8))
        common.warn(
            f"Ranges were rejected of {named}" + f"; {len(zeros)} were zero" * bool(zeros) + "."
        )
    if (unused := total - report.used - outliers) > 0:
        common.warn(f"{unused} {kind} came before any orbit could be found, and were not used.")
    if report.restarts or (len(report.outliers_tai_ns) > report.used / 10 and len(rejected) != 1):
        common.warn(
            f"The filter was lost {report.restarts} times and rejected {outliers} {kind}. Unless "
            f"the vehicle manoeuvred, check {'--time-scale' if ranges else '--frame'} and --sigma."
        )
    facts = {"used": report.used, "outliers": outliers, "residual_ratio": found.residual_ratio}
    residuals = f"residuals {found.residual_ratio:.2f} times those expected"
    sentence = f"{total} {kind}: {outliers} outliers, {residuals}."
    return facts | ({"rejected": dict(rejected)} if ranges else {}), sentence


def _read_ranges(
    file: Path, sp3: list[Path], time_scale: str | None, date_order: common.InDateOrder
) -> Ranges:
    files, scale = [TextFile(path) for path in sp3], common.scale_option(time_scale, "--time-scale")
    orbits = PreciseOrbits([read_sp3(one) for one in files])
    ranges = read_range_table(TextFile(file), scale, orbits, date_order)
    common.warn(*(note for one in files for note in one.notes), *ranges.notes)
    return ranges


def _read_fixes(
    file: Path,
    time_scale: str | None,
    frame: str | None,
    satellite: str | None,
    date_order: common.InDateOrder,
) -> Ephemeris:
    opened = TextFile(file)
    try:
        return common.read_input(opened, time_scale, frame, satellite, date_order)
    except BadInput:
        if Table(opened, has_ranges).keys:
            raise BadInput(
                str(file), "holds pseudoranges, which need GNSS orbits: give --sp3"
            ) from None
        raise
