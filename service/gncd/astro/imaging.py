"""What pointing errors do to an image (Elbeltagy et al. 2018, section 5)."""

import math
from dataclasses import dataclass
from typing import Any

from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.vectors import Vec
from gncd.jit.kernel import also_in_kernels


@dataclass(frozen=True)
class Camera:
    boresight: Vec
    ground_sample_m: float
    swath_m: float
    max_smear: float
    motion_compensation: float
    max_pointing_error_rad: float
    min_elevation_rad: float

    def rate_limit(self, radius_m: float) -> float:
        return rate_limit_of(self, radius_m)

    def is_ready(
        self, radius_m: float, elevation: float, pointing_error: float, rate_error: float
    ) -> bool:
        return can_image(self, radius_m, elevation, pointing_error, rate_error)


# These take a Camera or, in a kernel, a named tuple with its fields.


@also_in_kernels
def rate_limit_of(camera: Any, radius_m: float) -> float:
    """The lesser of eqs. 61 and 62. Eq. 62 is a speed as printed, so it is put over height."""
    ground_speed = math.sqrt(GM_EARTH / radius_m) * EARTH_RADIUS / radius_m
    exposure_s: float = camera.ground_sample_m * camera.motion_compensation / ground_speed
    smear_m: float = camera.max_smear * camera.ground_sample_m
    about = math.atan(2 * smear_m / camera.swath_m)
    return min(about, smear_m / max(radius_m - EARTH_RADIUS, 1.0)) / exposure_s


@also_in_kernels
def can_image(
    camera: Any, radius_m: float, elevation: float, pointing_error: float, rate_error: float
) -> bool:
    return bool(
        elevation >= camera.min_elevation_rad
        and pointing_error <= camera.max_pointing_error_rad
        and rate_error <= rate_limit_of(camera, radius_m)
    )


@also_in_kernels
def geolocation_error(range_m: float, elevation: float, pointing_error: float) -> float:
    """On level ground, for a small error that points the worst way: towards the horizon."""
    return range_m * pointing_error / math.sin(elevation)
