"""Reaches the services over gRPC, on whichever of several servers answers."""

import math
import threading
from collections.abc import Generator
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any
from weakref import WeakSet

import grpc

from gncd.cancellation import check_cancelled, when_cancelled
from gncd.errors import Unreachable
from gncd.stream.contracts import FLEET, Call, Contract
from gncd.stream.credentials import Credentials
from gncd.stream.failover import Attempts, ReplayLog, check_matched, check_resumed
from gncd.stream.remote import OPEN_TIMEOUT_S
from gncd.stream.replicas import Replicas
from gncd.stream.transport import translate

_WATCH_INTERVAL_S = 0.05


class _Rpc:
    """One gRPC stream to one server."""

    def __init__(self, call: Call, replicas: Replicas) -> None:
        self.deadline, self._replicas, self._connection = math.inf, replicas, replicas.take()
        self.address, self._requests = self._connection.address, SimpleQueue[Any]()
        self._open = threading.Lock()  # taken by the first to close it
        method = self._connection.channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._responses: Any = method(
            iter(self._requests.get, None), metadata=replicas.credentials.metadata
        )

    def send(self, request: Any) -> None:
        self._requests.put(request)

    def receive(self, timeout_s: float) -> Any:
        self.deadline, address = monotonic() + timeout_s, self.address
        try:
            return next(self._responses)
        except StopIteration:
            raise Unreachable(f"{address} ended the stream") from None
        except grpc.RpcError as error:
            if monotonic() >= self.deadline:
                raise Unreachable(f"{address} gave no reply within {timeout_s:g} s") from None
            raise translate(error, address) from None
        finally:
            self.deadline = math.inf

    def cancel(self) -> None:
        self._requests.put(None)
        self._responses.cancel()

    def close(self, failed: bool = False) -> None:
        if self._open.acquire(blocking=False):
            self.cancel()
            self._replicas.give_back(self._connection, failed)


class NetworkLink:
    """When its server goes, it opens the flight on the next and sends again what that lacks."""

    def __init__(self, call: Call, transport: "NetworkTransport") -> None:
        self._call, self._transport = call, transport
        self._replay_log: ReplayLog | None = None
        self.rpc: _Rpc | None = None
        self._closed = False

    def send(self, request: Any) -> None:
        if self._closed:
            raise RuntimeError("the stream is closed")
        self._request, self._sent = request, monotonic()
        if self.rpc:
            self.rpc.send(self._replay_log.marked(request) if self._replay_log else request)

    def receive(self, timeout_s: float) -> Any:
        request, attempts = self._request, self._transport.attempts(bool(self._replay_log))
        while True:
            try:
                response = self._reply(self.rpc or self._resume(timeout_s), request, timeout_s)
                break
            except Unreachable as error:
                self._hang_up(failed=not self._closed)
                if self._closed:
                    raise
                sleep(attempts.pause_after(error))
        if self._replay_log:
            self._replay_log = self._replay_log.after(request, response, monotonic() - self._sent)
        elif response.HasField("accepted"):
            self._replay_log = ReplayLog.of(request)
        return response

    def mark(self) -> ReplayLog | None:
        return self._replay_log

    def rewind(self, mark: ReplayLog | None) -> None:
        self._hang_up()
        self._replay_log = mark

    def close(self) -> None:
        self._closed = True
        self._hang_up()

    def _hang_up(self, failed: bool = False) -> None:
        rpc, self.rpc = self.rpc, None
        if rpc:
            rpc.close(failed)

    def _resume(self, timeout_s: float) -> _Rpc:
        """On a new stream, up to and with the request that is waiting."""
        if self._closed:
            raise Unreachable("the stream is closed")
        rpc = self.rpc = self._transport.rpc(self._call)
        missed = [self._replay_log.opening, *self._replay_log.since] if self._replay_log else []
        for request in missed:
            rpc.send(request)
        for request in missed:
            limit_s = OPEN_TIMEOUT_S if request.HasField("open") else timeout_s
            check_resumed(self._reply(rpc, request, limit_s))
        self.send(self._request)
        return rpc

    def _reply(self, rpc: _Rpc, request: Any, timeout_s: float) -> Any:
        response, address = rpc.receive(timeout_s), rpc.address
        if response.WhichOneof("outcome"):
            check_matched(request, response, address)
            return response
        if self._replay_log and request is self._request and not request.HasField("undo"):
            self._replay_log = ReplayLog.of(self._replay_log.opening, response.checkpoint)
        raise Unreachable(f"{address}: the server is stopping")


class NetworkTransport:
    def __init__(self, addresses: str, credentials: Credentials) -> None:
        self.replicas = Replicas.at(addresses, credentials, grpc)
        self._links, self._rpcs = WeakSet[NetworkLink](), WeakSet[_Rpc]()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._watch_deadlines, daemon=True).start()

    def link(self, contract: Contract) -> NetworkLink:
        self._check_open()
        link = NetworkLink(contract.stream, self)
        with self._lock:
            self._links.add(link)
        return link

    def fleet_link(self) -> _Rpc:
        self._check_open()
        return self.rpc(FLEET)

    def rpc(self, call: Call) -> _Rpc:
        rpc = _Rpc(call, self.replicas)
        with self._lock:
            self._rpcs.add(rpc)
        return rpc

    def attempts(self, resuming: bool) -> Attempts:
        return Attempts(len(self.replicas.addresses), self.replicas.retry_for_s * resuming)

    def ground_call(self, call: Call, request: Any, timeout_s: float) -> Generator[Any, None, None]:
        """The next server is tried only while nothing of the answer has come."""
        replicas, answered = self.replicas, False
        attempts, deadline = self.attempts(resuming=False), monotonic() + timeout_s
        while True:
            self._check_open()
            connection, failed = replicas.take(), False
            method = connection.channel.unary_stream(
                call.path, call.request.SerializeToString, call.response.FromString
            )
            responses = method(
                request, timeout=deadline - monotonic(), metadata=replicas.credentials.metadata
            )
            try:
                when_cancelled(responses.cancel)
                for response in responses:
                    answered = True
                    yield response
                return
            except grpc.RpcError as failure:
                check_cancelled()
                error = translate(failure, connection.address)
                if answered or not isinstance(error, Unreachable):
                    raise error from None
                failed = True
                attempts.pause_after(error)
            finally:
                responses.cancel()
                replicas.give_back(connection, failed)

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            for link in self._links:
                link.close()
            for rpc in self._rpcs:
                rpc.close()
        self.replicas.close()

    def _check_open(self) -> None:
        if self._closed.is_set():
            raise ValueError("the client is closed")

    def _watch_deadlines(self) -> None:
        """gRPC has deadlines for whole calls only, and a flight is one call."""
        while not self._closed.wait(_WATCH_INTERVAL_S):
            with self._lock:
                rpcs = list(self._rpcs)
            for rpc in rpcs:
                if rpc.deadline <= monotonic():
                    rpc.cancel()
