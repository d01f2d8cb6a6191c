"""Least-fuel station keeping: a programme over two months, of which a few days are flown."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.elements import wrap_angle
from gncd.astro.propagation import propagate
from gncd.astro.station import station_elements
from gncd.astro.time import DAY, nanoseconds
from gncd.model.mission import KeepingPhase, return_box
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.mission.least_fuel import Programme
from gncd.thrust.mission.operation import Craft, Progress

_HORIZON_NS = 56 * DAY
_FINE_NS = 5 * DAY
_REPLAN_NS = 3 * DAY

# Of the box, in longitude and in latitude. Errors of thrust and sunlight tell far more on the
# first.
_AIMS = {1: 0.84, 2: 0.93}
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
        programme = Programme(
            craft, progress.directions, end_ns if returning else now_ns + _HORIZON_NS, _FINE_NS
        )
        (along, east_held), (cross, north_held) = (
            self._solve(programme, axis, start if returning else None) for axis in (1, 2)
        )
        quality = Quality(solved=True)
        if not (east_held and north_held):
            quality = Quality(
                Status.INFEASIBLE,
                "the box cannot be held for now; the soonest return is planned",
                True,
            )
        due_ns = now_ns + (DAY if end_ns - now_ns < 2 * _REPLAN_NS else _REPLAN_NS)
        return Progress(
            progress.start_ns,
            min(due_ns, end_ns),
            end_ns,
            programme.burns(along, cross)[0],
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

    def _solve(self, programme: Programme, axis: int, start: Array | None) -> tuple[Array, bool]:
        """Every second hour of the first days is watched, and then of every fourth day."""
        own, days = self.settings, (programme.middles_ns - programme.craft.epoch_ns) / DAY
        hours = np.flatnonzero(
            np.where(
                days * DAY < _FINE_NS, np.arange(len(days)) % 2 == 1, (days[-1] - days) % 4 < 1
            )
        )
        places = (
            wrap_angle(programme.longitudes - own.longitude_rad)
            if axis == 1
            else programme.latitudes
        )
        rows, aim = programme.place_response(hours, axis), _AIMS[axis] * own.box_rad
        # What the last plan's errors put beyond the aim has a day or two to come back.
        near = np.interp(days[hours], [0.5, 2], [(aim + own.box_rad) / 2, aim])
        for free_days in (0, 1, 3, 10, 30):
            parts = [(rows, places[hours], np.where(days[hours] < free_days, np.inf, near))]
            if start is not None and free_days < 3:
                parts.append(
                    programme.end_rows(
                        return_box(own, start),
                        _RETURN_AIM + (0.4 if free_days else _LATE_SLACK * (days[-1] < 3)),
                        axis,
                    )
                )
            if (
                answer := programme.solve(axis, *map(np.concatenate, zip(*parts, strict=True)))
            ) is not None:
                return answer, free_days <= 1
        return np.zeros(len(days)), False
