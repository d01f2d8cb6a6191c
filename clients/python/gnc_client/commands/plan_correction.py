"""`gncctl plan correction`."""

from pathlib import Path
from typing import Annotated

import typer

from gnc_client.commands import common
from gnc_client.commands.burn_table import check_burns_out, show_plan
from gncd.errors import BadInput
from gncd.v1.orbit_control_pb2 import PlanCorrectionRequest


def correction(
    file: Annotated[
        Path, typer.Argument(help="The vehicle's orbit. Of an ephemeris, the last state is taken.")
    ],
    reference: Annotated[
        Path,
        typer.Option(metavar="FILE", help="The orbit to reach, as it is at the vehicle's epoch."),
    ],
    thrust: Annotated[
        float, typer.Option(metavar="N", help="The greatest force each way on each axis.")
    ],
    isp: Annotated[float, typer.Option(metavar="S", help="Specific impulse.")],
    deadline: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="From the state. Without it, the soonest arrival."),
    ] = None,
    propellant: common.Propellant = None,
    avoid_eclipses: common.AvoidEclipses = False,
    degree: Annotated[
        int | None,
        typer.Option(min=2, max=120, metavar="N", help="Of the reference's field; 40 by default."),
    ] = None,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    reference_satellite: common.Satellite = None,
    mass: common.Mass = None,
    drag_area: common.DragArea = None,
    radiation_area: common.RadiationArea = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    out: common.OutBurns = None,
    as_json: common.Json = False,
) -> None:
    """Plan the burns that bring a low orbit onto its reference.

    Exits 1 if the goal cannot be met.
    """
    check_burns_out(out, file, reference)
    own = common.read_input(file, time_scale, frame, satellite, date_order).useable()
    target = common.read_input(
        reference, time_scale, frame, reference_satellite or satellite, date_order
    )
    start_ns = int(own.epochs_ns[-1])
    vehicle = common.vehicle_with(
        own.vehicle,
        mass_kg=mass,
        propellant_kg=propellant,
        drag_area_m2=drag_area,
        radiation_area_m2=radiation_area,
    )
    if vehicle is None:
        raise BadInput("--mass", "is needed, because the file states none")
    each_way = dict.fromkeys(("radial", "along", "cross"), thrust)
    request = PlanCorrectionRequest(
        initial=own.state(-1),
        reference={
            "state": common.told(target.near(start_ns)).state(),
            "gravity_degree": degree,
        },
        vehicle=vehicle,
        limits={
            "positive_n": each_way,
            "negative_n": each_way,
            "isp_s": isp,
            "no_burn": {"in_eclipse": avoid_eclipses},
        },
        min_fuel={"deadline_tai_ns": common.after(start_ns, deadline, "--deadline")},
    )
    with common.open_client(connect, in_process, "orbit") as client:
        plan = client.plan_correction(request)
    show_plan(plan, own, vehicle, out, as_json)
