"""Designs a frozen low orbit: one that repeats its ground track, or one of a given height.

A guess from the secular rates is corrected in the full field. The state is at the ascending node,
and belongs to its epoch and its field: over another longitude it would miss by kilometres.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import lpmv

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE, GRAVITY_RADIUS, J2
from gncd.astro.elements import (
    elements_from_states,
    state_from_elements,
    wrap_angle,
)
from gncd.astro.forces import ForceModel
from gncd.astro.frames import (
    Frame,
    convert_state,
    convert_states,
    rotation_from_gcrf,
)
from gncd.astro.gravity import stokes_coefficients
from gncd.astro.mean_elements import mean_elements, secular_rates
from gncd.astro.propagation import propagate
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.errors import BadInput

LOWEST_M, HIGHEST_M = 200e3, 2000e3
_MEAN_SUN_RAD, _MEAN_SUN_RAD_S = math.radians(280.46), math.radians(0.98564736) / 86400  # at J2000
_LARGEST_FROZEN_E = 0.003  # near the critical inclination no small one is frozen, nor need be
_LEAST_INCLINATION_RAD = math.radians(5)
_LONGEST_CYCLE_DAYS = 59
_SAMPLES = 64  # in an orbit, for the means
_CLOSED_M, _MOST_CORRECTIONS = 0.05, 10
_NUDGES = np.array([1.0, 1e-6, 1e-6, 1e-6])  # of a, ex, ey and i


class Cycle(NamedTuple):
    days: int  # turns of the Earth under the orbit's plane
    orbits: int

    @classmethod
    def named(cls, text: str) -> "Cycle":
        if not (found := re.fullmatch(r"\s*([1-9]\d{0,3})\s*/\s*([1-9]\d{0,4})\s*", text)):
            raise BadInput("", f"'{text}' is not days/orbits, such as 11/167")
        return cls(int(found[1]), int(found[2]))


@dataclass(frozen=True)
class Design:
    state: Array  # GCRF, at the epoch
    mean_a_m: float
    mean_e: float
    mean_i_rad: float
    period_s: float  # from node to node
    cycle_ns: int | None = None
    closure_m: float | None = None  # between the first and the last node of a cycle, Earth-fixed


def mean_sun_rad(epochs_ns: IntArray | int) -> Array:
    """Its right ascension."""
    return np.asarray(_MEAN_SUN_RAD + _MEAN_SUN_RAD_S * (epochs_ns - DAY // 2) / SECOND)


def node_at_local_time(epoch_ns: int, hours: float) -> float:
    """The right ascension of an ascending node with this mean local time."""
    return float((mean_sun_rad(epoch_ns) + (hours - 12) * math.pi / 12) % (2 * math.pi))


def read_local_time(text: str) -> float:
    """In hours."""
    found = re.fullmatch(r"\s*([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?\s*", text)
    if not found:
        raise BadInput("", f"'{text}' is not a time of day, such as 10:30")
    return sum(int(part or 0) / 60**k for k, part in enumerate(found.groups()))


def sun_synchronous_inclination(a: float) -> float:
    return math.acos(_MEAN_SUN_RAD_S / secular_rates(a, 0.0, 0.0).node)


def frozen_eccentricity(a: float, i: float, degree: int) -> float:
    """Along 90 degrees past the node, where the odd zonals balance J2 (Cook, 1966)."""
    n = np.arange(3, degree + 1, 2)
    zonals = -stokes_coefficients(degree)[0][n, 0] * np.sqrt(2 * n + 1)
    legendre = lpmv(1, n, 0.0) * lpmv(1, n, math.cos(i))
    forcing = (zonals * (GRAVITY_RADIUS / a) ** n * (n - 1) / (n * (n + 1)) * legendre).sum()
    turning = 3 * J2 * (GRAVITY_RADIUS / a) ** 2 * (1 - 1.25 * math.sin(i) ** 2)
    return float(np.clip(forcing / turning, -_LARGEST_FROZEN_E, _LARGEST_FROZEN_E))


def design_at_height(
    epoch_ns: int, height_m: float, i: float | None, raan: float, degree: int
) -> Design:
    """The mean semi-major axis is the equator's radius plus the height. No `i`: Sun-synchronous."""
    _check_inclination(i)
    a, arc = EARTH_RADIUS + height_m, _Arc(epoch_ns, raan, ForceModel(degree))
    first_i = sun_synchronous_inclination(a) if i is None else i
    wanted = np.array([a, 0.0, frozen_eccentricity(a, first_i, degree), first_i])
    orbits, x = (
        round(86400 * secular_rates(a, 0.0, first_i).latitude / (2 * math.pi)),
        arc.osculating(wanted),
    )
    for _ in range(4):
        flown = arc.fly(x, orbits)
        if i is None:  # the node's rate goes as cos i
            wanted[3] = math.acos(math.cos(flown.mean[3]) * _MEAN_SUN_RAD_S / flown.node_rate)
        x = x + wanted - flown.mean
    return arc.fly(x, orbits).design()


