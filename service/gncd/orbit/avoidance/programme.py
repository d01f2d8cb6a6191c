"""The least delta-v that reaches given half-spaces, as whole burns of the real thrusters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.model.limits import Limits
from gncd.orbit.min_fuel.horizon import Horizon
from gncd.solvers.lp import LeastEffort
from gncd.solvers.primer import LeastImpulse

_IGNITION = 0.005  # of the delta-v: a burn that saves less is not made
_STEERED_ORBITS = 1 / 12  # for which a steered burn holds one direction
_MOST_RESOLVES = 40


@dataclass(frozen=True)
class Craft:
    limits: Limits
    mass_kg: float
    thrust_scale: float = 1.0
    steered: bool = False  # it points one thruster any way
    # The delta-v of a burn counts double if it is this long before the end. So of two burns that
    # are as good the later is taken, which a later message can still call off.
    doubling_s: float = 2e7

    def accelerations(self, force: Timeline) -> Timeline:
        thrusts_n = np.linalg.norm(force.values, 2 if self.steered else 1, axis=1)
        used_kg = thrusts_n * force.durations_s / self.limits.exhaust_speed_m_s
        masses_kg = self.mass_kg - np.cumsum(used_kg) + used_kg / 2
        return Timeline(force.edges_ns, self.thrust_scale * force.values / masses_kg[:, None])

    def delta_v_m_s(self, force: Timeline) -> float:
        sizes = np.linalg.norm(self.accelerations(force).values, 2 if self.steered else 1, axis=1)
        return float(sizes @ force.durations_s)


class Run(NamedTuple):
    """Intervals in a row in which one thruster fires."""

    first: int
    end: int
    axis: int
    sign: float
    impulse_n_s: float


class Firing(NamedTuple):
    """A solution: the mean force along each of the horizon's axes in each interval."""

    horizon: Horizon
    forces_n: Array
    cost: float
    shortfall: float  # in sigmas, by which some need is missed

    @property
    def runs(self) -> list[Run]:
        runs, impulses = [], np.abs(self.forces_n) * self.horizon.durations_s[:, None]
        for axis, sign in ((axis, sign) for axis in range(3) for sign in (1.0, -1.0)):
            lit = np.diff(sign * self.forces_n[:, axis] > 0, prepend=False, append=False)
            runs += [
                Run(first, end, axis, sign, float(impulses[first:end, axis].sum()))
                for first, end in np.flatnonzero(lit).reshape(-1, 2).tolist()
            ]
        return sorted(runs)


