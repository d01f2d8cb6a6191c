"""What a kind of flight must give, to have a nominal step."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from gncd.arrays import IntArray, Octets
from gncd.astro.forces import ForceModel, Forces
from gncd.loop.nominal.frames import Expected
from gncd.loop.state import State
from gncd.v1.flight_loop_pb2 import FlightCommands


class Last(NamedTuple):
    """A step that the services took themselves. The lists have an entry for each."""

    services: list[Any]
    states: list[Any]
    results: list[Any]
    own: State
    reply: FlightCommands


class Start(NamedTuple):
    settings: Any
    state: Any
    models: tuple[ForceModel, ...] = ()  # whose tables it needs, besides the orbit filter's
    earliest_ns: int = 2**62  # that it looks back to, if that is before the filter does


class Kind(ABC):
    services: tuple[str, ...]  # all that the flight has, in their order
    settings_layout: Any
    state_layout: Any
    tables = 1  # of forces, with the orbit filter's

    @abstractmethod
    def suits(self, services: list[Any]) -> bool:
        """Whether a flight with these could ever have a nominal step."""

    @abstractmethod
    def start(self, last: Last, expected: Expected) -> Start | None:
        """None unless the next step may be nominal. The orbit filter's is known to be."""

    @staticmethod
    @abstractmethod
    def step_batch(data: Octets, sizes: IntArray, tables: tuple[Forces, ...]) -> Any:
        """As `step_each`."""

    @abstractmethod
    def whole(
        self, services: list[Any], own: State, parts: list[Any], now: Any
    ) -> tuple[State, list[Any]]:
        """The states of FlightLoop and its services, from those that the nominal steps began at."""
