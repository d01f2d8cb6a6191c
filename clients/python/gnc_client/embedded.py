"""Hosts the services in the caller's process. The results are those of a server, to the bit."""

from collections import deque
from collections.abc import Generator
from typing import Any

from gncd.server.host import GROUND_CALLS, Host, run_now
from gncd.stream.contracts import Call, Contract
from gncd.stream.failover import Attempts
from gncd.stream.session import Session
from gncd.v1.flight_loop_pb2 import FlyFleetRequest, FlyFleetResponse


class EmbeddedLink(Host):
    """It is the host of its own sessions, so that it can put them all back together."""

    def __init__(self, contract: Contract) -> None:
        super().__init__()
        self._sessions: list[Session] = []
        self._session = self.session(contract.name)

    def session(self, name: str) -> Session:
        self._sessions.append(super().session(name))
        return self._sessions[-1]

    def mark(self) -> list[Any]:
        return [session.history for session in self._sessions]

    def rewind(self, mark: list[Any]) -> None:
        for session, history in zip(self._sessions, mark, strict=False):
            session.history = history

    def send(self, request: Any) -> None:
        self._response = run_now(self._session.handle(request))

    def receive(self, timeout_s: float) -> Any:
        """A copy, for the session's state refers to parts of its reply."""
        return type(self._response).FromString(self._response.SerializeToString())

    def close(self) -> None:
        self._session.close()


class EmbeddedFleetLink:
    address = "this process"

    def __init__(self) -> None:
        self._fleet = Host().fleet()
        self._requests = deque[FlyFleetRequest]()

    def send(self, request: FlyFleetRequest) -> None:
        self._requests.append(request)

    def receive(self, timeout_s: float) -> FlyFleetResponse:
        replies, entries = FlyFleetResponse(), self._requests.popleft().vehicles[:]
        for entry in self._fleet.take_nominal(entries, (), replies):
            replies.vehicles.add(vehicle=entry.vehicle, response=run_now(self._fleet.handle(entry)))
        return replies

    def close(self, failed: bool = False) -> None:
        self._fleet.close()


class EmbeddedTransport:
    def link(self, contract: Contract) -> EmbeddedLink:
        return EmbeddedLink(contract)

    def fleet_link(self) -> EmbeddedFleetLink:
        return EmbeddedFleetLink()

    def attempts(self, resuming: bool) -> Attempts:
        return Attempts(1, 0)

    def ground_call(self, call: Call, request: Any, timeout_s: float) -> Generator[Any, None, None]:
        return (response for response in GROUND_CALLS[call.name](request))

    def close(self) -> None:
        pass
