"""The rules of a fleet's stream, with no transport: a session for each vehicle, by its name."""

from collections.abc import Callable, Container, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import Generic, TypeVar

from gncd.errors import BadInput, Busy
from gncd.loop.nominal.flights import Packed, StepAll
from gncd.stream.session import OutOfOrder, Session, rejection
from gncd.v1.flight_loop_pb2 import FlyFleetResponse, FlyResponse, VehicleRequest
from gncd.v1.stream_pb2 import REJECTION_CODE_RESOURCE_EXHAUSTED

LONGEST_NAME = 200

AnySession = TypeVar("AnySession", bound=Session)


class Fleet(Generic[AnySession]):
    """`admit` holds a place for a vehicle and gives its session, or raises Busy."""

    def __init__(
        self, admit: Callable[[], AbstractContextManager[AnySession]], step_all: StepAll
    ) -> None:
        self.sessions: dict[str, AnySession] = {}
        self._admit, self._places, self._step_all = admit, dict[str, ExitStack](), step_all

    def take_nominal(
        self, entries: Sequence[VehicleRequest], busy: Container[str], replies: FlyFleetResponse
    ) -> list[VehicleRequest]:
        """Answers the nominal steps among these requests, as one batch, and gives the others.

        Of a vehicle's requests only the first can be in it, and none while it is busy with one.
        """
        chosen, states, frames, seen = [], [], [], set()
        for place, entry in enumerate(entries):
            name, request = entry.vehicle, entry.request
            session = None if name in seen or name in busy else self.sessions.get(name)
            seen.add(name)
            if session and isinstance(state := session.state, Packed):
                plain = request.HasField("step") and not (request.want_checkpoint or entry.leave)
                if plain and session.is_new(sequence := request.sequence):
                    chosen.append((place, name, session, sequence))
                    states.append(state)
                    frames.append(request.step)
        left, results = dict(enumerate(entries)), self._step_all(states, frames)
        add_reply = replies.vehicles.add
        for (place, name, session, sequence), frame, stepped in zip(
            chosen, frames, results, strict=True
        ):
            if stepped:
                session.commit(stepped[0], sequence, frame, stepped[1])
                reply = add_reply()
                reply.vehicle, response = name, reply.response
                response.sequence = sequence
                response.result.MergeFromString(stepped[1])
                del left[place]
        return list(left.values())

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
