"""What pointing errors do to an image (Elbeltagy et al. 2018, section 5)."""

import math
from dataclasses import dataclass

from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.vectors import Vec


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
        """The lesser of eqs. 61 and 62. Eq. 62 is a speed as printed, so it is put over height."""
        ground_speed = math.sqrt(GM_EARTH / radius_m) * EARTH_RADIUS / radius_m
        exposure_s = self.ground_sample_m * self.motion_compensation / ground_speed
        smear_m = self.max_smear * self.ground_sample_m
        about, across = (
            math.atan(2 * smear_m / self.swath_m),
            smear_m / max(radius_m - EARTH_RADIUS, 1.0),
        )
        return min(about, across) / exposure_s

    def is_ready(
        self, radius_m: float, elevation: float, pointing_error: float, rate_error: float
    ) -> bool:
        return (
            elevation >= self.min_elevation_rad
            and pointing_error <= self.max_pointing_error_rad
            and rate_error <= self.rate_limit(radius_m)
        )


def geolocation_error(range_m: float, elevation: float, pointing_error: float) -> float:
    """On level ground, for a small error that points the worst way: towards the horizon."""
    return range_m * pointing_error / math.sin(elevation)
