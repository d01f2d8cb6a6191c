"""Ctrl-C and SIGTERM during a flight."""

import signal
import threading
from typing import Any, Self

_PATIENCE_S = 1.0


class Interrupts:
    """A signal asks the flight to end after its step. If that takes long, or another comes,
    KeyboardInterrupt is raised, but only while `waiting` is set: never amid the writing of a file.
    """

    def __init__(self) -> None:
        self.signal: int | None = None
        self.waiting = False
        self._before: dict[int, Any] = {}
        self._timer: threading.Timer | None = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._before[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        self.waiting = False
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _frame: object) -> None:
        if self.signal is None:
            self.signal = number
            again = threading.main_thread().ident, number
            self._timer = threading.Timer(_PATIENCE_S, signal.pthread_kill, again)
            self._timer.start()
        elif self.waiting:
            raise KeyboardInterrupt
