"""How benchmarks time things and report them."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter, thread_time


@dataclass(frozen=True)
class Result:
    """`ours` and `peer` are seconds. Where there is no peer, `peer` is the budget."""

    name: str
    ours: float
    peer: float
    target: float = 1.0  # the least that peer over ours may be

    @property
    def ratio(self) -> float:
        return self.peer / self.ours

    @property
    def met(self) -> bool:
        return self.ratio >= self.target


def median_time(work: Callable[[], object], repeats: int, cpu: bool = False) -> float:
    """After one untimed call, which may compile."""
    clock = thread_time if cpu else perf_counter
    work()
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return median(times)


def require_agreement(name: str, difference: float, tolerance: float) -> None:
    if not difference <= tolerance:
        raise SystemExit(f"{name}: the answers differ by {difference:g}, more than {tolerance:g}")
