"""How the vehicle drifts from its reference over weeks, and what a burn does to that.

The state is the difference of the mean elements (a, ex, ey, i, raan, u). All but a are multiplied
by the Earth's radius, so each is in metres. It is linear about the reference, with J2:

    e' = perigee' x e,    raan' = (d raan' / da) a + (d raan' / di) i,    and u' likewise.

Drag lowers a at a steady rate. The Sun, the Moon and sunlight are averaged over each orbit.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH
from gncd.astro.elements import element_difference, mean_motion, plane_axes
from gncd.astro.forces import NOMINAL_SCALES, ForceModel, Forces, derivative
from gncd.astro.frames import axes_of_date
from gncd.astro.mean_elements import (
    SecularRates,
    field_for_differences,
    mean_elements,
    secular_rates,
)
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Mat, add, dot, put, rotate_back, scaled, take
from gncd.jit.kernel import kernel
from gncd.model.vehicle import Body
from gncd.orbit.law import Situation

A, EX, EY, INCLINATION, NODE, LATITUDE = range(6)

_PHASES = 24  # of an orbit, over which forces are averaged
_FORCING_S = 6 * 3600.0  # between those averages; the Moon's pull has a period of 14 days
_LEAST_DRAG_SCALE = 0.05


@kernel
def _mean_rates(forces: Forces, of_date: Mat, t: float, a: float, i: float, raan: float) -> Array:
    """Gauss's equations for a circle, averaged, for all but the central pull."""
    node, past_node, normal = plane_axes(i, raan)
    node, past_node, normal = (
        rotate_back(of_date, node),
        rotate_back(of_date, past_node),
        rotate_back(of_date, normal),
    )
    speed, y, change, rates = math.sqrt(GM_EARTH / a), np.empty(6), np.empty(6), np.zeros(6)
    for k in range(_PHASES):
        c, s = math.cos(2 * math.pi * k / _PHASES), math.sin(2 * math.pi * k / _PHASES)
        up = add(scaled(c, node), scaled(s, past_node))
        ahead = add(scaled(-s, node), scaled(c, past_node))
        put(y, 0, scaled(a, up))
        put(y, 3, scaled(speed, ahead))
        derivative(forces, NOMINAL_SCALES, (0.0, 0.0, 0.0), t, y, change)
        pull = take(change, 3)
        radial, along, cross = dot(pull, up) + GM_EARTH / a**2, dot(pull, ahead), dot(pull, normal)
        rates[A] += 2 * along * a / EARTH_RADIUS
        rates[EX] += radial * s + 2 * along * c
        rates[EY] += 2 * along * s - radial * c
        rates[INCLINATION] += cross * c
        rates[NODE] += cross * s / math.sin(i)
        rates[LATITUDE] -= 2 * radial + cross * s / math.tan(i)
    return rates * EARTH_RADIUS / speed / _PHASES


