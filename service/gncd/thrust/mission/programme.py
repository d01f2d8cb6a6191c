"""Linear programmes near GEO, about a forecast of the last plan.

The unknowns are the delta-v of each *channel* in each hour. A vehicle that turns has one along the
track and one across it. They hardly interact, so each has its own programme, and an hour's pair
becomes one tilted burn. Fixed thrusters may be canted, so they share one programme, with a channel
for each bank.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RATE
from gncd.astro.elements import wrap_angle
from gncd.astro.station import GEO_SPEED_M_S, burn_response, sky_places, station_elements
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.mission import Box
from gncd.solvers.lp import LeastEffort
from gncd.solvers.status import Status
from gncd.thrust.mission.operation import Craft

HOUR = 3600 * SECOND
LONGEST_NS = 200 * DAY
EAST, NORTH = 1, 2  # as the axes along and across the track

_ELEMENTS = {EAST: slice(0, 4), NORTH: slice(4, 6)}
_BANK_SHARE = 0.5  # of an hour; banks fire one after another


class Group(NamedTuple):
    """The channels of one programme."""

    axes: tuple[int, ...]  # that it must hold
    directions: Array  # [channel, axis]
    lowest: Array  # as parts of what the strongest thrust gives in the hour
    highest: Array

    @property
    def kinds(self) -> IntArray:
        """Whether each channel serves EAST or NORTH."""
        return np.where(
            np.abs(self.directions[:, NORTH]) > np.abs(self.directions[:, EAST]), NORTH, EAST
        )


# Together their shares make no more than all of an hour's delta-v.
_TURNING = [
    Group((axis,), np.eye(3)[[axis]], np.array([-share]), np.array([share]))
    for axis, share in ((EAST, 0.6), (NORTH, 0.79))
]


class Rows(NamedTuple):
    """Values that must stay within bounds either side of zero."""

    responses: Array  # [row, hour, axis]
    values: Array  # under the guess
    bounds: Array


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
        self._longitudes, self._latitudes, self._ascensions = sky_places(
            self.middles_ns, self.states[:-1]
        )

    @property
    def groups(self) -> list[Group]:
        if not (banks := self.craft.banks):
            return _TURNING
        directions = np.array([bank.force_rtn_n / bank.thrust_n for bank in banks])
        shares = _BANK_SHARE * self._strengths
        return [Group((EAST, NORTH), directions, 0 * shares, shares)]

    def place_rows(self, hours: IntArray, axis: int, longitude: float, bounds: Array) -> Rows:
        """For the longitude or the latitude at some hours."""
        later_s = (self.middles_ns[hours, None] - self.middles_ns) / SECOND
        angle = self._ascensions[hours, None] - self._ascensions
        responses = np.zeros((*angle.shape, 3))
        if axis == EAST:
            responses[..., 0] = 2 * np.cos(angle) - 2
            responses[..., EAST] = 4 * np.sin(angle) - 3 * EARTH_RATE * later_s
        else:
            responses[..., NORTH] = np.sin(angle)
        places = wrap_angle(self._longitudes - longitude) if axis == EAST else self._latitudes
        return Rows(responses * (later_s > 0)[..., None] / GEO_SPEED_M_S, places[hours], bounds)

    def end_rows(self, box: Box, aim: Array, axis: int) -> Rows:
        """For ending in a part of a box."""
        end_ns, part = int(self.edges_ns[-1]), _ELEMENTS[axis]
        miss = station_elements(end_ns, self.states[-1], box.longitude) - box.centre
        later_s = (end_ns - self.middles_ns) / SECOND
        responses = burn_response(self._ascensions, 0 * later_s, later_s).transpose(1, 0, 2)
        return Rows(responses[part], miss[part], (aim * box.half_widths)[part])

    def solve(
        self, group: Group, parts: Sequence[Rows], prices: Array | float = 1.0
    ) -> Array | None:
        """[hour, channel], as are the prices. An infinite price forbids that burn."""
        responses, values, bounds = map(np.concatenate, zip(*parts, strict=True))
        free = values - np.tensordot(responses, self.guess)
        # Of equal burns, take the earliest: later ones are then left to mend its errors.
        lateness = 1 + 1e-9 * (self.middles_ns - self.middles_ns[0]) / SECOND
        weights = lateness[:, None] * prices * np.ones(len(group.highest))
        most = self._most[:, None] * np.isfinite(weights)
        solution = LeastEffort(
            np.where(np.isfinite(weights), weights, 1.0).ravel(),
            (most * group.lowest).ravel(),
            (most * group.highest).ravel(),
            (responses @ group.directions.T).reshape(len(free), -1),
            -bounds - free,
            bounds - free,
        ).solve()
        return solution.x.reshape(most.shape) if solution.status is Status.OPTIMAL else None

    def beside(self, along: Array) -> Array:
        """The price of delta-v across the track: less in an hour that has some along it."""
        most = _TURNING[1].highest * self._most[:, None] + 1e-9
        prices: Array = (np.hypot(along, most) - np.abs(along)) / most
        return prices

    def burns(self, answers: Sequence[Array]) -> tuple[Timeline, float]:
        """From the answer of each group; and their delta-v."""
        if self.craft.banks:
            return self._one_after_another(answers[0]), float(answers[0].sum())
        delta_vs = np.hstack([0 * answers[0], *answers])
        total_m_s = float(np.linalg.norm(delta_vs, axis=1).sum())
        return self.craft.burns(self.middles_ns, delta_vs), total_m_s

    def _one_after_another(self, delta_vs: Array) -> Timeline:
        """About the middle of each hour. A burn under half its least on-time is left out."""
        craft = self.craft
        spent_m_s = np.cumsum(delta_vs.sum(axis=1)) - delta_vs.sum(axis=1) / 2
        lengths_ns = SECOND * delta_vs / (craft.acceleration * self._strengths)
        lengths_ns *= 1 - spent_m_s[:, None] / craft.exhaust_speed_m_s
        least_ns = np.array([bank.min_on_ns for bank in craft.banks])
        lengths_ns = np.maximum(lengths_ns, least_ns + 1) * (
            lengths_ns > np.maximum(least_ns / 2, 1e6)
        )
        totals_ns = lengths_ns.sum(axis=1, keepdims=True)
        lengths_ns *= np.minimum(np.diff(self.edges_ns)[:, None] / (totals_ns + 2), 1)
        whole_ns = lengths_ns.astype(np.int64)
        ends_ns = (self.middles_ns - whole_ns.sum(axis=1) // 2)[:, None] + whole_ns.cumsum(axis=1)
        hours, banks = np.nonzero(whole_ns)
        values = self.groups[0].directions[banks] * self._strengths[banks, None]
        return Timeline.summing((ends_ns - whole_ns)[hours, banks], ends_ns[hours, banks], values)

    @property
    def _strengths(self) -> Array:
        thrusts_n = np.array([bank.thrust_n for bank in self.craft.banks])
        strengths: Array = thrusts_n / thrusts_n.max()
        return strengths
