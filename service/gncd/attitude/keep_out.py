"""When, while it follows a target, the vehicle's star tracker cannot see."""

import math
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.passes import SAMPLE_NS
from gncd.astro.pointing import Goal, preview
from gncd.astro.rotations import angle_between, outward, take_quaternion
from gncd.astro.sky import SUN, Sky, look_up, sky_between
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, norm, scaled, sub, take
from gncd.astro.windows import windows_where_negative
from gncd.jit.kernel import kernel
from gncd.model.segments import Span

_FINE_NS = 2 * SECOND
_GUARD_RAD = math.radians(1)  # for the error of a forecast of hours


@dataclass(frozen=True)
class KeepOut:
    axis_body: Vec
    angle_rad: float

    def blind(self, goal: Goal, span: Span, epochs_ns: IntArray, track: Array) -> IntArray:
        """The windows within a span, from an orbit that is sampled every SAMPLE_NS."""
        first, last = epochs_ns.searchsorted(span, side="right")
        samples_ns, offsets_ns = (
            epochs_ns[max(first - 1, 0) : last],
            np.arange(0, SAMPLE_NS, _FINE_NS),
        )
        sky = sky_between(int(samples_ns[0]), int(samples_ns[-1]))
        states = track[max(first - 1, 0) : last]
        margins = _margins(
            goal, self.axis_body, sky, sky.times(samples_ns), states, offsets_ns / SECOND
        )
        fine_ns = (samples_ns[:, None] + offsets_ns).ravel()
        return windows_where_negative(fine_ns, margins.ravel() - self.angle_rad - _GUARD_RAD)


@kernel
def _margins(goal: Goal, axis: Vec, sky: Sky, times: Array, states: Array, ahead_s: Array) -> Array:
    """The angle from the axis to the Sun or the limb, whichever is less. Eclipses are ignored."""
    margins = np.empty((len(times), len(ahead_s)))
    for k, t in enumerate(times):
        wanted, sun = preview(goal, sky, t, states[k], ahead_s), look_up(sky, t, SUN)
        for j, h in enumerate(ahead_s):
            down = sub(scaled(-h, take(states[k], 3)), take(states[k], 0))
            sight = outward(take_quaternion(wanted[j], 0), axis)
            limb = angle_between(sight, down) - math.asin(min(EARTH_RADIUS / norm(down), 1.0))
            margins[k, j] = min(angle_between(sight, sun), limb)
    return margins
