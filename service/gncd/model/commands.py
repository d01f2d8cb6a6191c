"""What the three controllers give at a step. The messages of the same names describe the fields."""

from enum import IntEnum
from typing import NamedTuple

from gncd.astro.rotations import Quat
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec
from gncd.model.limits import Limits
from gncd.model.pointing import BurnPointing
from gncd.model.quality import Quality
from gncd.model.segments import Segment, Segments, Span


class ConjunctionStatus(NamedTuple):
    name: str
    epoch_ns: int
    pc: float | None = None
    planned_pc: float | None = None


class OrbitCommand(NamedTuple):
    quality: Quality
    valid: Span
    force: Segments = ()
    mode: str = ""
    offset_rtn_m: Vec | None = None
    arrival_ns: int | None = None
    planned_burns: Segments = ()
    conjunctions: tuple[ConjunctionStatus, ...] = ()


class ImagingStatus(NamedTuple):
    elevation_rad: float
    rate_limit_rad_s: float
    geolocation_error_m: float | None
    pointing_sigma_rad: float
    ready: bool
    exposing: bool = False


class TargetStatus(NamedTuple):
    name: str
    imaged: bool
    dwell: Span | None
    reason: str


class AttitudeMode(IntEnum):
    """Numbered as in attitude_tracking.proto."""

    UNSPECIFIED = 0
    POINTING = 1
    IDLE = 2
    DETUMBLING = 3
    RATE_DAMPING = 4
    SUN_POINTING = 5

    @property
    def is_safe_mode(self) -> bool:
        return self > AttitudeMode.IDLE


class AttitudeCommand(NamedTuple):
    quality: Quality
    valid: Span
    torque_body_n_m: Vec
    wheel_torque_n_m: tuple[float, ...] = ()
    goal: str = ""
    reserved: tuple[Span, ...] = ()
    targets: tuple[TargetStatus, ...] = ()
    restarts: int = 0
    pointing_error_rad: float = 0.0
    rate_error_rad_s: float = 0.0
    wanted_attitude: Quat | None = None
    optimality_residual: float | None = None
    imaging: ImagingStatus | None = None
    dipole_body_a_m2: Vec | None = None
    outliers: tuple[str, ...] = ()
    mode: AttitudeMode = AttitudeMode.POINTING
    mode_reason: str = ""
    found_failed_wheels: tuple[str, ...] = ()
    back_offs: int = 0
    wheel_friction_n_m: tuple[float, ...] = ()

    @property
    def torque(self) -> Segments:
        return (Segment(*self.valid, self.torque_body_n_m),)


class Firing(NamedTuple):
    thruster: int
    start_ns: int
    end_ns: int
    thrust_n: float
    direction_rtn: Vec | None = None  # where the vehicle is to point it by means of its own

    def impulse_until(self, epoch_ns: int) -> float:
        return self.thrust_n * max(min(epoch_ns, self.end_ns) - self.start_ns, 0) / SECOND


class ThrustCommand(NamedTuple):
    quality: Quality
    valid: Span
    mass_kg: float
    propellant_kg: float
    expected_force: Segments = ()
    expected_torque: Segments = ()
    limits: Limits | None = None
    burn_pointing: tuple[BurnPointing, ...] = ()
    due_ns: int | None = None
    phases_done: int = 0
    firings: tuple[Firing, ...] = ()
    thrusters: tuple[str, ...] = ()  # the names that `Firing.thruster` counts
    found_failed_thrusters: tuple[str, ...] = ()


class ThrustFeedback(NamedTuple):
    """The part of a ThrustCommand that the other services are given on later steps."""

    mass_kg: float
    expected_force: Segments
    expected_torque: Segments
    limits: Limits | None
    burn_pointing: tuple[BurnPointing, ...]
    due_ns: int | None

    @classmethod
    def of(cls, command: ThrustCommand) -> "ThrustFeedback":
        return cls(
            command.mass_kg,
            command.expected_force,
            command.expected_torque,
            command.limits,
            command.burn_pointing,
            command.due_ns,
        )
