"""The table of laws, and how each is made from its resolved settings."""

from collections.abc import Callable

import numpy as np

from gncd.astro.time import nanoseconds
from gncd.codec.vehicle import read_body
from gncd.errors import BadInput
from gncd.orbit.ladder.lqr import Lqr
from gncd.orbit.ladder.mpc import Mpc
from gncd.orbit.ladder.switching import Ladder
from gncd.orbit.law import Law
from gncd.orbit.min_fuel.keeping import Tube
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.v1 import orbit_control_pb2 as pb
from gncd.v1.vehicle_pb2 import Vehicle


def _mpc(settings: pb.LadderMpcSettings, name: str) -> Mpc:
    if settings.applied_steps > settings.horizon_steps:
        raise BadInput(f"{name}.applied_steps", "is more than horizon_steps")
    weights = [
        settings.a_weight_per_m,
        settings.e_weight,
        settings.e_weight,
        settings.i_weight_per_rad,
        settings.raan_weight_per_rad,
        settings.u_weight_per_rad,
    ]
    return Mpc(
        nanoseconds(settings.step_s),
        settings.horizon_steps,
        settings.applied_steps,
        np.array(weights),
        settings.control_weight_s2_m,
        settings.max_iterations,
    )


def _lqr(settings: pb.LadderLqrSettings) -> Lqr:
    return Lqr(
        settings.position_weight_per_m2,
        settings.velocity_weight_s2_m2,
        settings.control_weight_s4_m2,
    )


def _ladder(settings: pb.OrbitControlSettings) -> Ladder:
    ladder = settings.ladder
    return Ladder(
        (_mpc(ladder.mpc_1, "mpc_1"), _mpc(ladder.mpc_2, "mpc_2")),
        (_lqr(ladder.lqr_1), _lqr(ladder.lqr_2)),
        ladder.mpc_2_below_m,
        ladder.lqr_1_below_m,
        ladder.lqr_2_below_m,
        nanoseconds(ladder.gain_refresh_s),
    )


def read_tube(tube: pb.Tube) -> Tube:
    return Tube(tube.radius_m, tube.cross_track_only, tube.aim_fraction)


def min_fuel(settings: pb.MinFuelSettings, vehicle: Vehicle) -> MinFuel:
    deadline_ns = settings.deadline_tai_ns if settings.HasField("deadline_tai_ns") else None
    return MinFuel(
        read_body(vehicle), read_tube(settings.tube), deadline_ns, settings.min_perigee_height_m
    )


DEFAULT_LAW = "min_fuel"
LAWS: dict[str, Callable[[pb.OrbitControlSettings], Law]] = {
    "min_fuel": lambda settings: min_fuel(settings.min_fuel, settings.vehicle),
    "ladder": _ladder,
}
