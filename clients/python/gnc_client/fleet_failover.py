"""Carries a fleet's requests to whichever server answers, and moves the fleet when that goes."""

from collections import deque
from collections.abc import Iterable
from itertools import count
from time import monotonic, sleep
from typing import NamedTuple

from gnc_client.transport import FleetLink, Transport
from gncd.errors import Busy, Unreachable
from gncd.stream.failover import MOST_WORK_S, ReplayLog, check_matched, check_resumed
from gncd.stream.remote import OPEN_TIMEOUT_S
from gncd.v1.flight_loop_pb2 import FlyFleetRequest, FlyRequest, FlyResponse
from gncd.v1.stream_pb2 import REJECTION_CODE_INTERNAL, REJECTION_CODE_RESOURCE_EXHAUSTED

_REQUESTS_PER_MESSAGE = 128
_MOST_STEPS_AGAIN = 100  # of a vehicle, since a move sends those of all
_GOLDEN = 0.6180339887  # spreads the vehicles' checkpoints over the rounds, however many there are


class Vehicle(NamedTuple):
    """All that outlives a server. It is replaced whole, so an interrupt cannot tear it."""

    log: ReplayLog | None = None  # None unless it is in the fleet
    sequence: int = 0
    waiting: tuple[FlyRequest, ...] = ()  # not yet answered
    replies: tuple[FlyResponse, ...] = ()  # not yet collected


class FleetFailover:
    """Each vehicle has one request on its way at a time, and the others wait here."""

    def __init__(self, transport: Transport) -> None:
        self.vehicles: dict[str, Vehicle] = {}
        self._transport, self._joins = transport, count()
        self._link: FleetLink | None = None
        self._sent: dict[str, tuple[FlyRequest, float]] = {}
        self._missed: dict[str, deque[FlyRequest]] = {}  # what this server lacks, of each it knows

    def send(self, names: Iterable[str]) -> None:
        """The next request of each of these vehicles that has one, and none on its way."""
        if self._link is None:
            self._link, names = self._transport.fleet_link(), self.vehicles
        message = FlyFleetRequest()
        for name in names:
            if name not in self._sent and self._add_next(message, name):  # noqa: SIM102
                if len(message.vehicles) == _REQUESTS_PER_MESSAGE:
                    self._link.send(message)
                    message = FlyFleetRequest()
        if message.vehicles:
            self._link.send(message)

    def receive(self, timeout_s: float) -> list[str]:
        """Waits until some vehicles have a new reply, and names them."""
        resuming = any(vehicle.log for vehicle in self.vehicles.values())
        attempts = self._transport.attempts(resuming)
        while True:
            try:
                self.send(())
                if answered := self._take_replies(timeout_s):
                    return answered
            except Unreachable as error:
                self.hang_up(failed=True)
                sleep(attempts.pause_after(error))
            except BaseException:
                self.hang_up()
                raise

    def let_go(self, name: str) -> None:
        """Of one with nothing on its way. The server's reply is not waited for."""
        del self.vehicles[name]
        if self._link and self._missed.pop(name, None) is not None:
            self._sent[name] = _LEAVING, monotonic()
            self._link.send(FlyFleetRequest(vehicles=[{"vehicle": name, "leave": True}]))

    def hang_up(self, failed: bool = False) -> None:
        link, self._link, self._sent, self._missed = self._link, None, {}, {}
        if link:
            link.close(failed)

    def _add_next(self, message: FlyFleetRequest, name: str) -> bool:
        log, sequence, waiting, _ = self.vehicles.get(name, _ABSENT)
        if name not in self._missed and (log or waiting):
            self._missed[name] = deque([log.opening, *log.since] if log else [])
        if missed := self._missed.get(name):
            request = on_wire = missed[0]
        elif waiting:
            request = waiting[0]
            request.sequence = sequence + 1 if request.HasField("step") else 0
            on_wire = log.marked(request) if log else request
        else:
            return False
        entry = message.vehicles.add()
        entry.vehicle = name
        entry.request.CopyFrom(on_wire)
        self._sent[name] = request, monotonic()
        return True

    def _take_replies(self, timeout_s: float) -> list[str]:
        assert self._link
        opening = any(request.HasField("open") for request, _ in self._sent.values())
        entries = self._link.receive(OPEN_TIMEOUT_S if opening else timeout_s).vehicles[:]
        answered, freed = [], []
        for entry in entries:
            name, response = entry.vehicle, entry.response
            if not response.WhichOneof("outcome"):
                self._take_handover(name, response)
                continue
            if name not in self._sent:
                raise Unreachable(f"{self._link.address} sent the reply to another request")
            request, sent = self._sent.pop(name)
            check_matched(request, response, self._link.address)
            if missed := self._missed.get(name):
                _check_replayed(response, self._link.address)
                missed.popleft()
            elif request is not _LEAVING:
                self._take_reply(name, response, (monotonic() - sent) / len(entries))
                answered.append(name)
            freed.append(name)
        self.send(freed)
        return answered

    def _take_reply(self, name: str, response: FlyResponse, work_s: float) -> None:
        log, sequence, waiting, replies = self.vehicles[name]
        request, work_s = waiting[0], max(work_s, MOST_WORK_S / _MOST_STEPS_AGAIN)
        if response.HasField("rejection"):
            if log is None or response.rejection.code == REJECTION_CODE_INTERNAL:
                del self._missed[name]
        else:
            sequence = request.sequence or response.accepted.last_sequence
            if log:
                log = log.after(request, response, work_s)
            else:
                head_start_s = MOST_WORK_S * (next(self._joins) * _GOLDEN % 1)
                log = ReplayLog.of(request)._replace(work_s=head_start_s)
        self.vehicles[name] = Vehicle(log, sequence, waiting[1:], (*replies, response))

    def _take_handover(self, name: str, response: FlyResponse) -> None:
        """A stopping server's checkpoint saves the replay, unless a step may yet be undone."""
        vehicle = self.vehicles.get(name, _ABSENT)
        stepping = vehicle.waiting and vehicle.waiting[0].HasField("step")
        if vehicle.log and stepping and not self._missed.get(name):
            log = ReplayLog.of(vehicle.log.opening, response.checkpoint)
            self.vehicles[name] = vehicle._replace(log=log._replace(work_s=vehicle.log.work_s))


_ABSENT, _LEAVING = Vehicle(), FlyRequest()


def _check_replayed(response: FlyResponse, address: str) -> None:
    if response.rejection.code == REJECTION_CODE_RESOURCE_EXHAUSTED:
        raise Busy(f"{address} cannot take the whole fleet: {response.rejection.cause}")
    check_resumed(response)
