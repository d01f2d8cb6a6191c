"""`gncctl od`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.commands.od_account import account_of
from gnc_client.commands.od_arc import Arc
from gnc_client.commands.od_gnss import GnssOptions
from gnc_client.commands.od_inputs import TableOptions, read_arc
from gnc_client.determination import DeterminedOrbit
from gnc_client.ephemeris import Ephemeris
from gnc_client.error_estimation import estimate_code_noise, estimate_station_errors
from gnc_client.formats.ocean_tides import read_ocean_tides
from gncd.cli.entry_point import REQUIREMENT_MISSED
from gncd.v1.gnss_pb2 import RangingSettings
from gncd.v1.navigation_pb2 import NavigationSettings, OrbitFilterSettings
from gncd.v1.tracking_pb2 import GroundStation


def _gnss(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, rich_help_panel="GNSS measurements")


def _stations(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, rich_help_panel="Ground tracking")


def od(
    file: Annotated[
        Path,
        typer.Argument(help="Fixes (time,x_m,y_m,z_m), any orbit, RINEX, pseudoranges or a TDM."),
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
        typer.Option(
            metavar="M",
            help="Of a position per axis (2 by default), or of a range (found from the data).",
        ),
    ] = None,
    velocity_sigma: Annotated[
        float | None,
        typer.Option(
            metavar="M/S", help="Of a velocity per axis (0.05 by default), or of a range rate."
        ),
    ] = None,
    sp3: Annotated[
        list[Path] | None, _gnss("FILE", "Precise orbits and clocks. Repeatable.")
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
        typer.Option(metavar="FILE", help="A first guess, for measurements that give none."),
    ] = None,
    nav: Annotated[
        list[Path] | None, _gnss("FILE", "Broadcast orbits, in place of --sp3. Repeatable.")
    ] = None,
    clk: Annotated[
        list[Path] | None, _gnss("FILE", "RINEX clocks, to go with --sp3. Repeatable.")
    ] = None,
    antex: Annotated[Path | None, _gnss("FILE", "The offsets of the satellites' antennas.")] = None,
    antenna: Annotated[
        str | None,
        _gnss("R,T,N", "The receiver's, from the centre of mass, in m. Else it is estimated."),
    ] = None,
    single_frequency: Annotated[
        bool,
        typer.Option(
            "--single-frequency",
            help="Use the first band alone.",
            rich_help_panel="GNSS measurements",
        ),
    ] = False,
    stations: Annotated[
        Path | None, _stations("FILE", "name,latitude_deg,longitude_deg,height_m.")
    ] = None,
    angle_sigma: Annotated[
        float | None, _stations("DEG", "Of an angle; else found from the data.")
    ] = None,
    acceleration_sigma: Annotated[
        float | None,
        _stations("M/S2", "Of the unmodelled acceleration; else found from the data."),
    ] = None,
    report: common.Report = None,
) -> None:
    gnss = GnssOptions(sp3 or (), nav or (), clk or (), antex, single_frequency, antenna)
    sources = file, initial, stations, antex, *gnss.sp3, *gnss.nav, *gnss.clk
    common.check_out(out, out_frame, *sources)
    common.check_report(report, out, *filter(None, sources))
    target = common.frame_option(out_frame, "--out-frame")
    given = TableOptions(time_scale, frame, satellite, date_order)
    arc = read_arc(file, gnss, stations, given)
    common.warn(
        *arc.notes, *(f"{n} {arc.noun} are left out, {why}." for why, n in arc.left_out.items())
    )

    areas = {"mass_kg": mass, "drag_area_m2": drag_area, "radiation_area_m2": radiation_area}
    stated = arc.measured.vehicle if isinstance(arc.measured, Ephemeris) else None
    settings = NavigationSettings(
        vehicle=common.vehicle_with(stated, **areas), orbit=arc.filter_settings
    )
    tides = read_ocean_tides(ocean_tides) if ocean_tides else None
    forces = {"gravity_degree": degree, "solid_tides": True, "ocean_tides": tides}
    orbit = settings.orbit
    orbit.MergeFrom(
        OrbitFilterSettings(
            forces=forces, omitted_gravity_noise=True, stray_sigma_m_s2=acceleration_sigma
        )
    )
    if isinstance(arc.measured, Ephemeris):
        orbit.correlated_fraction, orbit.fix_correlation_s = correlated, correlation_time
    _state_sigmas(orbit, arc, sigma, velocity_sigma, angle_sigma)
    guess = common.read_input(initial, *given, strict=False) if initial else None
    ahead_s, within_s = (step, None) if predict else (None, step)
    smooth |= orbit.HasField("tracking")
    with common.open_client(connect, in_process, "navigation") as client:

        def fit(tried: OrbitFilterSettings) -> DeterminedOrbit:
            trial = NavigationSettings(vehicle=common.vehicle_with(stated, **areas), orbit=tried)
            return client.determine_orbit(
                arc.measured, trial, True, first_orbit=guess, want_residuals=True
            )

        if orbit.HasField("tracking"):
            estimate_station_errors(fit, orbit)
        elif orbit.HasField("ranging") and not orbit.ranging.HasField("carrier"):
            estimate_code_noise(fit, orbit)
        detailed = bool(report) or not isinstance(arc.measured, Ephemeris)
        found = client.determine_orbit(
            arc.measured, settings, smooth, predict, ahead_s, within_s, guess, detailed
        )

    vehicle = settings.vehicle if settings.HasField("vehicle") else None
    ephemeris = replace(found.ephemeris, vehicle=vehicle, time_scale=arc.time_scale)
    ephemeris = replace(ephemeris, name=arc.name or ephemeris.name).in_frame(target or arc.frame)
    facts, wrote = common.write_out(
        out, ephemeris if covariance else replace(ephemeris, covariances_gcrf=None)
    )
    account = account_of(found, arc, smooth)
    common.warn(*account.notes)
    if report:
        from gnc_client.pages.determination import write_determination_page

        notes, found = [*arc.notes, *account.notes], replace(found, ephemeris=ephemeris)
        write_determination_page(report, found, account.sentences, account.left_out, notes)
    common.conclude(as_json, facts | account.facts, *account.sentences, wrote)
    if not account.good:
        common.warn(*account.sentences[-1:] * as_json)
        raise typer.Exit(REQUIREMENT_MISSED)


def _state_sigmas(
    orbit: OrbitFilterSettings,
    arc: Arc,
    metres: float | None,
    speed: float | None,
    degrees: float | None,
) -> None:
    """Those that the user gave hold for every measurement."""
    angle = None if degrees is None else math.radians(degrees)
    for station in orbit.tracking.stations:
        station.MergeFrom(
            GroundStation(range_sigma_m=metres, rate_sigma_m_s=speed, angle_sigma_rad=angle)
        )
    if isinstance(arc.measured, Ephemeris):
        orbit.MergeFrom(OrbitFilterSettings(position_sigma_m=metres, velocity_sigma_m_s=speed))
    elif orbit.HasField("ranging"):
        orbit.ranging.MergeFrom(RangingSettings(range_sigma_m=metres, rate_sigma_m_s=speed))
        for epoch in arc.measured if metres else ():
            for measured in getattr(epoch, "ranges", ()):
                measured.ClearField("range_sigma_m")
