"""How long a request waited before Python took it up, which gRPC does not say."""

import selectors
from time import perf_counter
from typing import Any

_IDLE_S = 1e-4  # a `select` that took longer had nothing to report when it was called


class LoopClock(selectors.DefaultSelector):  # type: ignore[misc,valid-type,unused-ignore]
    """The event loop's selector, which notes when each round of the loop begins.

    gRPC's events are drained at the end of a round, and wake their tasks in the next.
    """

    def __init__(self) -> None:
        super().__init__()
        self._busy_since = perf_counter()
        self._rounds = ((self._busy_since, False),) * 3  # latest first, with whether it had events

    def select(self, timeout: float | None = None) -> Any:
        called = perf_counter()
        events = super().select(timeout)
        now = perf_counter()
        if timeout != 0 and now - called > _IDLE_S:
            self._busy_since = now
        self._rounds = (now, bool(events)), *self._rounds[:2]
        return events

    def arrival(self, answered: float, listening: float) -> float:
        """The earliest that a request taken up in this round can have come.

        Its stream's last reply went at `answered`, and a read has been pending since `listening`.
        """
        _, (last, _), (before, drained) = self._rounds
        unseen = answered if listening > before else last if drained else before
        return max(unseen, answered, self._busy_since)
