"""Least-fuel operations near GEO: linear programmes about a forecast of the last plan.

The unknowns are the along-track and cross-track delta-v in each hour. They hardly interact, so
each has its own programme; each hour's pair becomes one burn about its middle.
"""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RATE
from gncd.astro.station import GEO_SPEED_M_S, burn_response, sky_places, station_elements
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.mission import Box
from gncd.model.quality import Quality
from gncd.solvers.lp import LeastEffort
from gncd.solvers.status import Status
from gncd.thrust.mission.operation import Craft, Progress

HOUR = 3600 * SECOND
LONGEST_NS = 200 * DAY

# The most of an hour's delta-v that each axis may have; together they make no more than all of it.
_SHARES = {1: 0.6, 2: 0.79}
_ELEMENTS = {1: slice(0, 4), 2: slice(4, 6)}
_AIM = np.array(
    [0.5, 0.2, 0.5, 0.5, 0.5, 0.5]
)  # of the box; a least burn must fit in the drift's rest


class Programme:
    """The hours up to an end, with the forecast of a guess over them."""

    def __init__(
        self, craft: Craft, guess: Timeline, end_ns: int, fine_ns: int = LONGEST_NS
    ) -> None:
        self.craft, now_ns = craft, craft.epoch_ns
        fine_end_ns = min(now_ns + fine_ns, end_ns)
        edges_ns = np.concatenate(
            [
                np.arange(now_ns, fine_end_ns, HOUR),
                np.arange(fine_end_ns, end_ns, 2 * HOUR),
                [end_ns],
            ]
        )
        self.edges_ns, self.middles_ns = edges_ns, edges_ns[:-1] + np.diff(edges_ns) // 2
        lengths_s = np.diff(edges_ns) / SECOND
        self._most = lengths_s * craft.acceleration * (lengths_s * SECOND >= craft.min_on_ns)
        for opens_ns, closes_ns in craft.closed(guess, fine_end_ns):
            self._most[(edges_ns[1:] > opens_ns) & (edges_ns[:-1] < closes_ns)] = 0.0
        self.guess = guess.averaged(edges_ns).values * (lengths_s * craft.acceleration)[:, None]
        self.guess /= (
            1 - np.cumsum(np.linalg.norm(self.guess, axis=1))[:, None] / craft.exhaust_speed_m_s
        )
        self.states = craft.forecast(guess, np.append(self.middles_ns, end_ns))
        self.longitudes, self.latitudes, self._ascensions = sky_places(
            self.middles_ns, self.states[:-1]
        )

    def response(self, epoch_ns: int) -> Array:
        """[element, hour, axis] at an epoch after all of them."""
        later_s = (epoch_ns - self.middles_ns) / SECOND
        return burn_response(self._ascensions, 0 * later_s, later_s).transpose(1, 0, 2)

    def place_response(self, hours: IntArray, axis: int) -> Array:
        """How the longitude (axis 1) or the latitude (2) at some hours follows each hour's burn."""
        later_s = (self.middles_ns[hours, None] - self.middles_ns) / SECOND
        swing = np.sin(self._ascensions[hours, None] - self._ascensions)
        response: Array = (
            (later_s > 0)
            * (swing if axis == 2 else 4 * swing - 3 * EARTH_RATE * later_s)
            / GEO_SPEED_M_S
        )
        return response

    def end_rows(self, box: Box, aim: Array, axis: int) -> tuple[Array, Array, Array]:
        """The rows, their values under the guess, and their bounds, for ending in a box."""
        end_ns, part = int(self.edges_ns[-1]), _ELEMENTS[axis]
        miss = station_elements(end_ns, self.states[-1], box.longitude) - box.centre
        return self.response(end_ns)[part, :, axis], miss[part], (aim * box.half_widths)[part]

    def solve(
        self, axis: int, rows: Array, values: Array, bounds: Array, other: Array | None = None
    ) -> Array | None:
        """Delta-v comes cheaper in an hour that has some already, on the `other` axis."""
        free, most = values - rows @ self.guess[:, axis], _SHARES[axis] * self._most
        # Of equal burns, take the earliest: later ones are then left to mend its errors.
        weights = 1 + 1e-9 * (self.middles_ns - self.middles_ns[0]) / SECOND
        if other is not None:
            weights = weights * (np.hypot(other, most + 1e-9) - np.abs(other)) / (most + 1e-9)
        solution = LeastEffort(weights, -most, most, rows, -bounds - free, bounds - free).solve()
        return solution.x if solution.status is Status.OPTIMAL else None

    def burns(self, along: Array, cross: Array) -> tuple[Timeline, float]:
        delta_vs = np.column_stack([0 * along, along, cross])
        return self.craft.burns(self.middles_ns, delta_vs), float(np.hypot(along, cross).sum())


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
            for axis in (1, 2):
                other = answers[0] if answers else None
                tries = (
                    programme.solve(axis, *programme.end_rows(self.box, aim, axis), other)
                    for aim in aims
                )
                if (answer := next((one for one in tries if one is not None), None)) is None:
                    return found
                answers.append(answer)
            found = programme.burns(*answers)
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
