"""What `gncctl od` costs on twelve hours of a real receiver: reading, filtering and smoothing."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.large_files import cost_of
from benchmarks.timing import Result

_DATA = Path(os.environ.get("GNC_TEST_DATA", Path(__file__).parents[2] / "shared/data"))


def run() -> Iterator[Result]:
    rinex = _DATA / "rinex/grace_b_2010-07-27_00-12h.10d.gz"
    if not rinex.exists():
        print(f"rinex_arc is skipped: there is no {rinex}; set GNC_TEST_DATA", file=sys.stderr)
        return
    words = ["od", rinex, "--antex", _DATA / "rinex/igs05_gps_satellites.atx.gz", "--smooth"]
    words += [f"--sp3={_DATA}/gnss/COD1594{day}.EPH" for day in "12"]
    # The first run may compile.
    _, (peak, seconds) = (cost_of(*words, "--in-process", "--out", os.devnull) for _ in range(2))
    yield Result("rinex-12h-time", seconds, 30)
    yield Result("rinex-12h-memory", peak / 1e6, 1000, unit="mb")
