"""A position and a clock from one epoch of pseudoranges, to start the filter with."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.signals import signal_path
from gncd.navigation.first_orbit import Fix

_RANGE_SIGMA_M = 10.0  # generous: it only widens the filter's first guess
_LORENTZ = np.array([1.0, 1.0, 1.0, -1.0])


class Ranges(NamedTuple):
    """With a row or an entry for each satellite."""

    epoch_ns: int
    satellites: Array  # their GCRF states
    pseudoranges_m: Array
    rates_m_s: Array | None  # None unless every satellite has one
    glonass: BoolArray


def point_solution(ranges: Ranges) -> tuple[Fix, float] | None:
    """A fix, with velocity if there are rates, and the clock; or None.

    If the ranges disagree, it is that of the one way of leaving a satellite out that mends them.
    """
    if found := _solution(ranges, 0):
        return found
    mended = [
        one for k in range(len(ranges.satellites)) if (one := _solution(_without(ranges, k), 1))
    ]
    return mended[0] if len(mended) == 1 else None


def _without(ranges: Ranges, k: int) -> Ranges:
    kept, rates = np.arange(len(ranges.satellites)) != k, ranges.rates_m_s
    parts = ranges.satellites[kept], ranges.pseudoranges_m[kept]
    return Ranges(
        ranges.epoch_ns, *parts, rates if rates is None else rates[kept], ranges.glonass[kept]
    )


def _solution(ranges: Ranges, spare: int) -> tuple[Fix, float] | None:
    """`spare` satellites beyond the fewest are needed, for the residuals to mean something."""
    mixed = ranges.glonass.any() and not ranges.glonass.all()
    if len(ranges.satellites) < 4 + mixed + spare:
        return None
    found = [_refined(ranges, 1.0 * (ranges.glonass & mixed), guess) for guess in _bancroft(ranges)]
    good = [one for one in found if one is not None]
    # Four satellites may fit two places. The true one has the smaller clock error.
    return min(good, key=lambda one: abs(one[1]), default=None)


def _bancroft(ranges: Ranges) -> list[Array]:
    """Both roots of the algebraic solution, which needs no guess (Bancroft 1985)."""
    b = np.column_stack([ranges.satellites[:, :3], ranges.pseudoranges_m])
    inverse = np.linalg.pinv(b)
    u, v = inverse.sum(axis=1), inverse @ (b * b @ _LORENTZ / 2)
    roots = np.roots([u * u @ _LORENTZ, 2 * (u * v @ _LORENTZ - 1), v * v @ _LORENTZ])
    return [_LORENTZ * (root * u + v) for root in roots.real]


def _refined(ranges: Ranges, offset: Array, guess: Array) -> tuple[Fix, float] | None:
    state, clocks = np.append(guess[:3], np.zeros(3)), np.array([guess[3], 0.0])
    for _ in range(8):
        if not EARTH_POLAR_RADIUS < np.linalg.norm(state[:3]) < 1.5e9:
            return None
        paths = [signal_path(state, float(clocks[0]), satellite) for satellite in ranges.satellites]
        design = np.column_stack([[path[2] for path in paths], np.ones(len(paths)), offset])
        residuals = ranges.pseudoranges_m - [path[0] for path in paths] - design[:, 3:] @ clocks
        inverse = np.linalg.pinv(design)
        state[:3] += inverse[:3] @ residuals
        clocks += inverse[3:] @ residuals
    if np.abs(residuals).max() > 5 * _RANGE_SIGMA_M:
        return None
    spread, velocity_sigma = float(np.linalg.norm(inverse[:3])), 0.0
    if ranges.rates_m_s is not None:
        state[3:], velocity_sigma = (
            inverse[:3] @ (ranges.rates_m_s - [path[1] for path in paths]),
            0.1 * spread,
        )
    return Fix(ranges.epoch_ns, state, _RANGE_SIGMA_M * spread, velocity_sigma), float(clocks[0])
