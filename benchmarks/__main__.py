"""Runs every benchmark, or those named, and writes out/bench.json."""

import json
import os
import sys
from dataclasses import asdict
from importlib import import_module

from benchmarks.timing import OUT, record

MODULES = [
    "cgmres_step",
    "attitude_solve",
    "drag_free_qps",
    "leo_replan",
    "transfer_plan",
    "conjunctions",
    "plant_step",
    "loop_step",
    "fleet_step",
    "start_up",
    "footprint",
    "scaling",
    "large_files",
    "rinex_arc",
]


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    if unknown := set(sys.argv[1:]) - set(MODULES):
        raise SystemExit(f"no benchmark is named {unknown.pop()}; there are {', '.join(MODULES)}")
    rows = []
    for module in sys.argv[1:] or MODULES:
        for result in import_module(f"benchmarks.{module}").run():
            rows.append(asdict(result) | {"ratio": result.ratio, "met": result.met})
            figures = {
                "ratio": result.ratio,
                "inverse_ratio": 1 / result.ratio,
                result.unit: result.ours,
            }
            if result.unit == "s":
                figures |= {"ms": 1e3 * result.ours, "us": 1e6 * result.ours}
            record(result.name, figures)
            (OUT / "bench.json").write_text(json.dumps(rows, indent=2) + "\n")
            print(
                f"{result.name:28} {result.ours:9.3g} against {result.peer:9.3g} {result.unit:5}"
                f" ratio {result.ratio:7.3g}, target "
                f"{result.target:.3g}{'' if result.met else ', MISSED'}",
                flush=True,
            )


main()
