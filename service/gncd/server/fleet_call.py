"""One FlyFleet call: quick requests are answered together, and slow ones as they end."""

import asyncio
from collections.abc import Awaitable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from time import perf_counter
from typing import Any

import grpc

from gncd.errors import Unreachable
from gncd.loop.fleet import Fleet
from gncd.server import eager
from gncd.server.admission import Admission
from gncd.server.instrumented import FAILED, InstrumentedHost, InstrumentedSession
from gncd.server.shared_batch import BATCH
from gncd.v1.flight_loop_pb2 import FlyFleetRequest, FlyFleetResponse, FlyResponse, VehicleRequest
from gncd.v1.stream_pb2 import REJECTION_CODE_INTERNAL

_TURN_S = 0.005  # of the event loop, after which other calls have theirs
_WAITING_PER_VEHICLE, _WAITING_BESIDES = 2, 16  # beyond these, no more is read
_CHECKPOINTS_PER_MESSAGE = 32


class FleetCall:
    def __init__(self, host: InstrumentedHost, admission: Admission, context: Any) -> None:
        self._host, self._admission, self._context = host, admission, context
        self._fleet = Fleet(self._admit, host.step_all)
        self._outbox, self._answered = FlyFleetResponse(), list[InstrumentedSession]()
        self._writing, self._turn_ends = asyncio.Lock(), 0.0
        self._slow: dict[asyncio.Task[None], None] = {}  # the oldest first
        self._last: dict[str, asyncio.Task[None]] = {}  # of each vehicle that has any

    async def take(self, data: bytes, arrived: float) -> None:
        """The message counts as being worked on until the last of its requests is answered."""
        with ExitStack() as held:
            held.enter_context(self._admission.message(len(data)))
            entries = FlyFleetRequest.FromString(data).vehicles
            self._admission.check_fleet_message(len(entries))
            slow, self._turn_ends = [], perf_counter() + _TURN_S
            for first in range(0, len(entries), BATCH):
                await self._take_turns()
                for entry in self._take_nominal(entries[first : first + BATCH], arrived):
                    if task := self._start(entry, arrived):
                        slow.append(task)
                        await self._room_for_more()
                    await self._take_turns()
            if slow:
                release = held.pop_all().close
                asyncio.gather(*slow, return_exceptions=True).add_done_callback(lambda _: release())

    async def flush(self) -> None:
        async with self._writing:
            outbox, self._outbox = self._outbox, FlyFleetResponse()
            answered, self._answered = self._answered, []
            for session in answered:
                session.note_replies()
            if outbox.vehicles:
                await self._context.write(outbox)

    async def finish(self) -> None:
        """Answers all that has been read."""
        await asyncio.gather(*self._slow)

    async def hand_over(self) -> None:
        await self.finish()
        for count, (name, session) in enumerate(self._fleet.sessions.items(), 1):
            response = {"checkpoint": await session.checkpoint()}
            self._outbox.vehicles.add(vehicle=name, response=response)
            if count % _CHECKPOINTS_PER_MESSAGE == 0:
                await self.flush()
        await self.flush()

    def close(self) -> None:
        for task in self._slow:
            task.cancel()
        self._fleet.close()

    @contextmanager
    def _admit(self) -> Iterator[InstrumentedSession]:
        with self._admission.stream("loop"), closing(self._host.session("loop")) as session:
            yield session

    async def _take_turns(self) -> None:
        if perf_counter() > self._turn_ends:
            await asyncio.sleep(0)
            self._turn_ends = perf_counter() + _TURN_S

    def _take_nominal(self, entries: list[VehicleRequest], arrived: float) -> list[VehicleRequest]:
        now, sessions = perf_counter(), self._fleet.sessions
        for name in [entry.vehicle for entry in entries]:
            if name not in self._last and (session := sessions.get(name)):
                session.arrived, session.taken_up = arrived, now
                self._answered.append(session)
        return self._fleet.take_nominal(entries, self._last, self._outbox)

    def _start(self, entry: VehicleRequest, arrived: float) -> "asyncio.Task[None] | None":
        """The task that will answer it, if it cannot be answered at once."""
        name, before = entry.vehicle, self._last.get(entry.vehicle)
        answer = self._answer(entry, arrived, before)
        rest = answer if self._host.has_remotes else eager.start(answer)  # those set timeouts
        if rest is None:
            return None
        task = self._last[name] = asyncio.create_task(self._later(name, rest))
        self._slow[task] = None
        task.add_done_callback(self._slow.pop)
        return task

    async def _later(self, name: str, rest: Awaitable[None]) -> None:
        try:
            await rest
        except Unreachable as error:
            with suppress(grpc.aio.BaseError):
                await self._context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
            return
        finally:
            if self._last[name] is asyncio.current_task():
                del self._last[name]
        await self.flush()

    async def _answer(
        self, entry: VehicleRequest, arrived: float, before: "asyncio.Task[None] | None"
    ) -> None:
        if before:
            await before
        if session := self._fleet.sessions.get(entry.vehicle):
            session.arrived = arrived
        try:
            response = await self._fleet.handle(entry)
        except Unreachable:
            raise
        except Exception:
            failure = {"code": REJECTION_CODE_INTERNAL, "cause": FAILED}
            response = FlyResponse(sequence=entry.request.sequence, rejection=failure)
        reply = self._outbox.vehicles.add()
        reply.vehicle = entry.vehicle
        reply.response.CopyFrom(response)
        if session:
            self._answered.append(session)

    async def _room_for_more(self) -> None:
        while len(self._slow) > _WAITING_BESIDES + _WAITING_PER_VEHICLE * len(self._fleet.sessions):
            await asyncio.wait([next(iter(self._slow))])
