"""A stream to a service elsewhere, under asyncio, that moves to another server when one goes."""

import asyncio
from contextlib import suppress
from time import monotonic
from typing import Any

import grpc

from gncd.codec.services import CODECS
from gncd.errors import BadInput, Unreachable
from gncd.stream.contracts import Call, Contract
from gncd.stream.failover import Attempts, ReplayLog, check_matched, check_resumed
from gncd.stream.replicas import Replicas
from gncd.stream.transport import translate

OPEN_TIMEOUT_S = 600.0  # a server's first start compiles its kernels


class RemoteSession:
    """A request that is interrupted counts as not made: the flight resumes from before it."""

    def __init__(self, call: Call, replicas: Replicas) -> None:
        self._method, self._replicas = call, replicas
        self._replay_log: ReplayLog | None = None
        self._call: Any = None

    async def handle(self, request: Any) -> Any:
        replay_log = self._replay_log
        attempts = Attempts(
            len(self._replicas.addresses), self._replicas.retry_for_s if replay_log else 0
        )
        while True:
            try:
                if self._call is None:
                    await self._connect()
                started = monotonic()
                response = await self._exchange(
                    replay_log.marked(request) if replay_log else request
                )
                break
            except Unreachable as error:
                self.close(failed=True)
                await asyncio.sleep(attempts.pause_after(error))
            except BaseException:
                self.close()  # the reply may yet come, and must not be taken for the next one
                raise
        if replay_log:
            self._replay_log = replay_log.after(request, response, monotonic() - started)
        elif request.HasField("open") and response.HasField("accepted"):
            self._replay_log = ReplayLog.of(request)
        return response

    def close(self, failed: bool = False) -> None:
        call, self._call = self._call, None
        if call is not None:
            call.cancel()
            self._replicas.give_back(self._connection, failed)

    async def _connect(self) -> None:
        call, replay_log = self._method, self._replay_log
        self._connection = self._replicas.take()
        method = self._connection.channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._call = method(metadata=self._replicas.credentials.metadata)
        for request in [replay_log.opening, *replay_log.since] if replay_log else []:
            check_resumed(await self._exchange(request))

    async def _exchange(self, request: Any) -> Any:
        address = self._connection.address
        timeout_s = OPEN_TIMEOUT_S if request.HasField("open") else self._replicas.step_timeout_s
        try:
            async with asyncio.timeout(timeout_s):
                # A write that fails is followed by a read, which gives the status.
                with suppress(asyncio.InvalidStateError):
                    await self._call.write(request)
                response = await self._call.read()
        except TimeoutError:
            raise Unreachable(f"{address} gave no reply within {timeout_s:g} s") from None
        except grpc.aio.AioRpcError as error:
            # grpc.aio calls a write to a dying connection INTERNAL.
            lost = "Internal error from Core" in (error.details() or "")
            raise (
                Unreachable(f"{address} has gone") if lost else translate(error, address)
            ) from None
        if response is grpc.aio.EOF or not response.WhichOneof("outcome"):
            raise Unreachable(f"{address} ended the stream: the server is stopping")
        check_matched(request, response, address)
        return response


class RemoteEndpoint(RemoteSession):
    """A remote service as FlightLoop sees it: model values become messages here, and back."""

    def __init__(self, contract: Contract, replicas: Replicas) -> None:
        super().__init__(contract.stream, replicas)
        self._codec = CODECS[contract.name]

    async def take(self, step: Any, result: Any) -> Any:
        request, codec = self._method.request(), self._codec
        codec.write_step(request.step, step)
        response = await self.handle(request)
        if response.HasField("rejection"):
            rejection = response.rejection
            raise BadInput(rejection.field.removeprefix("step").lstrip("."), rejection.cause)
        result.CopyFrom(response.result)
        return codec.read_result(response.result)
