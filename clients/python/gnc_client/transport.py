"""What a client needs from a way of reaching the services."""

from collections.abc import Generator
from typing import Any, Protocol

from gncd.stream.contracts import Call, Contract


class Link(Protocol):
    """One open stream."""

    def send(self, request: Any) -> None: ...

    def receive(self, timeout_s: float) -> Any: ...

    def mark(self) -> Any:
        """Where the flight stands, between two requests."""

    def rewind(self, mark: Any) -> None:
        """Forget the one request since that mark, however far it had got."""

    def close(self) -> None: ...


class Transport(Protocol):
    def link(self, contract: Contract) -> Link: ...

    def ground_call(
        self, call: Call, request: Any, timeout_s: float
    ) -> Generator[Any, None, None]: ...

    def close(self) -> None: ...
