"""Hosts the services in the caller's process. The results are those of a server, to the bit."""

from collections.abc import Generator
from typing import Any

from gncd.server.host import GROUND_CALLS, Host, run_now
from gncd.stream.contracts import Call, Contract


class EmbeddedLink:
    def __init__(self, contract: Contract) -> None:
        self._session = Host().session(contract.name)

    def send(self, request: Any) -> None:
        self._response = run_now(self._session.handle(request))

    def receive(self, timeout_s: float) -> Any:
        """A copy, for the session's state refers to parts of its reply."""
        return type(self._response).FromString(self._response.SerializeToString())

    def close(self) -> None:
        self._session.close()


class EmbeddedTransport:
    def link(self, contract: Contract) -> EmbeddedLink:
        return EmbeddedLink(contract)

    def ground_call(self, call: Call, request: Any, timeout_s: float) -> Generator[Any, None, None]:
        return (response for response in GROUND_CALLS[call.name](request) if response is not None)

    def close(self) -> None:
        pass
