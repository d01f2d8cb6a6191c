"""What ten times the horizon, the flight and the streams cost, as multiples.

The budgets are our own: time may grow fifteenfold, and memory by a tenth.
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.attitude_solve import law_calls
from benchmarks.flights import exchanges
from benchmarks.leo_replan import replan
from benchmarks.streams import many_streams, serving
from benchmarks.timing import Result, side_by_side

_LINEAR = 15.0

# A child's ru_maxrss starts at its parent's size on Linux, so the flight reads its own peak.
_RUN_AND_SHOW_MEMORY = """
import atexit, pathlib
from gnc_sim.cli import main
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text()))
main()
"""


def _multiple(name: str, costs: list[float], budget: float) -> Result:
    return Result(f"tenfold-{name}", costs[1] / costs[0], budget, unit="times")


def _horizons() -> Iterator[Result]:
    short, long = (
        replan("terrasar-x-c", f"orbit_control.min_fuel.deadline_s={s}") for s in (16_000, 160_000)
    )
    times = side_by_side(lambda _: short(), lambda _: long(), count=9, block=1)
    yield _multiple("horizon-leo", [*map(median, times)], _LINEAR)

    (few, first), (many, second) = (
        law_calls("uosat-12-paper", 100, f"attitude_tracking.paper_cgmres.horizon_steps={n}")
        for n in (5, 50)
    )
    times = side_by_side(
        lambda k: few.step(*first[k]), lambda k: many.step(*second[k]), count=len(first)
    )
    yield _multiple("horizon-cgmres", [*map(median, times)], _LINEAR)


def _flight(duration_s: float) -> tuple[float, float]:
    """The time and the peak memory of a whole `gncsim run`, with its files and report."""
    with TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-c",
            _RUN_AND_SHOW_MEMORY,
            "run",
            "goce",
            "--in-process",
            "--out",
            out,
            f"--set=duration_s={duration_s}",
        ]
        printed = subprocess.run(command, capture_output=True, text=True).stdout
        (peak_kb,) = re.findall(r"VmHWM:\s*(\d+)", printed)
        metrics = json.loads((Path(out) / "summary.json").read_text())["metrics"]
        return metrics["wall_time_s"], float(peak_kb)


def run() -> Iterator[Result]:
    yield from _horizons()
    _flight(30)  # it may compile
    (short_s, small), (long_s, large) = _flight(400), _flight(4000)
    yield _multiple("flight-time", [short_s, long_s], _LINEAR)
    yield _multiple("flight-memory", [small, large], 1.1)
    requests = exchanges("uosat-12-sensors", 12)[0]
    with serving("--max-load=0") as server:  # its steps come as fast as they are answered
        rounds = [
            [count * many_streams(server.address, requests, count, 20) for count in (10, 100)]
            for _ in range(3)
        ]
    yield _multiple("streams", np.median(rounds, axis=0).tolist(), _LINEAR)