@dataclass(frozen=True)
class Drift:
    situation: Situation
    body: Body

    @cached_property
    def reference(self) -> Array:
        return mean_elements(self._now_ns, self.situation.reference_state, self._field)

    @cached_property
    def own(self) -> Array:
        model = replace(
            self._others, gravity_degree=self._field.gravity_degree, drag_m2_kg=self._drag_m2_kg
        )
        return mean_elements(self._now_ns, self.situation.estimate.state, model)

    @cached_property
    def state(self) -> Array:
        difference = element_difference(self.own, self.reference)
        difference[EX:] *= EARTH_RADIUS
        return difference

    @cached_property
    def rates(self) -> SecularRates:
        return secular_rates(self.reference[A], 0.0, self.reference[INCLINATION])

    @property
    def period_s(self) -> float:
        return 2 * math.pi / self.rates.latitude

    @property
    def speed_m_s(self) -> float:
        return float(self.reference[A] * mean_motion(self.reference[A]))

    @property
    def drag_m_s2(self) -> float:
        return -self._decay_m_s * self.rates.latitude / 2

    def latitude_after(self, seconds: float) -> float:
        """The vehicle's mean argument of latitude."""
        return float(self.own[LATITUDE] + self.rates.latitude * seconds)

    def carried(self, states: Array, seconds: Array) -> Array:
        """Each of these states after its time, with no force."""
        states = np.broadcast_to(states, (len(seconds), 6))
        after, turn = states.copy(), self.rates.perigee * seconds
        after[:, EX] = np.cos(turn) * states[:, EX] - np.sin(turn) * states[:, EY]
        after[:, EY] = np.sin(turn) * states[:, EX] + np.cos(turn) * states[:, EY]
        after[:, NODE:] += seconds[:, None] * (states[:, [A, INCLINATION]] @ self.slopes.T)
        return after

    def coasting(self, seconds: Array) -> Array:
        """The state at these times from now, were there no drag."""
        times_s = np.linspace(0, seconds[-1], 2 + int(seconds[-1] / _FORCING_S))
        forces = self._others.between(self._now_ns, self._now_ns + nanoseconds(seconds[-1]))
        at_first = self.carried(np.array([self._forcing(forces, t) for t in times_s]), -times_s)
        # The integral is linear between the samples, and the integrand too, so it is summed finely.
        fine_s = np.union1d(times_s, seconds)
        fine = np.column_stack([np.interp(fine_s, times_s, column) for column in at_first.T])
        trapezoids = np.diff(fine_s)[:, None] * (fine[1:] + fine[:-1]) / 2
        gained = np.vstack([np.zeros(6), trapezoids.cumsum(axis=0)])[fine_s.searchsorted(seconds)]
        return self.carried(self.state + gained, seconds)

    def dragged(self, seconds: Array) -> Array:
        """What the estimated drag adds to that."""
        decay_m_s, added = self._decay_m_s, np.zeros((len(seconds), 6))
        added[:, A] = decay_m_s * seconds
        added[:, NODE:] = np.outer(decay_m_s * seconds**2 / 2, self.slopes[:, 0])
        return added

    def impulse_response(self, axis: int, middle_s: float, length_s: float) -> Array:
        """The change of the state for each m/s of a burn along track (1) or across it (2)."""
        u, i = self.latitude_after(middle_s), self.reference[INCLINATION]
        spread = float(np.sinc(length_s / self.period_s))
        c, s = spread * math.cos(u), spread * math.sin(u)
        if axis == 1:
            parts = 2 * self.reference[A] / EARTH_RADIUS, 2 * c, 2 * s, 0.0, 0.0, 0.0
        else:
            parts = 0.0, 0.0, 0.0, c, s / math.sin(i), -s / math.tan(i)
        return np.multiply(EARTH_RADIUS / self.speed_m_s, parts)

    def errors_by_phase(self, cross_track_only: bool, count: int) -> Array:
        """[phase, along or cross, element]: the ground-track error round an orbit.

        A vehicle that is late by d in u finds the Earth turned on, which is as good as an error of
        the node; so across the track over the ground, timing counts only by that.
        """
        u, i = np.arange(count) * 2 * np.pi / count, self.reference[INCLINATION]
        zero, c, s = np.zeros(count), np.cos(u), np.sin(u)
        along = np.column_stack([zero, 2 * s, -2 * c, zero, zero + math.cos(i), zero + 1])
        cross = np.column_stack([zero, zero, zero, s, -c * math.sin(i), zero])
        if not cross_track_only:
            return np.stack([along, cross], axis=1)
        spin = (EARTH_RATE - self.rates.node) / self.rates.latitude
        heading = np.arctan2(spin * math.sin(i) * c, 1 - spin * math.cos(i))[:, None]
        return np.stack([0 * along, np.cos(heading) * cross - np.sin(heading) * along], axis=1)

    @cached_property
    def slopes(self) -> Array:
        """Of the rates of the node and of u, by a and by i."""
        a, i = self.reference[A], self.reference[INCLINATION]
        nudged = secular_rates(a + 1, 0.0, i), secular_rates(a, 0.0, i + 1 / EARTH_RADIUS)
        slopes: Array = EARTH_RADIUS * (np.array(nudged) - self.rates).T[[0, 2]]
        return slopes

    def _forcing(self, forces: Forces, seconds: float) -> Array:
        a, _, _, i, raan, _ = self.reference.tolist()
        t = forces.sky.seconds(self._now_ns) + seconds
        return _mean_rates(forces, self._of_date, t, a, i, raan + self.rates.node * seconds)

    @cached_property
    def _decay_m_s(self) -> float:
        forces = ForceModel(0, drag_m2_kg=self._drag_m2_kg).between(self._now_ns, self._now_ns)
        return float(self._forcing(forces, 0.0)[A])

    @cached_property
    def _of_date(self) -> Mat:
        return axes_of_date(self._now_ns)

    @property
    def _now_ns(self) -> int:
        return self.situation.estimate.epoch_ns

    @property
    def _field(self) -> ForceModel:
        return field_for_differences(self.situation.reference.gravity_degree)

    @property
    def _others(self) -> ForceModel:
        estimate = self.situation.estimate
        light = self.body.radiation_m2 * estimate.radiation_scale / estimate.mass_kg
        return replace(self._field, gravity_degree=0, sun=True, moon=True, radiation_m2_kg=light)

    @property
    def _drag_m2_kg(self) -> float:
        estimate = self.situation.estimate
        return self.body.drag_m2 * max(estimate.drag_scale, _LEAST_DRAG_SCALE) / estimate.mass_kg
