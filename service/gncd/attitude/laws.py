"""The table of laws: for each field of the `law` oneof, its settings and how it is made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gncd.attitude.cgmres import Cgmres
from gncd.attitude.law import Airframe, Law
from gncd.attitude.paper_cgmres import PaperCgmres
from gncd.attitude.sqp import Sqp
from gncd.attitude.tuning import Tuning, tune


@dataclass(frozen=True)
class TrackingSettings:
    time_scale_s: float | None
    observer_rad_s: float


@dataclass(frozen=True)
class PaperCgmresSettings:
    horizon_s: float
    growth_per_s: float
    horizon_steps: int
    stabilisation_per_s: float
    max_iterations: int
    error_weight: float
    momentum_weight: float
    terminal_weight: float
    torque_weight: float
    dummy_weight: float
    dummy_reward: float


def _sqp(own: TrackingSettings, airframe: Airframe) -> tuple[Tuning, Law]:
    tuning = tune(airframe, own.time_scale_s, own.observer_rad_s)
    return tuning, Sqp(airframe.craft, tuning, *airframe.timing)


def _cgmres(own: TrackingSettings, airframe: Airframe) -> tuple[Tuning, Law]:
    tuning = tune(airframe, own.time_scale_s, own.observer_rad_s)
    return tuning, Cgmres(airframe.craft, tuning, airframe.timing.period_s)


def _paper_cgmres(own: PaperCgmresSettings, airframe: Airframe) -> tuple[Tuning, Law]:
    """It has no observer. Its time scale goes as the fourth root of the weight of torque."""
    weights = (
        own.error_weight,
        own.momentum_weight,
        own.terminal_weight,
        own.torque_weight * 16**airframe.back_offs,
        own.dummy_weight,
        own.dummy_reward,
    )
    return tune(airframe), PaperCgmres(
        airframe.craft,
        weights,
        own.horizon_s,
        own.growth_per_s,
        own.horizon_steps,
        own.stabilisation_per_s,
        own.max_iterations,
    )


DEFAULT_LAW = "sqp"
LAWS: dict[str, tuple[type, Callable[[Any, Airframe], tuple[Tuning, Law]]]] = {
    "sqp": (TrackingSettings, _sqp),
    "cgmres": (TrackingSettings, _cgmres),
    "paper_cgmres": (PaperCgmresSettings, _paper_cgmres),
}
