"""How benchmarks time things and report them."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

OUT = Path(__file__).resolve().parent.parent / "out"


@dataclass(frozen=True)
class Result:
    """Less is better. Where there is no peer, `peer` is a budget."""

    name: str
    ours: float
    peer: float
    target: float = 1.0  # the least that peer over ours may be
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.peer / self.ours

    @property
    def met(self) -> bool:
        return self.ratio >= self.target


def side_by_side(*calls: Callable[[int], object], count: int, block: int = 50) -> list[list[float]]:
    """The time of each call on cases 0 to `count`. They take turns, as a machine's speed drifts."""
    times: list[list[float]] = [[] for _ in calls]
    for first in range(0, count, block):
        for call, own in zip(calls, times, strict=True):
            for case in range(first, min(first + block, count)):
                started = perf_counter()
                call(case)
                own.append(perf_counter() - started)
    return times


def require_agreement(name: str, difference: float, tolerance: float) -> None:
    if not difference <= tolerance:
        raise SystemExit(f"{name}: the answers differ by {difference:g}, more than {tolerance:g}")


def record(case: str, figures: dict[str, float]) -> None:
    """Leave figures for scripts/update_results.py."""
    (OUT / "results").mkdir(parents=True, exist_ok=True)
    (OUT / f"results/{case}.json").write_text(json.dumps(figures))
