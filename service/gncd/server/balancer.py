"""Gives each connection to the worker that has the fewest, and passes its bytes both ways.

The kernel can share a port among processes, but by a hash, so two fleets would meet on one of two
workers half of the time. And gRPC cannot take over a connection that another process accepted.
TLS ends in the worker.
"""

import asyncio
import socket
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from gncd.server.ports import bind, listening_socket
from gncd.server.worker_process import WorkerProcess

_RETRY_S = 0.05
_LAST_BYTES_S = 10.0  # for a peer to read what is left, once the other has gone


class Balancer:
    """Connections wait in the port's backlog until it is started."""

    def __init__(self, flag: str, address: str, worker_port: str) -> None:
        self.address = bind(flag, address, self._listen)
        self.connections = Counter[WorkerProcess]()
        self._worker_port, self._turn = worker_port, 0
        self._relays: set[asyncio.Task[None]] = set()
        self._server: asyncio.Server | None = None

    def _listen(self, host: str, port: int) -> int:
        self._socket = listening_socket(host, port)
        return int(self._socket.getsockname()[1])

    async def start(self, workers: Sequence[WorkerProcess]) -> None:
        """`workers` may change afterwards."""
        self._workers = workers
        self._server = await asyncio.get_running_loop().create_server(
            lambda: _End(self._accept), sock=self._socket, backlog=socket.SOMAXCONN
        )

    def refuse_more(self) -> None:
        (self._server or self._socket).close()

    async def flushed(self, timeout_s: float) -> None:
        if self._relays:
            await asyncio.wait(self._relays, timeout=timeout_s)

    def _accept(self, client: "_End") -> None:
        self._relays.add(relay := asyncio.create_task(self._relay(client)))
        relay.add_done_callback(self._relays.discard)

    async def _relay(self, client: "_End") -> None:
        while self._server and self._server.is_serving():
            for worker in self._in_order():
                self.connections[worker] += 1
                try:
                    with suppress(OSError):  # it has just died, or is stopping
                        await client.relay_to(worker.port(self._worker_port))
                        return
                finally:
                    self.connections -= Counter([worker])
            await asyncio.sleep(_RETRY_S)
        client.transport.close()

    def _in_order(self) -> list[WorkerProcess]:
        """Those with equal numbers take turns."""
        self._turn = (self._turn + 1) % max(len(self._workers), 1)
        turns = [*self._workers[self._turn :], *self._workers[: self._turn]]
        return sorted(turns, key=lambda worker: (not worker.responsive, self.connections[worker]))


class _End(asyncio.Protocol):
    """One of a relay's two connections. It is read only as fast as the other can be written."""

    def __init__(self, on_connection: Callable[["_End"], None]) -> None:
        self._on_connection, self._closed = on_connection, asyncio.Event()
        self._other: Any = None  # its transport
        self._early = b""

    async def relay_to(self, port: int) -> None:
        """Returns when both connections have closed."""
        loop = asyncio.get_running_loop()
        _, worker = await loop.create_connection(lambda: _End(self._join), "127.0.0.1", port)
        closings = [asyncio.create_task(end._closed.wait()) for end in (self, worker)]
        await asyncio.wait(closings, return_when=asyncio.FIRST_COMPLETED)
        for end in self, worker:
            end.transport.close()
        await asyncio.wait(closings, timeout=_LAST_BYTES_S)
        for end in self, worker:
            if not end._closed.is_set():
                end.transport.abort()

    def _join(self, worker: "_End") -> None:
        self._other, worker._other = worker.transport, self.transport
        self.transport.resume_reading()
        self._other.write(self._early)
        self._early = b""

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._on_connection(self)

    def data_received(self, data: bytes) -> None:
        if self._other is None:
            self._early = data
            self.transport.pause_reading()
        elif not self._other.is_closing():
            self._other.write(data)

    def pause_writing(self) -> None:
        self._other.pause_reading()

    def resume_writing(self) -> None:
        self._other.resume_reading()

    def connection_lost(self, _error: Exception | None) -> None:
        self._closed.set()
