"""Stops work on another thread, once nobody waits for it.

Long work calls `check_cancelled` between its pieces. The integrator's kernel reads the flag itself.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

import numpy as np

from gncd.arrays import IntArray

Result = TypeVar("Result")


class Cancelled(BaseException):
    """It is no Exception, so that no fall-back takes it for a failure and carries on."""


class Cancellation:
    def __init__(self) -> None:
        self.flag: IntArray = np.zeros(1, np.int64)
        self._listeners: list[Callable[[], Any]] = []

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Once it is cancelled it gives no result or error, as a kernel may have stopped short."""
        context = copy_context()
        context.run(_CURRENT.set, self)
        try:
            return context.run(work, *arguments)
        finally:
            context.run(check_cancelled)

    @contextmanager
    def if_interrupted(self, outcome: Any) -> Iterator[None]:
        """Around a wait for the work's future."""
        try:
            yield
        except BaseException:
            outcome.cancel()
            self.cancel()
            raise

    def cancel(self) -> None:
        self.flag[0] = 1
        for listener in self._listeners:
            listener()


NEVER = Cancellation()
_CURRENT = ContextVar("cancellation", default=NEVER)


def check_cancelled() -> IntArray:
    """Raises Cancelled; or gives the flag, for a kernel to watch."""
    if (flag := _CURRENT.get().flag)[0]:
        raise Cancelled
    return flag


def when_cancelled(listener: Callable[[], Any]) -> None:
    """For work that waits, and so cannot check."""
    if (current := _CURRENT.get()) is not NEVER:
        current._listeners.append(listener)
        if current.flag[0]:
            listener()
