"""Finds the costate whose path, by averaged.py, ends at the target."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.thrust.mission.averaged import (
    EAST,
    SUN_RATE_RAD_S,
    Model,
    drift_rad_s,
    follow,
    path_length,
    straight_costate,
)

_LEAST_STEPS, _MOST_STEPS, _STEP_RAD = 12, 96, 0.5
_NUDGE = 1e-6
_MOST_PATHS, _MOST_EXTRA_PATHS = 1500, 600
_WIDE_TURN_RAD = 0.5  # of the plane; a path of circular orbits stops being the shortest near 0.6
_DETOUR_E = 0.3
_PRICE_NUDGE = 0.02  # of the most


class _Goal(NamedTuple):
    target: Array
    model: Model
    steps: int = _LEAST_STEPS


class Extremal(NamedTuple):
    costate: Array
    model: Model  # for which it was found
    end: Array  # of its path


def turn_rate_rad_s(x: Array, model: Model) -> float:
    """How fast the orbit turns by J2, and against the shadow."""
    node, perigee, _ = drift_rad_s(x, model)
    return max(abs(node), abs(perigee)) + model.shade * SUN_RATE_RAD_S


class Shooter:
    """It counts the paths that it flies, and gives up after so many."""

    def __init__(self, x: Array, target: Array, model: Model) -> None:
        self._x, self._plain, self.paths = x, _Goal(target, model.with_perturbations_scaled(0.0)), 0
        rough_s = model.unit_s * path_length(x, straight_costate(x, target))
        steps = math.ceil(turn_rate_rad_s(x, model) * rough_s / _STEP_RAD)
        self._full = _Goal(target, model, max(steps, _LEAST_STEPS))
        if steps > _MOST_STEPS or model == self._plain.model:  # very many turns average out
            self._full = self._plain

    def solve(self, guess: Array | None) -> Extremal | None:
        """From the guess if that works. Else with two bodies, and then J2 and the shadow are
        brought in by stages. If that fails, the answer with two bodies stands.
        """
        full = self._full
        if guess is not None and (found := self._newton(guess, full, 1e-4)) is not None:
            return self._extremal(found, full)
        if (plain := self._with_two_bodies()) is None:
            return None
        if full is not self._plain:
            found = self._by_stages(
                lambda part: full._replace(model=full.model.with_perturbations_scaled(part)), plain
            )
            if found is not None:
                return self._extremal(found, full)
        return self._extremal(plain, self._plain)

    def phased(self, found: Extremal, east_rad: float, most_price: float) -> Extremal:
        """One secant step on the price of longitude, towards a path that drifts by `east_rad`
        and any whole turns. Each plan takes another. The price is held within `most_price`.
        """

        def priced(price: float, guess: Array) -> Extremal | None:
            goal = self._full._replace(model=found.model._replace(east_price=price))
            costate = self._newton(guess, goal, 1e-6)
            return None if costate is None else self._extremal(costate, goal)

        price, nudge = found.model.east_price, _PRICE_NUDGE * most_price
        here, nudged = priced(price, found.costate), priced(price + nudge, found.costate)
        if not (here and nudged and (gain_rad := nudged.end[EAST] - here.end[EAST]) > 0):
            return found
        short_rad = math.remainder(east_rad - here.end[EAST], 2 * math.pi)
        wanted = min(max(price + nudge * short_rad / gain_rad, -most_price), most_price)
        guess = here.costate + (wanted - price) / nudge * (nudged.costate - here.costate)
        return priced(wanted, guess) or here

    def _extremal(self, costate: Array, goal: _Goal) -> Extremal:
        return Extremal(costate, goal.model, follow(self._x, costate, goal.model, 1.0, goal.steps))

    def _with_two_bodies(self) -> Array | None:
        """The target is moved out from the start. For a wide turn of the plane it is also moved
        by way of an eccentric orbit, as turning costs less at an apogee on the line of nodes.
        """
        x, target = self._x, self._plain.target
        found = [self._moving(x, target, None)]
        tilt = math.hypot(*(nodes := x[3:] - target[3:]))
        if 2 * math.atan(tilt) > _WIDE_TURN_RAD:
            detour = target.copy()
            detour[1:3] = math.copysign(_DETOUR_E, nodes @ x[1:3]) * nodes / tilt
            if (half_way := self._moving(x, detour, None)) is not None:
                found.append(self._moving(detour, target, half_way))
        costates = [costate for costate in found if costate is not None]
        return min(costates, key=lambda costate: path_length(x, costate), default=None)

    def _moving(self, first: Array, last: Array, costate: Array | None) -> Array | None:
        """From the costate for one target, or None if that is the start, to that for another."""

        def goal_at(part: float) -> _Goal:
            return self._plain._replace(target=first + part * (last - first))

        if costate is not None:
            return self._by_stages(goal_at, costate)
        return self._by_stages(goal_at, np.zeros(5), straight_costate(first, last), _MOST_PATHS)

    def _by_stages(
        self,
        goal_at: Callable[[float], _Goal],
        costate: Array,
        slope: Array | float = 0.0,
        most_paths: int = _MOST_EXTRA_PATHS,
    ) -> Array | None:
        """Continuation from the goal at 0, which `costate` meets, to that at 1."""
        done, stride, most_paths = 0.0, 0.25, self.paths + most_paths
        while done < 1 and stride > 1e-3 and self.paths < most_paths:
            reach = min(done + stride, 1.0)
            guess = costate + (reach - done) * slope
            found = self._newton(guess, goal_at(reach), 1e-4 if reach == 1 else 1e-2)
            if found is None:
                stride /= 2
            else:
                slope, costate = (found - costate) / (reach - done), found
                done, stride = reach, 1.5 * stride
        return costate if done == 1 else None

    def _miss(self, costate: Array, goal: _Goal) -> Array:
        self.paths += 1
        miss: Array = follow(self._x, costate, goal.model, 1.0, goal.steps)[:5] - goal.target
        return miss

    def _newton(self, costate: Array, goal: _Goal, tolerance: float) -> Array | None:
        miss = self._miss(costate, goal)
        enough = tolerance * np.linalg.norm(goal.target - self._x)
        for _ in range(12):
            size = np.linalg.norm(miss)
            if not size > enough:
                return costate if size <= enough else None
            nudge = _NUDGE * np.linalg.norm(costate)
            jacobian = (
                np.array([self._miss(costate + step, goal) - miss for step in nudge * np.eye(5)]).T
                / nudge
            )
            if not np.isfinite(jacobian).all():
                return None
            change = np.linalg.lstsq(jacobian, -miss, rcond=1e-10)[0]
            for part in (1.0, 0.5, 0.2, 0.05):
                if np.linalg.norm(miss := self._miss(costate + part * change, goal)) < size:
                    costate = costate + part * change
                    break
            else:
                return None
        return None
