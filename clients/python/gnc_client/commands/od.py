"""`gncctl od`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.constellation import PreciseOrbits
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ocean_tides import read_ocean_tides
from gnc_client.formats.range_table import Ranges, has_ranges, read_range_table
from gnc_client.formats.sp3 import parse_sp3
from gnc_client.formats.table import Table
from gnc_client.formats.text import read_text
from gncd.astro.frames import Frame
from gncd.errors import BadInput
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
        float | None, typer.Option(metavar="SECONDS", help="Of that prediction; 60 by default.")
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
) -> None:
    """Determine an orbit from GNSS fixes or pseudoranges, and write a state for each epoch."""
    common.refuse_overwriting(file, out)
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
    with common.open_client(connect, in_process, "navigation") as client:
        found = client.determine_orbit(
            fixes or (ranges.epochs if ranges else []), settings, smooth, predict, step
        )
    ephemeris = found.ephemeris.in_frame(target or (fixes.frame if fixes else Frame.ITRF))
    ephemeris = replace(ephemeris, time_scale=ranges.time_scale) if ranges else ephemeris
    facts, wrote = common.write_out(
        out, ephemeris if covariance else replace(ephemeris, covariances_gcrf=None)
    )

    report, kind = found.report, "ranges" if ranges else "fixes"
    outliers = len(report.outliers_tai_ns)
    common.warn(*ephemeris.notes)
    if report.restarts or outliers > report.used / 10:
        common.warn(
            f"The filter was lost {report.restarts} times and "
            f"rejected {outliers} {kind}. Unless the "
            "vehicle manoeuvred, check --frame and --sigma."
        )
    common.conclude(
        as_json,
        facts | {"used": report.used, "outliers": outliers, "residual_ratio": found.residual_ratio},
        f"{'Smoothed' if smooth else 'Filtered'} {report.used + outliers} "
        f"{kind}: {outliers} outliers, "
        f"residuals {found.residual_ratio:.2f} times those expected.",
        wrote,
    )


def _read_ranges(
    file: Path, sp3: list[Path], time_scale: str | None, date_order: common.InDateOrder
) -> Ranges:
    orbits = PreciseOrbits([parse_sp3(path, read_text(path)) for path in sp3])
    ranges = read_range_table(
        file, read_text(file), common.scale_option(time_scale, "--time-scale"), orbits, date_order
    )
    common.warn(*ranges.notes)
    return ranges


def _read_fixes(
    file: Path,
    time_scale: str | None,
    frame: str | None,
    satellite: str | None,
    date_order: common.InDateOrder,
) -> Ephemeris:
    try:
        return common.read_input(file, time_scale, frame, satellite, date_order)
    except BadInput:
        if Table(file, read_text(file), has_ranges).keys:
            raise BadInput(
                str(file), "holds pseudoranges, which need GNSS orbits: give --sp3"
            ) from None
        raise
