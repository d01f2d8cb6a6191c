"""The gRPC handlers: for flight streams, for fleets and for ground calls."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from time import perf_counter
from typing import Any

import grpc
import structlog
from google.protobuf.message import DecodeError

from gncd.errors import BadInput, Busy, Unreachable
from gncd.server.admission import Admission
from gncd.server.fleet_call import FleetCall
from gncd.server.host import GROUND_CALLS
from gncd.server.instrumented import FAILED, InstrumentedHost
from gncd.server.loop_lag import LoopLag
from gncd.server.options import Options
from gncd.server.stream_call import StreamCall
from gncd.server.timeout import Timeout
from gncd.stream.contracts import CONTRACTS, FLEET, Call

_EOF = grpc.aio.EOF
_FIRST_WRITE_S = 0.2
_UNPARSED = "the request cannot be parsed"


class Handlers:
    """Requests come as bytes, and are parsed only once they are admitted."""

    def __init__(self, options: Options, host: InstrumentedHost) -> None:
        self.ready = asyncio.Event()
        self._options, self._host, self._lag = options, host, LoopLag()
        self._admission = Admission(options, host.metrics, host.load)
        self._stopping = False
        self._idle: set[Timeout] = set()

    def of_service(self, name: str) -> Any:
        """A ground call is served as a stream, so that it can be refused before it is read."""
        contract = CONTRACTS[name]
        served = {call: partial(self._ground_call, call) for call in contract.ground_calls.values()}
        served[contract.stream] = partial(self._stream, name, partial(self._serve_stream, name))
        if name == "loop":
            served[FLEET] = partial(self._stream, "fleet", self._serve_fleet)
        methods: dict[str, Any] = {
            call.name: grpc.stream_stream_rpc_method_handler(
                handler, None, call.response.SerializeToString
            )
            for call, handler in served.items()
        }
        return grpc.method_handlers_generic_handler(contract.full_name, methods)

    def stop(self) -> None:
        """End each stream as soon as it is between steps."""
        self._stopping = True
        for waiting in self._idle:
            waiting.expire()

    async def _stream(
        self, name: str, serve: Callable[[Any, Timeout], Awaitable[None]], _: Any, context: Any
    ) -> None:
        try:
            with self._admission.stream(name), closing(Timeout(self._options.idle_timeout_s)) as t:
                await self.ready.wait()
                await serve(context, t)
        except Busy as error:
            # grpc.aio's client loses the status if that comes before its first write has ended.
            with suppress(TimeoutError):
                await asyncio.wait_for(context.read(), _FIRST_WRITE_S)
            await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error))

    async def _serve_stream(self, name: str, context: Any, timeout: Timeout) -> None:
        with closing(self._host.stream_session(name)) as session:
            await self._answer_requests(
                StreamCall(session, self._admission, context), context, timeout
            )

    async def _serve_fleet(self, context: Any, timeout: Timeout) -> None:
        with closing(FleetCall(self._host, self._admission, context)) as fleet:
            await self._answer_requests(fleet, context, timeout)
            await timeout.wait_for(fleet.finish())

    async def _answer_requests(
        self, call: StreamCall | FleetCall, context: Any, timeout: Timeout
    ) -> None:
        answered = written = perf_counter()
        while (data := await self._next_request(call.hand_over, context, timeout)) is not _EOF:
            waited_s = self._lag.waited_s(answered, written)
            self._host.metrics.lag.observe(waited_s)
            try:
                await call.take(data, perf_counter() - waited_s)
            except DecodeError:
                await context.abort(grpc.StatusCode.INVALID_ARGUMENT, _UNPARSED)
            answered, data = perf_counter(), None
            await timeout.wait_for(call.flush())
            written = perf_counter()
            self._lag.note_write(written - answered)

    async def _next_request(
        self, hand_over: Callable[[], Awaitable[None]], context: Any, timeout: Timeout
    ) -> Any:
        if not self._stopping:
            try:
                self._idle.add(timeout)
                return await timeout.wait_for(context.read())
            except TimeoutError:
                pass
            finally:
                self._idle.discard(timeout)
        if not self._stopping:
            idle = f"the stream was idle for the limit of {self._options.idle_timeout_s:g} s"
            await context.abort(grpc.StatusCode.DEADLINE_EXCEEDED, idle)
        with suppress(Unreachable):
            await self._in_time(hand_over())
        return await context.abort(grpc.StatusCode.UNAVAILABLE, "the server is stopping")

    async def _in_time(self, exchange: Any) -> Any:
        """A client that does not read or write holds up its own call only, and only for so long."""
        async with asyncio.timeout(self._options.idle_timeout_s):
            return await exchange

    async def _ground_call(self, call: Call, _requests: Any, context: Any) -> None:
        code, detail = grpc.StatusCode.CANCELLED, ""
        try:
            code, detail = await self._outcome(call, context)
        finally:
            self._host.metrics.ground_calls(call.name, code.name).inc()
            structlog.get_logger().info("ground call ended", call=call.name, code=code.name)
            if code is not grpc.StatusCode.RESOURCE_EXHAUSTED:
                asyncio.get_running_loop().call_later(1, self._host.threads.give_back_memory)
        if code is not grpc.StatusCode.OK:
            await context.abort(code, detail)

    async def _outcome(self, call: Call, context: Any) -> tuple[grpc.StatusCode, str]:
        try:
            with self._admission.ground_call():
                await self._answer(call, context)
        except Busy as error:
            return grpc.StatusCode.RESOURCE_EXHAUSTED, str(error)
        except TimeoutError:
            return grpc.StatusCode.DEADLINE_EXCEEDED, "the client neither sent nor read in time"
        except DecodeError:
            return grpc.StatusCode.INVALID_ARGUMENT, _UNPARSED
        except BadInput as error:
            return grpc.StatusCode.INVALID_ARGUMENT, str(error)
        except MemoryError:
            return grpc.StatusCode.RESOURCE_EXHAUSTED, "the server has too little memory for this"
        except Exception:
            structlog.get_logger().exception("ground call failed", call=call.name)
            return grpc.StatusCode.INTERNAL, FAILED
        return grpc.StatusCode.OK, ""

    async def _answer(self, call: Call, context: Any) -> None:
        """The next response is made only once the last is on its way, which bounds the memory."""
        if (data := await self._in_time(context.read())) is _EOF:
            raise BadInput("", "no request came, or it was too large")
        with self._admission.message(len(data)):
            await self.ready.wait()
            responses = _responses(call, data)
            while (response := await self._host.threads.ground(next, responses, None)) is not None:
                await self._in_time(context.write(response))


def _responses(call: Call, data: bytes) -> Iterator[Any]:
    yield from GROUND_CALLS[call.name](call.request.FromString(data))
