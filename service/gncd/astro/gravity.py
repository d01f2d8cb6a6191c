"""The Earth's gravity: EGM2008 to degree and order 120, and the gradient of its main terms."""

from functools import lru_cache
from importlib import resources
from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.vectors import Vec, dot, norm, scaled
from gncd.errors import BadInput
from gncd.jit.kernel import kernel
from gncd.jit.simd import WIDTH, lane, load, splat

MAX_DEGREE = 120

# For each harmonic, a series holds the cosine and sine coefficients of the x, y and z
# accelerations, and then the coefficient of the Legendre recursion.
_ROWS = 7


def stokes_coefficients(degree: int) -> tuple[Array, Array]:
    """Fully normalised, tide-free C and S as lower-triangular matrices."""
    if not 0 <= degree <= MAX_DEGREE:
        raise BadInput("gravity_degree", f"{degree} is outside 0 to {MAX_DEGREE}")
    with (resources.files("gncd.astro") / "data/egm2008.npy").open("rb") as file:
        table = np.load(file)
    n, m = np.tril_indices(degree + 1)
    c, s = np.zeros((2, degree + 1, degree + 1))
    c[n, m], s[n, m] = table[: len(n)].T
    return c, s


@lru_cache(maxsize=16)
def gravity_series(degree: int) -> Array:
    n, m = np.tril_indices(degree + 1)
    return acceleration_series(degree, *(matrix[n, m] for matrix in stokes_coefficients(degree)))


def acceleration_series(degree: int, c: Array, s: Array) -> Array:
    """Each component of the acceleration as a harmonic series of one degree more.

    This is Montenbruck and Gill (2000), eq. 3.33, normalised and collected by harmonic. It has
    no singularity at the poles.
    """
    n, m = np.tril_indices(degree + 1)
    s = s * (m > 0)
    ratio = (2 * n + 1) / (2 * n + 3)
    up = np.sqrt(ratio * (n + m + 1) * (n + m + 2) * (1 + (m == 0))) / 2
    down = np.sqrt(ratio * (n - m + 1) * (n - m + 2) * (1 + (m == 1))) / 2 * (m > 0)
    level = np.sqrt(ratio * (n - m + 1) * (n + m + 1))
    series = np.zeros((degree + 2, _ROWS, degree + 2))
    for row, (higher, lower) in enumerate([(-c, c), (-s, s), (s, s), (-c, -c)]):
        series[n + 1, row, m + 1] += up * higher
        series[n + 1, row, m - 1] += down * lower
    series[n + 1, 4, m], series[n + 1, 5, m] = -level * c, -level * s
    return _in_simd_groups(series)


def _in_simd_groups(series: Array) -> Array:
    """From [degree, row, order] to [block of orders, degree minus order, row, lane].

    The Legendre functions are taken as monic polynomials in the sine of the latitude, with their
    leading coefficients moved into the series. Then every order starts from 1, and four orders
    run side by side.
    """
    size = len(series)
    table = np.zeros((-(-size // WIDTH), size, _ROWS, WIDTH))
    sectoral = 1.0
    for m in range(size):
        sectoral *= np.sqrt((2 * m + 1) / (2 * m) * (1 + (m == 1))) if m else 1.0
        n = np.arange(m, size)
        growth = np.sqrt((4 * n[1:] ** 2 - 1) / (n[1:] ** 2 - m * m))
        column = series[m:, :, m] * sectoral * np.cumprod(np.append(1.0, growth))[:, None]
        column[:, -1] = (n * n - m * m) / (4 * n * n - 1)
        table[m // WIDTH, : size - m, :, m % WIDTH] = column
    return table


@kernel
def _sum_over_degrees(series: Array, block: int, rho_sine: float, rho: float) -> tuple[Any, ...]:
    """The six sums of four orders."""
    size = series.shape[1]
    xc = xs = yc = ys = zc = zs = before = splat(0.0)
    term, rise, fall = splat(1.0), splat(rho_sine), splat(rho * rho)
    for k in range(size - block * WIDTH):
        at = (block * size + k) * _ROWS
        xc, xs = xc + load(series, at) * term, xs + load(series, at + 1) * term
        yc, ys = yc + load(series, at + 2) * term, ys + load(series, at + 3) * term
        zc, zs = zc + load(series, at + 4) * term, zs + load(series, at + 5) * term
        term, before = rise * term - load(series, at + 6) * fall * before, term
    return xc, xs, yc, ys, zc, zs


@kernel
def gravity_itrf(series: Array, position: Vec) -> Vec:
    """The whole gravitational acceleration, central term included, in Earth-fixed axes."""
    rho = GRAVITY_RADIUS / norm(position)
    x, y, z = scaled(rho * rho / GRAVITY_RADIUS, position)
    ax = ay = az = sine = 0.0
    cosine = rho
    for block in range(len(series)):
        xc, xs, yc, ys, zc, zs = _sum_over_degrees(series, block, z, rho)
        for j in range(WIDTH):
            ax += lane(xc, j) * cosine + lane(xs, j) * sine
            ay += lane(yc, j) * cosine + lane(ys, j) * sine
            az += lane(zc, j) * cosine + lane(zs, j) * sine
            cosine, sine = x * cosine - y * sine, x * sine + y * cosine
    return scaled(GM_EARTH / GRAVITY_RADIUS**2, (ax, ay, az))


@kernel
def gravity_gradient_times(position: Vec, pole: Vec, j2: float, shift: Vec) -> Vec:
    """The change in central and J2 acceleration for a small `shift` of position."""
    r2, z = dot(position, position), dot(position, pole)
    central = GM_EARTH / (r2 * np.sqrt(r2))
    oblate = 1.5 * j2 * GRAVITY_RADIUS**2 * central / r2
    outward, northward = dot(position, shift) / r2, dot(pole, shift)
    a = oblate * (5 * z * z / r2 - 1) - central
    b = (3 * central + oblate * (5 - 35 * z * z / r2)) * outward + 10 * oblate * z / r2 * northward
    c = oblate * (10 * z * outward - 2 * northward)
    return (
        a * shift[0] + b * position[0] + c * pole[0],
        a * shift[1] + b * position[1] + c * pole[1],
        a * shift[2] + b * position[2] + c * pole[2],
    )


def gravity_gradient(position: Array, pole: Array) -> Array:
    """The 3x3 gradient of the central and J2 acceleration, in the axes of its arguments."""
    r, p = tuple(position), tuple(pole)
    return np.array([gravity_gradient_times(r, p, J2, tuple(axis)) for axis in np.eye(3)])
