"""Least-fuel station keeping: a programme over two months, of which a few days are flown."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from gncd.arrays import Array
from gncd.astro.propagation import propagate
from gncd.astro.station import station_elements
from gncd.astro.time import DAY, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.model.mission import KeepingPhase, return_box
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.mission.burn_cycle import SHORTEST_CYCLE_S, BurnCycle, with_fewest_burns
from gncd.thrust.mission.operation import Craft, Progress
from gncd.thrust.mission.programme import EAST, NORTH, Group, Programme, Rows

_HORIZON_NS = 56 * DAY
_FINE_NS = 5 * DAY
_REPLAN_NS = 3 * DAY

# Of the box, in longitude and in latitude. Errors of thrust and sunlight tell far more on the
# first.
_AIMS = {EAST: 0.84, NORTH: 0.93}
_RELAXED_BOUND = {EAST: 0.93, NORTH: 0.95}  # until the next burn of a cycle
_RETURN_AIM = np.array([0.5, 0.2, 0.5, 0.5, 0.05, 0.05])
# In the last days a small error can cost much to mend, so more of the box is used. Not so for the
# drift, whose box must also hold the rounding to a least burn, and the error of the start.
_LATE_SLACK = np.array([0.2, 0.0, 0.3, 0.3, 0.4, 0.4])


@dataclass(frozen=True)
class Keeping:
    settings: KeepingPhase

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        own, now_ns = self.settings, craft.epoch_ns
        end_ns = progress.start_ns + nanoseconds(own.duration_s)
        start = progress.notes if len(progress.notes) == 6 else self._at_start(progress, craft)
        returning = own.return_to_start and end_ns <= now_ns + _HORIZON_NS
        cycle, horizon_ns = BurnCycle.of(own, progress.start_ns, craft), now_ns + _HORIZON_NS
        if cycle:  # after the end, the box must hold until a new phase has had its first burns
            horizon_ns = min(horizon_ns, end_ns + nanoseconds(SHORTEST_CYCLE_S))
        last_ns = end_ns if returning else horizon_ns
        programme = Programme(craft, progress.directions, last_ns, _FINE_NS)
        box = _Box(own, programme, progress.directions, start if returning else None, cycle)
        answers, held = zip(*map(box.solve, programme.groups), strict=True)
        quality = Quality(solved=True)
        if not all(held):
            quality = Quality(
                Status.INFEASIBLE,
                "the box cannot be held for now; the soonest return is planned",
                True,
            )
        due_ns = now_ns + (DAY if end_ns - now_ns < 2 * _REPLAN_NS else _REPLAN_NS)
        if cycle:  # so that a step plans each burn just before its day
            lead_ns = min(span_ns // 2, DAY // 2)
            days_ns = [cycle.next_opening_ns(axis, now_ns + lead_ns) for axis in (EAST, NORTH)]
            due_ns = min(due_ns, min(days_ns) - lead_ns)
        return Progress(
            progress.start_ns,
            min(due_ns, end_ns),
            end_ns,
            programme.burns(answers)[0],
            quality,
            start,
        )

    def _at_start(self, progress: Progress, craft: Craft) -> Array:
        """The station elements when the phase began. Its first plan may have waited for Navigation,
        and the Moon changes the mean drift by a whole return box in hours.
        """
        epochs_ns = np.array([craft.epoch_ns, progress.start_ns])
        state = propagate(craft.model, epochs_ns, craft.state)[-1]
        return station_elements(progress.start_ns, state, self.settings.longitude_rad)


@dataclass(frozen=True)
class _Box:
    """The rows that keep one programme inside."""

    settings: KeepingPhase
    programme: Programme
    flown: Timeline
    start: Array | None  # the elements to return to, if the end is in sight
    cycle: BurnCycle | None

    def solve(self, group: Group) -> tuple[Array, bool]:
        """The delta-v, and whether it holds the box. If not, it is the soonest return."""
        programme, days = self.programme, self._days
        for free_days, freed in _concessions(group.axes):
            rows = [self._place_rows(axis, free_days * (axis in freed)) for axis in group.axes]
            if self.start is not None and free_days < 3:
                aim = _RETURN_AIM + (0.4 if free_days else _LATE_SLACK * (days[-1] < 3))
                end = return_box(self.settings, self.start)
                rows += [programme.end_rows(end, aim, axis) for axis in group.axes]
            solve = partial(programme.solve, group, rows)
            if self.cycle:
                prices = self.cycle.prices(programme, group, self.flown)
                answer = with_fewest_burns(solve, prices, days * DAY < _FINE_NS, group.kinds)
            else:
                answer = solve()
            if answer is not None:
                return answer, free_days <= 1
        return np.zeros((len(days), len(group.highest))), False

    def _place_rows(self, axis: int, free_days: float) -> Rows:
        """Every second hour of the first days is watched, and then of every fourth day."""
        own, days, middles_ns = self.settings, self._days, self.programme.middles_ns
        fine, aim = days * DAY < _FINE_NS, _AIMS[axis] * own.box_rad
        watched = np.where(fine, np.arange(len(days)) % 2 == 1, (days[-1] - days) % 4 < 1)
        # What the last plan's errors put beyond the aim has a day or two to come back.
        bounds = np.interp(days, [0.5, 2], [(aim + own.box_rad) / 2, aim])
        if cycle := self.cycle:
            watched |= ~fine & cycle.is_near_burn(axis, middles_ns)
            chance_ns = cycle.next_chance_ns(axis, self.programme.craft.epoch_ns)
            bounds[middles_ns < chance_ns + DAY] = _RELAXED_BOUND[axis] * own.box_rad
        bounds[days < free_days] = np.inf
        hours = np.flatnonzero(watched)
        return self.programme.place_rows(hours, axis, own.longitude_rad, bounds[hours])

    @property
    def _days(self) -> Array:
        days: Array = (self.programme.middles_ns - self.programme.craft.epoch_ns) / DAY
        return days


def _concessions(axes: tuple[int, ...]) -> Iterator[tuple[float, tuple[int, ...]]]:
    """For how many days which axes may be outside, least first. At last one is given up."""
    yield from ((0, axes), (1, axes))
    alone = [(axis,) for axis in axes] if len(axes) > 1 else []
    yield from product((3, 10, 30), [*alone, axes])
    yield from product([_HORIZON_NS / DAY], alone)
