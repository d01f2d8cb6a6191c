"""What it takes to move a flight to another server: a checkpoint, and the requests since."""

from time import monotonic
from typing import Any, NamedTuple

from gncd.errors import Busy, Refused, Unreachable
from gncd.v1.stream_pb2 import Checkpoint

# A new checkpoint is asked for once sending the requests again would take this much.
MOST_WORK_S = 0.2
_MOST_REQUESTS = 200
_UNDOABLE_STEPS = 2
_PAUSE_S = 0.05
_TRIES_WHEN_BUSY = 8  # at each address, since a balancer may pick another server each time


class ReplayLog(NamedTuple):
    """A resumed flight cannot undo its last step, so a checkpoint is taken up only once that step
    is beyond undoing.
    """

    opening: Any
    since: tuple[Any, ...] = ()
    work_s: float = 0.0
    fresh: Checkpoint | None = None
    before_fresh: int = 0  # how many of `since`

    @classmethod
    def of(cls, opening: Any, checkpoint: Checkpoint | None = None) -> "ReplayLog":
        own = type(opening)(open=opening.open)
        if checkpoint is not None:
            own.open.checkpoint.CopyFrom(checkpoint)
        return cls(own)

    def marked(self, request: Any) -> Any:
        """The request as it is to be sent."""
        due = self.work_s > MOST_WORK_S or len(self.since) >= _MOST_REQUESTS
        if not (due and self.fresh is None and request.HasField("step")):
            return request
        marked = type(request)(want_checkpoint=True)
        marked.MergeFrom(request)
        return marked

    def after(self, request: Any, response: Any, seconds: float) -> "ReplayLog":
        """Takes out of the response a checkpoint that the caller did not ask for."""
        opening, since, work_s, fresh, before_fresh = self
        if request.WhichOneof("kind") == "undo" and response.HasField("accepted"):
            return ReplayLog(opening, (*since, request), work_s)
        if not response.HasField("result"):
            return self
        if not (since and request.sequence and request.sequence == since[-1].sequence):
            since += (request,)
        if response.HasField("checkpoint") and not request.want_checkpoint:
            fresh, before_fresh = Checkpoint(), len(since)
            fresh.CopyFrom(response.checkpoint)
            response.ClearField("checkpoint")
        elif fresh is not None and len(since) - before_fresh == _UNDOABLE_STEPS:
            return ReplayLog.of(opening, fresh)._replace(since=since[before_fresh:])
        return ReplayLog(opening, since, work_s + seconds, fresh, before_fresh)


class Attempts:
    """Each server is tried at least once, and then all in turn for `retry_for_s`."""

    def __init__(self, servers: int, retry_for_s: float) -> None:
        self._servers, self._retry_for_s = servers, retry_for_s
        self._errors: list[Unreachable] = []
        self._until = 0.0

    def pause_after(self, error: Unreachable) -> float:
        """Raises when it is time to give up, with what each server said."""
        if isinstance(error, Refused):
            raise error
        self._until = self._until or monotonic() + self._retry_for_s
        self._errors.append(error)
        if len(self._errors) < self._servers * (_TRIES_WHEN_BUSY if isinstance(error, Busy) else 1):
            return 0.0
        if monotonic() >= self._until:
            raise type(error)("; ".join(dict.fromkeys(map(str, self._errors)))[:1000]) from None
        return _PAUSE_S


def check_matched(request: Any, response: Any, address: str) -> None:
    kinds = "result" if request.HasField("step") else "accepted", "rejection"
    if response.sequence != request.sequence or response.WhichOneof("outcome") not in kinds:
        raise Unreachable(f"{address} sent the reply to another request")


def check_resumed(response: Any) -> None:
    if response.HasField("rejection"):
        raise Refused(
            f"the flight cannot resume: {response.rejection.field}: {response.rejection.cause}"
        )
