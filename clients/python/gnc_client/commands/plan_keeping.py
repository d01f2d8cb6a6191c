"""`gncctl plan keep`: its options, for GEO and for low orbits, and a low orbit's request."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gncd.errors import BadInput
from gncd.v1.mission_pb2 import Phase
from gncd.v1.orbit_control_pb2 import PlanKeepingRequest
from gncd.v1.vehicle_pb2 import Vehicle

_GEO, _LOW = "At GEO", "In a low orbit"


def _low(unit: str | None, meaning: str, *flag: str) -> Any:
    return typer.Option(*flag, metavar=unit, help=meaning, rich_help_panel=_LOW)


@dataclass(frozen=True)
class LowKeeping:
    reference: Path
    request: PlanKeepingRequest  # with what the options give
    prograde_only: bool

    def request_for(
        self, own: Ephemeris, target: Ephemeris, vehicle: Vehicle, avoid_eclipses: bool
    ) -> PlanKeepingRequest:
        """The vehicle's one thruster stands for one each way along and across track."""
        request, (thruster,), start_ns = PlanKeepingRequest(), vehicle.thrusters, own.epochs_ns[-1]
        request.CopyFrom(self.request)
        repeats = request.reference.HasField("cycle_s") and not target.theory
        reference = (target.useable() if repeats else common.told(target.near(start_ns))).state()
        others_n = 0.0 if self.prograde_only else thruster.max_thrust_n
        limits = {
            "positive_n": {"along": thruster.max_thrust_n, "cross": others_n},
            "negative_n": {"along": others_n, "cross": others_n},
            "isp_s": thruster.isp_s,
            "no_burn": {"in_eclipse": avoid_eclipses},
            "on_off_min_on_time_s": thruster.min_on_time_s,
        }
        request.MergeFrom(
            PlanKeepingRequest(
                initial=own.state(-1),
                reference={"state": reference},
                vehicle=vehicle,
                limits=limits,
            )
        )
        return request


def keep(
    days: Annotated[float, typer.Option(metavar="D", help="How far to plan.")],
    longitude: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Of the station; east is positive.", rich_help_panel=_GEO),
    ] = None,
    box: Annotated[
        float, typer.Option(metavar="DEG", help="Its half-width.", rich_help_panel=_GEO)
    ] = 0.05,
    return_to_start: Annotated[
        bool, typer.Option("--return-to-start", help="End as it began.", rich_help_panel=_GEO)
    ] = False,
    burn_cycle: Annotated[
        float | None,
        typer.Option(
            metavar="D",
            help="Days between pairs of burns, or 0 for any time; 14 for strong thrust.",
            rich_help_panel=_GEO,
        ),
    ] = None,
    reference: Annotated[Path | None, _low("FILE", "The orbit to keep to.")] = None,
    cycle: Annotated[
        float | None, _low("SECONDS", "After which it repeats, from `design`.")
    ] = None,
    degree: Annotated[int | None, _low("N", "Of its field; 40 by default.")] = None,
    tube: Annotated[float | None, _low("M", "The radius; 250 by default.")] = None,
    cross_track_only: Annotated[
        bool, _low(None, "Leave the timing free.", "--cross-track-only")
    ] = False,
    prograde_only: Annotated[
        bool, _low(None, "It can only push forwards.", "--prograde-only")
    ] = False,
    spacing: Annotated[float | None, _low("SECONDS", "The least between burns.")] = None,
    notice: Annotated[float | None, _low("SECONDS", "Before the first burn.")] = None,
    drag_scale: Annotated[float | None, _low("X", "Over the static profile's drag.")] = None,
) -> Phase | LowKeeping:
    """Plan station keeping: at a GEO longitude, or in a tube about a low reference orbit."""
    if (longitude is None) == (reference is None):
        raise BadInput("--longitude", "or else --reference is needed, and not both")
    if degree is not None and not 2 <= degree <= 120:
        raise BadInput("--degree", f"is {degree}; it must be from 2 to 120")
    request = PlanKeepingRequest(
        reference={"cycle_s": cycle, "gravity_degree": degree},
        min_fuel={
            "tube": {"radius_m": tube, "cross_track_only": cross_track_only},
            "min_burn_spacing_s": spacing,
            "burn_notice_s": notice,
        },
        duration_s=days * 86400,
        drag_scale=drag_scale,
    )
    if reference and burn_cycle is not None:
        raise BadInput("--burn-cycle", "is for GEO; in a low orbit use --spacing")
    if reference:
        return LowKeeping(reference, request, prograde_only)
    if (
        cross_track_only
        or prograde_only
        or {cycle, degree, tube, spacing, notice, drag_scale} != {None}
    ):
        raise BadInput("--longitude", "cannot be used with the options for a low orbit")
    where = {"longitude_rad": math.radians(longitude or 0), "box_rad": math.radians(box)}
    cycle_s = None if burn_cycle is None else burn_cycle * 86400
    return Phase(
        keep=where
        | {"duration_s": days * 86400, "cycle_s": cycle_s, "return_to_start": return_to_start}
    )
