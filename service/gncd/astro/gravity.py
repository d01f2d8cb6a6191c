"""The Earth's gravity: EGM2008 to degree and order 120, and the gradient of its main terms."""

from functools import lru_cache
from importlib import resources

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.vectors import Vec, dot, norm, scaled
from gncd.compiled import kernel
from gncd.errors import BadInput

MAX_DEGREE = 120

# A series holds, for each degree and order, the cosine and sine coefficients of the x, y and z
# accelerations, and then the two coefficients of the Legendre recursion.
_SUMS, _ALPHA, _BETA = 6, 6, 7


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
    """Each component of the acceleration as a harmonic series of one degree more.

    This is Montenbruck and Gill (2000), eq. 3.33, normalised and collected by harmonic. It has
    no singularity at the poles.
    """
    n, m = np.tril_indices(degree + 1)
    c, s = (matrix[n, m] for matrix in stokes_coefficients(degree))
    ratio = (2 * n + 1) / (2 * n + 3)
    up = np.sqrt(ratio * (n + m + 1) * (n + m + 2) * (1 + (m == 0))) / 2
    down = np.sqrt(ratio * (n - m + 1) * (n - m + 2) * (1 + (m == 1))) / 2 * (m > 0)
    level = np.sqrt(ratio * (n - m + 1) * (n + m + 1))
    series = np.zeros((degree + 2, 8, degree + 2))
    for row, (higher, lower) in enumerate([(-c, c), (-s, s), (s, s), (-c, -c)]):
        series[n + 1, row, m + 1] += up * higher
        series[n + 1, row, m - 1] += down * lower
    series[n + 1, 4, m], series[n + 1, 5, m] = -level * c, -level * s
    _fill_recursion(series)
    return series


def _fill_recursion(series: Array) -> None:
    n, m = np.tril_indices(len(series), -1)
    series[n, _ALPHA, m] = np.sqrt((2 * n + 1) * (2 * n - 1) / ((n - m) * (n + m)))
    series[n, _BETA, m] = np.sqrt(
        (2 * n + 1) * (n + m - 1) * (n - m - 1) / (abs(2 * n - 3) * (n + m) * (n - m))
    )
    n = np.arange(1, len(series))
    series[n, _ALPHA, n] = np.sqrt((2 * n + 1) / (2 * n) * (1 + (n == 1)))


@kernel
def _sum_over_degrees(series: Array, sine_latitude: float, rho: float) -> Array:
    """The six sums for each order. The inner loops run over orders, so they vectorise."""
    size = len(series)
    work = np.zeros((_SUMS + 2, size))
    work[_SUMS, 0] = rho
    for n in range(1, size):
        new, old = _SUMS + n % 2, _SUMS + (n - 1) % 2
        for m in range(n):
            work[new, m] = (
                series[n, _ALPHA, m] * (sine_latitude * rho) * work[old, m]
                - series[n, _BETA, m] * (rho * rho) * work[new, m]
            )
        work[new, n] = series[n, _ALPHA, n] * rho * work[old, n - 1]
        for row in range(_SUMS):
            for m in range(n + 1):
                work[row, m] += series[n, row, m] * work[new, m]
    return work


@kernel
def gravity_itrf(series: Array, position: Vec) -> Vec:
    """The whole gravitational acceleration, central term included, in Earth-fixed axes."""
    distance = norm(position)
    x, y, z = scaled(1 / distance, position)
    sums = _sum_over_degrees(series, z, GRAVITY_RADIUS / distance)
    ax = ay = az = sine = 0.0
    cosine = 1.0
    for m in range(len(series)):
        ax += sums[0, m] * cosine + sums[1, m] * sine
        ay += sums[2, m] * cosine + sums[3, m] * sine
        az += sums[4, m] * cosine + sums[5, m] * sine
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
