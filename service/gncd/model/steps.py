"""What each service is given at a step. The messages of the same names describe the fields."""

from typing import Any, NamedTuple

from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec
from gncd.collision.conjunction import Message
from gncd.errors import BadInput
from gncd.model.estimates import NavigationState
from gncd.model.limits import Limits
from gncd.model.pointing import BurnPointing, Target
from gncd.model.segments import Segments, Span
from gncd.model.tube import Tube

LONGEST_STEP_S = 30 * 86400.0


class NavigationStep(NamedTuple):
    epoch_ns: int
    # As they came through the socket. Only Navigation's settings say how they are to be read.
    measurements: Any
    thrust: Segments = ()
    torque: Segments = ()
    mass_kg: float | None = None


class OrbitControlStep(NamedTuple):
    navigation: NavigationState
    limits: Limits | None = None
    tube: Tube | None = None
    conjunctions: tuple[Message, ...] = ()

    @property
    def epoch_ns(self) -> int:
        return self.navigation.epoch_ns


class AttitudeTrackingStep(NamedTuple):
    navigation: NavigationState
    wheel_momentum_n_m_s: tuple[float, ...] = ()
    failed_wheels: tuple[str, ...] = ()
    magnetic_field_body_t: Vec | None = None
    burn_pointing: tuple[BurnPointing, ...] = ()
    add_targets: tuple[Target, ...] = ()
    drop_targets: tuple[str, ...] = ()

    @property
    def epoch_ns(self) -> int:
        return self.navigation.epoch_ns


class ThrustPlanningStep(NamedTuple):
    navigation: NavigationState
    force: Segments = ()
    failed_thrusters: tuple[str, ...] = ()
    torque_body_n_m: Vec | None = None
    reserved: tuple[Span, ...] = ()
    attitude_period_s: float | None = None
    safe_mode: bool = False

    @property
    def epoch_ns(self) -> int:
        return self.navigation.epoch_ns


def check_step_epoch(
    epoch_ns: int, last_ns: int | None, field: str = "navigation.epoch_tai_ns"
) -> int:
    """The epoch of a step, which must come after the last step's, and not too long after."""
    elapsed_s = LONGEST_STEP_S if last_ns is None else (epoch_ns - last_ns) / SECOND
    if elapsed_s <= 0:
        cause = f"time must run forwards, and this is {abs(elapsed_s):g} s before the last step"
        cause += "; if that was stamped wrongly, undo it" * (elapsed_s < -60)
        raise BadInput(field, cause if elapsed_s else "is the same as the last step's")
    if elapsed_s > LONGEST_STEP_S:
        cause = f"is {elapsed_s:g} s after the last step; the limit is {LONGEST_STEP_S:g} s"
        raise BadInput(field, cause)
    return epoch_ns
