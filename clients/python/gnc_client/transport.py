"""What a client needs from a way of reaching the services."""

from collections.abc import Generator
from typing import Any, Protocol

from gncd.stream.contracts import Call, Contract
from gncd.stream.failover import Attempts


class Link(Protocol):
    """One open stream."""

    def send(self, request: Any) -> None: ...

    def receive(self, timeout_s: float) -> Any: ...

    def mark(self) -> Any:
        """Where the flight stands, between two requests."""

    def rewind(self, mark: Any) -> None:
        """Forget the one request since that mark, however far it had got."""

    def close(self) -> None: ...


class FleetLink(Protocol):
    """A fleet's stream to one server. Its replies need not match its requests one for one."""

    address: str

    def send(self, request: Any) -> None: ...

    def receive(self, timeout_s: float) -> Any: ...

    def close(self, failed: bool = False) -> None:
        """After a failure, the next link goes to the next server."""


class Transport(Protocol):
    def link(self, contract: Contract) -> Link: ...

    def fleet_link(self) -> FleetLink: ...

    def attempts(self, resuming: bool) -> Attempts:
        """How long to go on trying: only a flight that is under way waits for a server."""

    def ground_call(
        self, call: Call, request: Any, timeout_s: float
    ) -> Generator[Any, None, None]: ...

    def close(self) -> None: ...
