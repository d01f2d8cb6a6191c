"""The height at which to wait while J2 turns the plane, and for how long.

The node drifts as a^-3.5 cos i, so a gap in it closes by itself at any height but the reference's.
Each height is priced by the delta-v there and back, the drag meanwhile, and the time.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.elements import element_difference, mean_motion, wrap_angle
from gncd.astro.mean_elements import secular_rates
from gncd.thrust.mission.operation import Craft
from gncd.thrust.mission.rendezvous import EX, EY, INCLINATION, NODE, A, decay_m_s2

_HEIGHT_STEP_M, _HIGHEST_ABOVE_M = 4e3, 600e3
_SUNLIT_PART = 0.5  # of the time, in which thrust can climb with eclipses
_LONGEST_WAIT_S, _LONGEST_LEAD_S = 1500 * 86400.0, 3 * 86400.0


class Wait(NamedTuple):
    a_m: float
    leave_s: float  # from now
    arrive_s: float
    delta_v_m_s: float  # to the slot


@dataclass(frozen=True)
class DriftOrbits:
    craft: Craft
    own: Array  # mean elements
    reference: Array
    price_m_s2: float  # of time
    lowest_a_m: float

    def climb_m_s(self, a_m: float) -> float:
        """Edelbaum's delta-v from this height to the reference's, with those of i and e."""
        gap, speed_m_s = self.own - self.reference, _speed_m_s(self.reference[A])
        parts = 0.65 * gap[EX], 0.65 * gap[EY], math.pi / 2 * gap[INCLINATION]
        return math.hypot(_speed_m_s(a_m) - speed_m_s, speed_m_s * math.hypot(*parts))

    def gap_rates(self, a_m: float) -> Array:
        """Of the node and of u, at this height."""
        own = secular_rates(a_m, 0.0, self.own[INCLINATION])
        target = secular_rates(self.reference[A], 0.0, self.reference[INCLINATION])
        return np.array([own.node - target.node, own.latitude - target.latitude])

    def cheapest(self) -> Wait | None:
        """None if it is time to leave, or if thrust turns the plane more cheaply."""
        highest_m = max(self.own[A], self.reference[A]) + _HIGHEST_ABOVE_M
        heights_m = [self.own[A], *np.arange(self.lowest_a_m, highest_m, _HEIGHT_STEP_M)]
        waits = filter(None, (self._waiting_at(float(a_m)) for a_m in heights_m))
        affordable = [
            w for w in (self._at_once(), *waits) if w.delta_v_m_s < self.craft.delta_v_left_m_s
        ]
        best = min(affordable, key=self._cost_m_s, default=None)
        return best if best and best.leave_s > 0 else None

    def _cost_m_s(self, wait: Wait) -> float:
        return wait.delta_v_m_s + self.price_m_s2 * wait.arrive_s

    def _at_once(self) -> Wait:
        a, i = self.own[A], self.own[INCLINATION]
        climb_s = self._thrusting_s(self.climb_m_s(a))
        gap = self._node_gap + self.gap_rates(a)[0] * climb_s / 2
        turn_m_s = math.pi / 2 * abs(wrap_angle(gap)) * math.sin(i) * _speed_m_s(a)
        total_m_s = math.hypot(turn_m_s, self.climb_m_s(a))
        return Wait(a, 0.0, self._thrusting_s(total_m_s), total_m_s)

    def _waiting_at(self, a_m: float) -> Wait | None:
        """It leaves a lap early, so that the approach can choose between the laps either side."""
        there_m_s, back_m_s = abs(_speed_m_s(a_m) - _speed_m_s(self.own[A])), self.climb_m_s(a_m)
        there_s, back_s = self._thrusting_s(there_m_s), self._thrusting_s(back_m_s)
        node_rate, u_rate = self.gap_rates(a_m).tolist()
        gap = (
            self._node_gap
            + (self.gap_rates(self.own[A])[0] * there_s + node_rate * (there_s + back_s)) / 2
        )
        drag_m_s2 = decay_m_s2(self.craft.model.drag_m2_kg, a_m, self.own[INCLINATION])
        if not (node_rate and u_rate) or self._thrusting_s(drag_m_s2) > 0.5:
            return None
        wait_s = float(-gap / node_rate % (2 * math.pi / abs(node_rate)))
        if wait_s > _LONGEST_WAIT_S:
            return None
        lead_s = min(2 * math.pi / abs(u_rate), _LONGEST_LEAD_S)
        leave_s = there_s + wait_s - lead_s if wait_s > lead_s else 0.0
        delta_v_m_s = there_m_s + back_m_s + drag_m_s2 * wait_s
        return Wait(a_m, leave_s, there_s + wait_s + back_s, delta_v_m_s)

    def _thrusting_s(self, delta_v_m_s: float) -> float:
        duty = _SUNLIT_PART if self.craft.no_burn.in_eclipse else 1.0
        return delta_v_m_s / self.craft.acceleration / duty

    @property
    def _node_gap(self) -> float:
        return float(element_difference(self.own, self.reference)[NODE])


def _speed_m_s(a_m: float) -> float:
    return a_m * mean_motion(a_m)
