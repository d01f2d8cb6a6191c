"""A position and a clock from one epoch of ranges, to start the filter with."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.signals import signal_path
from gncd.navigation.ranging import HAS_RATE, RANGE, RATE, SATELLITE, is_glonass

_RANGE_SIGMA_M = 10.0  # generous: it only widens the filter's first guess
_LORENTZ = np.array([1.0, 1.0, 1.0, -1.0])


def point_solution(ranges: Array) -> tuple[Array, float] | None:
    """A row as for a fix, with velocity if there are rates, and the clock; or None."""
    ranges = ranges[ranges[:, SATELLITE] > 0]
    glonass = np.array([is_glonass(satellite) for satellite in ranges[:, SATELLITE]])
    mixed = glonass.any() and not glonass.all()
    if len(ranges) < 4 + mixed:
        return None
    found = [_refined(ranges, glonass * mixed, guess) for guess in _bancroft(ranges)]
    good = [one for one in found if one is not None]
    # Four satellites may fit two places. The true one has the smaller clock error.
    return min(good, key=lambda one: abs(one[1]), default=None)


def _bancroft(ranges: Array) -> list[Array]:
    """Both roots of the algebraic solution, which needs no guess (Bancroft 1985)."""
    b = ranges[:, [0, 1, 2, RANGE]]
    inverse = np.linalg.pinv(b)
    u, v = inverse.sum(axis=1), inverse @ (b * b @ _LORENTZ / 2)
    roots = np.roots([u * u @ _LORENTZ, 2 * (u * v @ _LORENTZ - 1), v * v @ _LORENTZ])
    return [_LORENTZ * (root * u + v) for root in roots.real]


def _refined(ranges: Array, offset: Array, guess: Array) -> tuple[Array, float] | None:
    state, clocks = np.append(guess[:3], np.zeros(3)), np.array([guess[3], 0.0])
    for _ in range(8):
        if not EARTH_POLAR_RADIUS < np.linalg.norm(state[:3]) < 1.5e9:
            return None
        paths = [signal_path(state, float(clocks[0]), satellite) for satellite in ranges]
        design = np.column_stack([[path[2] for path in paths], np.ones(len(paths)), offset])
        residuals = ranges[:, RANGE] - [path[0] for path in paths] - design[:, 3:] @ clocks
        inverse = np.linalg.pinv(design)
        state[:3] += inverse[:3] @ residuals
        clocks += inverse[3:] @ residuals
    if np.abs(residuals).max() > 5 * _RANGE_SIGMA_M:
        return None
    spread, velocity_sigma = float(np.linalg.norm(inverse[:3])), 0.0
    if ranges[:, HAS_RATE].all():
        state[3:], velocity_sigma = (
            inverse[:3] @ (ranges[:, RATE] - [path[1] for path in paths]),
            0.1 * spread,
        )
    return np.array([*state, _RANGE_SIGMA_M * spread, velocity_sigma]), float(clocks[0])
