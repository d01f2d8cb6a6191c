"""Prometheus metrics. Every label comes from a fixed set, never from a client."""

from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_BUCKETS_S = [base * 10.0**power for power in range(-5, 1) for base in (2, 5, 10)]


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.step_latency = self._family(
            Histogram,
            "step_latency_seconds",
            "From a step's arrival to its reply, waiting included.",
            ("service", "law"),
        )
        self.solve_time = self._family(
            Histogram, "solve_seconds", "Computing a step that ran a solver.", ("service", "law")
        )
        self.steps = self._family(
            Counter,
            "steps",
            "Steps taken, by solver status or, for navigation, filter status.",
            ("service", "law", "status"),
        )
        self.rejected = self._family(
            Counter, "rejected_steps", "Requests rejected on streams.", ("service",)
        )
        self.missed = self._family(
            Counter,
            "missed_deadlines",
            "Steps that took longer than the flight time since the step before.",
            ("service",),
        )
        self.open_streams = self._family(Gauge, "open_streams", "Streams open now.", ("service",))
        self.ground_calls = self._family(
            Counter, "ground_calls", "Ground calls ended, by gRPC status.", ("call", "code")
        )

    def _family(self, kind: Any, name: str, meaning: str, labels: tuple[str, ...]) -> Any:
        """A function from label values to the series, cached because steps are short."""
        buckets = {"buckets": [float(f"{b:.0e}") for b in _BUCKETS_S]} if kind is Histogram else {}
        family = kind(name, meaning, labels, namespace="gncd", registry=self.registry, **buckets)
        return cache(family.labels)
