"""The streams that FlightLoop holds open to the other services."""

from collections.abc import Callable, Sequence
from typing import Any

from google.protobuf.message import Message

from gncd.errors import BadInput, Unreachable
from gncd.stream.contracts import CONTRACTS
from gncd.stream.session import Endpoint
from gncd.v1.stream_pb2 import Checkpoint

Connector = Callable[[str], Endpoint]

# Where each service's settings stand in FlightLoopSettings.
SETTINGS_FIELDS = {
    "navigation": "navigation",
    "orbit": "orbit_control",
    "attitude": "attitude_tracking",
    "thrust": "thrust_planning",
}


class Chain:
    """A step is taken by every service or by none: when one rejects it, the others undo it."""

    def __init__(self, settings: dict[str, Message], connect: Connector) -> None:
        self._settings = settings
        self._connect = connect
        self.endpoints: dict[str, Endpoint] = {}
        self.results: dict[str, Any] = {}  # of this step, so far

    async def open(self, flight_id: str, checkpoints: Sequence[Checkpoint]) -> None:
        if checkpoints and len(checkpoints) != len(self._settings):
            raise BadInput("checkpoint", "is corrupt: it does not hold one part for each service")
        try:
            for index, (name, settings) in enumerate(self._settings.items()):
                request = _request(name)
                request.open.flight_id = flight_id
                request.open.settings.CopyFrom(settings)
                if checkpoints:
                    request.open.checkpoint.CopyFrom(checkpoints[index])
                self.endpoints[name] = self._connect(name)
                response = await self.endpoints[name].handle(request)
                if response.HasField("rejection"):
                    field = response.rejection.field.removeprefix("open.")
                    field = field.replace("settings", f"settings.{SETTINGS_FIELDS[name]}", 1)
                    raise BadInput(field, response.rejection.cause)
        except BaseException:
            self.close()
            raise

    def begin_step(self) -> None:
        self.results.clear()

    async def step(self, name: str, step: Any, result: Any) -> Any:
        """As `Endpoint.take`."""
        try:
            value = await self.endpoints[name].take(step, result)
        except BadInput as error:
            await self.undo(list(self.results), as_rejected=True)
            raise BadInput(error.field.removeprefix("navigation."), error.cause) from None
        self.results[name] = value
        return value

    async def undo(self, names: Sequence[str], as_rejected: bool) -> None:
        for name in names:
            request = _request(name, undo={"as_rejected": as_rejected})
            if (response := await self.endpoints[name].handle(request)).HasField("rejection"):
                # The services would no longer agree, so the client must resume from a checkpoint.
                raise Unreachable(f"{name} cannot undo its step: {response.rejection.cause}")

    async def checkpoints(self) -> list[Checkpoint]:
        return [
            (await endpoint.handle(_request(name, want_checkpoint=True))).checkpoint
            for name, endpoint in self.endpoints.items()
        ]

    def close(self) -> None:
        while self.endpoints:
            self.endpoints.popitem()[1].close()


def _request(name: str, **fields: Any) -> Any:
    return CONTRACTS[name].stream.request(**fields)
