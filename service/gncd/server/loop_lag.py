"""How long a request waited before Python took it up, which gRPC does not say.

A request comes by the same queue as the news that a reply has been written, so the delay of that
news measures the wait. A heartbeat catches a stall that comes while nothing is being written.
"""

import asyncio
from time import perf_counter

_BEAT_S, _TIMER_STEP_S = 0.02, 0.001  # the loop rounds its waits up to the latter


class LoopLag:
    def __init__(self) -> None:
        self._writes_s, self._written = (0.0, 0.0), False
        self._due = perf_counter()
        self._beat()

    def note_write(self, seconds: float) -> None:
        self._writes_s, self._written = (seconds, self._writes_s[0]), True

    def waited_s(self, answered: float, written: float) -> float:
        """Of a request taken up now, whose stream's last reply was sent and written at these times.

        One that follows the write as closely as the lag allows was there before it was asked for.
        """
        now = perf_counter()
        # The lesser of two, as one write may have waited for a client that was not reading.
        lag_s = max(min(self._writes_s), self._beat_late_s, now - self._due)
        return now - answered if now - written < 2 * max(lag_s, written - answered) else lag_s

    def _beat(self) -> None:
        now = perf_counter()
        self._beat_late_s, self._due = now - self._due - _TIMER_STEP_S, now + _BEAT_S
        if not self._written and self._beat_late_s < _BEAT_S:
            self._writes_s = 0.0, 0.0
        self._written = False
        asyncio.get_running_loop().call_later(_BEAT_S, self._beat)
