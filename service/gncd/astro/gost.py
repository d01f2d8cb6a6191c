"""The density of the upper atmosphere by GOST R 25645.166-2004, with daily geomagnetic indices.

Its formula 1, in which each K' is a polynomial in the height, and F0 the level nearest to F81:

    rho = rho_night K0 (1 + K1 + K2 + K3 + K4)
    K0 = 1 + K0' (F81 - F0) / F0                      the solar cycle
    K1 = K1' cos(phi / 2)^n                           phi is the angle from the afternoon bulge
    K2 = K2' A(day of the year)                       the semiannual effect
    K3 = K3' (F10.7 - F81) / (F81 + |F10.7 - F81|)    the day's flux
    K4 = K4' K4''(Kp)                                 geomagnetic activity
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from gncd.arrays import Array, IntArray
from gncd.astro import gost_coefficients as table

NAME = "GOST R 25645.166-2004"
LOWEST_M, HIGHEST_M = 120e3, 1500e3
FLUX_DELAY_DAYS, KP_DELAY_DAYS = 1.7, 0.6
F81_WEIGHTS = 1 - np.arange(81) / 160  # by the days back


class Indices(NamedTuple):
    """Each as it was its delay ago."""

    f107: Array
    f81: Array
    kp: Array


class HeightFactors(NamedTuple):
    """What the standard's Tables 4 to 9 list: the night's density in kg/m^3, and K0' to K4'."""

    night_density: Array
    solar_cycle: Array
    diurnal: Array
    semiannual: Array
    daily_flux: Array
    geomagnetic: Array


def kp_from_ap(ap: Array) -> Array:
    """Linear between the rows of Table A.1."""
    return np.interp(ap, table.AP_BY_THIRDS_OF_KP, np.arange(len(table.AP_BY_THIRDS_OF_KP)) / 3)


def height_factors(levels: IntArray, height_km: Array) -> HeightFactors:
    return HeightFactors(
        table.RHO_0_KG_M3 * np.exp(table.A.at(levels, height_km)),
        *(one.at(levels, height_km) for one in (table.L, table.C, table.D, table.B, table.E)),
    )


def kp_factor(levels: IntArray, kp: Array) -> Array:
    """K4'', which Table 10 lists."""
    return np.asarray(polyval(kp, table.E_BY_KP[levels].T, tensor=False))


def density(
    height_m: Array, positions: Array, suns: Array, day_of_year: Array, indices: Indices
) -> Array:
    """In kg/m^3, for rows of the place and the Sun in any axes whose z is the Earth's.

    It is NaN where the standard gives none: outside its heights, and where a factor is not
    positive, as at night under a very quiet Sun.
    """
    flux, mean_flux, kp = indices
    levels = np.abs(mean_flux[:, None] - table.LEVELS_SFU).argmin(axis=1)
    height_km, level_sfu = np.clip(height_m, LOWEST_M, HIGHEST_M) / 1e3, table.LEVELS_SFU[levels]
    by_height = height_factors(levels, height_km)

    x, y, z = positions.T / np.linalg.norm(positions, axis=1)
    declination = np.arcsin(suns[:, 2] / np.linalg.norm(suns, axis=1))
    beta = np.arctan2(suns[:, 1], suns[:, 0]) + table.PHI_1_RAD[levels]
    cos_phi = z * np.sin(declination) + np.cos(declination) * (x * np.cos(beta) + y * np.sin(beta))
    cos_half_phi = np.sqrt(np.maximum(1 + cos_phi, 0) / 2)

    k0 = 1 + by_height.solar_cycle * (mean_flux - level_sfu) / level_sfu
    k1 = by_height.diurnal * cos_half_phi ** polyval(height_km, table.N)
    k2 = by_height.semiannual * polyval(day_of_year, table.SEMIANNUAL)
    k3 = by_height.daily_flux * (flux - mean_flux) / (mean_flux + np.abs(flux - mean_flux))
    k4 = by_height.geomagnetic * kp_factor(levels, kp)
    variation = 1 + k1 + k2 + k3 + k4
    holds = (height_m >= LOWEST_M) & (height_m <= HIGHEST_M) & (k0 > 0) & (variation > 0)
    return np.where(holds, by_height.night_density * k0 * variation, np.nan)
