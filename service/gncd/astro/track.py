"""States that are close enough together for a cubic between each two."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate, propagate_until_reentry
from gncd.astro.time import SECOND

_STEP_NS = 20 * SECOND  # in a low orbit the cubics are then good to 5 mm


@dataclass(frozen=True)
class Track:
    epochs_ns: IntArray
    states: Array

    def at(self, epochs_ns: IntArray) -> Array:
        seconds = (epochs_ns - self.epochs_ns[0]) / SECOND
        return np.hstack([self._spline(seconds), self._spline(seconds, 1)])

    def coasted(self, model: ForceModel, start_ns: int, end_ns: int) -> tuple["Track", int | None]:
        """Carried back and on to cover a span; and the epoch of a re-entry that cuts that short."""
        first_ns, last_ns = self.epochs_ns[[0, -1]].tolist()
        before_ns = np.append(np.arange(first_ns, start_ns, -_STEP_NS), min(start_ns, first_ns))
        after_ns = np.append(np.arange(last_ns, end_ns, _STEP_NS), max(end_ns, last_ns))
        before = propagate(model, before_ns, self.states[0])
        after = propagate_until_reentry(model, after_ns, self.states[-1])
        epochs_ns = np.concatenate([before_ns[:0:-1], self.epochs_ns, after.epochs_ns[1:]])
        track = Track(epochs_ns, np.vstack([before[:0:-1], self.states, after.states[1:]]))
        return track, int(epochs_ns[-1]) if after.reentered else None

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicHermiteSpline  # slow to import

        seconds = (self.epochs_ns - self.epochs_ns[0]) / SECOND
        return CubicHermiteSpline(seconds, self.states[:, :3], self.states[:, 3:])
