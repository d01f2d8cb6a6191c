"""What it takes to move a flight to another server: a checkpoint, and the requests since."""

from time import monotonic
from typing import Any

from gncd.errors import Refused, Unreachable
from gncd.v1.stream_pb2 import Checkpoint

# A new checkpoint is asked for once sending the requests again would take this much.
_MOST_WORK_S = 0.2
_MOST_REQUESTS = 200
_PAUSE_S = 0.05


class ReplayLog:
    """A checkpoint is taken up one step late, as a resumed flight cannot undo its last step."""

    def __init__(self, opening: Any) -> None:
        self.opening = type(opening)(open=opening.open)
        self.since: list[Any] = []
        self._work_s = 0.0
        self._fresh: Checkpoint | None = None

    def marked(self, request: Any) -> Any:
        """The request as it is to be sent."""
        due = self._work_s > _MOST_WORK_S or len(self.since) >= _MOST_REQUESTS
        if not (due and self._fresh is None and request.HasField("step")):
            return request
        marked = type(request)(want_checkpoint=True)
        marked.MergeFrom(request)
        return marked

    def note(self, request: Any, response: Any, seconds: float) -> None:
        """Takes out of the response a checkpoint that the caller did not ask for."""
        if response.HasField("result"):
            if self._fresh is not None:
                self.restart(self._fresh)
            self.since.append(request)
            self._work_s += seconds
            if response.HasField("checkpoint") and not request.want_checkpoint:
                self._fresh = Checkpoint()
                self._fresh.CopyFrom(response.checkpoint)
                response.ClearField("checkpoint")
        elif request.WhichOneof("kind") == "undo" and response.HasField("accepted"):
            self.since.append(request)
            self._fresh = None

    def restart(self, checkpoint: Checkpoint) -> None:
        self.opening = type(self.opening)(open=self.opening.open)
        self.opening.open.checkpoint.CopyFrom(checkpoint)
        self.since, self._work_s, self._fresh = [], 0.0, None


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
        if len(self._errors) < self._servers:
            return 0.0
        if monotonic() >= self._until:
            raise Unreachable("; ".join(dict.fromkeys(map(str, self._errors)))[:1000]) from None
        return _PAUSE_S


def check_resumed(response: Any) -> None:
    if response.HasField("rejection"):
        raise Refused(
            f"the flight cannot resume: {response.rejection.field}: {response.rejection.cause}"
        )
