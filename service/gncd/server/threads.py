"""The threads that take work off the event loop. Work stops when its task is cancelled."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from gncd.cancellation import Cancellation
from gncd.server import heap

_MOST_CPUS = 4  # more would only wait for the interpreter lock
_THREADS_PER_CPU = 4
_TURN_S = 0.05


class Threads:
    """As many steps start at once as there are processors. One that outlasts its turn lets another
    start beside it, so that a short step does not wait for the end of a long one.
    """

    def __init__(self, cpus: int, ground_calls: int) -> None:
        cpus = min(cpus, _MOST_CPUS)
        self._turns, self._long_steps = asyncio.Semaphore(cpus), asyncio.Semaphore(cpus)
        self._for_steps = _started(_THREADS_PER_CPU * cpus, "step")
        self._for_ground = _started(ground_calls, "ground")

    async def step(self, work: Callable[..., Any], *arguments: Any) -> Any:
        cancellation, loop = Cancellation(), asyncio.get_running_loop()
        async with self._turns:
            done = loop.run_in_executor(self._for_steps, cancellation.run, work, *arguments)
            with cancellation.if_interrupted(done):
                await asyncio.wait([done], timeout=_TURN_S)
        with cancellation.if_interrupted(done):
            return await done

    async def long_step(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """For one that is known to be long. These wait for one another, and leave threads free."""
        async with self._long_steps:
            return await self.step(work, *arguments)

    async def ground(self, work: Callable[..., Any], *arguments: Any) -> Any:
        cancellation, loop = Cancellation(), asyncio.get_running_loop()
        done = loop.run_in_executor(self._for_ground, cancellation.run, work, *arguments)
        with cancellation.if_interrupted(done):
            return await done

    def give_back_memory(self) -> None:
        """glibc keeps what a ground call has freed, in each thread's own heap."""
        with suppress(RuntimeError):
            self._for_ground.submit(heap.trim)

    def close(self) -> None:
        for threads in (self._for_steps, self._for_ground):
            threads.shutdown(wait=False, cancel_futures=True)


def _started(count: int, name: str) -> ThreadPoolExecutor:
    """All at once, so that the process has the same threads under any load."""
    threads, together = ThreadPoolExecutor(count, name), threading.Barrier(count)
    for _ in range(count):
        threads.submit(together.wait)
    return threads
