"""The metrics of all the workers, as those of one server. Each is scraped when the server is."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from itertools import chain
from pathlib import Path
from typing import Any

from prometheus_client import CollectorRegistry, Counter, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.parser import text_string_to_metric_families
from prometheus_client.registry import Collector

from gncd.server.worker_process import WorkerProcess

_SCRAPE_TIMEOUT_S = 1.0
_MEMORY = "process_resident_memory_bytes"

# By the end of their names. All others are added.
_COMBINED_BY: dict[str, Callable[[list[float]], float]] = {
    "gncd_load": max,
    "gncd_leap_table_expiry_seconds": min,
    "process_start_time_seconds": min,
    "process_max_fds": min,
    "_created": min,
}


class SummedMetrics(Collector):
    """What a worker had counted when it was last scraped outlives it, so no counter falls."""

    def __init__(
        self, workers: Sequence[WorkerProcess], connections: Mapping[WorkerProcess, int]
    ) -> None:
        self._workers, self._connections = workers, connections
        self._last: dict[WorkerProcess, list[Metric]] = {}
        self._of_the_dead: list[Metric] = []
        self._supervisor, self._one_scrape = ProcessCollector(registry=None), threading.Lock()
        self.registry = CollectorRegistry()
        self.registry.register(self)
        self.replaced = Counter(
            "gncd_worker_restarts", "Workers that ended, and were replaced.", registry=self.registry
        )

    def collect(self) -> Iterator[Metric]:
        """Runs on the scraper's thread."""
        with self._one_scrape:
            workers = list(self._workers)
            for worker in self._last.keys() - workers:
                counted = [family for family in self._last.pop(worker) if family.type != "gauge"]
                self._of_the_dead = _combined([*self._of_the_dead, *counted])
            for worker in workers:
                with suppress(OSError, HTTPException):  # else its last figures stand
                    self._last[worker] = _scrape(worker)
            families = chain(*self._last.values(), self._of_the_dead, self._supervisor.collect())
            combined = _combined(families)
        yield from combined
        yield GaugeMetricFamily("gncd_workers", "Workers that are serving.", len(workers))
        connections = GaugeMetricFamily(
            "gncd_worker_connections", "Clients' connections to each worker.", labels=["worker"]
        )
        for worker in workers:
            connections.add_metric([str(worker.number)], self._connections.get(worker, 0))
        yield connections


def _scrape(worker: WorkerProcess) -> list[Metric]:
    with closing(HTTPConnection("127.0.0.1", worker.port("metrics"), _SCRAPE_TIMEOUT_S)) as page:
        page.request("GET", "/metrics")
        families = list(text_string_to_metric_families(page.getresponse().read().decode()))
    for family in families:
        if family.name == _MEMORY:  # what it shares is counted once, as the supervisor's
            family.samples = [family.samples[0]._replace(value=private_bytes(worker.pid))]
    return families


def private_bytes(pid: int) -> int:
    """The resident memory that a process shares with no other."""
    sizes = Path(f"/proc/{pid}/smaps_rollup").read_text()
    return 1024 * sum(map(int, re.findall(r"Private_(?:Clean|Dirty): +(\d+)", sizes)))


def _combined(families: Iterable[Metric]) -> list[Metric]:
    totals: dict[str, Metric] = {}
    series: dict[tuple[str, str, Any], list[float]] = {}
    for family in families:
        totals.setdefault(family.name, Metric(family.name, family.documentation, family.type))
        for sample in family.samples:
            key = family.name, sample.name, tuple(sample.labels.items())
            series.setdefault(key, []).append(sample.value)
    for (family_name, name, labels), values in series.items():
        combine = next((how for end, how in _COMBINED_BY.items() if name.endswith(end)), sum)
        totals[family_name].add_sample(name, dict(labels), combine(values))
    return list(totals.values())
