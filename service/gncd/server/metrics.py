"""Prometheus metrics. Every label comes from a fixed set, never from a client.

What every step adds to is counted in plain numbers, by the event loop alone, and put into the
library's form at a scrape. Its own counters would take a tenth of a step.
"""

from bisect import bisect_left
from calendar import timegm
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from gncd.astro.leap_seconds import table_expiry

_BUCKETS_S = [float(f"{base}e{power}") for power in range(-5, 1) for base in (2, 5, 10)]
_BY_LAW = "service", "law"
_REASONS = "credentials", "streams", "overload", "ground_calls", "memory"


class Durations:
    def __init__(self) -> None:
        self._counts, self._total_s = [0] * (len(_BUCKETS_S) + 1), 0.0

    def observe(self, seconds: float, times: int = 1) -> None:
        self._counts[bisect_left(_BUCKETS_S, seconds)] += times
        self._total_s += seconds * times

    def add_to(self, family: HistogramMetricFamily, labels: tuple[str, ...]) -> None:
        if any(self._counts):
            bounds = [*map(str, _BUCKETS_S), "+Inf"]
            family.add_metric(
                labels, list(zip(bounds, accumulate(self._counts), strict=True)), self._total_s
            )


@dataclass(frozen=True)
class Tally:
    """The steps of one law of one service."""

    latency: Durations = field(default_factory=Durations)
    solves: Durations = field(default_factory=Durations)
    statuses: dict[str, int] = field(default_factory=lambda: defaultdict(int))


class Metrics(Collector):
    def __init__(self, load: Callable[[], float] = float) -> None:
        self._tallies: dict[tuple[str, str], Tally] = defaultdict(Tally)
        self.lag = Durations()
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self.rejected = self._family(
            Counter, "rejected_steps", "Requests rejected on streams.", "service"
        )
        self.missed = self._family(
            Counter,
            "missed_deadlines",
            "Steps that took longer than the flight time since the step before.",
            "service",
        )
        self.open_streams = self._family(Gauge, "open_streams", "Streams open now.", "service")
        self.ground_calls = self._family(
            Counter, "ground_calls", "Ground calls ended, by gRPC status.", "call", "code"
        )
        self.refused = self._family(Counter, "refused_calls", "Calls refused, by why.", "reason")
        for reason in _REASONS:
            self.refused(reason)
        meaning = "The share of the event loop that the flights need in real time."
        Gauge("gncd_load", meaning, registry=self.registry).set_function(load)
        meaning = "When the table of leap seconds expires, in Unix time."
        Gauge("gncd_leap_table_expiry_seconds", meaning, registry=self.registry).set(
            timegm(table_expiry().timetuple())
        )

    def tally(self, service: str, law: str) -> Tally:
        """What is alerted on starts at zero, as Prometheus sees no increase in a new series."""
        tally = self._tallies[service, law]
        if service != "loop":
            tally.statuses.setdefault("lost" if service == "navigation" else "failed", 0)
        return tally

    def collect(self) -> Iterator[Metric]:
        """Runs on the scraper's thread, so it reads copies of the tables."""
        latency = HistogramMetricFamily(
            "gncd_step_latency_seconds",
            "From a step's arrival to its reply, waiting included.",
            labels=_BY_LAW,
        )
        solves = HistogramMetricFamily(
            "gncd_solve_seconds", "Computing a step that ran a solver.", labels=_BY_LAW
        )
        steps = CounterMetricFamily(
            "gncd_steps",
            "Steps taken, by solver status or, for navigation, filter status.",
            labels=(*_BY_LAW, "status"),
        )
        for labels, tally in self._tallies.copy().items():
            tally.latency.add_to(latency, labels)
            tally.solves.add_to(solves, labels)
            for status, count in tally.statuses.copy().items():
                steps.add_metric((*labels, status), count)
        lag = HistogramMetricFamily(
            "gncd_event_loop_lag_seconds", "How long requests waited for the event loop.", labels=()
        )
        self.lag.add_to(lag, ())
        yield from (latency, solves, steps, lag)

    def _family(self, kind: Any, name: str, meaning: str, *labels: str) -> Any:
        """A function from label values to the series."""
        return kind(name, meaning, labels, namespace="gncd", registry=self.registry).labels
