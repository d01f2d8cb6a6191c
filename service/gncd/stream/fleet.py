"""The rules of a fleet's stream, with no transport: a session for each vehicle, by its name."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Generic, TypeVar

from gncd.errors import BadInput, Busy
from gncd.stream.session import OutOfOrder, Session, rejection
from gncd.v1.flight_loop_pb2 import FlyResponse, VehicleRequest
from gncd.v1.stream_pb2 import REJECTION_CODE_RESOURCE_EXHAUSTED

LONGEST_NAME = 200

AnySession = TypeVar("AnySession", bound=Session)


class Fleet(Generic[AnySession]):
    """`admit` holds a place for a vehicle and gives its session, or raises Busy."""

    def __init__(self, admit: Callable[[], AbstractContextManager[AnySession]]) -> None:
        self.sessions: dict[str, AnySession] = {}
        self._admit, self._places = admit, dict[str, ExitStack]()

    async def handle(self, entry: VehicleRequest) -> FlyResponse:
        """A vehicle has one request at a time. If this raises, the vehicle has left."""
        name, request = entry.vehicle, entry.request
        try:
            session = self.sessions.get(name) or self._join(entry)
        except BadInput as error:
            return FlyResponse(sequence=request.sequence, rejection=rejection(error))
        except Busy as error:
            full = {"code": REJECTION_CODE_RESOURCE_EXHAUSTED, "field": "open", "cause": str(error)}
            return FlyResponse(sequence=request.sequence, rejection=full)
        try:
            response: FlyResponse = await session.handle(request)
        except BaseException:
            self._leave(name)
            raise
        if session.stepper is None or (entry.leave and not response.HasField("rejection")):
            self._leave(name)
        return response

    def close(self) -> None:
        for name in list(self.sessions):
            self._leave(name)

    def _join(self, entry: VehicleRequest) -> AnySession:
        name = entry.vehicle
        if not 0 < len(name) <= LONGEST_NAME:
            raise BadInput("vehicle", f"must have 1 to {LONGEST_NAME} characters")
        if not entry.request.HasField("open"):
            raise OutOfOrder("vehicle", f"'{name}' is not in the fleet; it joins with `open`")
        place = ExitStack()
        self.sessions[name], self._places[name] = place.enter_context(self._admit()), place
        return self.sessions[name]

    def _leave(self, name: str) -> None:
        if self.sessions.pop(name, None):
            self._places.pop(name).close()
