"""The least delta-v that closes the gap to a reference by a set time, in mean elements.

The gap is the vehicle's (a, ex, ey, i, raan, u) less the reference's, with whole laps counted. The
model is Gauss's equations for a circle, with drag and the secular rates of J2:

    v' = -f_t + drag,    e' = perigee' x e + (f_r (sin u, -cos u) + 2 f_t (cos u, sin u)) / v,
    i' = f_n cos u / v,  raan' = J2(v, i) + f_n sin u / (v sin i),
    u' = J2(v, i) - 2 f_r / v - f_n sin u / (v tan i).

So a plan turns the plane by being lower than the reference, or less inclined, where that is
cheaper than by thrust. It is linearised about its last path until it settles.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.atmosphere import static_density
from gncd.astro.constants import EARTH_RATE, GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.elements import mean_motion, plane_axes
from gncd.astro.forces import Forces
from gncd.astro.frames import axes_of_date
from gncd.astro.mean_elements import secular_rates
from gncd.astro.sky import SUN, look_up
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import Mat, put, rotate_back, take
from gncd.astro.windows import sunlight_margin
from gncd.jit.kernel import kernel
from gncd.solvers.primer import LeastImpulse
from gncd.thrust.mission.operation import Craft

A, EX, EY, INCLINATION, NODE, LATITUDE = range(6)

_NEAR_CELLS, _FAR_CELLS = 48, 24  # to an orbit, at the most
_MOST_NEAR_CELLS, _MOST_FAR_CELLS = 2000, 800
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# Later thrust is planned at part of what there is, so that later plans have room to mend errors.
_RESERVED, _RESERVED_AT_THE_END, _END_S = 0.88, 0.5, 43200.0
_LATENESS = 0.02  # what thrust costs more at the end, which gathers equal burns into one
_MISS_PRICE = 30.0  # of a miss by the tolerance, in the delta-v that moves the orbit by as much
_A_WEIGHT = 20.0  # an error of a grows along track by 3 pi in each orbit
_SHADOW_GUARD = 0.02
_LOWEST_M = 6.48e6  # a path that sinks is held here, so that its air stays thin
_MOST_PATHS = 8


class Path(NamedTuple):
    """At the middle of each cell."""

    speeds_m_s: Array
    inclinations: Array
    latitudes: Array
    rates: Array  # as SecularRates
    sunlit: Array
    end: Array  # the elements at the last edge, but for the eccentricity


class Solution(NamedTuple):
    delta_vs: Array  # [cell, axis]
    gap: Array  # that is left
    miss: float  # over the tolerance
    lowest_m: float  # semi-major axis on the way
    costate: Array
    iterations: int

    @property
    def delta_v_m_s(self) -> float:
        return float(np.linalg.norm(self.delta_vs, axis=1).sum())


@kernel
def decay_m_s2(drag_m2_kg: float, a: float, i: float) -> float:
    """The drag on a circle, at its mean height above the ellipsoid."""
    sine = math.sin(i) / math.sqrt(2)
    density = static_density((a * math.sqrt(1 - sine * sine), 0.0, a * sine))
    return 0.5 * drag_m2_kg * density * (a * (mean_motion(a) - EARTH_RATE * math.cos(i))) ** 2


@kernel
def _fly(
    forces: Forces, of_date: Mat, times: Array, start: Array, delta_vs: Array, phases: Array
) -> Path:
    """Each cell's delta-v acts at its argument of latitude in `phases`."""
    count, (a, _, _, i, raan, u) = len(phases), start
    v, rows, rates = a * mean_motion(a), np.empty((4, count)), np.empty((count, 3))
    for k in range(count):
        h, (radial, along, cross) = times[k + 1] - times[k], take(delta_vs[k], 0)
        c, s = math.cos(phases[k]), math.sin(phases[k])
        faster, tilt = h * decay_m_s2(forces.drag_m2_kg, a, i) - along, cross * c / v
        a = max(GM_EARTH / (v + faster / 2) ** 2, _LOWEST_M)
        secular = secular_rates(a, 0.0, i + tilt / 2)
        place = rotate_back(of_date, rotate_back(plane_axes(i, raan), (a * c, a * s, 0.0)))
        lit = sunlight_margin(place, look_up(forces.sky, times[k], SUN)) > _SHADOW_GUARD
        rows[0, k], rows[1, k] = v + faster / 2, i + tilt / 2
        rows[2, k], rows[3, k] = u + secular.latitude * h / 2, lit
        put(rates[k], 0, (secular.node, secular.perigee, secular.latitude))
        raan += secular.node * h + cross * s / (v * math.sin(i))
        u += secular.latitude * h - (2 * radial + cross * s / math.tan(i)) / v
        v, i = min(v + faster, math.sqrt(GM_EARTH / _LOWEST_M)), i + tilt
    end = np.array((GM_EARTH / v**2, 0.0, 0.0, i, raan, u))
    return Path(rows[0], rows[1], rows[2], rates, rows[3], end)


