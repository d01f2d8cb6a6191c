"""A time limit on each wait of one call."""

import asyncio
from collections.abc import Awaitable
from time import monotonic
from typing import Any


class Timeout:
    """`asyncio.timeout` sets and clears a timer for every wait. This moves one, when it fires."""

    def __init__(self, limit_s: float) -> None:
        self._limit_s = limit_s
        self._task: Any = asyncio.current_task()
        self._until: float | None = None
        self._expired = False
        self._check()

    async def wait_for(self, work: Awaitable[Any]) -> Any:
        """Raises TimeoutError at the limit, or on `expire`."""
        self._until = monotonic() + self._limit_s
        try:
            return await work
        except asyncio.CancelledError:
            if self._expired and not self._task.uncancel():
                raise TimeoutError from None
            raise
        finally:
            self._until, self._expired = None, False

    def expire(self) -> None:
        """End the wait that is under way, if one is."""
        if self._until is not None and not self._expired:
            self._expired = self._task.cancel()

    def close(self) -> None:
        self._timer.cancel()

    def _check(self) -> None:
        left_s = self._limit_s if self._until is None else self._until - monotonic()
        if left_s <= 0:
            self.expire()
        self._timer: asyncio.TimerHandle = asyncio.get_running_loop().call_later(
            left_s if left_s > 0 else self._limit_s, self._check
        )
