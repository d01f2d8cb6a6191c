"""`gncctl plan transfer|acquire|relocate|keep|dispose`."""

import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from rich.console import Console
from rich.progress import Progress

from gnc_client.commands import common
from gnc_client.commands.burn_table import check_burns_out, show_plan
from gnc_client.commands.plan_keeping import LowKeeping, keep
from gnc_client.ephemeris import Ephemeris
from gncd.astro.mean_elements import mean_elements as averaged_elements
from gncd.codec.values import read_state
from gncd.errors import BadInput
from gncd.model.mission import is_low
from gncd.v1.mission_pb2 import Phase, Transfer
from gncd.v1.thrust_planning_pb2 import PlanMissionRequest

Longitude = Annotated[float, typer.Option(metavar="DEG", help="Of the station; east is positive.")]
Days = Annotated[float, typer.Option(metavar="D", help="The time allowed.")]
Method = Literal["least-fuel", "deterministic", "stochastic", "guaranteeing", "min-max"]


def transfer(
    a_m: Annotated[
        float | None,
        typer.Option("--a", metavar="M", help="The semi-major axis to reach; GEO's by default."),
    ] = None,
    e: Annotated[float, typer.Option("--e", metavar="E", help="The eccentricity to reach.")] = 0,
    i_deg: Annotated[
        float | None,
        typer.Option(
            "--i",
            metavar="DEG",
            help="The inclination to reach. By default a low target keeps it, and any other has 0.",
        ),
    ] = None,
    mean_elements: Annotated[
        bool, typer.Option("--mean-elements", help="The target is in means over an orbit.")
    ] = False,
    coast_below: Annotated[
        float,
        typer.Option(
            metavar="PART", help="Coast where thrust does less than this part of its best."
        ),
    ] = 0,
    min_perigee: Annotated[
        float | None, typer.Option(metavar="M", help="The least height; 200 km by default.")
    ] = None,
    days: Annotated[float | None, typer.Option(metavar="D", help="The time allowed.")] = None,
) -> Phase:
    """Plan a low-thrust transfer in the least time."""
    goal = {
        "a_m": a_m,
        "e": e,
        "i_rad": None if i_deg is None else math.radians(i_deg),
        "mean_elements": mean_elements,
        "coast_below": coast_below,
        "min_perigee_height_m": min_perigee,
    }
    return Phase(transfer=goal | {"max_duration_s": None if days is None else days * 86400})


def acquire(longitude: Longitude, days: Days) -> Phase:
    """Plan coming to rest at a longitude, from near GEO."""
    return Phase(acquire={"longitude_rad": math.radians(longitude), "duration_s": days * 86400})


def relocate(longitude: Longitude, days: Days) -> Phase:
    """Plan a move to another longitude."""
    return acquire(longitude, days)


def dispose(
    days: Days = 7,
    raise_m: Annotated[
        float | None,
        typer.Option("--raise", metavar="M", help="Of the perigee; the IADC's by default."),
    ] = None,
) -> Phase:
    """Plan the move to the graveyard."""
    return Phase(dispose={"duration_s": days * 86400, "raise_m": raise_m})


def _plan(
    phase: Phase | LowKeeping,
    file: Annotated[
        Path, typer.Argument(help="The vehicle's orbit. Of an ephemeris, the last state is taken.")
    ],
    thrust: Annotated[float, typer.Option(metavar="N", help="Of the one thruster.")],
    isp: Annotated[float, typer.Option(metavar="S", help="Specific impulse.")],
    min_on_time: Annotated[float, typer.Option(metavar="SECONDS", help="The shortest burn.")] = 0,
    method: Annotated[Method, typer.Option(help="The last four are the paper's.")] = "least-fuel",
    task: Annotated[
        int | None, typer.Option(min=1, max=4, help="The paper's task; 4 by default.")
    ] = None,
    max_delta_v: Annotated[
        float | None, typer.Option(metavar="M/S", help="For the paper's tasks.")
    ] = None,
    avoid_eclipses: common.AvoidEclipses = False,
    two_body: Annotated[bool, typer.Option("--two-body", help="With no perturbation.")] = False,
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    mass: common.Mass = None,
    propellant: common.Propellant = None,
    drag_area: common.DragArea = None,
    radiation_area: common.RadiationArea = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    out: common.OutBurns = None,
    as_json: common.Json = False,
) -> None:
    check_burns_out(out, file)
    orbit = common.read_input(file, time_scale, frame, satellite, date_order).useable()
    vehicle = common.vehicle_with(
        orbit.vehicle,
        mass_kg=mass,
        propellant_kg=propellant,
        drag_area_m2=drag_area,
        radiation_area_m2=radiation_area,
    )
    if vehicle is None:
        raise BadInput("--mass", "is needed, because the file states none")
    vehicle.thrusters.add(
        name="main",
        direction_body={"x": 1},
        max_thrust_n=thrust,
        isp_s=isp,
        min_on_time_s=min_on_time,
    )
    request: Any
    if isinstance(phase, LowKeeping):
        common.refuse_overwriting(phase.reference, out)
        target = common.read_input(phase.reference, time_scale, frame, satellite, date_order)
        service, request = "orbit", phase.request_for(orbit, target, vehicle, avoid_eclipses)
        if not vehicle.drag_area_m2:
            common.warn("There is no drag in this plan, for want of --drag-area.")
    else:
        if phase.HasField("transfer"):
            _keep_low_inclination(phase.transfer, orbit)
        combined = {
            "form": f"COMBINED_FORM_{method.upper().replace('-', '_')}",
            "task": task,
            "max_delta_v_m_s": max_delta_v,
        }
        service, request = (
            "thrust",
            PlanMissionRequest(
                initial=orbit.state(-1),
                vehicle=vehicle,
                mission={
                    "phases": [phase],
                    "combined": None if method == "least-fuel" else combined,
                },
                no_burn={"in_eclipse": avoid_eclipses},
                two_body=two_body,
            ),
        )
    console = Console(stderr=True)
    with (
        common.open_client(connect, in_process, service) as client,
        Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        shown = bar.add_task("Planning", total=1)
        planner = client.plan_keeping if service == "orbit" else client.plan_mission
        plan = planner(request, lambda part: bar.update(shown, completed=part))
    show_plan(plan, orbit, vehicle, out, as_json)


def _keep_low_inclination(goal: Transfer, orbit: Ephemeris) -> None:
    if goal.HasField("i_rad") or not (goal.HasField("a_m") and is_low(goal.a_m)):
        return
    epoch_ns, state = read_state(orbit.state(-1))
    goal.i_rad = averaged_elements(epoch_ns, state)[3]


def command_for(describe: Callable[..., Phase | LowKeeping]) -> Callable[..., None]:
    """A command with the options of one phase, and those of `_plan` that have a meaning for it."""
    own, shared = (
        list(inspect.signature(function).parameters.values()) for function in (describe, _plan)
    )
    idle = ("method", "task", "max_delta_v") if describe is transfer else ("two_body",)
    shared = [option for option in shared if option.name not in idle]

    def command(**options: Any) -> None:
        _plan(describe(**{option.name: options.pop(option.name) for option in own}), **options)

    parameters = [
        option.replace(kind=option.KEYWORD_ONLY) for option in [shared[1], *own, *shared[2:]]
    ]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__name__, command.__doc__ = (
        describe.__name__,
        f"{describe.__doc__}\n\nExits 1 if it cannot be done as asked.",
    )
    command.__annotations__ = {option.name: option.annotation for option in parameters}
    return command


COMMANDS = [command_for(describe) for describe in (transfer, acquire, keep, relocate, dispose)]
