"""Air density: a static exponential profile for on-board use, and NRLMSISE-00."""

import math
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_FLATTENING, EARTH_RADIUS
from gncd.astro.frames import geodetic_from_itrf
from gncd.astro.time import DAY, TimeScale, day_and_time
from gncd.astro.vectors import Vec, norm
from gncd.jit.kernel import kernel

# The CIRA-72 mean atmosphere, as in Vallado's exponential model: height in km, density in kg/m^3.
_PROFILE = np.array([
    (0, 1.225), (50, 1.057e-3), (80, 1.905e-5), (100, 5.297e-7), (120, 2.438e-8),
    (130, 8.484e-9), (150, 2.070e-9), (180, 5.464e-10), (200, 2.789e-10), (250, 7.248e-11),
    (300, 2.418e-11), (350, 9.518e-12), (400, 3.725e-12), (450, 1.585e-12), (500, 6.967e-13),
    (600, 1.454e-13), (700, 3.614e-14), (800, 1.170e-14), (900, 5.245e-15), (1000, 3.019e-15),
    (1268, 1.111e-15),
])  # fmt: skip
MOST_FLUX_SFU = 400.0  # more is a radio burst, which does not heat the air
_HEIGHTS = _PROFILE[:, 0] * 1e3
_LOG_DENSITIES = np.log(_PROFILE[:, 1])


@dataclass(frozen=True)
class SpaceWeather:
    """Steady, with F10.7 as both the daily value and the 81-day mean; or else day by day."""

    f107: float
    ap: float
    starts_ns: IntArray | None = None
    daily: Array | None = None  # rows of F10.7, its mean and Ap

    def at(self, epochs_ns: IntArray) -> Array:
        if self.starts_ns is None or self.daily is None:
            return np.tile([self.f107, self.f107, self.ap], (len(epochs_ns), 1))
        rows: Array = self.daily[np.maximum(self.starts_ns.searchsorted(epochs_ns, "right") - 1, 0)]
        return rows


@kernel
def static_density(position_itrf: Vec) -> float:
    """Log-linear in the height above the ellipsoid; the last layer goes on for ever."""
    distance = norm(position_itrf)
    surface = EARTH_RADIUS * (1 - EARTH_FLATTENING * (position_itrf[2] / distance) ** 2)
    height = max(distance - surface, 0.0)
    k = 0
    while k < len(_HEIGHTS) - 2 and height > _HEIGHTS[k + 1]:
        k += 1
    slope = (_LOG_DENSITIES[k + 1] - _LOG_DENSITIES[k]) / (_HEIGHTS[k + 1] - _HEIGHTS[k])
    return math.exp(_LOG_DENSITIES[k] + slope * (height - _HEIGHTS[k]))


def msis_density(epochs_ns: IntArray, positions_itrf: Array, weather: SpaceWeather) -> Array:
    """NRLMSISE-00 along a track. The indices are always passed, so pymsis downloads nothing."""
    import pymsis  # slow to import, and the on-board laws never need it

    day, time_ns = day_and_time(int(epochs_ns[0]), TimeScale.UTC)
    utc_ns = epochs_ns - epochs_ns[0] + day * DAY + time_ns
    dates = np.datetime64("2000-01-01", "ns") + utc_ns.astype("timedelta64[ns]")
    longitude, latitude, height = geodetic_from_itrf(positions_itrf)
    flux, mean_flux, ap = weather.at(epochs_ns).T
    flux = np.where(flux > MOST_FLUX_SFU, mean_flux, flux)
    place = np.degrees(longitude), np.degrees(latitude), np.maximum(height, 0) / 1e3
    output = pymsis.calculate(dates, *place, flux, mean_flux, np.tile(ap[:, None], 7), version=0)
    return np.array(output.reshape(len(dates), -1)[:, 0], dtype=float)
