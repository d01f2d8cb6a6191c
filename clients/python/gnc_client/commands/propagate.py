"""`gncctl propagate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.formats.environment import read_weather_days
from gnc_client.formats.ocean_tides import read_ocean_tides
from gncd.astro import gost
from gncd.astro.atmosphere import DensityModel
from gncd.astro.time import SECOND, format_epoch, nanoseconds
from gncd.codec.rules import resolve
from gncd.codec.values import FRAME_CODES
from gncd.errors import BadInput, suggest
from gncd.v1.navigation_pb2 import DENSITY_MODEL_GOST, ForceSettings, PropagateRequest
from gncd.v1.vehicle_pb2 import Vehicle

_FORCE_FIELDS = {
    "sun": "sun",
    "moon": "moon",
    "drag": "drag",
    "srp": "radiation",
    "tides": "solid_tides",
}
_FROM_SGP4 = (
    "This integrates from SGP4's state, which is good to about a kilometre and drifts from the "
    "element set; `convert --duration` follows the set itself."
)
_AREAS = {"drag": ("drag_area_m2", "--drag-area"), "srp": ("radiation_area_m2", "--radiation-area")}


def _chosen_forces(text: str | None, vehicle: Vehicle) -> list[str]:
    if text is None:
        return [
            "sun",
            "moon",
            *(name for name, (area, _) in _AREAS.items() if getattr(vehicle, area)),
        ]
    names = [name for name in text.lower().replace(",", " ").split() if name != "none"]
    for name in names:
        if name not in _FORCE_FIELDS:
            raise BadInput("--forces", f"'{name}' is unknown; {suggest(name, _FORCE_FIELDS)}")
        if name in _AREAS and not vehicle.HasField(_AREAS[name][0]):
            raise BadInput(
                "--forces",
                f"{name} needs --mass and {_AREAS[name][1]}, which the file does not state",
            )
    return names


def propagate(
    file: Annotated[
        Path, typer.Argument(help="An orbit. Of an ephemeris, the first state is taken.")
    ],
    duration: Annotated[float, typer.Option(metavar="SECONDS", help="Negative goes back in time.")],
    step: Annotated[
        float, typer.Option(metavar="SECONDS", help="The spacing of the states written.")
    ],
    out: common.OutOrbit,
    degree: common.Degree = None,
    forces: Annotated[
        str | None,
        typer.Option(
            metavar=",".join(_FORCE_FIELDS),
            help="Or 'none'. By default sun and moon, with drag and srp where the areas are known.",
        ),
    ] = None,
    ocean_tides: common.OceanTideFile = None,
    out_frame: common.OutFrame = None,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    f107: Annotated[
        float | None, typer.Option(metavar="SFU", help="Solar flux; 150 by default.")
    ] = None,
    ap: Annotated[
        float | None, typer.Option(metavar="INDEX", help="Daily Ap; 15 by default.")
    ] = None,
    weather: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="CelesTrak's space weather, in place of those two."),
    ] = None,
    density_model: Annotated[
        DensityModel,
        typer.Option(case_sensitive=False, help=f"NRLMSISE-00, or {gost.NAME}."),
    ] = DensityModel.NRLMSISE,
    mass: common.Mass = None,
    drag_area: common.DragArea = None,
    drag_coefficient: common.DragCoefficient = None,
    radiation_area: common.RadiationArea = None,
    radiation_coefficient: common.RadiationCoefficient = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
) -> None:
    common.check_out(out, out_frame, file, weather)
    start = common.read_input(file, time_scale, frame, satellite, date_order).useable()
    if start.theory:
        common.warn(_FROM_SGP4)
    vehicle = common.vehicle_with(
        start.vehicle,
        mass_kg=mass,
        drag_area_m2=drag_area,
        drag_coefficient=drag_coefficient,
        radiation_area_m2=radiation_area,
        radiation_coefficient=radiation_coefficient,
    )
    names = _chosen_forces(forces, vehicle or Vehicle())
    switches: dict[str, Any] = {field: name in names for name, field in _FORCE_FIELDS.items()}
    if weather and (f107, ap) != (None, None):
        raise BadInput("--weather", "cannot be used with --f107 or --ap")
    by_gost = density_model is DensityModel.GOST
    if by_gost and "drag" not in names:
        raise BadInput(
            "--density-model", "needs drag among the forces, with --mass and --drag-area"
        )
    start_ns, end_ns = sorted(
        int(start.epochs_ns[0]) + nanoseconds(s)
        for s in (0, duration if abs(duration) < 1e9 else 0)
    )
    days = read_weather_days(weather, start_ns, end_ns, density_model.memory_ns) if weather else []
    request = resolve(
        PropagateRequest(
            initial=start.state(),
            duration_s=duration,
            step_s=step,
            forces=ForceSettings(
                gravity_degree=degree,
                ocean_tides=read_ocean_tides(ocean_tides) if ocean_tides else None,
                **switches,
            ),
            vehicle=vehicle,
            weather={
                "f107_sfu": f107,
                "ap": ap,
                "days": days,
            },
            # Left unset by default, since an older server refuses a field that it lacks.
            density_model=DENSITY_MODEL_GOST if by_gost else None,
            frame=FRAME_CODES[common.frame_option(out_frame, "--out-frame") or start.frame],
        )
    )
    with common.open_client(connect, in_process, "navigation") as client:
        predicted = client.propagate(request)
    facts, wrote = common.write_out(out, replace(predicted.labelled_as(start), vehicle=vehicle))

    size, air = request.forces.gravity_degree, request.weather
    activity = weather or f"F10.7 {air.f107_sfu:g}, Ap {air.ap:g}"
    indices = f" ({f'{gost.NAME}, ' * by_gost}{activity})" * ("drag" in names)
    if "drag" in names:
        facts["density_model"] = density_model.value
    if predicted.reentry_ns is not None:
        duration = (predicted.reentry_ns - int(start.epochs_ns[0])) / SECOND
        facts["reentry"] = format_epoch(predicted.reentry_ns, start.time_scale)
    used = (
        f"Propagated {duration:g} s with {', '.join([f'{size}x{size} gravity', *names])}{indices}."
    )
    common.conclude(as_json, facts | {"gravity_degree": size, "forces": names}, used, wrote)