@dataclass(frozen=True)
class Rendezvous:
    craft: Craft
    reference: Array  # its mean elements now
    gap: Array
    duration_s: float
    near_s: float  # for this long the plan may be flown, so its cells are short
    firm_s: float  # and for this long it will be, so it keeps no thrust in reserve
    tolerance_m: float

    @cached_property
    def edges_s(self) -> Array:
        """Of the cells, from now."""
        near_s = min(self.near_s, self.duration_s)
        near = min(math.ceil(_NEAR_CELLS * near_s / self._period_s), _MOST_NEAR_CELLS)
        far = math.ceil(_FAR_CELLS * (self.duration_s - near_s) / self._period_s)
        later_s = np.linspace(near_s, self.duration_s, min(far, _MOST_FAR_CELLS) + 1)
        return np.append(np.linspace(0, near_s, near + 1), later_s[1:])

    def solve(self, costate: Array | None = None, free_from: int | None = None) -> Solution:
        """The gaps in the elements from `free_from` on are left as they fall."""
        weights, lengths_s = self._weights[:free_from], np.diff(self.edges_s)
        phases = self._phases(2 * np.pi * self._middles_s / self._period_s)
        delta_vs, expected, iterations = self._steady_climb(), self.gap, 0
        price = 1 + _LATENESS * (self._middles_s / self.duration_s) ** 2
        for count in range(_MOST_PATHS):
            path = self._path(delta_vs, phases)
            responses = self._responses(path, phases)
            caused = np.einsum("kij,kj->i", responses, delta_vs)
            gap = self._gap_after(path, caused)
            if count and self._settled(weights @ (gap - expected)):
                break
            phases = self._phases(path.latitudes)
            responses, lit = self._responses(path, phases), self._path(delta_vs, phases).sunlit
            most = self.craft.acceleration * lengths_s * self._open(lit)
            wanted = weights @ (caused - gap)
            delta_vs, costate, steps = LeastImpulse(weights @ responses, wanted, most, price).solve(
                costate
            )
            expected = gap - caused + np.einsum("kij,kj->i", responses, delta_vs)
            iterations += steps
        else:
            expected = gap  # the linear model is not to be believed
        assert costate is not None
        miss = float(np.linalg.norm(weights @ expected) / self._unit)
        lowest_m = float(GM_EARTH / path.speeds_m_s.max() ** 2)
        return Solution(delta_vs, expected, miss, lowest_m, costate, iterations)

    def _settled(self, error: Array) -> bool:
        """The error of the linear model need only be small beside what the time left can mend."""
        allowed = 0.1 + (self.duration_s / 86400) ** 2
        return bool(np.linalg.norm(error) < allowed * self._unit)

    def _steady_climb(self) -> Array:
        own, target = self.reference + self.gap, self.reference
        change_m_s = own[A] * mean_motion(own[A]) - target[A] * mean_motion(target[A])
        decay = decay_m_s2(self.craft.model.drag_m2_kg, (own[A] + target[A]) / 2, own[INCLINATION])
        along = np.diff(self.edges_s) * (change_m_s / self.duration_s + decay)
        return np.outer(along, [0.0, 1.0, 0.0])

    def _phases(self, latitudes: Array) -> Array:
        """A cell too long to have a place in the orbit is given one, evenly spread."""
        long = np.diff(self.edges_s) > self._period_s / 12
        return np.where(long, _GOLDEN_ANGLE * np.arange(len(long))[::-1], latitudes)

    def _path(self, delta_vs: Array, phases: Array) -> Path:
        now_ns = self.craft.epoch_ns
        times = self._forces.sky.seconds(now_ns) + self.edges_s
        start = self.reference + self.gap
        return _fly(self._forces, axes_of_date(now_ns), times, start, delta_vs, phases)

    def _gap_after(self, path: Path, caused: Array) -> Array:
        a, _, _, i, _, _ = self.reference
        rates = secular_rates(a, 0.0, i)
        gap: Array = path.end - self.reference
        gap[NODE:] -= np.array([rates.node, rates.latitude]) * self.duration_s
        e = complex(*self.gap[EX : EY + 1]) * np.exp(1j * path.rates[:, 1] @ np.diff(self.edges_s))
        gap[EX : EY + 1] = caused[EX] + e.real, caused[EY] + e.imag
        return gap

    def _responses(self, path: Path, phases: Array) -> Array:
        """[cell, element, axis]: the gap at the end, for each m/s."""
        v, i, (node, perigee, latitude) = path.speeds_m_s, path.inclinations, path.rates.T
        n, lengths_s = v**3 / GM_EARTH, np.diff(self.edges_s)

        def until_end(rate: Array) -> Array:
            gained: Array = np.cumsum((rate * lengths_s)[::-1])[::-1] - rate * lengths_s / 2
            return gained

        # The secular rates go as v^7, and have a common factor k: raan' = -2 k cos i.
        k = 0.75 * J2 * n * (GRAVITY_RADIUS * v * v / GM_EARTH) ** 2
        node_by_v, node_by_i = until_end(7 * node / v), until_end(2 * k * np.sin(i))
        u_by_v, u_by_i = until_end((7 * latitude - 4 * n) / v), until_end(-8 * k * np.sin(2 * i))
        c, s, zero = np.cos(phases) / v, np.sin(phases) / v, 0 * v
        turned = np.exp(1j * (phases + until_end(perigee))) / v
        rows = [
            [zero, zero + 2 / mean_motion(path.end[A]), zero],
            [turned.imag, 2 * turned.real, zero],
            [-turned.real, 2 * turned.imag, zero],
            [zero, zero, c],
            [zero, -node_by_v, s / np.sin(i) + c * node_by_i],
            [-2 / v, -u_by_v, -s / np.tan(i) + c * u_by_i],
        ]
        return np.moveaxis(np.array(rows), 2, 0)

    def _open(self, sunlit: Array) -> Array:
        """The part of each cell in which thrust may be planned."""
        no_burn, middles_s = self.craft.no_burn, self._middles_s
        late = middles_s > self.duration_s - _END_S
        part = np.where(
            middles_s < self.firm_s, 1.0, np.where(late, _RESERVED_AT_THE_END, _RESERVED)
        )
        for opens_s, closes_s in (no_burn.windows_ns - self.craft.epoch_ns) / SECOND:
            part *= 1 - np.diff(np.clip(self.edges_s, opens_s, closes_s)) / np.diff(self.edges_s)
        return part * sunlit if no_burn.in_eclipse else part

    @cached_property
    def _weights(self) -> Array:
        """From a gap to the swings of position that it causes, in the solver's units."""
        a, i = self.reference[A], self.reference[INCLINATION]
        metres = np.diag([_A_WEIGHT, 2 * a, 2 * a, a, a * math.sin(i), a])
        metres[LATITUDE, NODE] = a * math.cos(i)
        weights: Array = metres * self._unit / self.tolerance_m
        return weights

    @property
    def _unit(self) -> float:
        """A miss by the tolerance, in the solver's units."""
        return math.sqrt(_MISS_PRICE * self.tolerance_m * mean_motion(self.reference[A]))

    @cached_property
    def _forces(self) -> Forces:
        now_ns = self.craft.epoch_ns
        return self.craft.model.between(now_ns, now_ns + nanoseconds(self.duration_s))

    @cached_property
    def _middles_s(self) -> Array:
        return (self.edges_s[1:] + self.edges_s[:-1]) / 2

    @property
    def _period_s(self) -> float:
        return 2 * math.pi / mean_motion(self.reference[A] + self.gap[A])
