"""Reaching a box near GEO at a set time, for the least delta-v."""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array
from gncd.astro.station import station_elements
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.mission import Box
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.mission.operation import Craft, Progress
from gncd.thrust.mission.programme import HOUR, LONGEST_NS, Programme

_AIM = np.array(
    [0.5, 0.2, 0.5, 0.5, 0.5, 0.5]
)  # of the box; a least burn must fit in the drift's rest


@dataclass(frozen=True)
class Approach:
    """Reaching a box at a set time: acquisition, relocation or disposal."""

    box: Box
    duration_ns: int

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        asked_ns = progress.start_ns + self.duration_ns
        if progress.end_ns is None and is_inside(self.box, craft):
            return replace(progress, end_ns=craft.epoch_ns)
        end_ns = progress.end_ns or asked_ns
        found = self._by(craft, progress.directions, end_ns)
        if found is None:
            end_ns, found = self._soonest(craft, end_ns)
        if found is None:
            detail = f"the box cannot be reached within {LONGEST_NS // DAY} days, so thrust is off"
            return Progress(
                progress.start_ns,
                craft.epoch_ns + DAY,
                quality=Quality(Status.INFEASIBLE, detail, True),
            )
        quality = Quality(solved=True)
        if end_ns > asked_ns:
            detail = (
                f"duration_s is too short: it takes {(end_ns - progress.start_ns) / SECOND:.0f} "
                "s, which is planned instead"
            )
            quality = Quality(Status.INFEASIBLE, detail, True)
        due_ns = craft.epoch_ns + max((end_ns - craft.epoch_ns) // 6, DAY // 2)
        return Progress(
            progress.start_ns, min(due_ns, end_ns), end_ns, found[0], quality, to_go_m_s=found[1]
        )

    def _by(self, craft: Craft, guess: Timeline, end_ns: int) -> tuple[Timeline, float] | None:
        found = None
        # With little time left, mending a small error can cost much, so more of the box is used.
        aims = (
            [_AIM, _AIM + 0.35] if end_ns - craft.epoch_ns > 2 * DAY else [_AIM + 0.1, _AIM + 0.4]
        )
        for _ in range(6 if end_ns > craft.epoch_ns else 0):
            programme, answers = Programme(craft, guess, end_ns), list[Array]()
            for group in programme.groups:
                prices = programme.beside(answers[0]) if answers else 1.0
                ends = ([programme.end_rows(self.box, aim, k) for k in group.axes] for aim in aims)
                tries = (programme.solve(group, rows, prices) for rows in ends)
                if (answer := next((one for one in tries if one is not None), None)) is None:
                    return found
                answers.append(answer)
            found = programme.burns(answers)
            guess = found[0]
            if is_inside(self.box, craft, guess, end_ns, 0.9):
                break
        return found

    def _soonest(self, craft: Craft, too_soon_ns: int) -> tuple[int, tuple[Timeline, float] | None]:
        """To within a twentieth, by doubling and then halving."""
        low_ns, high_ns, found = max(too_soon_ns - craft.epoch_ns, HOUR), 0, None
        while (high_ns - low_ns > max(high_ns // 20, HOUR)) if found else low_ns < LONGEST_NS:
            span_ns = (low_ns + high_ns) // 2 if found else min(2 * low_ns, LONGEST_NS)
            if trial := self._by(craft, Timeline(), craft.epoch_ns + span_ns):
                high_ns, found = span_ns, trial
            else:
                low_ns = span_ns
        return craft.epoch_ns + high_ns, found


def is_inside(
    box: Box,
    craft: Craft,
    plan: Timeline | None = None,
    end_ns: int | None = None,
    part: float = 0.6,
) -> bool:
    """Now, or at the end of a plan."""
    end_ns = end_ns or craft.epoch_ns
    state = craft.forecast(plan or Timeline(), np.array([end_ns]))[0]
    return bool(
        (
            np.abs(station_elements(end_ns, state, box.longitude) - box.centre)
            <= part * box.half_widths
        ).all()
    )
