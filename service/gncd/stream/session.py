"""The rules that every flight stream follows (proto/gncd/v1/stream.proto), with no transport.

A `Session` holds the state between steps and replaces it only when a step has succeeded. What a
step does is up to its `Stepper`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from gncd.codec import checkpoint
from gncd.codec.migration import migrate
from gncd.codec.rules import refuse_unknown_fields
from gncd.codec.services import Codec
from gncd.errors import BadInput, within
from gncd.stream.contracts import Contract
from gncd.v1 import stream_pb2
from gncd.v1.stream_pb2 import Checkpoint, CheckpointContent


class OutOfOrder(BadInput):
    """A request that comes at the wrong point in the stream."""


class Stepper(ABC):
    """One flight's worth of a service, made from its settings. It holds no state of the flight."""

    law: str

    @abstractmethod
    def start(self) -> Any:
        """The state of a new flight: a frozen dataclass."""

    @abstractmethod
    async def take(self, state: Any, step: Any, result: Any) -> Any:
        """From the step's message, fill in the result's, and give the next state."""

    async def open_parts(self, flight_id: str, checkpoints: Sequence[Checkpoint]) -> None:
        """Open the services that this one calls, if there are any."""
        return

    def unpacked(self, state: Any) -> Any:
        """The state as checkpoints hold it, if it is kept in another form between steps."""
        return state

    async def checkpoint_parts(self) -> list[Checkpoint]:
        return []

    async def undo_parts(self, state: Any, result: Any, as_rejected: bool) -> None:
        """Have them take back the step that gave this state and result."""
        return

    def close_parts(self) -> None:
        return


class Service(Protocol):
    """A service whose step is a pure function of its settings, its state and the input.

    The step and its result are model values, and not messages.
    """

    @property
    def law(self) -> str: ...

    def start(self) -> Any: ...

    def step(self, state: Any, step: Any) -> tuple[Any, Any]: ...

    def is_slow(self, state: Any, step: Any) -> bool:
        """Whether this step may take more than about a millisecond."""

    def outcome(self, result: Any) -> tuple[str, bool]:
        """The status as a metric's label, and whether a solver ran."""


class ServiceStepper(Stepper):
    """Steps a `Service` on the caller's thread."""

    def __init__(self, service: Service, codec: Codec) -> None:
        self.law, self.service, self.codec = service.law, service, codec

    def start(self) -> Any:
        return self.service.start()

    async def take(self, state: Any, step: Any, result: Any) -> Any:
        return (await self.apply(state, self.codec.read_step(step), result))[0]

    async def apply(self, state: Any, step: Any, result: Any) -> tuple[Any, Any]:
        """The next state and the result, from a step that is a model value already."""
        state, value = self.service.step(state, step)
        self.codec.write_result(result, value)
        return state, value


class Endpoint(Protocol):
    """One open stream, whether to a session in this process or to a server."""

    async def handle(self, request: Any) -> Any: ...

    async def take(self, step: Any, result: Any) -> Any:
        """An unnumbered step as a model value, as FlightLoop gives it. Raises BadInput.

        It gives the result as a model value, and also writes it into the message `result`.
        """

    def close(self) -> None: ...


@dataclass(slots=True)
class _Progress:
    state: Any
    sequence: int = 0
    result: Any = None  # a message, or its bytes


