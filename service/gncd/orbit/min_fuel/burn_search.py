"""Finds the one or two burns that buy the most time inside a tube for their cost.

Each candidate is a pattern of burns with one free size. The errors are linear in that size, so the
sizes that stay inside form an interval, which shrinks as time goes on. The last time at which it is
not empty is the candidate's stay.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.jit.kernel import kernel
from gncd.orbit.min_fuel.drift import EX, EY, Drift

ALONG, CROSS = 1, 2

_PLACES = 16  # in an orbit, where a burn may have its middle
_BESIDE = np.array([0.04, 0.06, 0.08])  # orbits from the edge of a window
_CROSS_SHIFTS = 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4, 0.55, 0.75, 1.0, 1.4  # of the radius
_IGNITION = 0.3  # an ignition costs as much as the delta-v that tilts the plane by this many radii
_ECCENTRICITY_PRICE = 15.0  # the cost goes as exp of this times the growth of (swing / radius)^2


class Burn(NamedTuple):
    axis: int
    middle_s: float  # from now
    delta_v_m_s: float


class Choice(NamedTuple):
    burns: tuple[Burn, ...]
    stay_s: float
    cost: float  # in ignitions


class Thrust(NamedTuple):
    """What the thrusters can do."""

    lowest_m_s2: Array  # on each orbit axis
    highest_m_s2: Array
    shortest_s: float
    open_s: Sequence[tuple[float, float]]  # the spans from now in which they may fire
    spacing_s: float

    def length_s(self, burn: Burn) -> float:
        most = (self.highest_m_s2 if burn.delta_v_m_s > 0 else self.lowest_m_s2)[burn.axis]
        return float(burn.delta_v_m_s / most) if most else math.inf

    def room_s(self, middle_s: float) -> float:
        """The length of the longest burn about this time."""
        return max((2 * min(middle_s - a, b - middle_s) for a, b in self.open_s), default=0.0)


@kernel
def _sizes_inside(
    free: Array, moved: Array, views: Array, bounds: Array, low: float, high: float
) -> tuple[int, float, float]:
    """For how many times some size keeps free + size * moved inside, and the range of those sizes.

    `free` is [time, drag, element], `moved` [time, element], and `views` [phase, error, element].
    """
    for k in range(len(bounds)):
        least, most = low, high
        for view in views:
            mx = my = 0.0
            for j in range(6):
                mx, my = mx + view[0, j] * moved[k, j], my + view[1, j] * moved[k, j]
            square = mx * mx + my * my
            for case in free[k]:
                x = y = 0.0
                for j in range(6):
                    x, y = x + view[0, j] * case[j], y + view[1, j] * case[j]
                if square < 1e-12:
                    most = most if x * x + y * y <= bounds[k] ** 2 else -np.inf
                    continue
                nearest = -(x * mx + y * my) / square
                spare = (bounds[k] ** 2 - (x * my - y * mx) ** 2 / square) / square
                half = math.sqrt(spare) if spare >= 0 else -np.inf
                least, most = max(least, nearest - half), min(most, nearest + half)
        if least > most:
            return k, low, high
        low, high = least, most
    return len(bounds), low, high


@dataclass(frozen=True)
class Search:
    drift: Drift
    thrust: Thrust
    seconds: Array  # from now
    free: Array  # [time, drag, element]
    views: Array
    bounds_m: Array
    radius_m: float
    eccentricity_radius_m: float  # against which its swing along track is priced
    first_s: float  # no burn starts sooner

    def best(self, least_stay_s: float) -> Choice | None:
        """By cost for each second of stay."""
        choices = [choice for choice in self._choices() if choice and choice.stay_s > least_stay_s]
        return min(choices, key=lambda choice: choice.cost / choice.stay_s, default=None)

    def _choices(self) -> Iterator[Choice | None]:
        period_s, thrust = self.drift.period_s, self.thrust
        places_s = self.first_s + (np.arange(_PLACES) + 0.5) * period_s / _PLACES
        # A long burn that must keep near the edge of an eclipse needs a middle to suit its length.
        edges_s = [edge_s for span in thrust.open_s for edge_s in span if edge_s > self.first_s + 1]
        beside_s = np.add.outer(edges_s, period_s * np.append(_BESIDE, -_BESIDE)).ravel()
        places_s = np.union1d(places_s, beside_s[beside_s < self.first_s + period_s]).tolist()
        places = [t for t in places_s if thrust.room_s(t) > thrust.shortest_s]
        singles = [self._sized((), [Burn(ALONG, t, 1.0)]) for t in places]
        yield from singles
        for first_s, second_s in combinations(places, 2):
            second_s = self._spaced(first_s, second_s)
            yield self._sized((), [Burn(ALONG, first_s, 0.5), Burn(ALONG, second_s, 0.5)])
        best = min(
            filter(None, singles), key=lambda one: one.cost / max(one.stay_s, 1.0), default=None
        )
        along_s = best.burns[0].middle_s if best else next(iter(places), self.first_s)
        for cross in self._cross_burns():
            yield self._sized((cross,), [])
            if abs(along_s - cross.middle_s) > thrust.length_s(cross):
                later_s = self._spaced(cross.middle_s, along_s) if thrust.spacing_s else along_s
                yield self._sized((cross,), [Burn(ALONG, later_s, 1.0)])

    def _cross_burns(self) -> Iterator[Burn]:
        """At the nodes, and between them for a tube that also bounds the node itself."""
        drift, thrust = self.drift, self.thrust
        count = 8 if self.views[:, 0].any() else 2
        step_s = drift.period_s / count
        first_s = (
            self.first_s + (-drift.latitude_after(self.first_s) / drift.rates.latitude) % step_s
        )
        for t in (first_s + step_s * np.arange(count + 1)).tolist():
            for shift in _CROSS_SHIFTS:
                for sign in (1, -1):
                    burn = Burn(CROSS, t, sign * shift * self._radius_m_s)
                    if (
                        thrust.shortest_s
                        <= thrust.length_s(burn)
                        <= min(thrust.room_s(t), drift.period_s / 3)
                    ):
                        yield burn

    def _spaced(self, first_s: float, second_s: float) -> float:
        """The second, later by whole orbits if the spacing asks for that."""
        period_s, spacing_s = self.drift.period_s, self.thrust.spacing_s
        lacking_s = spacing_s + period_s / _PLACES - (second_s - first_s)
        return second_s + period_s * max(math.ceil(lacking_s / period_s), 0) * (spacing_s > 0)

    def _sized(self, fixed: Sequence[Burn], pattern: Sequence[Burn]) -> Choice | None:
        """The best size of a pattern, either way, beside burns whose sizes are fixed."""
        thrust, free = self.thrust, self.free
        if fixed:
            free = free + self._moved(fixed, 1.0)[:, None]
        if not pattern:
            count = _sizes_inside(free, 0 * free[:, 0], self.views, self.bounds_m, 0.0, 0.0)[0]
            return self._priced(fixed, count)
        share = pattern[0].delta_v_m_s
        room_s = min(self.drift.period_s / 2, *(thrust.room_s(burn.middle_s) for burn in pattern))
        choices = []
        for most in filter(None, (thrust.lowest_m_s2[ALONG], thrust.highest_m_s2[ALONG])):
            span = sorted(most / share * s for s in (max(thrust.shortest_s, 1e-3), room_s))
            size = 0.0
            for _ in range(2):  # a long burn moves the eccentricity less
                moved = self._moved(pattern, size)
                count, low, high = _sizes_inside(free, moved, self.views, self.bounds_m, *span)
                size = min(low, high, key=abs) if count == len(self.seconds) else (low + high) / 2
                if size * share / most < self.drift.period_s / 20:
                    break
            burns = [burn._replace(delta_v_m_s=size * share) for burn in pattern]
            choices.append(
                self._priced([*fixed, *burns], count) if room_s > thrust.shortest_s else None
            )
        return max(filter(None, choices), key=lambda choice: choice.stay_s, default=None)

    def _moved(self, burns: Sequence[Burn], size: float) -> Array:
        """By these burns, each as long as it would be at this size."""
        total = np.zeros((len(self.seconds), 6))
        for burn in burns:
            length_s = (
                self.thrust.length_s(burn._replace(delta_v_m_s=burn.delta_v_m_s * size))
                if size
                else 0.0
            )
            kick = burn.delta_v_m_s * self.drift.impulse_response(
                burn.axis, burn.middle_s, length_s
            )
            after = self.seconds.searchsorted(burn.middle_s)
            total[after:] += self.drift.carried(kick, self.seconds[after:] - burn.middle_s)
        return total

    def _priced(self, burns: Sequence[Burn], count: int) -> Choice | None:
        """None for burns that overlap or come too close."""
        burns, thrust = sorted(burns, key=lambda burn: burn.middle_s), self.thrust
        halves_s = [thrust.length_s(burn) / 2 for burn in burns]
        if (
            len(burns) == 2
            and burns[1].middle_s - burns[0].middle_s - sum(halves_s) <= thrust.spacing_s
        ):
            return None
        if not count or self.seconds[count - 1] < burns[-1].middle_s + halves_s[-1]:
            return None
        before = self.drift.state[EX : EY + 1]
        after = before + sum(
            burn.delta_v_m_s
            * self.drift.impulse_response(burn.axis, burn.middle_s, 2 * half_s)[EX : EY + 1]
            for burn, half_s in zip(burns, halves_s, strict=True)
        )
        growth = 4 * (after @ after - before @ before) / self.eccentricity_radius_m**2
        fuel = sum(abs(burn.delta_v_m_s) for burn in burns) / (_IGNITION * self._radius_m_s)
        cost = (len(burns) + fuel) * math.exp(np.clip(_ECCENTRICITY_PRICE * growth, -0.7, 5))
        return Choice(tuple(burns), float(self.seconds[count - 1]), cost)

    @property
    def _radius_m_s(self) -> float:
        return self.radius_m / EARTH_RADIUS * self.drift.speed_m_s
