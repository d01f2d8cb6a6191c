"""Finds the gaps and the burns among the rows of one segment."""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH
from gncd.astro.vectors import dot, norm, take
from gncd.jit.kernel import kernel

# In radians of a circular orbit at the height of the rows.
_WIDEST_STEP, _WIDEST_STEP_OF_POSITIONS, _NARROWEST_GAP = 1.6, 0.8, 0.05
_GAP_STEPS, _USUAL_STEPS = 3.5, 5
_SIDE, _NEARBY = 4, 16  # rows either side of an interval
_LEAST_BURN_M_S, _ABOVE_NEARBY, _MOST_UNEVEN = 0.005, 12.0, 4.0


@kernel
def _angle(epochs_ns: IntArray, rows: Array, k: int) -> float:
    radius_m = min(norm(take(rows[k], 0)), norm(take(rows[k + 1], 0)))
    return float((epochs_ns[k + 1] - epochs_ns[k]) / 1e9 * np.sqrt(GM_EARTH / radius_m**3))


@kernel
def _median(values: Array) -> float:
    """Of a few, the upper one; zero if there are none."""
    for value in values:
        if (values < value).sum() <= len(values) // 2 < (values <= value).sum():
            return float(value)
    return 0.0


@kernel
def gaps_in(epochs_ns: IntArray, rows: Array) -> list[int]:
    """The rows after which a step is too long for any polynomial, or for those either side."""
    widest = _WIDEST_STEP if rows.shape[1] == 6 else _WIDEST_STEP_OF_POSITIONS
    gaps, last = [0][:0], len(rows) - 1
    for k in range(last):
        angle, usual_ns = _angle(epochs_ns, rows, k), np.inf
        if _NARROWEST_GAP < angle <= widest and last > 1:
            before, after = epochs_ns[max(k - _USUAL_STEPS, 0) : k + 1], epochs_ns[k + 1 :]
            after = after[: _USUAL_STEPS + 1]
            usual_ns = max(
                _median(1.0 * (before[1:] - before[:-1])), _median(1.0 * (after[1:] - after[:-1]))
            )
        if angle > widest or epochs_ns[k + 1] - epochs_ns[k] > _GAP_STEPS * usual_ns:
            gaps.append(k)
    return gaps


@kernel
def _jump(epochs_ns: IntArray, rows: Array, k: int) -> tuple[float, float, float]:
    """The step of velocity after row k that lets a polynomial of degree 6 fit eight rows.

    It is the velocities' seventh divided difference over a unit step's. NaN if rows are uneven.
    """
    first, x, y, z, unit = k + 1 - _SIDE, 0.0, 0.0, 0.0, 0.0
    step_ns = epochs_ns[k + 1] - epochs_ns[k]
    for j in range(first, first + 2 * _SIDE):
        ratio = (epochs_ns[j] - epochs_ns[j - 1]) / step_ns if j > first else 1.0
        product = 1.0 if 1 / _MOST_UNEVEN <= ratio <= _MOST_UNEVEN else np.nan
        for other in range(first, first + 2 * _SIDE):
            product *= (epochs_ns[j] - epochs_ns[other]) / step_ns if other != j else 1.0
        x, y, z = x + rows[j, 3] / product, y + rows[j, 4] / product, z + rows[j, 5] / product
        unit += (j > k) / product
    return x / unit, y / unit, z / unit


@kernel
def burns_in(epochs_ns: IntArray, rows: Array) -> list[tuple[int, float]]:
    """The rows after which the velocity jumps, and by how much. There must be no gap."""
    sizes = np.full(len(rows), np.nan, np.float32)
    for k in range(_SIDE - 1, len(rows) - _SIDE):
        sizes[k] = norm(_jump(epochs_ns, rows, k))
    burns = [(0, 0.0)][:0]
    for k in range(_SIDE, len(rows) - _SIDE - 1):
        size = sizes[k]
        if not (size > _LEAST_BURN_M_S and size > sizes[k - 1] and size >= sizes[k + 1]):
            continue
        # A true jump shows in its neighbours too, smaller and the other way.
        jump = _jump(epochs_ns, rows, k)
        if (
            max(dot(jump, _jump(epochs_ns, rows, k - 1)), dot(jump, _jump(epochs_ns, rows, k + 1)))
            > 0
        ):
            continue
        nearby = np.append(
            sizes[max(k - _NEARBY, 0) : k + 1 - _SIDE], sizes[k + _SIDE : k + _NEARBY]
        )
        curvature_m_s = 5 * norm(take(rows[k], 3)) * _angle(epochs_ns, rows, k) ** 7
        if size > max(_ABOVE_NEARBY * _median(1.0 * nearby[nearby == nearby]), curvature_m_s):
            burns.append((k, float(size)))
    return burns
