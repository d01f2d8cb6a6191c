"""Whole FlightLoop steps over loopback, with metrics on, against an echo of the same messages."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.echo import echo_server
from benchmarks.flights import exchanges, resumed_at
from benchmarks.streams import gauge, many_streams, one_stream
from benchmarks.timing import Result, require_agreement, side_by_side
from gnc_client import connect
from gnc_client.launch import ServerProcess
from gnc_sim.flight import FlightOptions, fly
from gnc_sim.scenario.load import load_scenario

_FLIGHTS = {"attitude": ("uosat-12-sensors", 800), "drag-free": ("goce", 400)}
_STREAMS, _UNTIMED, _TIMED = 64, 5, 40
_ROUNDS = 9  # of which one may be a third off the next


def _against_echo(server: ServerProcess, name: str) -> Iterator[Result]:
    requests, expected = exchanges(*_FLIGHTS[name])
    with echo_server(expected) as (echo, _):
        with one_stream(server.address) as ours, one_stream(echo) as peer:
            replies, echoed = [], []
            calls = (
                lambda k: replies.append(ours(requests[k])),
                lambda k: echoed.append(peer(requests[k])),
            )
            own_s, peer_s = (
                times[100:] for times in side_by_side(*calls, count=len(requests), block=200)
            )
        require_agreement(name, sum(a != b for a, b in zip(replies, echoed, strict=True)), 0)
        yield Result(f"loop-{name}-median", median(own_s), median(peer_s), 1 / 1.8)
        yield Result(
            f"loop-{name}-p99",
            float(np.percentile(own_s, 99)),
            float(np.percentile(peer_s, 99)),
            1 / 3,
        )

        some = resumed_at(requests, len(requests) // 2)[: _UNTIMED + _TIMED]
        rounds = [
            [many_streams(address, some, _STREAMS, _UNTIMED) for address in (server.address, echo)]
            for _ in range(_ROUNDS)
        ]
        own, bare = np.median(rounds, axis=0).tolist()
        yield Result(f"loop-{name}-64-streams", own, bare, 1 / 3)


def _real_time(server: ServerProcess) -> Result:
    """The wall time of a second of drag-free flight, with the plant, the SDK and every file."""
    scenario = load_scenario("goce", ["duration_s=600"])
    with connect(server.address) as client, TemporaryDirectory() as out:
        summary = fly(scenario, client, Path(out), FlightOptions(report=False))
    return Result(
        "goce-socket", summary.metrics["wall_time_s"] / scenario.setup.duration_s, 1.0, 50
    )


def run() -> Iterator[Result]:
    with ServerProcess("--metrics=127.0.0.1:0", "--max-load=0") as server:
        for name in _FLIGHTS:
            yield from _against_echo(server, name)
        yield _real_time(server)
        if not gauge(server, "gncd_steps_total"):
            raise SystemExit("the server counted no steps")
