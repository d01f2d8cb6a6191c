"""Whether the event loop has room for another flight."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from time import perf_counter, thread_time

_WINDOW_S, _STALE_S, _LEAST_STEPS = 0.25, 2.0, 20
_WINDOWS_KEPT = 6
_STEPS_PER_OPENING = 3  # what opening a stream costs the loop
_NEW_S = 1.5  # until a flight has opened, stepped and been measured


@dataclass(slots=True)
class _Window:
    started: float
    cpu_started_s: float
    steps: int = 0
    late: int = 0  # by waiting alone
    openings: int = 0
    flight_seconds: float = 0.0  # of the wall clock, summed over the flights that stepped
    steps_due: float = 0.0  # in that time, had each been flown in real time


class Load:
    """The share of the loop's time that the flights need to keep up with their own clocks.

    A simulation that runs faster than real time fills the loop, but counts only for what it would
    need in real time. A flight that steps more slowly counts for what it takes.
    """

    def __init__(self) -> None:
        self._window = _Window(perf_counter(), thread_time())
        self._shares, self._used, self._flights = (0.0,) * _WINDOWS_KEPT, 0.0, 1.0
        self._admitted = deque[float]()

    @property
    def share(self) -> float:
        """The most that two windows in a row have had lately: one stall is not an overload."""
        fresh = perf_counter() < self._window.started + _STALE_S
        return max(map(min, pairwise(self._shares))) if fresh else 0.0

    def admits(self, most: float) -> bool:
        """Flights that are too new to have been measured are taken to be like the others."""
        now = perf_counter()
        while self._admitted and self._admitted[0] < now - _NEW_S:
            self._admitted.popleft()
        new = len(self._admitted) if self._used > most / 2 else 0
        if most and self.share * (1 + new / self._flights) > most:
            return False
        self._admitted.append(now)
        self._window.openings += 1
        return True

    def note_step(self, since_last_s: float, period_s: float, waited_s: float) -> None:
        window, counted_s = self._window, min(since_last_s, 60.0)
        window.steps += 1
        window.late += waited_s > period_s
        window.flight_seconds += counted_s
        window.steps_due += counted_s / period_s
        if (elapsed_s := perf_counter() - window.started) > _WINDOW_S:
            self._close(window, elapsed_s)

    def _close(self, window: _Window, elapsed_s: float) -> None:
        self._window, share = _Window(perf_counter(), thread_time()), 0.0
        cpu_s = self._window.cpu_started_s - window.cpu_started_s
        if window.steps >= _LEAST_STEPS:
            step_s = cpu_s / (window.steps + _STEPS_PER_OPENING * window.openings)
            share = step_s * min(window.steps, window.steps_due) / elapsed_s
            # A loop that shares its processor is full before it has used it all.
            share = max(share, float(window.late > window.steps / 4))
        earlier = self._shares[:-1] if elapsed_s < _STALE_S else (0.0,) * (_WINDOWS_KEPT - 1)
        self._shares, self._used = (share, *earlier), cpu_s / elapsed_s
        self._flights = max(window.flight_seconds / elapsed_s, 1.0)
