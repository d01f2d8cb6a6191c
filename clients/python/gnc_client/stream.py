"""One flight on one service."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

from gnc_client.transport import Link
from gncd.errors import BadInput
from gncd.stream.contracts import Contract
from gncd.stream.remote import OPEN_TIMEOUT_S
from gncd.v1.stream_pb2 import Checkpoint, Rejection

Step = TypeVar("Step")
Result = TypeVar("Result")

# Sees every request with its response, as a recorder does.
Observer = Callable[[Any, Any], None]


class Rejected(BadInput):
    """The service refused a request. Nothing has changed, and the stream is still open."""

    def __init__(self, rejection: Rejection) -> None:
        super().__init__(rejection.field, rejection.cause)
        self.code = rejection.code


class Stream(Generic[Step, Result]):
    def __init__(
        self,
        contract: Contract,
        new_link: Callable[[], Link],
        opening: dict[str, Any],
        timeout_s: float,
        observer: Observer | None = None,
    ) -> None:
        self._request = contract.stream.request
        self._new_link = new_link
        self._opening = opening
        self._timeout_s = timeout_s
        self._observer = observer
        self._sequence = 0
        self._sent: Any = None
        self._open(opening["checkpoint"])

    def step(self, step: Step) -> Result:
        self.send(step)
        return self.receive()

    def send(self, step: Step) -> None:
        """The first half of `step`, for a caller that has work to do while the service solves."""
        self._send(self._request(step=step, sequence=self._sequence + 1))

    def receive(self) -> Result:
        result: Result = self._receive(self._timeout_s).result
        self._sequence += 1
        return result

    def repeat(self, step: Step) -> Result:
        """Send the last step again, as a link that duplicates would. It is not applied twice."""
        result: Result = self._exchange(
            self._request(step=step, sequence=self._sequence), self._timeout_s
        ).result
        return result

    def checkpoint(self) -> Checkpoint:
        """The state after the last step. A stream opened with it and the same settings goes on."""
        checkpoint: Checkpoint = self._exchange(
            self._request(want_checkpoint=True), self._timeout_s
        ).checkpoint
        return checkpoint

    def reopen(self) -> None:
        """Move the flight to a new stream, by way of a checkpoint."""
        checkpoint = self.checkpoint()
        self.close()
        self._open(checkpoint)

    def close(self) -> None:
        self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, checkpoint: Checkpoint | None) -> None:
        self._link = self._new_link()
        try:
            request = self._request(open=self._opening | {"checkpoint": checkpoint})
            self._sequence = self._exchange(request, OPEN_TIMEOUT_S).accepted.last_sequence
        except BaseException:
            self.close()
            raise

    def _exchange(self, request: Any, timeout_s: float) -> Any:
        self._send(request)
        return self._receive(timeout_s)

    def _send(self, request: Any) -> None:
        if self._sent is not None:
            raise RuntimeError("the reply to the last step has not been received")
        self._link.send(request)
        self._sent = request

    def _receive(self, timeout_s: float) -> Any:
        request, self._sent = self._sent, None
        if request is None:
            raise RuntimeError("no step has been sent")
        response = self._link.receive(timeout_s)
        if self._observer:
            self._observer(request, response)
        if response.HasField("rejection"):
            raise Rejected(response.rejection)
        return response
