"""A limit on a metric, and whether a flight kept it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Requirement:
    name: str
    value: float | None  # None: the flight never reached it
    limit: float
    met: bool
    reason: str = ""  # for a standing requirement that is missed

    @property
    def shown(self) -> str:
        return "not reached" if self.value is None else f"{self.value:.5g}"
