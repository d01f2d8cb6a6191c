"""FlightLoop's streams to services in other processes."""

import asyncio
from typing import Any

import grpc

from gncd.errors import Unreachable
from gncd.wire.catalogue import CONTRACTS


class RemoteSession:
    def __init__(self, name: str, address: str, channel: grpc.aio.Channel) -> None:
        call = CONTRACTS[name].stream
        self._where = f"the {name} service at {address}"
        method = channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._call = method()

    async def handle(self, request: Any) -> Any:
        try:
            await self._call.write(request)
            response = await self._call.read()
        except (grpc.aio.AioRpcError, asyncio.InvalidStateError):
            response = grpc.aio.EOF
        if response is grpc.aio.EOF:
            raise Unreachable(f"{self._where} is unavailable: {await self._call.details()}")
        return response

    def close(self) -> None:
        self._call.cancel()
