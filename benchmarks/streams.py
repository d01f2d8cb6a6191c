"""Bare gRPC clients of FlightLoop, and what a server says of itself."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from queue import SimpleQueue
from time import clock_gettime, perf_counter, sleep
from typing import Any
from urllib.request import ProxyHandler, build_opener

import grpc
from prometheus_client.parser import text_string_to_metric_families

from gnc_client.launch import ServerProcess
from gncd.server.probe import is_serving
from gncd.stream.contracts import CONTRACTS
from gncd.stream.transport import CLIENT_OPTIONS
from gncd.v1.flight_loop_pb2 import FlyRequest, FlyResponse

_METHOD = CONTRACTS["loop"].stream.path, FlyRequest.SerializeToString, FlyResponse.FromString


def gauge(
    server: ServerProcess, name: str = "process_resident_memory_bytes", **labels: str
) -> float:
    with build_opener(ProxyHandler({})).open(f"http://{server.metrics_address}/metrics") as page:
        families = text_string_to_metric_families(page.read().decode())
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def cpu_s(pid: int) -> float:
    """Of all the threads of a process, by its POSIX clock on Linux."""
    return clock_gettime((~pid << 3) | 2)


@contextmanager
def serving(*flags: str) -> Iterator[ServerProcess]:
    """A server with metrics, once its kernels are ready."""
    with ServerProcess("--metrics=127.0.0.1:0", *flags) as server:
        while server.process.poll() is None and not is_serving(server.address):
            sleep(0.1)
        yield server


@contextmanager
def one_stream(address: str) -> Iterator[Callable[[FlyRequest], Any]]:
    """A call that sends a request and gives its reply."""
    requests: SimpleQueue[FlyRequest | None] = SimpleQueue()
    with grpc.insecure_channel(address, CLIENT_OPTIONS) as channel:
        replies: Any = channel.stream_stream(*_METHOD)(
            iter(requests.get, None), wait_for_ready=True
        )

        def exchange(request: FlyRequest) -> Any:
            requests.put(request)
            return next(replies)

        try:
            yield exchange
        finally:
            requests.put(None)


def many_streams(
    address: str,
    requests: Sequence[FlyRequest],
    count: int,
    untimed: int,
    at_end: Callable[[], None] = lambda: None,
    clock: Callable[[], float] = perf_counter,
) -> float:
    """The seconds for each step, when every stream sends its next as soon as it has a reply."""

    async def send(call: Any, some: Sequence[FlyRequest]) -> None:
        for request in some:
            await call.write(request)
            if (await call.read()).HasField("rejection"):
                raise SystemExit("a step was rejected")

    async def fly() -> float:
        async with grpc.aio.insecure_channel(address, CLIENT_OPTIONS) as channel:
            calls = [channel.stream_stream(*_METHOD)() for _ in range(count)]
            await asyncio.gather(*(send(call, requests[:untimed]) for call in calls))
            started = clock()
            await asyncio.gather(*(send(call, requests[untimed:]) for call in calls))
            elapsed_s = clock() - started
            at_end()
            return elapsed_s / (count * (len(requests) - untimed))

    return asyncio.run(fly())
