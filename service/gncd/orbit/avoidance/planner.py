"""Plans the least delta-v that brings every conjunction under the target.

The changes of the orbit that miss the target form a region about each collision, and a plan must
end outside all of them. That is not convex, since there is a choice of side. So each choice is
priced with a linear model, and the best few are refined: the burns are flown, the true probability
and its gradient give a new tangent to each region, and a linear programme gives new burns.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import eclipses_along, free_spans
from gncd.collision.assessment import Assessment
from gncd.orbit.avoidance.programme import Craft, Firing, Programme
from gncd.orbit.avoidance.threat import Cut, Threat
from gncd.orbit.min_fuel.horizon import ECLIPSE_GUARD, horizon_within

_STEPS_PER_ORBIT, _FEWEST_STEPS, _MOST_STEPS = 96, 40, 3000
_ECLIPSE_SAMPLE_NS = 30 * SECOND
_SIDES, _BEAM, _REFINED = 3, 8, 3
_HOPELESS = 2.0  # times the best plan's price; a side that starts dearer is not refined
_MOST_TANGENTS, _MOST_GROWTHS, _GROWTH = 8, 12, 1.25
_SETTLED = 1e-3  # of the delta-v
# For a burn that is flown in another model, ln Pc is to fall by this part more, and by this more.
_MARGIN, _LEAST_MARGIN = 0.004, 6e-4
_SHORTFALL_M_S = 1e6  # the price of a sigma that is missed


class Avoidance(NamedTuple):
    force_rtn_n: Timeline
    after: tuple[Assessment, ...]
    excess: float  # the sum of ln(risk / target) over the conjunctions that miss it
    price_m_s: float
    iterations: int = 0


@dataclass(frozen=True)
class Planner:
    threats: Sequence[Threat]  # in order of time
    craft: Craft
    start_ns: int  # no burn starts sooner
    aftermath_m_s: Callable[[Timeline], float] = lambda force: 0.0  # what burns cost later on

    def plan(self) -> Avoidance:
        """If the target is out of reach, the burns that come nearest."""
        best, iterations = self._outcome(Timeline()), 0
        if not best.excess or self._end_ns - self.start_ns < SECOND:
            return best
        for price_m_s, cuts in [*self._sides()[:_REFINED], *self._last_resorts()]:
            if best.excess or price_m_s < _HOPELESS * best.price_m_s:
                found = self._refined(cuts)
                best, iterations = min(best, found, key=_rank), iterations + found.iterations
        return best._replace(iterations=iterations)

    def impulse_costs(self, index: int) -> tuple[IntArray, Array]:
        """The least single impulse that avoids one threat, at each time when it could be made."""
        threat = self.threats[index]
        dangerous = threat.risk(threat.before) > threat.settings.target_pc
        if not dangerous or self._end_ns - self.start_ns < SECOND or not threat.safe_half_spaces:
            return np.zeros(0, np.int64), np.zeros(0)
        costs_m_s = self._costs(index, threat.safe_half_spaces).min(axis=0)
        possible = (costs_m_s > 0) & (costs_m_s < 1e4)
        return self._middles_ns[possible], costs_m_s[possible]

    def _costs(self, index: int, cuts: Sequence[Cut]) -> Array:
        """[cut, interval], of an impulse."""
        rows = np.einsum("ki,jia->kja", [cut.slope for cut in cuts], self._responses[index])
        needs = np.array([cut.need for cut in cuts])
        costs_m_s: Array = needs[:, None] / (self._programme.worth(rows) + 1e-30)
        return costs_m_s

    def _sides(self) -> list[tuple[float, dict[int, Cut]]]:
        """A cut for each threat, cheapest first, by a beam search over the threats."""
        beam: list[tuple[float, dict[int, Cut]]] = [(0.0, {})]
        for index in range(len(self.threats)):
            if ways := self._best_ways(index):
                tried = [cuts | {index: way} for _, cuts in beam for way in ways]
                priced = [(self._price(self._programme.relaxed(*self._rows(c))), c) for c in tried]
                beam = sorted(priced, key=lambda side: side[0])[:_BEAM]
        return [side for side in beam if side[1]]

    def _last_resorts(self) -> list[tuple[float, dict[int, Cut]]]:
        """Priced so that they are tried only if nothing else meets the target."""
        unsafe = {
            index: threat
            for index, threat in enumerate(self.threats)
            if threat.risk(threat.before) > threat.settings.target_pc
        }
        return [(math.inf, {k: t.way_along(sign) for k, t in unsafe.items()}) for sign in (1, -1)]

    def _best_ways(self, index: int) -> list[Cut]:
        """Those that are cheaper than their neighbours, and the one opposite the cheapest."""
        if not (ways := self.threats[index].safe_half_spaces) or not self._responses[index].any():
            return []
        needs = np.array([way.need for way in ways])
        costs = np.where(
            needs > 0, (self._costs(index, ways) * self._programme.weights).min(1), needs
        )
        least = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs < np.roll(costs, -1)))
        chosen = sorted(least.tolist(), key=lambda k: costs[k])[:_SIDES] or [0]
        chosen += [(chosen[0] + len(ways) // 2) % len(ways)] * (len(chosen) == 1)
        return [ways[k] for k in chosen]

    def _rows(self, cuts: dict[int, Cut]) -> tuple[Array, Array]:
        rows = [cut.slope @ self._responses[index] for index, cut in cuts.items()]
        return np.array(rows), np.array([cut.need for cut in cuts.values()])

    def _price(self, firing: Firing) -> float:
        force = firing.horizon.plan_of(firing.forces_n)
        later_m_s = self.aftermath_m_s(force)
        return self.craft.delta_v_m_s(force) + later_m_s + _SHORTFALL_M_S * firing.shortfall

    def _refined(self, cuts: dict[int, Cut]) -> Avoidance:
        found: list[Avoidance] = []
        first_cuts, last_cost = cuts, math.inf
        for _ in range(_MOST_TANGENTS):
            firing = self._programme.whole(*self._rows(cuts))
            settled = abs(firing.cost - last_cost) <= _SETTLED * firing.cost
            if settled and (not found[-1].excess or firing.shortfall):
                break
            found.append(self._outcome(self._programme.burns(firing)))
            cuts, last_cost = self._tangents(cuts, firing, found[-1]), firing.cost
        # A slow encounter may have several peaks, between which the tangents swing. Then the first
        # choice is kept, and taken further each time.
        for growth in _GROWTH ** np.arange(1, _MOST_GROWTHS + 1):
            if firing.shortfall or not all(one.excess for one in found):
                break
            rows, needs = self._rows(first_cuts)
            firing = self._programme.whole(rows, np.maximum(needs, growth * needs))
            found.append(self._outcome(self._programme.burns(firing)))
        return min(found, key=_rank)._replace(iterations=len(found))

    def _tangents(self, cuts: dict[int, Cut], firing: Firing, flown: Avoidance) -> dict[int, Cut]:
        """Where a probability that is too high has no slope, the last cut moves on by a sigma."""
        impulses_m_s, cuts = self._programme.impulses_m_s(firing), dict(cuts)
        for index, (threat, after) in enumerate(zip(self.threats, flown.after, strict=True)):
            change = np.einsum("jia,ja->i", self._responses[index], impulses_m_s)
            cut = threat.tangent(after, change, _aim_pc(threat))
            if cut and self._responses[index].any():
                cuts[index] = cut
            elif index in cuts and threat.risk(after) > threat.settings.target_pc:
                cuts[index] = cuts[index]._replace(need=cuts[index].need + 1)
        return cuts

    def _outcome(self, force: Timeline) -> Avoidance:
        acceleration = self.craft.accelerations(force)
        after = tuple(threat.after(acceleration) for threat in self.threats)
        excess = sum(
            math.log(max(threat.risk(one) / _limit_pc(threat), 1.0))
            for threat, one in zip(self.threats, after, strict=True)
        )
        price_m_s = self.craft.delta_v_m_s(force) + self.aftermath_m_s(force)
        return Avoidance(force, after, excess, price_m_s)

    @property
    def _end_ns(self) -> int:
        return max(threat.span_ns[0] for threat in self.threats)

    @cached_property
    def _programme(self) -> Programme:
        start_ns, end_ns, limits = self.start_ns, self._end_ns, self.craft.limits
        state = self.threats[0].conjunction.primary.state
        period_s = 2 * np.pi / mean_motion(elements_from_state(state)[0])
        steps = _STEPS_PER_ORBIT * (end_ns - start_ns) / SECOND / period_s
        parts = np.linspace(0, 1, 1 + int(np.clip(steps, _FEWEST_STEPS, _MOST_STEPS)))
        edges_ns = start_ns + (parts[:-1] * (end_ns - start_ns)).astype(np.int64)
        ends_ns = [max(threat.span_ns[0], start_ns) for threat in self.threats]
        closed_ns = np.vstack([limits.no_burn.windows_ns, *self._eclipses()])
        shortest_ns = nanoseconds(limits.on_off_min_on_time_s or 0)
        spans = free_spans(closed_ns, start_ns, end_ns)
        closed_ns = np.vstack([closed_ns, *(span for span in spans if np.ptp(span) < shortest_ns)])
        horizon = horizon_within(limits, np.union1d(edges_ns, ends_ns), closed_ns)
        return Programme(self.craft, horizon, period_s)

    def _eclipses(self) -> list[IntArray]:
        """Up to each encounter, by its own state, so that none is flown further than it must be."""
        eclipses, start_ns = [], self.start_ns
        for threat in self.threats if self.craft.limits.no_burn.in_eclipse else ():
            if (end_ns := threat.conjunction.epoch_ns) > start_ns:
                epochs_ns = np.append(np.arange(start_ns, end_ns, _ECLIPSE_SAMPLE_NS), end_ns)
                eclipses.append(
                    eclipses_along(epochs_ns, threat.coasting(epochs_ns), ECLIPSE_GUARD)
                )
                start_ns = end_ns
        return eclipses

    @cached_property
    def _middles_ns(self) -> IntArray:
        edges_ns = self._programme.horizon.edges_ns
        middles_ns: IntArray = edges_ns[:-1] + np.diff(edges_ns) // 2
        return middles_ns

    @cached_property
    def _responses(self) -> list[Array]:
        return [threat.responses(self._middles_ns) for threat in self.threats]


def unavoidable(name: str, risk: float) -> str:
    return (
        f"{name} cannot be avoided in time with this thrust and propellant; "
        f"the best that can be done leaves a probability of {risk:.2g}"
    )


def _rank(avoidance: Avoidance) -> tuple[float, float]:
    return round(avoidance.excess, 3) + (avoidance.excess > 0), avoidance.price_m_s


def _aim_pc(threat: Threat) -> float:
    target_pc = threat.settings.target_pc
    fall = math.log(max(threat.risk(threat.before) / target_pc, 1.0))
    return target_pc * math.exp(-_MARGIN * fall - _LEAST_MARGIN)


def _limit_pc(threat: Threat) -> float:
    """Half way to the aim. What is safe with no burn need only stay so."""
    target_pc = threat.settings.target_pc
    safe = threat.risk(threat.before) <= target_pc
    return target_pc if safe else math.sqrt(target_pc * _aim_pc(threat))
