"""Reaches the services over gRPC, on whichever of several servers answers."""

import math
import threading
from collections.abc import Generator
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any
from weakref import WeakSet

import grpc

from gncd.errors import Unreachable
from gncd.stream.contracts import Call, Contract
from gncd.stream.credentials import Credentials
from gncd.stream.failover import Attempts, ReplayLog, check_resumed
from gncd.stream.remote import OPEN_TIMEOUT_S, Replicas
from gncd.stream.transport import translate

_WATCH_INTERVAL_S = 0.05


class _Connection:
    """One gRPC stream to one server."""

    def __init__(self, call: Call, replicas: Replicas) -> None:
        self.deadline, self.index = math.inf, replicas.current
        self.address = replicas.addresses[self.index]
        self.requests: SimpleQueue[Any] = SimpleQueue()
        method = replicas.channels[self.index].stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._responses: Any = method(iter(self.requests.get, None), metadata=replicas.metadata)

    def receive(self, timeout_s: float) -> Any:
        self.deadline = monotonic() + timeout_s
        try:
            return next(self._responses)
        except StopIteration:
            raise Unreachable(f"{self.address} ended the stream") from None
        except grpc.RpcError as error:
            if monotonic() >= self.deadline:
                raise Unreachable(f"{self.address} gave no reply within {timeout_s:g} s") from None
            raise translate(error, self.address) from None
        finally:
            self.deadline = math.inf

    def close(self) -> None:
        self.requests.put(None)
        self._responses.cancel()


class NetworkLink:
    """When its server goes, it opens the flight on the next and sends again what that lacks."""

    def __init__(self, call: Call, replicas: Replicas) -> None:
        self._call, self._replicas = call, replicas
        self._replay_log: ReplayLog | None = None
        self.connection = _Connection(call, replicas)
        self._closed = False

    def send(self, request: Any) -> None:
        if self._closed:
            raise RuntimeError("the stream is closed")
        self._request, self._sent = request, monotonic()
        self.connection.requests.put(
            self._replay_log.marked(request) if self._replay_log else request
        )

    def receive(self, timeout_s: float) -> Any:
        try:
            response = self._reply(timeout_s)
        except Unreachable as error:
            response = self._elsewhere(error, timeout_s)
        if self._replay_log:
            self._replay_log.note(self._request, response, monotonic() - self._sent)
        elif response.HasField("accepted"):
            self._replay_log = ReplayLog(self._request)
        return response

    def close(self) -> None:
        self._closed = True
        self.connection.close()

    def _reply(self, timeout_s: float, caught_up: bool = True) -> Any:
        response = self.connection.receive(timeout_s)
        if response.WhichOneof("outcome"):
            return response
        if self._replay_log and caught_up:
            self._replay_log.restart(response.checkpoint)
        raise Unreachable(f"{self.connection.address}: the server is stopping")

    def _elsewhere(self, error: Unreachable, timeout_s: float) -> Any:
        replay_log = self._replay_log
        attempts = Attempts(
            len(self._replicas.addresses), self._replicas.retry_for_s if replay_log else 0
        )
        while not self._closed:
            self.connection.close()
            self._replicas.pass_over(self.connection.index)
            sleep(attempts.pause_after(error))
            self.connection = _Connection(self._call, self._replicas)
            missed = [replay_log.opening, *replay_log.since] if replay_log else []
            try:
                for request in missed:
                    self.connection.requests.put(request)
                for request in missed:
                    check_resumed(
                        self._reply(
                            OPEN_TIMEOUT_S if request.HasField("open") else timeout_s, False
                        )
                    )
                self.send(self._request)
                return self._reply(timeout_s)
            except Unreachable as later:
                error = later
        raise error


class NetworkTransport:
    def __init__(self, addresses: str, credentials: Credentials) -> None:
        self.replicas = Replicas.at(addresses, credentials, grpc)
        self._links: WeakSet[NetworkLink] = WeakSet()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._watch_deadlines, daemon=True).start()

    def link(self, contract: Contract) -> NetworkLink:
        link = NetworkLink(contract.stream, self.replicas)
        with self._lock:
            self._links.add(link)
        return link

    def ground_call(self, call: Call, request: Any, timeout_s: float) -> Generator[Any, None, None]:
        """The next server is tried only while nothing of the answer has come."""
        replicas, answered = self.replicas, False
        attempts, deadline = Attempts(len(replicas.addresses), 0), monotonic() + timeout_s
        while True:
            index = replicas.current
            method = replicas.channels[index].unary_stream(
                call.path, call.request.SerializeToString, call.response.FromString
            )
            responses = method(request, timeout=deadline - monotonic(), metadata=replicas.metadata)
            try:
                for response in responses:
                    answered = True
                    yield response
                return
            except grpc.RpcError as failure:
                error = translate(failure, replicas.addresses[index])
                if answered or not isinstance(error, Unreachable):
                    raise error from None
                replicas.pass_over(index)
                attempts.pause_after(error)
            finally:
                responses.cancel()

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            for link in self._links:
                link.close()
        for channel in self.replicas.channels:
            channel.close()

    def _watch_deadlines(self) -> None:
        """gRPC has deadlines for whole calls only, and a flight is one call."""
        while not self._closed.wait(_WATCH_INTERVAL_S):
            with self._lock:
                connections = [link.connection for link in self._links]
            for connection in connections:
                if connection.deadline <= monotonic():
                    connection.close()
