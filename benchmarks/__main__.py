"""Runs every benchmark, or those named, and writes out/bench.json."""

import json
import os
import sys
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

MODULES = ["leo_replan", "attitude_solve", "drag_free_qps", "transfer_plan"]
OUT = Path(__file__).resolve().parent.parent / "out"


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    (OUT / "results").mkdir(parents=True, exist_ok=True)
    rows = []
    for module in sys.argv[1:] or MODULES:
        for result in import_module(f"benchmarks.{module}").run():
            rows.append(asdict(result) | {"ratio": result.ratio, "met": result.met})
            figures = {
                "ratio": result.ratio,
                "time_ms": 1e3 * result.ours,
                "time_us": 1e6 * result.ours,
            }
            (OUT / f"results/{result.name}.json").write_text(json.dumps(figures))
            print(
                f"{result.name:28} {result.ours:10.3g} s against {result.peer:10.3g} s: "
                f"{result.ratio:7.3g} times, target "
                f"{result.target:g}{'' if result.met else ', MISSED'}"
            )
    (OUT / "bench.json").write_text(json.dumps(rows, indent=2) + "\n")


main()
