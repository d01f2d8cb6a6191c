"""The phases of a mission, and where each must end. mission.proto describes the settings."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH
from gncd.astro.elements import mean_motion
from gncd.astro.mean_elements import OBLATE
from gncd.astro.propagation import propagate
from gncd.astro.station import GEO_RADIUS_M
from gncd.astro.time import nanoseconds
from gncd.model.vehicle import Body

_TOP_OF_LOW_ORBITS_M = 2000e3
_IADC_M, _IADC_M_PER_M2_KG = 235e3, 1e6

# The mean orbit goes this much higher than the perigee must, for what is left of the
# eccentricity and for the tides of the Sun and the Moon.
_DISPOSAL_MARGIN_M = 9e3


@dataclass(frozen=True)
class Box:
    """Where station elements must end: eq. 3 of Krasilshchikov et al. Infinite means free."""

    longitude: float
    centre: Array
    half_widths: Array


@dataclass(frozen=True)
class TransferPhase:
    a_m: float
    e: float
    i_rad: float
    a_tolerance_m: float
    e_tolerance: float
    i_tolerance_rad: float
    coast_below: float
    min_perigee_height_m: float
    max_duration_s: float | None
    mean_elements: bool

    @property
    def caution(self) -> str:
        """Empty unless the target is a low orbit in osculating elements."""
        if self.mean_elements or not is_low(self.a_m):
            return ""
        return (
            "the target is a low orbit in osculating elements, which swing by up to 10 km in each "
            "orbit; give it in mean elements to arrive at its height"
        )


@dataclass(frozen=True)
class AcquisitionPhase:
    longitude_rad: float
    duration_s: float
    longitude_tolerance_rad: float
    drift_tolerance_rad_s: float
    e_tolerance: float
    i_tolerance_rad: float


@dataclass(frozen=True)
class KeepingPhase:
    longitude_rad: float
    duration_s: float
    box_rad: float
    return_to_start: bool
    cycle_s: float | None


@dataclass(frozen=True)
class DisposalPhase:
    duration_s: float
    raise_m: float | None


@dataclass(frozen=True)
class SlotApproachPhase:
    distance_m: float
    delta_v_per_day_m_s: float
    min_perigee_height_m: float
    max_duration_s: float | None


@dataclass(frozen=True)
class SlotKeepingPhase:
    duration_s: float


@dataclass(frozen=True)
class PerigeeLoweringPhase:
    height_m: float
    coast_below: float


@dataclass(frozen=True)
class Phase:
    """At most one is present."""

    transfer: TransferPhase | None = None
    acquire: AcquisitionPhase | None = None
    keep: KeepingPhase | None = None
    dispose: DisposalPhase | None = None
    reach_slot: SlotApproachPhase | None = None
    keep_slot: SlotKeepingPhase | None = None
    lower_perigee: PerigeeLoweringPhase | None = None

    @property
    def kind(self) -> str | None:
        return next((name for name, settings in vars(self).items() if settings), None)

    @property
    def is_near_geo(self) -> bool:
        return bool(self.acquire or self.keep or self.dispose)


def is_low(a_m: float) -> bool:
    return a_m <= EARTH_RADIUS + _TOP_OF_LOW_ORBITS_M


def acquisition_box(phase: AcquisitionPhase) -> Box:
    widths = [
        phase.longitude_tolerance_rad,
        phase.drift_tolerance_rad_s,
        *[phase.e_tolerance] * 2,
        *[phase.i_tolerance_rad] * 2,
    ]
    return Box(phase.longitude_rad, np.zeros(6), np.array(widths))


def return_box(phase: KeepingPhase, start: Array) -> Box:
    """As near as an acquisition's defaults, for the usual box."""
    parts = np.array([0.2, 4.63e-7, 0.0573, 0.0573, 0.2, 0.2])
    return Box(phase.longitude_rad, start, phase.box_rad * parts)


def disposal_raise_m(phase: DisposalPhase, body: Body, mass_kg: float) -> float:
    if phase.raise_m is not None:
        return phase.raise_m
    return _IADC_M + _IADC_M_PER_M2_KG * body.radiation_m2 / mass_kg


def disposal_box(raise_m: float) -> Box:
    drift = np.sqrt(GM_EARTH / (GEO_RADIUS_M + raise_m + _DISPOSAL_MARGIN_M) ** 3) - EARTH_RATE
    return Box(
        0.0, np.array([0, drift, 0, 0, 0, 0]), np.array([np.inf, 3e-9, 5e-5, 5e-5, np.inf, np.inf])
    )


def slot_distance_m(epoch_ns: int, state: Array, reference_state: Array) -> float:
    """The furthest that a vehicle is from its reference in the next orbit, as both coast."""
    period_ns = nanoseconds(2 * np.pi / mean_motion(float(np.linalg.norm(reference_state[:3]))))
    epochs_ns = epoch_ns + np.arange(25) * (period_ns // 24)
    own, target = (propagate(OBLATE, epochs_ns, start) for start in (state, reference_state))
    return float(np.linalg.norm((own - target)[:, :3], axis=1).max())
