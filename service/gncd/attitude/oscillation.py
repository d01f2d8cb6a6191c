"""Notices an oscillation, whatever its cause, from a wheel's torque that keeps reversing.

An unstable loop grows until its torque is large. A slew reverses that only two or three times.
"""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, Numbers, Shape
from gncd.astro.time import nanoseconds
from gncd.attitude.law import Craft
from gncd.attitude.monitor import NEARLY_FULL
from gncd.attitude.tuning import Tuning
from gncd.jit.kernel import kernel
from gncd.model.agility import ANGLE_GAIN

# The columns of a wheel's row: the sign of its last large torque, the reversals so far, the time
# since the last one, and the time between the last two.
_SIGN, _REVERSALS, _SINCE_S, _GAP_S, COLUMNS = range(5)

MOST_BACK_OFFS = 4
_QUIET_SCALES = 20  # time scales with no reversal, after which an oscillation is over
_REVERSALS_OF_OSCILLATION = 10
_LARGE = 0.25  # of a wheel's torque


class Thresholds(NamedTuple):
    large_torques: Numbers
    full_momenta: Numbers
    quiet_s: float


@kernel
def count_reversals(
    own: Thresholds, last: Array, h: float, torques: Array, momenta: Array
) -> tuple[Array, bool]:
    """With whether they make an oscillation.

    With no time elapsed it counts afresh; so too with a full wheel, which is another ill.
    """
    (large, full, quiet_s), oscillates = own, False
    afresh = not h or len(last) != len(torques)
    for k in range(len(momenta)):
        afresh |= abs(momenta[k]) > full[k]
    counts = np.zeros((len(torques), COLUMNS)) if afresh else last.copy()
    for k, row in enumerate(counts):
        row[_SINCE_S] += h
        if row[_SINCE_S] > max(quiet_s, 3 * row[_GAP_S]):
            row[_REVERSALS] = 0
        if abs(torques[k]) > large[k] and torques[k] * row[_SIGN] <= 0:
            row[_GAP_S] = min(row[_SINCE_S], 5 * quiet_s) if row[_REVERSALS] else 0.0
            row[_SIGN], row[_REVERSALS], row[_SINCE_S] = np.sign(torques[k]), row[_REVERSALS] + 1, 0
        oscillates |= row[_REVERSALS] >= _REVERSALS_OF_OSCILLATION
    return counts, oscillates


@dataclass(frozen=True)
class Oscillation:
    counts: Annotated[Array, Shape(None, COLUMNS)] = field(
        default_factory=lambda: np.zeros((0, COLUMNS))
    )
    back_offs: int = 0
    reported_until_ns: int | None = None

    def report(self, epoch_ns: int) -> str:
        if self.reported_until_ns is None or epoch_ns > self.reported_until_ns:
            return ""
        return f"the loop oscillated, so the law is slowed {2**self.back_offs} times"


class OscillationDetector:
    """A torque is large at a quarter of its limit, or at the law's answer to the tolerance."""

    def __init__(self, craft: Craft, tuning: Tuning, tolerance_rad: float) -> None:
        part = ANGLE_GAIN / tuning.time_scale_s**2 * tolerance_rad / craft.least_acceleration
        self.thresholds = Thresholds(
            min(part, _LARGE) * craft.max_torque,
            NEARLY_FULL * craft.max_momentum,
            _QUIET_SCALES * tuning.time_scale_s,
        )

    def after(
        self, last: Oscillation, epoch_ns: int, elapsed_s: float, torques: Array, momenta: Array
    ) -> Oscillation:
        own = self.thresholds
        counts, oscillates = count_reversals(own, last.counts, elapsed_s, torques, momenta)
        if not oscillates:
            return Oscillation(counts, last.back_offs, last.reported_until_ns)
        back_offs = min(last.back_offs + 1, MOST_BACK_OFFS)
        return Oscillation(0 * counts, back_offs, epoch_ns + nanoseconds(2 * own.quiet_s))
