"""Servers under load, on loopback: every part, or those named. Each ends by itself."""

import asyncio
import os
import sys
import time
from collections import deque
from collections.abc import Callable
from itertools import chain, islice
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import grpc
import numpy as np

from benchmarks import constellation, overload, workers
from benchmarks.flights import frames_flown
from benchmarks.mixed_faults import mixed_faults
from benchmarks.streams import gauge, serving
from benchmarks.timing import record
from benchmarks.transfers import request_for
from gnc_client import AsyncClient, connect
from gnc_client.launch import ServerProcess
from gncd.stream.contracts import CONTRACTS

FLIGHTS, SECONDS, PERIOD_S, PLAN_EVERY_S = 100, 600, 0.2, 30


async def hundred_flights(server: ServerProcess) -> dict[str, float]:
    """Each sends one real flight's frames at its own phase. Latency runs from when one is due."""
    settings, frames = frames_flown("uosat-12-sensors", SECONDS)
    latencies_s, memory = list[float](), list[float]()

    async def fly(client: AsyncClient, first: float) -> None:
        async with client.fly(settings) as stream:
            for k, frame in enumerate(frames):
                await asyncio.sleep(first + k * PERIOD_S - time.monotonic())
                await stream.step(frame)
                latencies_s.append(time.monotonic() - first - k * PERIOD_S)

    async def plan(client: AsyncClient, first: float) -> None:
        for k in range(SECONDS // PLAN_EVERY_S):
            await asyncio.sleep(first + (k + 0.5) * PLAN_EVERY_S - time.monotonic())
            await client.plan_mission(request_for("b"))
            memory.append(await asyncio.to_thread(gauge, server))

    async with AsyncClient(server.address) as client:
        await client.plan_mission(request_for("b"))
        start, cpu_s = time.monotonic() + 2, gauge(server, "process_cpu_seconds_total")
        await asyncio.gather(
            plan(client, start),
            *(fly(client, start + k * PERIOD_S / FLIGHTS) for k in range(FLIGHTS)),
        )
    return {
        "lost_steps": FLIGHTS * len(frames) - len(latencies_s),
        "p50_ms": 1e3 * float(np.median(latencies_s)),
        "p99_ms": 1e3 * float(np.percentile(latencies_s, 99)),
        "missed_percent": 100 * float(np.mean(np.array(latencies_s) > PERIOD_S)),
        "cpu_ms_per_step": 1e3
        * (gauge(server, "process_cpu_seconds_total") - cpu_s)
        / len(latencies_s),
        "memory_mb": memory[-1] / 2**20,
        "growth_mb": (memory[-1] - memory[len(memory) // 4]) / 2**20,
    }


def careless_clients(server: ServerProcess) -> dict[str, float]:
    """A million steps with no samples, a thousand dropped streams, and one that never reads."""
    call = CONTRACTS["navigation"].stream

    def stream(channel: grpc.Channel, steps: int) -> Any:
        requests = chain(
            [call.request(open={})], (call.request(step={"epoch_tai_ns": k}) for k in range(steps))
        )
        return channel.stream_stream(call.path, call.request.SerializeToString)(
            requests, timeout=1800
        )

    with grpc.insecure_channel(server.address) as channel, connect(server.address) as client:
        replies = stream(channel, 1_000_000)
        deque(islice(replies, 100_000), 0)
        memory = [gauge(server)]
        deque(replies, 0)
        memory.append(gauge(server))
        for _ in range(1000):
            client.navigate(call.request().open.settings).close()
        memory.append(gauge(server))
        deaf = stream(channel, 1_000_000)
        time.sleep(20)
        memory.append(gauge(server))
        deaf.cancel()
    time.sleep(2)
    names = "million_steps_growth_mb", "dropped_streams_growth_mb", "unread_growth_mb"
    return dict(zip(names, (np.diff(memory) / 2**20).tolist(), strict=True)) | {
        "open_streams": gauge(server, "gncd_open_streams")
    }


def _on_a_server(part: Callable[[ServerProcess], dict[str, float]]) -> dict[str, float]:
    with serving() as server:
        return part(server)


PARTS: dict[str, Callable[[], dict[str, float]]] = {
    "hundred-flights": lambda: _on_a_server(lambda server: asyncio.run(hundred_flights(server))),
    "thousand-vehicles": constellation.thousand_vehicles,
    "tenfold-fleet": constellation.tenfold_fleet,
    "careless-clients": lambda: _on_a_server(careless_clients),
    "overload-250": lambda: overload.past_capacity(250, 20),
    "overload-1000": lambda: overload.past_capacity(1000, 5),
    "overload-joining": overload.joining,
    "cancelled-calls": overload.cancelled_calls,
    "mixed-faults": mixed_faults,
    "worker-memory": workers.own_memory,
    "worker-spread": workers.spread,
    "worker-killed": workers.killed,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        raise SystemExit(f"no part is named {unknown.pop()}; there are {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        record(name, figures := PARTS[name]())
        print(name, figures, flush=True)


if __name__ == "__main__":
    main()
