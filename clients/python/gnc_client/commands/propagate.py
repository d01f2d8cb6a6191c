"""`gncctl propagate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.formats.ocean_tides import read_ocean_tides
from gnc_client.formats.oem import write_oem
from gncd.errors import BadInput, suggest
from gncd.v1.navigation_pb2 import ForceSettings, PropagateRequest
from gncd.v1.vehicle_pb2 import Vehicle
from gncd.wire.rules import resolve
from gncd.wire.values import FRAME_CODES

_FORCE_FIELDS = {
    "sun": "sun",
    "moon": "moon",
    "drag": "drag",
    "srp": "radiation",
    "tides": "solid_tides",
}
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
    out: common.OutOem,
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
    satellite: common.Satellite = None,
    f107: Annotated[
        float | None, typer.Option(metavar="SFU", help="Solar flux; 150 by default.")
    ] = None,
    ap: Annotated[
        float | None, typer.Option(metavar="INDEX", help="Daily Ap; 15 by default.")
    ] = None,
    mass: common.Mass = None,
    drag_area: common.DragArea = None,
    drag_coefficient: common.DragCoefficient = None,
    radiation_area: common.RadiationArea = None,
    radiation_coefficient: common.RadiationCoefficient = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
) -> None:
    """Predict an orbit, and write it as an ephemeris."""
    common.refuse_overwriting(file, out)
    start = common.read_input(file, time_scale, frame, satellite)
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
            weather={"f107_sfu": f107, "ap": ap},
            frame=FRAME_CODES[common.frame_option(out_frame, "--out-frame") or start.frame],
        )
    )
    with common.open_client(connect, in_process, "navigation") as client:
        predicted = client.propagate(request)
    write_oem(
        out,
        predicted.labelled_as(start),
    )

    common.warn(*predicted.notes)
    size = request.forces.gravity_degree
    weather = f" (F10.7 {request.weather.f107_sfu:g}, Ap {request.weather.ap:g})" * (
        "drag" in names
    )
    print(
        f"Propagated {duration:g} s with {', '.join([f'{size}x{size} gravity', *names])}{weather}."
    )
    print(
        f"Wrote {len(predicted.epochs_ns)} states to {out} ({predicted.frame}, {start.time_scale})."
    )
