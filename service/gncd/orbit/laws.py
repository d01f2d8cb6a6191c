"""The table of laws: for each field of the `law` oneof, its settings and how it is made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.model.tube import Tube
from gncd.model.vehicle import Body
from gncd.orbit.ladder.lqr import Lqr
from gncd.orbit.ladder.mpc import Mpc
from gncd.orbit.ladder.switching import Ladder
from gncd.orbit.law import Law
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.orbit.min_fuel.planned import Schedule


@dataclass(frozen=True)
class LadderMpcSettings:
    step_s: float
    horizon_steps: int
    applied_steps: int
    a_weight_per_m: float
    e_weight: float
    i_weight_per_rad: float
    raan_weight_per_rad: float
    u_weight_per_rad: float
    control_weight_s2_m: float
    max_iterations: int


@dataclass(frozen=True)
class LadderLqrSettings:
    position_weight_per_m2: float
    velocity_weight_s2_m2: float
    control_weight_s4_m2: float


@dataclass(frozen=True)
class LadderSettings:
    mpc_1: LadderMpcSettings
    mpc_2: LadderMpcSettings
    lqr_1: LadderLqrSettings
    lqr_2: LadderLqrSettings
    mpc_2_below_m: float
    lqr_1_below_m: float
    lqr_2_below_m: float
    gain_refresh_s: float


@dataclass(frozen=True)
class MinFuelSettings:
    deadline_tai_ns: int | None
    tube: Tube
    min_perigee_height_m: float
    min_burn_spacing_s: float
    burn_notice_s: float


def _mpc(settings: LadderMpcSettings, name: str) -> Mpc:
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


def _lqr(settings: LadderLqrSettings) -> Lqr:
    return Lqr(
        settings.position_weight_per_m2,
        settings.velocity_weight_s2_m2,
        settings.control_weight_s4_m2,
    )


def _ladder(ladder: LadderSettings, body: Body) -> Ladder:
    return Ladder(
        (_mpc(ladder.mpc_1, "mpc_1"), _mpc(ladder.mpc_2, "mpc_2")),
        (_lqr(ladder.lqr_1), _lqr(ladder.lqr_2)),
        ladder.mpc_2_below_m,
        ladder.lqr_1_below_m,
        ladder.lqr_2_below_m,
        nanoseconds(ladder.gain_refresh_s),
    )


def min_fuel(settings: MinFuelSettings, body: Body) -> MinFuel:
    schedule = Schedule(settings.min_burn_spacing_s, settings.burn_notice_s)
    return MinFuel(
        body, settings.tube, settings.deadline_tai_ns, settings.min_perigee_height_m, schedule
    )


DEFAULT_LAW = "min_fuel"
LAWS: dict[str, tuple[type, Callable[[Any, Body], Law]]] = {
    "min_fuel": (MinFuelSettings, min_fuel),
    "ladder": (LadderSettings, _ladder),
}
