"""The calendar of a chemical bus, and the search for the fewest burns that keep to it.

The east-west burn comes two days after the north-south one, which is twenty times larger: by then
the orbit shows how much of that went along the track.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.time import DAY, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.model.mission import KeepingPhase
from gncd.thrust.mission.operation import Craft
from gncd.thrust.mission.programme import EAST, HOUR, NORTH, Group, Programme

SHORTEST_CYCLE_S = 4 * 86400.0

_USUAL_NS, _STRONG_M_S2 = 14 * DAY, 2.0 / 3600
_OPENS_NS, _OPEN_NS = {NORTH: 0, EAST: 2 * DAY}, DAY + HOUR
_OUT_OF_TURN = 20.0  # the price of a burn on any other day, which the box may yet need
_IGNITION_M_S, _IGNITION_PART = 0.03, 0.03  # what may be spent to save burns


@dataclass(frozen=True)
class BurnCycle:
    start_ns: int
    length_ns: int

    @classmethod
    def of(cls, phase: KeepingPhase, start_ns: int, craft: Craft) -> "BurnCycle | None":
        if phase.cycle_s is None:
            return cls(start_ns, _USUAL_NS) if craft.acceleration >= _STRONG_M_S2 else None
        return cls(start_ns, nanoseconds(phase.cycle_s)) if phase.cycle_s else None

    def since_opening_ns(self, axis: int, epochs_ns: IntArray) -> IntArray:
        """From the start of the last day for this axis."""
        return (epochs_ns - self.start_ns - _OPENS_NS[axis]) % self.length_ns

    def next_opening_ns(self, axis: int, after_ns: int) -> int:
        return after_ns + self.length_ns - int(self.since_opening_ns(axis, np.array(after_ns)))

    def next_chance_ns(self, axis: int, now_ns: int) -> int:
        """The end of the first day for this axis that has most of its hours still to come."""
        return self.next_opening_ns(axis, now_ns - _OPEN_NS // 2) + _OPEN_NS

    def is_near_burn(self, axis: int, epochs_ns: IntArray) -> BoolArray:
        """The vehicle is furthest out just before it burns."""
        return self.since_opening_ns(axis, epochs_ns + DAY) < DAY + _OPEN_NS

    def prices(self, programme: Programme, group: Group, flown: Timeline) -> Array:
        """[hour, channel]. A day that has had its burn is over."""
        now_ns, columns = programme.craft.epoch_ns, []
        for axis in group.kinds.tolist():
            opened_ns = self.next_opening_ns(axis, now_ns) - self.length_ns
            done = flown.values[flown.pieces(opened_ns, now_ns)]
            used = (np.abs(done[:, [EAST, NORTH]]).argmax(axis=1) + EAST == axis).any()
            open_hours = self.since_opening_ns(axis, programme.middles_ns) < _OPEN_NS
            open_hours &= ~(used & (programme.middles_ns < opened_ns + _OPEN_NS))
            columns.append(np.where(open_hours, 1.0, _OUT_OF_TURN))
        return np.column_stack(columns)


def with_fewest_burns(
    solve: Callable[[Array], Array | None], prices: Array, soon: BoolArray, kinds: IntArray
) -> Array | None:
    """The programme's answer, with the burns of the `soon` hours gathered into its largest ones."""
    if (answer := solve(prices)) is None:
        return None
    for kind in np.unique(kinds):
        cells = np.outer(soon, kinds == kind)
        sizes = np.abs(answer) * cells
        most_m_s = _cost(answer, prices) + _IGNITION_M_S + _IGNITION_PART * sizes.sum()
        for least in np.sort(sizes[sizes > 0])[::-1] if sizes.any() else [np.inf]:
            fewer = np.where(cells & (sizes < least), np.inf, prices)
            trial = solve(fewer)
            if trial is not None and _cost(trial, fewer) <= most_m_s:
                answer, prices = trial, fewer
                break
    return answer


def _cost(answer: Array, prices: Array) -> float:
    return float(np.abs(answer[answer != 0]) @ prices[answer != 0])
