"""Many flights on one stream of FlightLoop."""

from collections.abc import Mapping
from typing import Self

from gnc_client.fleet_failover import FleetFailover, Vehicle
from gnc_client.stream import Rejected
from gnc_client.transport import Transport
from gncd.errors import BadInput, Busy
from gncd.v1.flight_loop_pb2 import (
    FlightCommands,
    FlightLoopSettings,
    FlyRequest,
    FlyResponse,
    SensorFrame,
)
from gncd.v1.stream_pb2 import REJECTION_CODE_RESOURCE_EXHAUSTED, Checkpoint

Reply = FlightCommands | Rejected


class Fleet:
    """Each vehicle gets the commands that it would get on a stream of its own.

    A call that is interrupted, or fails, counts as not made. `receive` may be called again.
    """

    def __init__(self, transport: Transport, timeout_s: float) -> None:
        self._failover, self._timeout_s = FleetFailover(transport), timeout_s
        self._vehicles = self._failover.vehicles
        self._closed = False

    @property
    def vehicles(self) -> list[str]:
        """The names of those that have joined and not left."""
        return list(self._vehicles)

    @property
    def awaited(self) -> list[str]:
        """The vehicles with a frame that was sent, and whose reply has not been received."""
        return [name for name, one in self._vehicles.items() if one.waiting or one.replies]

    def join(
        self, vehicle: str, settings: FlightLoopSettings, checkpoint: Checkpoint | None = None
    ) -> None:
        """Raises Rejected for its settings, and Busy if the server has no room for it."""
        if vehicle in self._vehicles:
            raise BadInput("vehicle", f"'{vehicle}' is in the fleet already")
        opening = {"settings": settings, "flight_id": vehicle, "checkpoint": checkpoint}
        self._vehicles[vehicle] = Vehicle()
        try:
            self._ask(vehicle, FlyRequest(open=opening))
        except BaseException:
            self._failover.let_go(vehicle)
            raise

    def step(self, frames: Mapping[str, SensorFrame]) -> dict[str, Reply]:
        """Waits for all of them. A frame that is rejected has its error in place of commands."""
        responses = self._exchange({name: FlyRequest(step=one) for name, one in frames.items()})
        return {name: _reply(response) for name, response in responses.items()}

    def send(self, frames: Mapping[str, SensorFrame]) -> None:
        """With `receive`, for a caller that waits for no vehicle. Frames may queue up for one."""
        self._check_known(frames)
        self._queue({name: FlyRequest(step=frame) for name, frame in frames.items()})

    def receive(self) -> dict[str, Reply]:
        """Waits for any replies, and gives the oldest of each vehicle that has one."""
        self._check_known({})
        if not (awaited := self.awaited):
            raise RuntimeError("no step has been sent")
        ready = [name for name in awaited if self._vehicles[name].replies]
        ready = ready or self._failover.receive(self._timeout_s)
        return {name: _reply(response) for name, response in self._collect(ready).items()}

    def undo(self, vehicle: str) -> None:
        """Take back its last step. Only one can be."""
        self._ask(vehicle, FlyRequest(undo={}))

    def checkpoint(self, vehicle: str) -> Checkpoint:
        """The vehicle's state after its last step."""
        return self._ask(vehicle, FlyRequest(want_checkpoint=True)).checkpoint

    def leave(self, vehicle: str) -> Checkpoint:
        """With this and its settings it goes on in another fleet, or on a stream of its own."""
        checkpoint = self.checkpoint(vehicle)
        self._failover.let_go(vehicle)
        return checkpoint

    def close(self) -> None:
        """Ends the stream, for all its vehicles."""
        self._closed = True
        self._failover.hang_up()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, vehicle: str, request: FlyRequest) -> FlyResponse:
        response = self._exchange({vehicle: request})[vehicle]
        if response.rejection.code == REJECTION_CODE_RESOURCE_EXHAUSTED:
            raise Busy(f"'{vehicle}' cannot join: {response.rejection.cause}")
        if response.HasField("rejection"):
            raise Rejected(response.rejection)
        return response

    def _exchange(self, requests: dict[str, FlyRequest]) -> dict[str, FlyResponse]:
        self._check_known(requests)
        before = {name: self._vehicles[name] for name in requests}
        for name, vehicle in before.items():
            if vehicle.waiting or vehicle.replies:
                raise RuntimeError(f"the reply to the last step of '{name}' has not been received")
        try:
            self._queue(requests)
            unanswered = set(requests)
            while unanswered:
                unanswered.difference_update(self._failover.receive(self._timeout_s))
            return self._collect(list(requests))
        except BaseException:
            self._failover.hang_up()
            self._vehicles.update(before)
            raise

    def _queue(self, requests: dict[str, FlyRequest]) -> None:
        queued = {}
        for name, request in requests.items():
            log, sequence, waiting, replies = self._vehicles[name]
            queued[name] = Vehicle(log, sequence, (*waiting, request), replies)
        self._vehicles.update(queued)
        try:
            self._failover.send(requests)
        except BaseException:
            self._failover.hang_up()
            raise

    def _collect(self, names: list[str]) -> dict[str, FlyResponse]:
        responses, rest = {}, {}
        for name in names:
            log, sequence, waiting, replies = self._vehicles[name]
            responses[name], rest[name] = replies[0], Vehicle(log, sequence, waiting, replies[1:])
        self._vehicles.update(rest)
        return responses

    def _check_known(self, requests: Mapping[str, object]) -> None:
        if self._closed:
            raise RuntimeError("the fleet is closed")
        for name in requests.keys() - self._vehicles.keys():
            raise BadInput("vehicle", f"'{name}' is not in the fleet")


def _reply(response: FlyResponse) -> Reply:
    return Rejected(response.rejection) if response.HasField("rejection") else response.result
