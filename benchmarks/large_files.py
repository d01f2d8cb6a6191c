"""The memory and the time that `gncctl` takes for large files, each in a process of its own."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import Result
from gnc_client import Ephemeris, Frame, TimeScale, format_epoch, parse_epoch, write_orbit
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND

_BYTES = 300_000_000
_BYTES_A_ROW = {"oem": 120, "csv": 58, "sp3": 154}
_START_NS = parse_epoch("2024-03-01T00:00:00", TimeScale.UTC)


def _orbit(count: int, degree: int = 0) -> Ephemeris:
    epochs_ns = _START_NS + np.arange(count) * SECOND
    start = state_from_elements(np.array([6.9e6, 0.001, 0.0, 1.7, 0.5, 0.0]))
    model = ForceModel(degree, bool(degree), bool(degree))
    return Ephemeris(epochs_ns, propagate(model, epochs_ns, start), Frame.GCRF)


def _write(path: Path, orbit: Ephemeris) -> None:
    """A table has positions alone and few digits, which is the most numbers for its bytes."""
    if path.suffix != ".csv":
        write_orbit(path, orbit)
        return
    with path.open("w") as file:
        file.write("time_utc,x_m,y_m,z_m\n")
        for epoch_ns, state in zip(orbit.epochs_ns, orbit.states, strict=True):
            x, y, z = state[:3].tolist()
            file.write(f"{format_epoch(epoch_ns, 'UTC')[:19]},{x:.3f},{y:.3f},{z:.3f}\n")


def cost_of(*words: object) -> tuple[float, float]:
    """Peak bytes and seconds of CPU. A launcher keeps this process's own peak out of them."""
    launcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(1024 * used.ru_maxrss, used.ru_utime + used.ru_stime)"
    )
    line = [sys.executable, "-c", launcher, f"{Path(sys.executable).parent}/gncctl"]
    line += map(str, words)
    peak, seconds = subprocess.run(line, check=True, capture_output=True).stdout.split()
    return float(peak), float(seconds)


def _converting(folder: Path, kind: str, size: int) -> tuple[float, float, int]:
    """Reading it and writing it all as an OEM; with the file's true size."""
    path = folder / f"in.{kind}"
    _write(path, _orbit(max(size // _BYTES_A_ROW[kind], 100)))
    frame = ["--frame=GCRF"] * (kind == "csv")
    return *cost_of("convert", path, *frame, "--out", os.devnull), path.stat().st_size


def _smoothing(folder: Path, count: int) -> float:
    orbit = _orbit(count, 20)
    orbit.states[:, :3] += np.random.default_rng(1).normal(0, 2, (count, 3))
    _write(folder / "fixes.csv", orbit)
    flags = "--frame=GCRF", "--smooth", "--in-process", "--out", os.devnull
    return cost_of("od", folder / "fixes.csv", *flags)[0]


def run() -> Iterator[Result]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for kind in _BYTES_A_ROW:
            _, idle, small, large = (
                _converting(folder, kind, n) for n in (0, 0, _BYTES // 10, _BYTES)
            )
            yield Result(
                f"large-{kind}-memory", (large[0] - idle[0]) / large[2], 2.5, unit="per_byte"
            )
            growth = (large[1] - idle[1]) / (small[1] - idle[1])
            yield Result(f"large-{kind}-time", growth, 12, unit="times")
        _, idle_bytes, day_bytes = (_smoothing(folder, count) for count in (100, 100, 86400))
        yield Result("smooth-day-memory", (day_bytes - idle_bytes) / 1e6, 300, unit="mb")
