"""An object on a Kepler orbit, whose uncertainty is Gaussian in equinoctial elements.

The elements are (n, ex, ey, hx, hy, mean longitude), on the object's own orbit axes at the epoch.
The inclination is then zero, so no orbit is singular.
"""

import math
from dataclasses import replace

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.elements import elements_from_state, mean_motion, place_in_plane
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import add, put, scaled, take
from gncd.collision.conjunction import Conjunction, TrackedObject
from gncd.collision.covariance import square_root
from gncd.jit.kernel import kernel

OWN_ORBITS = 3 / 8  # either way; two objects meet again after about half an orbit

_STEP = 1e-6  # of the central differences: 7 m in low orbit, which leaves an error of 1e-10
_SLIGHT = 10.0  # times the miss distance and its uncertainty
_SAMPLES = 441  # over which the ends of an encounter are sought


@kernel
def _kepler_states(elements: Array, seconds: Array) -> Array:
    """One for each row and its time. NaN for elements that are no ellipse's."""
    states = np.empty((len(seconds), 6))
    for k, t in enumerate(seconds):
        n, ex, ey = take(elements[k], 0)
        hx, hy, longitude = take(elements[k], 3)
        a, scale = (GM_EARTH / n**2) ** (1 / 3), 1 / (1 + hx * hx + hy * hy)
        f = scaled(scale, (1 + hx * hx - hy * hy, 2 * hx * hy, -2 * hy))
        g = scaled(scale, (2 * hx * hy, 1 - hx * hx + hy * hy, 2 * hx))
        x, y = place_in_plane(ex, ey, longitude + n * t)
        r, speed = math.hypot(x, y), n * a / math.sqrt(1 - ex * ex - ey * ey)
        put(states[k], 0, add(scaled(a * x, f), scaled(a * y, g)))
        put(states[k], 3, add(scaled(-speed * (y / r + ey), f), scaled(speed * (x / r + ex), g)))
    return states


class KeplerOrbit:
    """An `error` is a change of the state at the epoch, on the orbit's axes.

    It is mapped linearly to the elements, so that a large one along track follows the orbit.
    """

    def __init__(self, tracked: TrackedObject) -> None:
        self._axes = rtn_from_inertial(tracked.state)
        (r, _, _), (radial, along, _) = tracked.state.reshape(2, 3) @ self._axes.T
        a, ex, ey, _, _, u = elements_from_state(np.array([r, 0.0, 0.0, radial, along, 0.0]))
        self._elements = np.array([mean_motion(a), ex, ey, 0.0, 0.0, u])
        self._scales = np.array([mean_motion(a), 1.0, 1.0, 1.0, 1.0, 1.0])
        self._elements_per_error = np.linalg.inv(
            self._partials(self._elements[None], np.zeros(1))[0]
        )
        self.root = square_root(tracked.covariance_rtn)  # errors are this times standard normals

    @property
    def period_s(self) -> float:
        return float(2 * np.pi / self._elements[0])

    @property
    def sigma_m(self) -> float:
        """Of the position, over three axes."""
        return float(np.linalg.norm(self.root[:3]))

    def states(self, seconds: Array, errors: Array | None = None) -> Array:
        """In the GCRF, at these times from the epoch, each with its own error."""
        errors = np.zeros((len(seconds), 6)) if errors is None else errors
        own = _kepler_states(self._with(errors), np.ascontiguousarray(seconds, dtype=float))
        return (own.reshape(-1, 3) @ self._axes).reshape(-1, 6)

    def partials(self, seconds: Array, errors: Array) -> Array:
        """Of those states by the errors."""
        own = self._partials(self._with(errors), seconds) @ self._elements_per_error
        return (self._axes.T @ own.reshape(-1, 3, 6)).reshape(-1, 6, 6)

    def size_of(self, errors: Array) -> Array:
        """The largest change of an element, in radians or as a part of the orbit's size."""
        sizes: Array = np.abs(errors @ self._elements_per_error.T / self._scales).max(axis=1)
        return sizes

    def _with(self, errors: Array) -> Array:
        elements: Array = self._elements + errors @ self._elements_per_error.T
        return elements

    def _partials(self, elements: Array, seconds: Array) -> Array:
        steps = _STEP * self._scales
        nudged = elements[:, None] + np.vstack([np.diag(steps), -np.diag(steps)])
        states = _kepler_states(nudged.reshape(-1, 6), seconds.repeat(12)).reshape(-1, 2, 6, 6)
        partials: Array = (states[:, 0] - states[:, 1]).mT / (2 * steps)
        return partials


def orbits_of(conjunction: Conjunction) -> tuple[KeplerOrbit, KeplerOrbit]:
    return KeplerOrbit(conjunction.primary), KeplerOrbit(conjunction.secondary)


def encounter_span_s(first: KeplerOrbit, second: KeplerOrbit) -> tuple[float, float]:
    """From the greatest distance before the epoch to that after it; else half an orbit each way.

    Objects that drift together may be most at risk just beyond a slight peak of their distance, so
    such a peak ends it no sooner than OWN_ORBITS.
    """
    shorter_s, longer_s = sorted([first.period_s, second.period_s])
    seconds = np.linspace(-1.1, 1.1, _SAMPLES) * min(longer_s, 2 * shorter_s)
    apart_m = np.linalg.norm((second.states(seconds) - first.states(seconds))[:, :3], axis=1)
    rises = np.diff(apart_m) > 1e-9 * apart_m.max()
    peaks = np.flatnonzero(rises[:-1] & ~rises[1:]) + 1
    ends = [*peaks[seconds[peaks] < 0][-1:], *peaks[seconds[peaks] > 0][:1]]
    if len(ends) < 2:
        return -shorter_s / 2, shorter_s / 2
    slight = apart_m[ends] < _SLIGHT * (apart_m[_SAMPLES // 2] + first.sigma_m + second.sigma_m)
    before_s, after_s = np.maximum(np.abs(seconds[ends]), slight * OWN_ORBITS * shorter_s).tolist()
    return -before_s, after_s


def at_closest_approach(conjunction: Conjunction) -> Conjunction:
    """With both objects flown to their least distance. Each covariance stays on its own axes."""
    first, second = orbits_of(conjunction)
    seconds = np.union1d(np.linspace(*encounter_span_s(first, second), 65), [0.0])
    reach_s = np.diff(seconds).max()
    squares = ((second.states(seconds) - first.states(seconds))[:, :3] ** 2).sum(axis=1)
    start = t = seconds[[squares.argmin()]]
    for _ in range(8):
        r, v = (second.states(t) - first.states(t)).reshape(2, 3)
        t = np.clip(t - r @ v / (v @ v + 1e-30), start - reach_s, start + reach_s)
    return replace(
        conjunction,
        epoch_ns=conjunction.epoch_ns + nanoseconds(t.item()),
        primary=replace(conjunction.primary, state=first.states(t)[0]),
        secondary=replace(conjunction.secondary, state=second.states(t)[0]),
    )
