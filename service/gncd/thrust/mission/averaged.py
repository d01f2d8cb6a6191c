"""The least-time transfer of the orbit-averaged two-body problem, by shooting on five costates.

The elements are (log p, ex, ey, hx, hy), equinoctial, in units of the target's semi-major axis
and circular speed. Under steady thrust they move with delta-v and not with mass or time, so the
least-time transfer is the shortest path in the metric of the mean of |B' costate|. The path runs
over a unit interval, so that mean is also its whole delta-v.
"""

import math

import numpy as np

from gncd.arrays import Array
from gncd.astro.vectors import Vec, norm, scaled
from gncd.jit.kernel import kernel

_ANGLES = (np.arange(48) + 0.5) * 2 * np.pi / 48
_COSINES, _SINES = np.cos(_ANGLES), np.sin(_ANGLES)
_STEPS = 12
_NUDGE = 1e-6
_MOST_PATHS = 1500


@kernel
def primer(x: Array, costate: Array, c: float, s: float) -> Vec:
    """B' costate over the root of p, at the true longitude whose cosine and sine these are."""
    ex, ey, hx, hy = x[1], x[2], x[3], x[4]
    over_w = 1 / (1 + ex * c + ey * s)
    along = (
        2 * costate[0] * over_w
        + costate[1] * (c + (c + ex) * over_w)
        + costate[2] * (s + (s + ey) * over_w)
    )
    tilt = (1 + hx * hx + hy * hy) / 2 * (costate[3] * c + costate[4] * s)
    return (
        costate[1] * s - costate[2] * c,
        along,
        ((hx * s - hy * c) * (costate[2] * ex - costate[1] * ey) + tilt) * over_w,
    )


@kernel
def _rates(y: Array) -> tuple[Array, float]:
    """Hamilton's equations for half the square of the mean; and that mean."""
    ex, ey, hx, hy = y[1], y[2], y[3], y[4]
    x, costate = y[:5], y[5:]
    twist, stretch = costate[2] * ex - costate[1] * ey, (1 + hx * hx + hy * hy) / 2
    by, total = np.zeros(10), 0.0  # the sum's derivatives by the costates, then by the elements
    for c, s in zip(_COSINES, _SINES):  # noqa: B905
        radial, along, cross = primer(x, costate, c, s)
        size, over_w = norm((radial, along, cross)) + 1e-300, 1 / (1 + ex * c + ey * s)
        weight, side = over_w * over_w, hx * s - hy * c  # time is spent as the square of the radius
        r, t, n = scaled(weight / size, (radial, along, cross * over_w))
        total += weight * size
        by[0] += 2 * t * over_w
        by[1] += r * s + t * (c + (c + ex) * over_w) - n * side * ey
        by[2] += -r * c + t * (s + (s + ey) * over_w) + n * side * ex
        by[3], by[4] = by[3] + n * stretch * c, by[4] + n * stretch * s
        by_w = (
            -over_w * (2 * weight * size + t * (along - costate[1] * c - costate[2] * s))
            - n * cross
        )
        by[6] += by_w * c + t * costate[1] * over_w + n * side * costate[2]
        by[7] += by_w * s + t * costate[2] * over_w - n * side * costate[1]
        lean = costate[3] * c + costate[4] * s
        by[8], by[9] = by[8] + n * (s * twist + hx * lean), by[9] + n * (hy * lean - c * twist)
    roundness = 1 - ex * ex - ey * ey
    scale = math.exp(y[0] / 2) * roundness * np.sqrt(roundness) / len(_COSINES)
    by[5], by[6], by[7] = (
        total / 2,
        by[6] - 3 * ex * total / roundness,
        by[7] - 3 * ey * total / roundness,
    )
    for i in range(10):
        by[i] *= scale * scale * total * (1 if i < 5 else -1)
    return by, scale * total


@kernel
def follow(x: Array, costate: Array, length: float, steps: int) -> Array:
    """The elements and the costate a part of the way along, by RK4."""
    y, h = np.concatenate((x, costate)), length / steps
    for _ in range(steps):
        k1 = _rates(y)[0]
        k2 = _rates(y + h / 2 * k1)[0]
        k3 = _rates(y + h / 2 * k2)[0]
        y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + _rates(y + h * k3)[0])
    return y


def path_length(x: Array, costate: Array) -> float:
    return _rates(np.concatenate([x, costate]))[1]


def straight_costate(x: Array, target: Array) -> Array:
    """The costate of a nearby target, from each element's own rate."""
    costate: Array = (target - x) / np.array(
        [_rates(np.concatenate([x, unit]))[0][k] for k, unit in enumerate(np.eye(5))]
    )
    return costate


class Shooter:
    """It counts the paths that it flies, and gives up after so many."""

    def __init__(self, x: Array) -> None:
        self._x, self.paths = x, 0

    def solve(self, target: Array, guess: Array | None) -> Array | None:
        """From the guess if that works. Else the target is moved out from the start by stages."""
        if guess is not None and (found := self._newton(guess, target, 1e-4)) is not None:
            return found
        costate: Array
        done, stride, costate, slope = 0.0, 0.25, np.zeros(5), straight_costate(self._x, target)
        while done < 1 and stride > 1e-3 and self.paths < _MOST_PATHS:
            reach = min(done + stride, 1.0)
            found = self._newton(
                costate + (reach - done) * slope,
                self._x + reach * (target - self._x),
                1e-4 if reach == 1 else 1e-2,
            )
            if found is None:
                stride /= 2
            else:
                slope, costate, done, stride = (
                    (found - costate) / (reach - done),
                    found,
                    reach,
                    1.5 * stride,
                )
        return costate if done == 1 else None

    def _miss(self, costate: Array, target: Array) -> Array:
        self.paths += 1
        miss: Array = follow(self._x, costate, 1.0, _STEPS)[:5] - target
        return miss

    def _newton(self, costate: Array, target: Array, tolerance: float) -> Array | None:
        miss, enough = self._miss(costate, target), tolerance * np.linalg.norm(target - self._x)
        for _ in range(12):
            size = np.linalg.norm(miss)
            if not size > enough:
                return costate if size <= enough else None
            nudge = _NUDGE * np.linalg.norm(costate)
            jacobian = (
                np.array(
                    [self._miss(costate + step, target) - miss for step in nudge * np.eye(5)]
                ).T
                / nudge
            )
            if not np.isfinite(jacobian).all():
                return None
            change = np.linalg.lstsq(jacobian, -miss, rcond=1e-10)[0]
            for part in (1.0, 0.5, 0.2, 0.05):
                if np.linalg.norm(miss := self._miss(costate + part * change, target)) < size:
                    costate = costate + part * change
                    break
            else:
                return None
        return None
