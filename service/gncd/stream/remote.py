"""A stream to a service elsewhere, under asyncio, that moves to another server when one goes."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Any

import grpc

from gncd.codec.services import CODECS
from gncd.errors import BadInput, Unreachable
from gncd.stream.contracts import Call, Contract
from gncd.stream.credentials import Credentials
from gncd.stream.failover import Attempts, ReplayLog, check_resumed
from gncd.stream.transport import split_addresses, translate

OPEN_TIMEOUT_S = 600.0  # a server's first start compiles its kernels


@dataclass
class Replicas:
    """Servers that offer the same service. The one that last worked is tried first."""

    addresses: list[str]
    channels: list[Any]
    metadata: tuple[tuple[str, str], ...]
    step_timeout_s: float = 60.0
    retry_for_s: float = 30.0
    current: int = 0

    @classmethod
    def at(cls, addresses: str, credentials: Credentials, api: Any) -> "Replicas":
        each = split_addresses(addresses)
        replicas = cls(
            each, [credentials.channel(address, api) for address in each], credentials.metadata
        )
        replicas.retry_for_s = cls.retry_for_s if len(each) > 1 else 5.0
        return replicas

    def pass_over(self, index: int) -> None:
        self.current = (index + 1) % len(self.addresses)


class RemoteSession:
    def __init__(self, call: Call, replicas: Replicas) -> None:
        self._method, self._replicas = call, replicas
        self._replay_log: ReplayLog | None = None
        self._call: Any = None
        self._index = 0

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
                self.close()
                self._replicas.pass_over(self._index)
                await asyncio.sleep(attempts.pause_after(error))
            except asyncio.CancelledError:
                self.close()  # the reply may yet come, and must not be taken for the next one
                raise
        if replay_log:
            replay_log.note(request, response, monotonic() - started)
        elif request.HasField("open") and response.HasField("accepted"):
            self._replay_log = ReplayLog(request)
        return response

    def close(self) -> None:
        if self._call is not None:
            self._call.cancel()
        self._call = None

    async def _connect(self) -> None:
        call, self._index = self._method, self._replicas.current
        method = self._replicas.channels[self._index].stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._call = method(metadata=self._replicas.metadata)
        for request in (
            [self._replay_log.opening, *self._replay_log.since] if self._replay_log else []
        ):
            check_resumed(await self._exchange(request))

    async def _exchange(self, request: Any) -> Any:
        address = self._replicas.addresses[self._index]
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