@dataclass(frozen=True)
class Programme:
    """`rows` are [need, interval, axis]: what a metre a second on each orbit axis gives."""

    craft: Craft
    horizon: Horizon
    period_s: float

    def impulses_m_s(self, firing: Firing) -> Array:
        impulses: Array = firing.horizon.plan_of(firing.forces_n).values * self._per_newton[:, None]
        return impulses

    def worth(self, rows: Array) -> Array:
        """[need, interval]: the most that a metre a second gives then, of thrusters that fire."""
        horizon = self.horizon
        if self.craft.steered:
            sizes: Array = np.linalg.norm(rows, axis=2) * horizon.highest_n.any(axis=1)
            return sizes
        own = horizon.columns_for(rows.reshape(len(rows), -1)).reshape(rows.shape)
        either_way = np.maximum(own * (horizon.highest_n > 0), -own * (horizon.lowest_n < 0))
        best: Array = either_way.max(axis=2, initial=0.0)
        return best

    def relaxed(self, rows: Array, needs: Array) -> Firing:
        """With any number of burns. Needs that cannot be met are all missed by the same."""
        return self._nearest(self._steered(rows, needs), rows, needs)

    def whole(self, rows: Array, needs: Array) -> Firing:
        """With time between the burns for the body to turn, and none that is hardly worth it."""
        firing = self.relaxed(rows, needs)
        for _ in range(_MOST_RESOLVES):
            if (crowded := self._crowded(firing)) is None:
                break
            firing = self._nearest(_only(firing.horizon, ~crowded), rows, needs)
        most = (1 + _IGNITION) * firing.cost
        for _ in range(_MOST_RESOLVES):
            if len(runs := firing.runs) < 2 or firing.shortfall:
                break
            runs.remove(min(runs, key=lambda run: run.impulse_n_s))
            fewer = self._solved(_only(firing.horizon, self._around(runs)), rows, needs)
            if not fewer or fewer.cost > most or self._crowded(fewer) is not None:
                break
            firing = fewer
        return firing

    def burns(self, firing: Firing) -> Timeline:
        """Each run as one burn at full thrust, about the same middle."""
        pieces = [piece for run in firing.runs for piece in self._pieces(firing, run)]
        if not pieces:
            return Timeline()
        return Timeline.summing(*map(np.array, zip(*pieces, strict=True)))

    def _nearest(self, horizon: Horizon, rows: Array, needs: Array) -> Firing:
        if firing := self._solved(horizon, rows, needs):
            return firing
        # First each is cut to what it could have alone, so that one that is lost spares the rest.
        own = self._columns(horizon, rows)
        most = np.maximum(own * horizon.highest_n.ravel(), own * horizon.lowest_n.ravel())
        capped = np.minimum(needs, 0.999 * most.sum(axis=1))
        best = Firing(horizon, np.zeros_like(horizon.highest_n), 0.0, 0.0)
        low, high, eased = 0.0, float(capped.max()), 0.0
        for _ in range(12):
            if firing := self._solved(horizon, rows, capped - eased):
                best, high = firing, eased
            else:
                low = eased
            if (eased := (low + high) / 2) == 0:
                break
        return best._replace(shortfall=float((needs - capped).max()) + high)

    def _solved(self, horizon: Horizon, rows: Array, needs: Array) -> Firing | None:
        limits, weights = self.craft.limits, np.repeat(self.weights * horizon.durations_s, 3)
        solution = LeastEffort(
            weights,
            horizon.lowest_n.ravel(),
            horizon.highest_n.ravel(),
            self._columns(horizon, rows),
            needs,
            np.full(len(needs), np.inf),
            limits.propellant_kg * limits.exhaust_speed_m_s if limits.propellant_kg else 0.0,
        ).solve()
        cost = float(weights @ np.abs(solution.x)) * self.craft.thrust_scale / self.craft.mass_kg
        firing = Firing(horizon, solution.x.reshape(-1, 3), cost, 0.0)
        return firing if solution.status.usable else None

    def _columns(self, horizon: Horizon, rows: Array) -> Array:
        return horizon.columns_for((rows * self._per_newton[:, None]).reshape(len(rows), -1))

    def _steered(self, rows: Array, needs: Array) -> Horizon:
        """A steered thruster points along the primer vector, which becomes the one axis."""
        horizon, wanted = self.horizon, needs > 0
        if not self.craft.steered:
            return horizon
        thrust_n = self.craft.limits.strongest_n * horizon.highest_n.any(axis=1)
        costate = np.where(wanted, 1.0, 0.0)
        for _ in range(len(needs) if wanted.sum() > 1 else 0):
            # Scaled so that the dearest need takes one unit of impulse, and its penalty is stiff.
            best = self.worth(rows[wanted]).max(axis=1) + 1e-30
            unit_m_s = (needs[wanted] / best).max()
            responses = 10 * (rows[wanted] / best[:, None, None]).transpose(1, 0, 2)
            most = np.minimum(thrust_n * self._per_newton / unit_m_s, 1.0) + 1e-12
            aims = 10 * needs[wanted] / best / unit_m_s
            costate[wanted] = LeastImpulse(responses, aims, most, self.weights).solve()[1] / best
            if (costate >= 0).all():
                break
            wanted, costate = wanted & (costate > 0), np.maximum(costate, 0.0)
        primers, turns = np.einsum("k,kja->ja", costate, rows), np.zeros((rows.shape[1], 3, 3))
        sizes = np.linalg.norm(primers, axis=1)
        turns[:, :, 0] = primers / np.where(sizes > 0, sizes, 1.0)[:, None]
        highest_n = np.outer(thrust_n * (sizes > 0), [1.0, 0.0, 0.0])
        return Horizon(horizon.edges_ns, -highest_n, highest_n, turns)

    def _crowded(self, firing: Firing) -> BoolArray | None:
        """[interval, axis]: what to close, if two burns leave too little time to turn between."""
        edges_ns, slew_ns = self.horizon.edges_ns, nanoseconds(self.craft.limits.slew_s)
        for one, other in pairwise(firing.runs if slew_ns else []):
            if edges_ns[other.first] - edges_ns[one.end] < slew_ns:
                kept, lost = sorted([one, other], key=lambda run: -run.impulse_n_s)
                near = (edges_ns[1:] > edges_ns[kept.first] - slew_ns) & (
                    edges_ns[:-1] < edges_ns[kept.end] + slew_ns
                )
                closed = np.outer(near, np.arange(3) == lost.axis)
                if lost.axis == kept.axis:
                    closed[slice(kept.end) if kept is one else slice(kept.first, None)] = False
                return closed
        return None

    def _around(self, runs: Sequence[Run]) -> BoolArray:
        edges_ns, reach_ns = self.horizon.edges_ns, nanoseconds(self.period_s / 4)
        near = np.zeros(self.horizon.highest_n.shape, bool)
        for run in runs:
            ends_ns = edges_ns[run.first] - reach_ns, edges_ns[run.end] + reach_ns
            near[slice(*edges_ns[:-1].searchsorted(ends_ns)), run.axis] = True
        return near

    def _pieces(self, firing: Firing, run: Run) -> list[tuple[int, int, Array]]:
        horizon, own = firing.horizon, slice(run.first, run.end)
        most_n = (horizon.highest_n if run.sign > 0 else horizon.lowest_n)[:, run.axis]
        lengths_s = firing.forces_n[own, run.axis] / most_n[own] * horizon.durations_s[own]
        length_ns = nanoseconds(max(lengths_s.sum(), self.craft.limits.on_off_min_on_time_s or 0))
        middles_ns = Timeline(horizon.edges_ns, firing.forces_n).middles_ns[own]
        middle_ns = middles_ns[0] + int(np.average(middles_ns - middles_ns[0], weights=lengths_s))
        opens_ns, closes_ns = self._open_span(run)
        start_ns = max(min(middle_ns - length_ns // 2, closes_ns - length_ns), opens_ns)
        edges_ns: IntArray = np.array([start_ns, min(start_ns + max(length_ns, 1), closes_ns)])
        if self.craft.steered:
            count = int(length_ns / SECOND / (_STEERED_ORBITS * self.period_s)) + 1
            edges_ns = start_ns + (edges_ns[1] - start_ns) * np.arange(count + 1) // count
        elif horizon.rtn_from_body is not None:
            edges_ns = np.union1d(edges_ns, np.clip(horizon.edges_ns, *edges_ns))
        held = horizon.edges_ns.searchsorted((edges_ns[:-1] + edges_ns[1:]) // 2) - 1
        held, axes = np.clip(held, run.first, run.end - 1), horizon.rtn_from_body
        directions = np.eye(3)[run.axis] if axes is None else axes[held, :, run.axis]
        forces_n = most_n[held, None] * directions
        return list(zip(edges_ns[:-1].tolist(), edges_ns[1:].tolist(), forces_n, strict=True))

    def _open_span(self, run: Run) -> tuple[int, int]:
        horizon = self.horizon
        closed = np.flatnonzero(~(horizon.highest_n - horizon.lowest_n).any(axis=1))
        first = closed[closed < run.first].max(initial=-1) + 1
        end = closed[closed >= run.end].min(initial=len(horizon.highest_n))
        return int(horizon.edges_ns[first]), int(horizon.edges_ns[end])

    @cached_property
    def _per_newton(self) -> Array:
        """The delta-v of each interval."""
        return self.horizon.durations_s * self.craft.thrust_scale / self.craft.mass_kg

    @cached_property
    def weights(self) -> Array:
        edges_ns = self.horizon.edges_ns
        weights: Array = 1 + (edges_ns[-1] - edges_ns[1:]) / SECOND / self.craft.doubling_s
        return weights


def _only(horizon: Horizon, allowed: BoolArray) -> Horizon:
    lowest_n, highest_n = horizon.lowest_n * allowed, horizon.highest_n * allowed
    return replace(horizon, lowest_n=lowest_n, highest_n=highest_n)