def design_repeat(epoch_ns: int, cycle: Cycle, i: float | None, raan: float, degree: int) -> Design:
    """By Newton's method on the osculating elements at the node. No `i`: Sun-synchronous.

    After the cycle the node's longitude and the eccentricity vector must be as they were. A
    Sun-synchronous cycle must also take whole days; otherwise the mean inclination is held.
    """
    _check_inclination(i)
    common = math.gcd(*cycle)
    days, orbits = cycle.days // common, cycle.orbits // common
    a = _repeating_a(cycle, i)
    if days > _LONGEST_CYCLE_DAYS:
        raise BadInput("repeat", f"is longer than the limit of {_LONGEST_CYCLE_DAYS} days")
    first_i = sun_synchronous_inclination(a) if i is None else i
    frozen_e = frozen_eccentricity(a, first_i, degree)
    coarse, arc = (_Arc(epoch_ns, raan, ForceModel(min(degree, top))) for top in (4, degree))
    x = coarse.osculating(np.array([a, 0.0, frozen_e, first_i]))
    # Where the perigee hardly turns, any eccentricity repeats, so the mean one is held.
    turns = abs(frozen_e) < _LARGEST_FROZEN_E and abs(1 - 1.25 * math.sin(first_i) ** 2) > 0.05

    def misses_m(flown: _Flown) -> Array:
        drift = flown.last[1:3] - flown.first[1:3] if turns else flown.mean[1:3] - [0, frozen_e]
        late = (flown.span_s - days * 86400) * EARTH_RATE if i is None else flown.mean[3] - i
        return np.multiply(EARTH_RADIUS, [flown.longitude_change, *drift, late])

    plain = misses_m(coarse.fly(x, orbits))
    slopes = np.array(
        [misses_m(coarse.fly(x + nudge, orbits)) - plain for nudge in np.diag(_NUDGES)]
    ).T
    x = x - np.linalg.solve(slopes, plain) * _NUDGES
    for _ in range(_MOST_CORRECTIONS):
        misses = misses_m(flown := arc.fly(x, orbits))
        if np.abs(misses).max() < _CLOSED_M:
            break
        x = x - np.linalg.solve(slopes, misses) * _NUDGES
    return replace(flown.design(), cycle_ns=nanoseconds(flown.span_s), closure_m=flown.closure_m)


def _check_inclination(i: float | None) -> None:
    if i is not None and not _LEAST_INCLINATION_RAD <= i <= math.pi - _LEAST_INCLINATION_RAD:
        raise BadInput(
            "inclination_rad", "must be from 5 to 175 degrees, for the orbit to have a node"
        )


def _repeating_a(cycle: Cycle, i: float | None) -> float:
    def orbits_a_day(a: float) -> float:
        rates = secular_rates(a, 0.0, sun_synchronous_inclination(a) if i is None else i)
        return rates.latitude / (EARTH_RATE - rates.node)

    days, orbits = cycle
    low_m, high_m = EARTH_RADIUS + LOWEST_M, EARTH_RADIUS + HIGHEST_M
    fewest, most = math.ceil(days * orbits_a_day(high_m)), math.floor(days * orbits_a_day(low_m))
    if not fewest <= orbits <= most:
        own = sorted(
            (n for n in range(fewest, most + 1) if math.gcd(n, days) == 1),
            key=lambda n: abs(n - orbits),
        )
        nearest = " and ".join(f"{days}/{n}" for n in own[:2])
        if orbits_a_day(high_m) <= days / orbits <= orbits_a_day(low_m):
            nearest = f"{orbits}/{days}, as the days come first, {nearest}"
        cause = f"no orbit from 200 to 2000 km up has the cycle {days}/{orbits}"
        raise BadInput("repeat", f"{cause}; the nearest are {nearest}")
    from scipy.optimize import brentq  # slow to import

    return float(brentq(lambda a: orbits_a_day(a) - orbits / days, low_m, high_m))


