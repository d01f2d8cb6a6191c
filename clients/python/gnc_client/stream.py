"""One flight on one service."""

from collections.abc import Callable
from time import sleep
from typing import Any, Generic, NamedTuple, Self, TypeVar

from gnc_client.transport import Link
from gncd.errors import BadInput, Busy
from gncd.stream.contracts import Contract
from gncd.stream.failover import Attempts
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


class _Pending(NamedTuple):
    """A request that is not yet answered, and what stood before it."""

    request: Any
    mark: Any
    sequence: int


class Stream(Generic[Step, Result]):
    """A request that is interrupted, or fails, counts as not made."""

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
        self._pending: _Pending | None = None
        self._awaited = False  # between `send` and `receive`
        self._open(opening["checkpoint"])

    def step(self, step: Step) -> Result:
        """Sends a step and waits for its result. Raises Rejected, with nothing changed."""
        self._send(1, step=step)
        result: Result = self._receive(self._timeout_s).result
        return result

    def send(self, step: Step) -> None:
        """The first half of `step`, for a caller that has work to do while the service solves."""
        self._send(1, step=step)
        self._awaited = True

    def receive(self) -> Result:
        """If it is interrupted, it may be called again."""
        awaited, self._awaited = self._awaited, False
        if not (self._pending and self._pending.request.HasField("step")):
            raise RuntimeError("no step has been sent")
        if not awaited:
            self._link.rewind(self._pending.mark)
            self._link.send(self._pending.request)
        result: Result = self._receive(self._timeout_s).result
        return result

    def undo(self) -> None:
        """Take back the last step, as when it was stamped wrongly. Only one can be."""
        self._send(undo={})
        self._receive(self._timeout_s)

    def repeat(self, step: Step) -> Result:
        """Send the last step again, as a link that duplicates would. It is not applied twice."""
        self._send(0, step=step)
        result: Result = self._receive(self._timeout_s).result
        return result

    def checkpoint(self) -> Checkpoint:
        """The state after the last step. A stream opened with it and the same settings goes on."""
        self._send(want_checkpoint=True)
        checkpoint: Checkpoint = self._receive(self._timeout_s).checkpoint
        return checkpoint

    def reopen(self) -> None:
        """Move the flight to a new stream, by way of a checkpoint."""
        checkpoint = self.checkpoint()
        self.close()
        attempts = Attempts(1, self._timeout_s)
        while True:
            try:
                return self._open(checkpoint)
            except Busy as error:
                sleep(attempts.pause_after(error))

    def close(self) -> None:
        """Ends the stream. The server keeps nothing of the flight."""
        self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, checkpoint: Checkpoint | None) -> None:
        self._link, self._pending = self._new_link(), None
        try:
            self._send(open=self._opening | {"checkpoint": checkpoint})
            self._receive(OPEN_TIMEOUT_S)
        except BaseException:
            self.close()
            raise

    def _send(self, ahead: int | None = None, **fields: Any) -> None:
        """A step is numbered `ahead` of the last."""
        if self._awaited:
            raise RuntimeError("the reply to the last step has not been received")
        if self._pending:
            self._link.rewind(self._pending.mark)
            self._sequence = self._pending.sequence
        request = self._request(**fields, sequence=0 if ahead is None else self._sequence + ahead)
        self._pending = _Pending(request, self._link.mark(), self._sequence)
        self._link.send(request)

    def _receive(self, timeout_s: float) -> Any:
        assert self._pending
        request, response = self._pending.request, self._link.receive(timeout_s)
        rejected = response.HasField("rejection")
        if not rejected:
            self._sequence = request.sequence or response.accepted.last_sequence
        if self._observer:
            self._observer(request, response)
        self._pending = None
        if rejected:
            raise Rejected(response.rejection)
        return response
