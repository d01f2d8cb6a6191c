"""Gathers the nominal steps that separate streams ask for in one turn of the event loop."""

import asyncio
from typing import Any, NamedTuple

import structlog

from gncd.loop.nominal.flights import Packed, StepAll, Stepped

BATCH = 32  # nominal steps, which take a few milliseconds and whose buffers the heap keeps


class _Waiting(NamedTuple):
    flight: Packed
    frame: Any
    stepped: "asyncio.Future[Stepped]"


class SharedBatch:
    def __init__(self, step_all: StepAll) -> None:
        self._step_all, self._waiting = step_all, list[_Waiting]()
        self._last_flight = 0

    async def step(self, flight: Packed, frame: Any) -> Stepped:
        """A flight that also took the last step has the server to itself, and does not wait."""
        last, self._last_flight = self._last_flight, id(flight.origin)
        if last == self._last_flight:
            return self._step_all([flight], [frame])[0]
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_soon(self._step_waiting)
        stepped: asyncio.Future[Stepped] = loop.create_future()
        self._waiting.append(_Waiting(flight, frame, stepped))
        return await stepped

    def _step_waiting(self) -> None:
        waiting = [one for one in self._waiting if not one.stepped.cancelled()]
        self._waiting = []
        for first in range(0, len(waiting), BATCH):
            flights, frames, futures = zip(*waiting[first : first + BATCH], strict=True)
            try:
                results = self._step_all(flights, frames)
            except Exception:  # all are declined, so that one flight's failure is no other's
                structlog.get_logger().exception("a nominal step failed")
                results = [None] * len(futures)
            for future, stepped in zip(futures, results, strict=True):
                future.set_result(stepped)
