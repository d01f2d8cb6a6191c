"""What Navigation knows, as it hands it to the services that act on it."""

import math
import operator
from collections.abc import Mapping
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

from gncd.arrays import Array
from gncd.astro.rotations import Quat
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.jit.kernel import also_in_kernels


class NavigationStatus(IntEnum):
    """Numbered as in navigation.proto."""

    UNSPECIFIED = 0
    STARTING = 1
    TRACKING = 2
    COASTING = 3
    LOST = 4


TRUSTED: tuple[int, ...] = NavigationStatus.TRACKING, NavigationStatus.COASTING


class MeasurementReport(NamedTuple):
    """The fields of the message of this name, which says what they mean."""

    used: int = 0
    degrees_of_freedom: int = 0
    innovation_squared: float = 0.0
    outliers_ns: tuple[int, ...] = ()
    outlier_satellites: tuple[str, ...] = ()
    restarts: int = 0
    clock_jumps: int = 0
    passed_over: int = 0
    cycle_slips: int = 0
    manoeuvres: int = 0

    def followed_by(self, later: "MeasurementReport") -> "MeasurementReport":
        return MeasurementReport(*map(operator.add, self, later))


class Bias(NamedTuple):
    quantity: str  # ending in its unit
    source: str
    value: float
    sigma: float


class OrbitEstimate(NamedTuple):
    epoch_ns: int
    state: Array  # GCRF
    mass_kg: float
    drag_scale: float = 1.0
    radiation_scale: float = 1.0
    thrust_scale: float = 1.0
    covariance: Array | None = None  # its first six rows and columns are those of `state`
    thrust_angles_rad: tuple[float, ...] = ()
    thrust_sigmas: tuple[float, ...] = ()
    # What the kinds of measurement estimate for themselves, by the fields of the reply.
    sensor_states: Mapping[str, Mapping[str, float]] = MappingProxyType({})
    gravity_degree: int | None = None  # of the filter's model
    biases: tuple[Bias, ...] = ()

    @property
    def position_sigma_m(self) -> float:
        """Over three axes; zero for an estimate that states none."""
        return 0.0 if self.covariance is None else position_sigma(self.covariance)


class AttitudeEstimate(NamedTuple):
    status: NavigationStatus
    attitude: Quat
    rate_body_rad_s: Vec
    sigma_body_rad: Vec | None = None
    gyro_bias_rad_s: Vec | None = None
    mountings_body_rad: tuple[Vec, Vec] | None = None  # of the Sun and Earth sensors
    report: MeasurementReport | None = None
    gyro_scale_error: Vec | None = None

    def sigma_across(self, axis: Vec) -> float:
        """Of where a unit body axis points, over the two directions across it."""
        return sigma_across(self.sigma_body_rad or (0.0, 0.0, 0.0), axis)


class CoarseEstimate(NamedTuple):
    rate_body_rad_s: Vec
    sun_body: Vec | None = None


class RelativeMotion(NamedTuple):
    offset: Vec
    rate: Vec


class Accelerations(NamedTuple):
    """Linear or angular, in body axes."""

    disturbance: Vec
    disturbance_change: Vec
    commanded: Vec
    measured: Vec
    motion: RelativeMotion | None = None  # if a simulator hands it over
    sensor_bandwidth_hz: float = 0.0  # zero if it is not known


class DisturbanceEstimate(NamedTuple):
    health: int
    linear_body_m_s2: Accelerations
    angular_body_rad_s2: Accelerations


class NavigationState(NamedTuple):
    """A client may send estimates of its own, and need not fill in those that its law does not use.

    So the fault of a part that cannot be read is kept in `unreadable`, and rejects the step only
    if that part is asked for.
    """

    epoch_ns: int
    mass_kg: float | None = None
    orbit_status: NavigationStatus = NavigationStatus.STARTING
    orbit: OrbitEstimate | None = None
    orbit_report: MeasurementReport | None = None
    attitude: AttitudeEstimate | None = None
    disturbance: DisturbanceEstimate | None = None
    coarse: CoarseEstimate | None = None
    unreadable: Mapping[str, BadInput] = MappingProxyType({})

    def trusted_orbit(self) -> OrbitEstimate | None:
        """None while Navigation does not vouch for it."""
        if self.unreadable:
            self._require("orbit")
        return self.orbit if self.orbit_status in TRUSTED else None

    def trusted_attitude(self) -> tuple[Quat, Vec] | None:
        """The attitude and the rate, or None while Navigation does not vouch for them."""
        if self.unreadable:
            self._require("attitude")
        estimate = self.attitude
        if estimate is None or estimate.status not in TRUSTED:
            return None
        return unit_quaternion(estimate.attitude), estimate.rate_body_rad_s

    def coarse_estimate(self) -> CoarseEstimate | None:
        self._require("coarse")
        return self.coarse

    def accelerations(self, field: str) -> Accelerations | None:
        """One of the two fields of the disturbance, if it is estimated."""
        if self.unreadable:
            self._require(field)
        return None if self.disturbance is None else getattr(self.disturbance, field)

    def _require(self, part: str) -> None:
        if part in self.unreadable:
            raise self.unreadable[part].inside("navigation")


@also_in_kernels
def position_sigma(covariance: Array) -> float:
    return math.sqrt(abs(covariance[0, 0] + covariance[1, 1] + covariance[2, 2]))


@also_in_kernels
def sigma_across(sigmas: Vec, axis: Vec) -> float:
    (x, y, z), (a, b, c) = sigmas, axis
    return math.sqrt(abs(x * x * (1 - a * a) + y * y * (1 - b * b) + z * z * (1 - c * c)))


@also_in_kernels
def unit_quaternion(q: Quat) -> Quat:
    """Of exactly unit length and with one sign, so that q and -q act the same to the bit."""
    w, x, y, z = q
    length = math.copysign(math.sqrt(w * w + x * x + y * y + z * z), w or x or y or z)
    return w / length + 0.0, x / length + 0.0, y / length + 0.0, z / length + 0.0
