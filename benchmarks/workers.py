"""`gncd --workers N` under load: a worker's memory, the spread of clients, and killed workers."""

import json
import os
import re
import signal
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.flights import frames_flown
from benchmarks.streams import cpu_s, gauge, serving
from gnc_client import connect, in_process
from gnc_client.launch import ServerProcess
from gnc_sim.campaign.constellation import Constellation
from gnc_sim.campaign.runs import Campaign
from gnc_sim.flight import FlightOptions, fly

_FLIGHTS = {"uosat-12-sensors": 120, "imaging-day": 1500, "goce": 40, "terrasar-x-c": 4000}
_FLIGHTS_PER_WORKER, _KILLS_PER_FLIGHT, _ROUNDS = 128, 4, 30


def logged(server: ServerProcess, event: str) -> list[dict[str, Any]]:
    return [entry for entry in map(json.loads, list(server.log)) if entry["event"] == event]


def worker_ids(server: ServerProcess) -> dict[int, int]:
    """The process that is now each worker."""
    return {entry["worker"]: entry["pid"] for entry in logged(server, "worker started")}


def _wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"waited in vain for {what}")
        time.sleep(0.02)


def _megabytes(pid: int, kind: str) -> float:
    sizes = Path(f"/proc/{pid}/smaps_rollup").read_text()
    return 1024e-6 * sum(map(int, re.findall(rf"(?m)^{kind}\w*: +(\d+)", sizes)))


def own_memory() -> dict[str, float]:
    """Of the larger of two workers: the pages that it shares with no other process."""
    settings, frames = frames_flown("uosat-12-sensors", 60)
    with serving("--workers=2", "--max-load=0") as server, connect(server.address) as client:
        pids = worker_ids(server).values()
        idle_mb = max(_megabytes(pid, "Private") for pid in pids)
        streams = [client.fly(settings) for _ in range(2 * _FLIGHTS_PER_WORKER)]
        started = cpu_s(server.process.pid), sum(map(cpu_s, pids))
        for frame in frames:
            for stream in streams:
                stream.step(frame)
        relaying_s, stepping_s = cpu_s(server.process.pid), sum(map(cpu_s, pids))
        if gauge(server, "gncd_open_streams") != len(streams):
            raise SystemExit("a flight was lost")
        return {
            "idle_mb": idle_mb,
            "flying_mb": max(_megabytes(pid, "Private") for pid in pids),
            "supervisor_mb": _megabytes(server.process.pid, "Rss"),
            "supervisor_cpu_share": (relaying_s - started[0]) / (stepping_s - started[1]),
        }


def spread() -> dict[str, float]:
    """The most flights on one worker less the fewest, at worst. Each flight is one long stream."""
    settings, figures = frames_flown("uosat-12-sensors", 1)[0], {}
    with serving("--workers=4", "--max-load=0") as server:

        def flights() -> Counter[int]:
            openings = logged(server, "flight opened")
            return Counter(entry["worker"] for entry in openings if entry["service"] == "loop")

        def imbalance(clients: int, flights_each: int) -> int:
            _wait_for(lambda: not gauge(server, "gncd_worker_connections"), "clients to leave")
            server.log.clear()
            with ExitStack() as stack:
                opened = [stack.enter_context(connect(server.address)) for _ in range(clients)]
                streams = [one.fly(settings) for one in opened for _ in range(flights_each)]
                _wait_for(lambda: flights().total() == len(streams), "the log")
                counts = flights()
            return max(counts.values()) - min(counts[worker] for worker in range(4))

        figures["four_clients"] = max(imbalance(4, 1) for _ in range(_ROUNDS))
        figures["four_flights"] = max(imbalance(1, 4) for _ in range(_ROUNDS))
        figures["hundred_flights"] = max(imbalance(1, 100) for _ in range(3))
    return dict(figures)


def killed() -> dict[str, float]:
    """Scenarios whose own worker is killed under them, alone and as a fleet of three, against the
    same vehicles flown one by one in this process.
    """
    counts, options = Counter[str](), FlightOptions(report=False)
    with TemporaryDirectory() as scratch, serving("--workers=2") as server:

        def killing(duration_s: float) -> Callable[[float], None]:
            due_s = [duration_s * (k + 0.5) / _KILLS_PER_FLIGHT for k in range(_KILLS_PER_FLIGHT)]

            def kill(flown_s: float) -> None:
                if due_s and flown_s > due_s[0]:
                    del due_s[0]
                    _wait_for(lambda: gauge(server, "gncd_workers") == 2, "a new worker")
                    number = logged(server, "flight opened")[-1]["worker"]
                    os.kill(worker_ids(server)[number], signal.SIGKILL)
                    counts["kills"] += 1

            return kill

        for name, duration_s in _FLIGHTS.items():
            campaign, out = Campaign.of(name, [f"duration_s={duration_s}"]), Path(scratch, name)
            for k in range(3):
                fly(campaign.scenario(k), in_process(), out / f"calm/{k}", options)
            with connect(server.address) as client:
                struck = FlightOptions(report=False, progress=killing(duration_s))
                fly(campaign.scenario(0), client, out / "alone/0", struck)
                Constellation(campaign, 3).fly(client, out, killing(duration_s))
            for twin in (out / "alone/0", *(out / f"vehicles/{k}" for k in range(3))):
                calm = out / "calm" / twin.name / "telemetry.csv"
                counts.update(differing=calm.read_bytes() != (twin / calm.name).read_bytes())
        time.sleep(2)  # for the last to be replaced
        return {**counts, "workers_after": gauge(server, "gncd_workers")}