class Session:
    def __init__(self, contract: Contract, build: Callable[[Any], Stepper]) -> None:
        self.contract = contract
        self.flight_id = ""
        self.stepper: Stepper | None = None
        self._build = build
        self._settings_sha256 = b""
        # The present, and then what can be gone back to. It is replaced whole, and never changed.
        self.history: tuple[_Progress, ...] = (_Progress(None),)

    @property
    def _now(self) -> _Progress:
        return self.history[0]

    @property
    def _result(self) -> Any:
        result = self._now.result
        if isinstance(result, bytes):
            return self.contract.stream.response().result.FromString(result)
        return result

    @property
    def state(self) -> Any:
        return self.history[0].state

    def is_new(self, sequence: int) -> bool:
        """Whether a step with this number is to be taken."""
        return not sequence or sequence > self.history[0].sequence

    def commit(self, state: Any, sequence: int, step: Any, result: Any) -> None:
        """Of a step that has succeeded."""
        self.history = _Progress(state, sequence, result), *self.history[:2]

    def resume(self, state: Any) -> None:
        """From a state that was reached elsewhere, which cannot be undone."""
        self.history = (_Progress(state),)

    async def handle(self, request: Any) -> Any:
        response = self.contract.stream.response(sequence=request.sequence)
        kind = request.WhichOneof("kind")
        try:
            if kind == "open":
                await self._open(request.open)
            elif self.stepper is None:
                raise OutOfOrder(kind or "want_checkpoint", "came before `open`")
            elif kind == "step":
                await self._numbered_step(request, response.result)
            elif kind == "undo":
                await self._undo(request.undo.as_rejected)
            else:
                refuse_unknown_fields(request)
        except BadInput as error:
            response.rejection.CopyFrom(rejection(error))
            return response
        if kind != "step":
            response.accepted.CopyFrom(stream_pb2.Accepted(last_sequence=self._now.sequence))
        if request.want_checkpoint:
            response.checkpoint.CopyFrom(await self.checkpoint())
        return response

    async def take(self, step: Any, result: Any) -> Any:
        assert isinstance(self.stepper, ServiceStepper)
        state, value = await self.stepper.apply(self.state, step, result)
        self.history = _Progress(state), *self.history[:2]
        return value

    async def checkpoint(self) -> Checkpoint:
        assert self.stepper is not None
        state = self.stepper.unpacked(self.state)
        content = CheckpointContent(
            service=self.contract.name,
            settings_sha256=self._settings_sha256,
            sequence=self._now.sequence,
            last_result=self._result.SerializeToString() if self._now.sequence else b"",
            parts=await self.stepper.checkpoint_parts(),
        )
        checkpoint.store(content.state, state)
        return checkpoint.seal(content)

    def close(self) -> None:
        if self.stepper is not None:
            self.stepper.close_parts()

    async def _open(self, opening: Any) -> None:
        if self.stepper is not None:
            raise OutOfOrder("open", "the stream is open already")
        with within("open.settings"):
            stepper = await self._built(opening.settings)
        settings_sha256 = checkpoint.digest(opening.settings)
        now, content = _Progress(stepper.start()), CheckpointContent()
        if opening.HasField("checkpoint"):
            with within("open.checkpoint"):
                content = checkpoint.unseal(opening.checkpoint, self.contract.name, settings_sha256)
                migrate(content, opening.checkpoint.format_version, opening.settings)
                stored_result = stream_pb2.StoredValue(data=content.last_result)
                result = checkpoint.load(stored_result, self.contract.stream.response().result)
                now = _Progress(checkpoint.load(content.state, now.state), content.sequence, result)
        with within("open"):
            await stepper.open_parts(opening.flight_id, content.parts)
        self.stepper, self._settings_sha256, self.history = stepper, settings_sha256, (now,)
        self.flight_id = opening.flight_id[:200]

    async def _built(self, settings: Any) -> Stepper:
        return self._build(settings)

    async def _numbered_step(self, request: Any, result: Any) -> None:
        now, sequence = self._now, request.sequence
        if self.is_new(sequence):
            with within("step"):
                await self._advance(request.step, result, sequence)
        elif sequence == now.sequence:
            result.CopyFrom(self._result)
        else:
            raise OutOfOrder("sequence", f"{sequence} is before the last step's, {now.sequence}")

    async def _advance(self, step: Any, result: Any, sequence: int) -> None:
        assert self.stepper is not None
        self.commit(await self.stepper.take(self.state, step, result), sequence, step, result)

    async def _undo(self, as_rejected: bool) -> None:
        assert self.stepper is not None
        if len(self.history) == 1:
            raise OutOfOrder("undo", "there is no step to take back")
        await self.stepper.undo_parts(self.state, self._result, as_rejected)
        self.history = self.history[1:] if as_rejected else self.history[1:2]


def rejection(error: BadInput) -> stream_pb2.Rejection:
    code = stream_pb2.REJECTION_CODE_INVALID_ARGUMENT
    if isinstance(error, OutOfOrder):
        code = stream_pb2.REJECTION_CODE_FAILED_PRECONDITION
    return stream_pb2.Rejection(code=code, field=error.field, cause=error.cause)
