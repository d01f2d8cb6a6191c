"""Whether an error is being worked off. A solver cannot tell: its model always obeys it."""

from typing import NamedTuple

from gncd.astro.time import SECOND
from gncd.jit.kernel import also_in_kernels

_PROGRESS = 0.1  # an error must fall by this part of itself to count as falling
_SETTLED_PART = 0.25  # of the time allowed; an error that only swings through is not settled


class Objective(NamedTuple):
    error: float
    tolerance: float
    allowed_s: float  # for the error to stay above the tolerance without falling
    least_fall: float | None = None  # that counts as one; without it, a tenth of the error


@also_in_kernels
def has_settled(inside_ns: int, allowed_s: float) -> bool:
    return inside_ns / SECOND >= _SETTLED_PART * allowed_s


@also_in_kernels
def has_fallen(error: float, mark: float, least_fall: float) -> bool:
    return error < mark - (least_fall or _PROGRESS * mark)


class Trend(NamedTuple):
    mark: float = 0.0  # the error when it last fell
    since_ns: int | None = None  # when that was; None while it is settled
    outside_ns: int = 0  # when it was last above the tolerance

    def after(self, epoch_ns: int, objective: Objective) -> "Trend":
        error, tolerance, allowed_s, least_fall = objective
        if error <= tolerance:
            return SETTLED if has_settled(epoch_ns - self.outside_ns, allowed_s) else self
        if self.since_ns is None or has_fallen(error, self.mark, least_fall or 0.0):
            return Trend(error, epoch_ns, epoch_ns)
        return Trend(self.mark, self.since_ns, epoch_ns)

    def stalled_s(self, epoch_ns: int, objective: Objective) -> float:
        """How long the error has not fallen, if that is too long; or else zero."""
        seconds = 0.0 if self.since_ns is None else (epoch_ns - self.since_ns) / SECOND
        return seconds if seconds > objective.allowed_s else 0.0


SETTLED = Trend()
