"""A server's first reply and its memory. The budgets, but for a stream's, are our own."""

from collections.abc import Iterator
from time import perf_counter

from benchmarks.flights import exchanges
from benchmarks.streams import gauge, many_streams, one_stream
from benchmarks.timing import Result
from gnc_client.launch import ServerProcess
from gncd.v1.flight_loop_pb2 import FlyRequest

_STREAMS = 100


def _start(requests: list[FlyRequest]) -> tuple[float, float]:
    """From the command to the first step's reply; and the megabytes then."""
    started = perf_counter()
    with ServerProcess("--metrics", "127.0.0.1:0") as server, one_stream(server.address) as send:
        send(requests[0])
        send(requests[1])
        return perf_counter() - started, gauge(server) / 1e6


def _megabytes_per_stream(requests: list[FlyRequest]) -> float:
    """In a new server, for one that has served others would use their freed memory."""
    with ServerProcess("--metrics", "127.0.0.1:0") as server:
        sizes = list[float]()
        for count in 1, 1 + _STREAMS:
            many_streams(server.address, requests, count, 1, lambda: sizes.append(gauge(server)))
    return (sizes[1] - sizes[0]) / _STREAMS / 1e6


def run() -> Iterator[Result]:
    flights = {"imaging": exchanges("imaging-day", 30)[0], "drag-free": exchanges("goce", 2)[0]}
    _start(flights["imaging"])  # which may compile
    seconds, megabytes = _start(flights["imaging"])
    yield Result("start-cached", seconds, 10)
    yield Result("memory-process", megabytes, 400, unit="mb")
    for name, requests in flights.items():
        yield Result(f"memory-stream-{name}", _megabytes_per_stream(requests), 2, unit="mb")
