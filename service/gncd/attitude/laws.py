"""The table of laws, and how each is made from its resolved settings."""

from collections.abc import Callable

from gncd.attitude.cgmres import Cgmres
from gncd.attitude.law import Craft, Law
from gncd.attitude.paper_cgmres import PaperCgmres
from gncd.attitude.sqp import Sqp
from gncd.attitude.tuning import Tuning
from gncd.v1 import attitude_tracking_pb2 as pb


def _tuning(own: pb.TrackingSettings, craft: Craft, period_s: float) -> tuple[Tuning, float]:
    tuning = (
        Tuning(own.time_scale_s)
        if own.HasField("time_scale_s")
        else Tuning.suiting(craft, period_s)
    )
    return tuning, own.observer_rad_s / tuning.time_scale_s


def _sqp(settings: pb.AttitudeTrackingSettings, craft: Craft) -> Sqp:
    tuning, observer_rad_s = _tuning(settings.sqp, craft, settings.period_s)
    return Sqp(craft, tuning, settings.period_s, settings.command_span_s, observer_rad_s)


def _cgmres(settings: pb.AttitudeTrackingSettings, craft: Craft) -> Cgmres:
    return Cgmres(craft, *_tuning(settings.cgmres, craft, settings.period_s), settings.period_s)


def _paper_cgmres(settings: pb.AttitudeTrackingSettings, craft: Craft) -> PaperCgmres:
    own = settings.paper_cgmres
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
LAWS: dict[str, Callable[[pb.AttitudeTrackingSettings, Craft], Law]] = {
    "sqp": _sqp,
    "cgmres": _cgmres,
    "paper_cgmres": _paper_cgmres,
}
