"""The servers that offer a service, and the connections to them."""

import asyncio
import inspect
import threading
from dataclasses import dataclass, field
from typing import Any

from gncd.stream.credentials import Credentials
from gncd.stream.transport import split_addresses

_CONNECTIONS_PER_SHARER = 8


@dataclass(eq=False)
class Connection:
    index: int  # of its address
    address: str
    channel: Any
    calls: int = 0
    failed: bool = False


@dataclass
class Replicas:
    """The address that last worked is tried first.

    One address may be a balancer of connections, with many servers behind it. So calls are spread
    over connections: each of the first eight has its own, and a thousand share about ninety.
    """

    addresses: list[str]
    credentials: Credentials
    api: Any  # grpc or grpc.aio
    step_timeout_s: float = 60.0
    retry_for_s: float = 30.0
    _current: int = 0
    _open: list[Connection] = field(default_factory=list)
    _closing: set[asyncio.Future[None]] = field(default_factory=set)
    _lock: Any = field(default_factory=threading.RLock)

    @classmethod
    def at(cls, addresses: str, credentials: Credentials, api: Any) -> "Replicas":
        replicas = cls(split_addresses(addresses), credentials, api)
        replicas.retry_for_s = cls.retry_for_s if len(replicas.addresses) > 1 else 5.0
        for index in range(len(replicas.addresses)):  # checks it, and does not yet connect
            replicas._dial(index)
        return replicas

    def take(self) -> Connection:
        """For one call, after which it is given back."""
        with self._lock:
            usable = self._usable(self._current)
            least = min(usable, key=lambda one: one.calls, default=None)
            if least is None or least.calls > len(usable) // _CONNECTIONS_PER_SHARER:
                least = self._dial(self._current)
            least.calls += 1
            return least

    def give_back(self, connection: Connection, failed: bool = False) -> None:
        """After a failure the next call goes to the next address, and by a new connection."""
        with self._lock:
            connection.calls -= 1
            if failed:
                connection.failed = True
                self._current = (connection.index + 1) % len(self.addresses)
            spare = connection.failed or len(self._usable(connection.index)) > 1
            if spare and not connection.calls and connection in self._open:
                self._hang_up(connection)

    def close(self) -> list[asyncio.Future[None]]:
        """Under asyncio, what it gives is to be awaited."""
        with self._lock:
            for connection in self._open[:]:
                self._hang_up(connection)
        return list(self._closing)

    def _usable(self, index: int) -> list[Connection]:
        return [one for one in self._open if one.index == index and not one.failed]

    def _dial(self, index: int) -> Connection:
        address = self.addresses[index]
        self._open.append(Connection(index, address, self.credentials.channel(address, self.api)))
        return self._open[-1]

    def _hang_up(self, connection: Connection) -> None:
        self._open.remove(connection)
        if inspect.isawaitable(closing := connection.channel.close()):
            self._closing.add(task := asyncio.ensure_future(closing))
            task.add_done_callback(self._closing.discard)
