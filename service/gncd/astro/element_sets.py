"""One satellite's element sets, each followed by SGP4 while it is the nearest and is valid."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.constants import EARTH_FLATTENING, EARTH_RADIUS
from gncd.astro.propagation import REENTRY_HEIGHT_M
from gncd.astro.time import DAY, EARLIEST, LATEST, SECOND, TimeScale, day_and_time, format_epoch
from gncd.errors import BadInput

_DAYS_1950_TO_2000 = 18263  # SGP4 counts from 31 December 1949
_SCAN_NS, _SCAN_COUNT = 300 * SECOND, 20_000
_RUNAWAY = 1.5  # of the apogee; SGP4's series in time has then diverged
_STALE_DAYS = 30


class MeanElements(NamedTuple):
    """In degrees, revolutions a day and inverse Earth radii, as they are published."""

    mean_motion: float
    eccentricity: float
    inclination: float
    ra_of_asc_node: float
    arg_of_pericenter: float
    mean_anomaly: float
    bstar: float


class ElementSet:
    """`where` names it in errors."""

    def __init__(self, epoch_ns: int, elements: MeanElements, where: str) -> None:
        self.epoch_ns, self.where, self._model = epoch_ns, where, Satrec()
        revolutions, e, i, node, perigee, anomaly, bstar = self.elements = elements
        if not (0.01 < revolutions < 20 and 0 <= e < 1 and 0 <= i <= 180 and abs(bstar) < 1e3):
            raise BadInput(
                where, "its mean motion, eccentricity, inclination or BSTAR is no orbit's"
            )
        day, time_ns = day_and_time(epoch_ns, TimeScale.UTC)
        motion = revolutions * 2 * math.pi / 1440, math.radians(node)
        angles = map(math.radians, (perigee, i, anomaly))
        days = _DAYS_1950_TO_2000 + day + time_ns / DAY
        self._model.sgp4init(WGS72, "i", 0, days, bstar, 0.0, 0.0, e, *angles, *motion)
        if self._model.error:
            raise BadInput(where, f"SGP4 cannot use it: {SGP4_ERRORS[self._model.error]}")

    def states(self, epochs_ns: IntArray) -> Array:
        """In TEME. NaN where SGP4 reports an error."""
        model, days = self._model, (epochs_ns - self.epoch_ns) / DAY
        errors, r, v = model.sgp4_array(
            np.full(len(days), model.jdsatepoch), model.jdsatepochF + days
        )
        states: Array = np.hstack([r, v]) * 1e3
        states[errors != 0] = np.nan
        return states

    def valid_until(self, limit_ns: int) -> int:
        """Going from its epoch towards a limit, either way: that, or the last time before it fails.

        SGP4 itself reports a decay only while the orbit is under the ground, and then flies on.
        """
        good_ns, way = self.epoch_ns, 1 if limit_ns > self.epoch_ns else -1
        for step_ns in (_SCAN_NS, SECOND):
            while good_ns != limit_ns:
                count = min(abs(limit_ns - good_ns) // step_ns, _SCAN_COUNT)
                epochs_ns = good_ns + way * step_ns * np.arange(count + 2)
                epochs_ns = np.clip(epochs_ns, min(good_ns, limit_ns), max(good_ns, limit_ns))
                if len(bad := np.flatnonzero(~self._holds(epochs_ns[1:]))):
                    good_ns = int(epochs_ns[bad[0]])
                    break
                good_ns = int(epochs_ns[-1])
        return good_ns

    def _holds(self, epochs_ns: IntArray) -> BoolArray:
        places = self.states(epochs_ns)[:, :3]
        radii_m = np.linalg.norm(places, axis=1)
        heights_m = radii_m - EARTH_RADIUS * (1 - EARTH_FLATTENING * (places[:, 2] / radii_m) ** 2)
        grazes = self._model.altp * EARTH_RADIUS < 1.2 * REENTRY_HEIGHT_M and self._model.ecco > 0.1
        highest_m = _RUNAWAY * (1 + self._model.alta) * EARTH_RADIUS
        holds: BoolArray = (heights_m > REENTRY_HEIGHT_M * (not grazes)) & (radii_m < highest_m)
        return holds


class ElementSets:
    """It is the `theory` of an Ephemeris. Of sets with one epoch, the last given counts."""

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        self.sets = [one for _, one in sorted({one.epoch_ns: one for one in sets}.items())]
        middles_ns = [(a.epoch_ns + b.epoch_ns) // 2 for a, b in pairwise(self.sets)]
        self._edges_ns = [EARLIEST - DAY, *middles_ns, LATEST + DAY]

    def __call__(self, epochs_ns: IntArray) -> Array:
        states = np.full((len(epochs_ns), 6), np.nan)
        for start_ns, stop_ns, one in self.spans(int(epochs_ns.min()), int(epochs_ns.max())):
            inside = (epochs_ns >= start_ns) & (epochs_ns <= stop_ns)
            states[inside] = one.states(epochs_ns[inside])
        for epoch_ns in epochs_ns[np.isnan(states[:, 0])][:1].tolist():
            raise self.failure_at(epoch_ns)
        return states

    def spans(self, start_ns: int, end_ns: int) -> Iterator[tuple[int, int, ElementSet]]:
        for one, (first_ns, last_ns) in zip(self.sets, pairwise(self._edges_ns), strict=True):
            first_ns, last_ns = max(first_ns, start_ns), min(last_ns, end_ns)
            if first_ns <= last_ns:
                first_ns = max(first_ns, one.valid_until(min(first_ns, one.epoch_ns)))
                last_ns = min(last_ns, one.valid_until(max(last_ns, one.epoch_ns)))
            if first_ns <= last_ns:
                yield first_ns, last_ns, one

    def failure_at(self, epoch_ns: int) -> BadInput:
        one = self._nearest(epoch_ns)
        when = format_epoch(one.valid_until(epoch_ns), TimeScale.UTC)[:19]
        if epoch_ns < one.epoch_ns:
            return BadInput(one.where, f"SGP4 cannot follow it back beyond {when} UTC")
        return BadInput(one.where, f"by SGP4 the satellite decayed at {when} UTC")

    def notes_for(self, start_ns: int, end_ns: int) -> list[str]:
        epochs_ns = [start_ns, end_ns, *(ns for ns in self._edges_ns if start_ns < ns < end_ns)]
        days = max(abs(ns - self._nearest(ns).epoch_ns) for ns in epochs_ns) / DAY
        stale = f"An element set is used {days:.0f} days from its epoch, and may be far off."
        return [stale] * (days > _STALE_DAYS)

    def _nearest(self, epoch_ns: int) -> ElementSet:
        return min(self.sets, key=lambda one: abs(one.epoch_ns - epoch_ns))
