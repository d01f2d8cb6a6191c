"""The gRPC handlers: one kind for flight streams and one for ground calls."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import grpc
import structlog
from google.protobuf.message import DecodeError

from gncd.errors import BadInput, Unreachable
from gncd.server.host import GROUND_CALLS, Host
from gncd.server.metrics import Metrics
from gncd.server.options import Options
from gncd.server.timeout import Timeout
from gncd.stream.contracts import CONTRACTS, Call
from gncd.stream.session import Endpoint

_FINISHED = object()
_INTERNAL = "the server failed; its log has the cause"


class Handlers:
    def __init__(self, options: Options, host: Host, metrics: Metrics) -> None:
        self.ready = asyncio.Event()
        self._options = options
        self._host = host
        self._metrics = metrics
        self._streams = self._ground_calls = 0
        self._stopping = False
        self._idle: set[Timeout] = set()
        self._ground_workers = ThreadPoolExecutor(options.max_ground_calls, "ground")

    def of_service(self, name: str) -> Any:
        contract = CONTRACTS[name]
        methods = {
            call.name: grpc.unary_stream_rpc_method_handler(
                partial(self._ground_call, call), *_codec(call)
            )
            for call in contract.ground_calls.values()
        }
        methods[contract.stream.name] = grpc.stream_stream_rpc_method_handler(
            partial(self._stream, name), *_codec(contract.stream)
        )
        return grpc.method_handlers_generic_handler(contract.full_name, methods)

    def stop(self) -> None:
        """End each stream as soon as it is between steps."""
        self._stopping = True
        for waiting in self._idle:
            waiting.expire()

    async def _stream(self, name: str, _requests: Any, context: Any) -> None:
        if self._streams >= self._options.max_streams:
            limit = f"the limit of {self._options.max_streams} open streams is reached"
            await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, limit)
        self._streams += 1
        self._metrics.open_streams(name).inc()
        session, timeout = self._host.session(name), Timeout(self._options.idle_timeout_s)
        try:
            await self.ready.wait()
            while (
                request := await self._next_request(name, session, context, timeout)
            ) is not grpc.aio.EOF:
                try:
                    response = await session.handle(request)
                except Unreachable as error:
                    await context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
                except Exception:
                    await context.abort(grpc.StatusCode.INTERNAL, _INTERNAL)
                await timeout.wait_for(context.write(response))
        finally:
            timeout.close()
            session.close()
            self._streams -= 1
            self._metrics.open_streams(name).dec()

    async def _next_request(
        self, name: str, session: Endpoint, context: Any, timeout: Timeout
    ) -> Any:
        if not self._stopping:
            try:
                self._idle.add(timeout)
                return await timeout.wait_for(context.read())
            except TimeoutError:
                pass
            except DecodeError:
                await context.abort(
                    grpc.StatusCode.INVALID_ARGUMENT, "the request cannot be parsed"
                )
            finally:
                self._idle.discard(timeout)
        if not self._stopping:
            idle = f"the stream was idle for the limit of {self._options.idle_timeout_s:g} s"
            await context.abort(grpc.StatusCode.DEADLINE_EXCEEDED, idle)
        await self._hand_over(CONTRACTS[name].stream, session, context)
        return await context.abort(grpc.StatusCode.UNAVAILABLE, "the server is stopping")

    async def _hand_over(self, call: Call, session: Endpoint, context: Any) -> None:
        with suppress(Unreachable):
            last = await session.handle(call.request(want_checkpoint=True))
            if last.HasField("checkpoint"):
                await self._write(call.response(checkpoint=last.checkpoint), context)

    async def _write(self, response: Any, context: Any) -> None:
        """A client that does not read holds up its own call only, and only for so long."""
        async with asyncio.timeout(self._options.idle_timeout_s):
            await context.write(response)

    async def _ground_call(self, call: Call, request: Any, context: Any) -> None:
        code, detail = grpc.StatusCode.CANCELLED, ""
        try:
            code, detail = await self._answer(call, request, context)
        finally:
            self._metrics.ground_calls(call.name, code.name).inc()
            structlog.get_logger().info("ground call ended", call=call.name, code=code.name)
        if code is not grpc.StatusCode.OK:
            await context.abort(code, detail)

    async def _answer(self, call: Call, request: Any, context: Any) -> tuple[grpc.StatusCode, str]:
        """The work goes to a thread a piece at a time, so a cancelled call ends within a piece."""
        if self._ground_calls >= self._options.max_ground_calls:
            limit = f"the limit of {self._options.max_ground_calls} ground calls at once is reached"
            return grpc.StatusCode.RESOURCE_EXHAUSTED, limit
        self._ground_calls += 1
        try:
            await self.ready.wait()
            loop, pieces = asyncio.get_running_loop(), GROUND_CALLS[call.name](request)
            work = partial(loop.run_in_executor, self._ground_workers, next, pieces, _FINISHED)
            while (response := await work()) is not _FINISHED:
                if response is not None:
                    await self._write(response, context)
        except TimeoutError:
            return grpc.StatusCode.DEADLINE_EXCEEDED, "the answer was not read"
        except BadInput as error:
            return grpc.StatusCode.INVALID_ARGUMENT, str(error)
        except Exception:
            structlog.get_logger().exception("ground call failed", call=call.name)
            return grpc.StatusCode.INTERNAL, _INTERNAL
        finally:
            self._ground_calls -= 1
        return grpc.StatusCode.OK, ""


def _codec(call: Call) -> tuple[Any, Any]:
    return call.request.FromString, call.response.SerializeToString