class _Flown(NamedTuple):
    """Whole orbits, from node to node. Elements are of date."""

    state: Array
    orbits: int
    first: Array
    last: Array
    mean: Array  # a, ex, ey and i
    span_s: float
    longitude_change: float
    closure_m: float

    @property
    def node_rate(self) -> float:
        return float(wrap_angle(self.last[4] - self.first[4]) / self.span_s)

    def design(self) -> Design:
        a, ex, ey, i = self.mean.tolist()
        return Design(self.state, a, math.hypot(ex, ey), i, self.span_s / self.orbits)


@dataclass(frozen=True)
class _Arc:
    """Orbits that start at one ascending node. `x` is the osculating a, ex, ey and i there."""

    epoch_ns: int
    raan: float
    model: ForceModel

    def state(self, x: Array) -> Array:
        _, ex, ey, _ = x
        e, anomaly = math.hypot(ex, ey), -math.atan2(ey, ex)
        eccentric = 2 * math.atan(math.sqrt((1 - e) / (1 + e)) * math.tan(anomaly / 2))
        elements = np.append(x, [self.raan, eccentric - e * math.sin(eccentric) - anomaly])
        return convert_state(self.epoch_ns, state_from_elements(elements), Frame.TOD, Frame.GCRF)

    def osculating(self, mean: Array) -> Array:
        x = mean
        for _ in range(3):
            x = x + mean - mean_elements(self.epoch_ns, self.state(x))[:4]
        return x

    def fly(self, x: Array, orbits: int) -> _Flown:
        state = self.state(x)
        start_itrf = rotation_from_gcrf(self.epoch_ns, Frame.ITRF) @ state[:3]
        a, ex, ey, i, _, _ = mean_elements(self.epoch_ns, state, self.model).tolist()
        span_s = orbits * 2 * math.pi / secular_rates(a, math.hypot(ex, ey), i).latitude
        epochs_ns = self.epoch_ns + np.linspace(0, span_s * SECOND, orbits * _SAMPLES + 1).astype(
            np.int64
        )
        states = propagate(self.model, epochs_ns, state)
        end_ns, end = self._node_near(int(epochs_ns[-1]), states[-1], start_itrf[2])
        ends_ns, ends = np.array([self.epoch_ns, end_ns]), np.array([state, end])
        first, last = elements_from_states(convert_states(ends_ns, ends, Frame.GCRF, Frame.TOD))
        along = elements_from_states(convert_states(epochs_ns, states, Frame.GCRF, Frame.TOD))
        # The samples stop a little short of the node, or past it, where the elements are `last`.
        past = (int(epochs_ns[-1]) - end_ns) / (end_ns - self.epoch_ns)
        mean = np.trapezoid(along[:, :4], axis=0) / (len(along) - 1) * (1 + past) - past * last[:4]
        end_itrf = rotation_from_gcrf(end_ns, Frame.ITRF) @ end[:3]
        change = float(np.angle(complex(*end_itrf[:2]) / complex(*start_itrf[:2])))
        closure_m = math.dist(start_itrf, end_itrf)
        return _Flown(
            state, orbits, first, last, mean, (end_ns - self.epoch_ns) / SECOND, change, closure_m
        )

    def _node_near(self, epoch_ns: int, state: Array, north_m: float) -> tuple[int, Array]:
        """The pole wobbles, so it is taken as far north of the Earth's equator as the first."""
        for _ in range(4):
            pole = rotation_from_gcrf(epoch_ns, Frame.ITRF)[2]
            later_ns = epoch_ns - nanoseconds(
                float((pole @ state[:3] - north_m) / (pole @ state[3:]))
            )
            epoch_ns, state = (
                later_ns,
                propagate(self.model, np.array([epoch_ns, later_ns]), state)[-1],
            )
        return epoch_ns, state
