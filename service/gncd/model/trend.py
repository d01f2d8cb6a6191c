"""Whether an error is being worked off. A solver cannot tell: its model always obeys it."""

from typing import NamedTuple

from gncd.astro.time import SECOND

_PROGRESS = 0.1  # an error must fall by this part of itself to count as falling
_SETTLED_PART = 0.25  # of the time allowed; an error that only swings through is not settled


class Objective(NamedTuple):
    error: float
    tolerance: float
    allowed_s: float  # for the error to stay above the tolerance without falling
    least_fall: float | None = None  # that counts as one; without it, a tenth of the error


class Trend(NamedTuple):
    mark: float = 0.0  # the error when it last fell
    since_ns: int | None = None  # when that was; None while it is settled
    outside_ns: int = 0  # when it was last above the tolerance

    def after(self, epoch_ns: int, objective: Objective) -> "Trend":
        error, tolerance, allowed_s, least_fall = objective
        if error <= tolerance:
            settled = epoch_ns - self.outside_ns >= _SETTLED_PART * allowed_s * SECOND
            return SETTLED if settled else self
        if self.since_ns is None or error < self.mark - (least_fall or _PROGRESS * self.mark):
            return Trend(error, epoch_ns, epoch_ns)
        return Trend(self.mark, self.since_ns, epoch_ns)

    def stalled_s(self, epoch_ns: int, objective: Objective) -> float:
        """How long the error has not fallen, if that is too long; or else zero."""
        seconds = 0.0 if self.since_ns is None else (epoch_ns - self.since_ns) / SECOND
        return seconds if seconds > objective.allowed_s else 0.0


SETTLED = Trend()
