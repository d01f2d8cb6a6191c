"""Large fleets on one server process, in real time and at full speed."""

import gc
import time
from array import array
from collections import deque
from collections.abc import Sequence

import numpy as np

from benchmarks.fleet_step import flying
from benchmarks.flights import Part, parts_of_flights
from benchmarks.streams import cpu_s, gauge, serving
from gnc_client import Fleet, Rejected, connect

_PERIOD_S, _SEEDS, _APART, _GROUPS = 0.2, 10, 10, 10


def _attitude_flights(count: int, steps: int) -> list[Part]:
    starts = range(0, _APART * count // _SEEDS, _APART)
    return parts_of_flights("uosat-12-sensors", _SEEDS, starts, steps, _PERIOD_S)


def _paced(fleet: Fleet, parts: Sequence[Part]) -> Sequence[float]:
    """The latency of each step, from when it was due. Each tenth of the fleet has its own phase."""
    first, slot_s = time.monotonic() + 1, _PERIOD_S / _GROUPS
    slots, slot, latencies_s = _GROUPS * len(parts[0].frames), 0, array("d")
    dues = [deque[float]() for _ in parts]
    while slot < slots or len(latencies_s) < len(parts) * slots // _GROUPS:
        due = first + slot * slot_s
        if slot < slots and (time.monotonic() >= due or not any(dues)):
            time.sleep(max(due - time.monotonic(), 0))
            step, group = divmod(slot, _GROUPS)
            chosen, slot = range(group, len(parts), _GROUPS), slot + 1
            fleet.send({str(k): parts[k].frames[step] for k in chosen})
            for k in chosen:
                dues[k].append(due)
            continue
        replies, now = fleet.receive(), time.monotonic()
        if any(isinstance(reply, Rejected) for reply in replies.values()):
            raise SystemExit("a step was rejected")
        latencies_s.extend(now - dues[int(name)].popleft() for name in replies)
    return latencies_s


def thousand_vehicles(seconds: float = 600) -> dict[str, float]:
    parts = _attitude_flights(1000, round(seconds / _PERIOD_S))
    gc.freeze()  # or this client stalls for tenths of a second to walk the frames it has stored
    with serving() as server, connect(server.address) as client, client.fly_fleet() as fleet:
        flying(fleet, parts)
        before_s, latencies_s = cpu_s(server.process.pid), np.array(_paced(fleet, parts))
        return {
            "late_percent": 100 * float(np.mean(latencies_s > _PERIOD_S)),
            "p50_ms": 1e3 * float(np.median(latencies_s)),
            "p99_ms": 1e3 * float(np.percentile(latencies_s, 99)),
            "cores": (cpu_s(server.process.pid) - before_s) / seconds,
            "memory_mb": gauge(server) / 2**20,
        }


def tenfold_fleet() -> dict[str, float]:
    """The server's CPU for 1000 vehicles over that for a tenth of them, flown in turns."""
    rounds, steps = 10, 20
    parts, spent_s = _attitude_flights(1000, 5 + rounds * steps), np.zeros(2)
    with serving() as small, serving() as large:
        one, other = connect(small.address), connect(large.address)
        with one, other:
            flights = flying(one.fly_fleet(), parts[::10]), flying(other.fly_fleet(), parts)
            for count in (5, *[steps] * rounds):
                for k, (server, fly) in enumerate(zip((small, large), flights, strict=True)):
                    before_s = cpu_s(server.process.pid)
                    fly(count)
                    spent_s[k] += (cpu_s(server.process.pid) - before_s) * (count == steps)
    return {"times": spent_s[1] / spent_s[0]}
