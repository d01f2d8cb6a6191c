"""One server with more flights than it can fly, and with ground calls that are given up."""

import asyncio
import threading
import time
from collections import deque
from contextlib import AsyncExitStack, suppress
from typing import Any

import grpc
import numpy as np

from benchmarks.flights import frames_flown
from benchmarks.long_calls import LONG_CALLS
from benchmarks.streams import gauge, serving
from gnc_client import AsyncClient, Busy

_PERIOD_S, _JOIN_EVERY_S = 0.2, 0.05
_HEAVY = "attitude_tracking.cgmres={}"  # it has no nominal step, so the server fills before we do


async def _paced(stream: Any, frames: list[Any], first: float) -> list[bool]:
    """Whether each reply came after the next frame was due."""
    late = []
    for k, frame in enumerate(frames):
        await asyncio.sleep(first + k * _PERIOD_S - time.monotonic())
        await stream.step(frame)
        late.append(time.monotonic() > first + (k + 1) * _PERIOD_S)
    return late


def past_capacity(flights: int, seconds: float) -> dict[str, float]:
    """They all open before any flies, so none is refused."""
    settings, frames = frames_flown("uosat-12-sensors", seconds, _HEAVY)

    async def fly(address: str) -> list[list[bool]]:
        async with AsyncClient(address) as client, AsyncExitStack() as stack:
            streams = [
                await stack.enter_async_context(client.fly(settings)) for _ in range(flights)
            ]
            firsts = time.monotonic() + 0.5 + np.arange(flights) * _PERIOD_S / flights
            return await asyncio.gather(*map(_paced, streams, [frames] * flights, firsts))

    with serving() as server:
        late = np.array(asyncio.run(fly(server.address)))
        counted = gauge(server, "gncd_missed_deadlines_total", service="loop")
    seen, counted = 100 * float(late.mean()), 100 * counted / late.size
    return {"seen_percent": seen, "counted_percent": counted, "points": abs(seen - counted)}


def joining(flights: int = 400) -> dict[str, float]:
    """They come one after another, and those that are admitted fly until the last has come."""
    total_s = flights * _JOIN_EVERY_S + 10
    settings, frames = frames_flown("uosat-12-sensors", total_s, _HEAVY)

    async def join(client: AsyncClient, after_s: float) -> list[bool]:
        await asyncio.sleep(after_s)
        with suppress(Busy):
            async with client.fly(settings) as stream:
                own = frames[: int((total_s - after_s) / _PERIOD_S)]
                return await _paced(stream, own, time.monotonic())
        return []

    async def fly(address: str) -> list[list[bool]]:
        async with AsyncClient(address) as client:
            return await asyncio.gather(*(join(client, k * _JOIN_EVERY_S) for k in range(flights)))

    with serving() as server:
        admitted = [late for late in asyncio.run(fly(server.address)) if late]
    return {"admitted": len(admitted), "late_percent": 100 * float(np.concatenate(admitted).mean())}


def cancelled_calls() -> dict[str, float]:
    """The worst of the long calls, each read for five seconds and then cancelled."""
    after_s, growth = [], []

    def read(answer: Any) -> None:
        with suppress(grpc.RpcError):
            deque(answer, 0)

    with serving() as server, grpc.insecure_channel(server.address) as channel:
        for call, request in LONG_CALLS.values():
            before = gauge(server)
            answer: Any = channel.unary_stream(call.path, call.request.SerializeToString)(request)
            threading.Thread(target=read, args=[answer]).start()
            time.sleep(5)
            growth.append(gauge(server) - before)
            cpu_s = gauge(server, "process_cpu_seconds_total")
            answer.cancel()
            time.sleep(3)
            after_s.append(gauge(server, "process_cpu_seconds_total") - cpu_s)
    return {"cpu_after_s": max(after_s), "growth_mb": max(growth) / 2**20}
