"""Air density: a static exponential profile for on-board use, NRLMSISE-00, and the GOST model."""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro import gost
from gncd.astro.constants import EARTH_FLATTENING, EARTH_RADIUS
from gncd.astro.frames import geodetic_from_itrf
from gncd.astro.sky import SUN, Sky, itrf_from_gcrf, look_up, sky_between
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time
from gncd.astro.vectors import Vec, norm, put, rotate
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
_FLUX_AGE_DAYS = 2 / 3  # at a day's noon, of the flux that was measured at 20:00 the day before


class DensityModel(Enum):
    NRLMSISE = "nrlmsise"  # NRLMSISE-00
    GOST = "gost"  # GOST R 25645.166-2004

    @property
    def memory_ns(self) -> int:
        """How long before an epoch the weather is needed."""
        return (len(gost.F81_WEIGHTS) + 1) * DAY if self is DensityModel.GOST else 0


@dataclass(frozen=True)
class SpaceWeather:
    """Steady, with F10.7 as both the daily value and the 81-day mean; or else day by day."""

    f107: float
    ap: float
    starts_ns: IntArray | None = None
    daily: Array | None = None  # rows of F10.7, its mean and Ap
    density_model: DensityModel = DensityModel.NRLMSISE  # which these indices drive

    def at(self, epochs_ns: IntArray) -> Array:
        if self.starts_ns is None or self.daily is None:
            return np.tile([self.f107, self.f107, self.ap], (len(epochs_ns), 1))
        rows: Array = self.daily[np.maximum(self.starts_ns.searchsorted(epochs_ns, "right") - 1, 0)]
        return rows

    def lists(self, epochs_ns: IntArray) -> BoolArray:
        """Whether each epoch has indices of its own day, and not those held from another."""
        if self.starts_ns is None:
            return np.full(len(epochs_ns), True)
        since_ns = epochs_ns - self.starts_ns[self.starts_ns.searchsorted(epochs_ns, "right") - 1]
        return np.asarray((since_ns >= 0) & (since_ns < DAY + SECOND))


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


def _utc_dates(epochs_ns: IntArray) -> NDArray[np.datetime64]:
    day, time_ns = day_and_time(int(epochs_ns[0]), TimeScale.UTC)
    utc_ns = epochs_ns - epochs_ns[0] + day * DAY + time_ns
    return np.asarray(np.datetime64("2000-01-01", "ns") + utc_ns.astype("timedelta64[ns]"))


def msis_density(epochs_ns: IntArray, positions_itrf: Array, weather: SpaceWeather) -> Array:
    """NRLMSISE-00 along a track. The indices are always passed, so pymsis downloads nothing."""
    import pymsis  # slow to import, and the on-board laws never need it

    dates = _utc_dates(epochs_ns)
    longitude, latitude, height = geodetic_from_itrf(positions_itrf)
    flux, mean_flux, ap = weather.at(epochs_ns).T
    flux = np.where(flux > MOST_FLUX_SFU, mean_flux, flux)
    place = np.degrees(longitude), np.degrees(latitude), np.maximum(height, 0) / 1e3
    output = pymsis.calculate(dates, *place, flux, mean_flux, np.tile(ap[:, None], 7), version=0)
    return np.array(output.reshape(len(dates), -1)[:, 0], dtype=float)


def gost_indices(epochs_ns: IntArray, weather: SpaceWeather) -> gost.Indices:
    """With the standard's delays, and F81 as its weighted mean of the 81 days before.

    For a day that is not listed, and for a radio burst, the epoch's own mean flux stands in.
    """
    newest_ns = epochs_ns - round((gost.FLUX_DELAY_DAYS - _FLUX_AGE_DAYS) * DAY)
    days_ns = (newest_ns[:, None] - DAY * np.arange(len(gost.F81_WEIGHTS))).ravel()
    fluxes = weather.at(days_ns)[:, 0].reshape(len(epochs_ns), -1)
    usable = weather.lists(days_ns).reshape(fluxes.shape) & (fluxes <= MOST_FLUX_SFU)
    fluxes = np.where(usable, fluxes, weather.at(epochs_ns)[:, 1:2])
    ap = weather.at(epochs_ns - round(gost.KP_DELAY_DAYS * DAY))[:, 2]
    # About the newest, so that a steady flux halfway between two levels stays exactly there.
    f81 = fluxes[:, 0] + np.average(fluxes - fluxes[:, :1], axis=1, weights=gost.F81_WEIGHTS)
    return gost.Indices(fluxes[:, 0], f81, gost.kp_from_ap(ap))


@kernel
def _suns_itrf(sky: Sky, times: Array) -> Array:
    suns = np.empty((len(times), 3))
    for k, t in enumerate(times):
        put(suns[k], 0, rotate(itrf_from_gcrf(sky, t), look_up(sky, t, SUN)))
    return suns


def gost_density(epochs_ns: IntArray, positions_itrf: Array, weather: SpaceWeather) -> Array:
    """GOST R 25645.166-2004 along a track, with NaN where it gives none."""
    sky, dates = sky_between(int(epochs_ns.min()), int(epochs_ns.max())), _utc_dates(epochs_ns)
    return gost.density(
        geodetic_from_itrf(positions_itrf)[2],
        positions_itrf,
        _suns_itrf(sky, sky.times(epochs_ns)),
        (dates - dates.astype("datetime64[Y]")) / np.timedelta64(1, "D"),
        gost_indices(epochs_ns, weather),
    )


def air_density(epochs_ns: IntArray, positions_itrf: Array, weather: SpaceWeather) -> Array:
    """By the weather's model. NRLMSISE-00 fills the gaps in GOST's, which `GapSearch` finds."""
    if weather.density_model is DensityModel.NRLMSISE:
        return msis_density(epochs_ns, positions_itrf, weather)
    densities = gost_density(epochs_ns, positions_itrf, weather)
    if (gaps := np.isnan(densities)).any():
        densities[gaps] = msis_density(epochs_ns[gaps], positions_itrf[gaps], weather)
    return densities
