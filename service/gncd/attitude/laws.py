"""The table of laws: for each field of the `law` oneof, its settings and how it is made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gncd.attitude.cgmres import Cgmres
from gncd.attitude.law import Craft, Law, Timing
from gncd.attitude.paper_cgmres import PaperCgmres
from gncd.attitude.sqp import Sqp
from gncd.attitude.tuning import Tuning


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


def _tuning(own: TrackingSettings, craft: Craft, period_s: float) -> tuple[Tuning, float]:
    tuning = Tuning(own.time_scale_s) if own.time_scale_s else Tuning.suiting(craft, period_s)
    return tuning, own.observer_rad_s / tuning.time_scale_s


def _sqp(own: TrackingSettings, timing: Timing, craft: Craft) -> Sqp:
    tuning, observer_rad_s = _tuning(own, craft, timing.period_s)
    return Sqp(craft, tuning, timing.period_s, timing.command_span_s, observer_rad_s)


def _cgmres(own: TrackingSettings, timing: Timing, craft: Craft) -> Cgmres:
    return Cgmres(craft, *_tuning(own, craft, timing.period_s), timing.period_s)


def _paper_cgmres(own: PaperCgmresSettings, timing: Timing, craft: Craft) -> PaperCgmres:
    weights = (
        own.error_weight,
        own.momentum_weight,
        own.terminal_weight,
        own.torque_weight,
        own.dummy_weight,
        own.dummy_reward,
    )
    return PaperCgmres(
        craft,
        weights,
        own.horizon_s,
        own.growth_per_s,
        own.horizon_steps,
        own.stabilisation_per_s,
        own.max_iterations,
    )


DEFAULT_LAW = "sqp"
LAWS: dict[str, tuple[type, Callable[[Any, Timing, Craft], Law]]] = {
    "sqp": (TrackingSettings, _sqp),
    "cgmres": (TrackingSettings, _cgmres),
    "paper_cgmres": (PaperCgmresSettings, _paper_cgmres),
}
