"""`gncctl od`."""

from pathlib import Path
from typing import Annotated

import typer

from gnc_client.commands import common
from gnc_client.formats.oem import write_oem
from gncd.v1.navigation_pb2 import NavigationSettings


def od(
    file: Annotated[
        Path,
        typer.Argument(help="A table of time,x_m,y_m,z_m, with or without vx_m_s,vy_m_s,vz_m_s."),
    ],
    out: common.OutOem,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    out_frame: common.OutFrame = None,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Use the whole arc for every state.")
    ] = False,
    sigma: Annotated[
        float | None, typer.Option(metavar="M", help="Position error per axis; 2 by default.")
    ] = None,
    velocity_sigma: Annotated[
        float | None, typer.Option(metavar="M/S", help="Velocity error per axis; 0.05 by default.")
    ] = None,
    degree: common.Degree = None,
    mass: common.Mass = None,
    drag_area: common.DragArea = None,
    radiation_area: common.RadiationArea = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
) -> None:
    """Determine an orbit from GNSS fixes, and write a state for each of them."""
    common.refuse_overwriting(file, out)
    target = common.frame_option(out_frame, "--out-frame")
    fixes = common.read_input(file, time_scale, frame)
    settings = NavigationSettings(
        vehicle=common.vehicle_with(
            fixes.vehicle, mass_kg=mass, drag_area_m2=drag_area, radiation_area_m2=radiation_area
        ),
        orbit={
            "position_sigma_m": sigma,
            "velocity_sigma_m_s": velocity_sigma,
            "forces": {"gravity_degree": degree},
        },
    )
    with common.open_client(connect, in_process, "navigation") as client:
        found = client.determine_orbit(fixes, settings, smooth)
    ephemeris = found.ephemeris.in_frame(target or fixes.frame)
    write_oem(out, ephemeris)

    count, outliers = len(fixes.epochs_ns), len(found.outliers_ns)
    common.warn(*ephemeris.notes)
    if found.restarts or outliers > count / 10:
        common.warn(
            f"The filter was lost {found.restarts} times and rejected {outliers} fixes. Unless the "
            "vehicle manoeuvred, check --frame and --sigma."
        )
    print(
        f"{'Smoothed' if smooth else 'Filtered'} {count} fixes: {outliers} outliers, residuals "
        f"{found.innovation_ratio**0.5:.2f} times those expected."
    )
    print(f"Wrote {out} ({ephemeris.frame}, {ephemeris.time_scale}).")
