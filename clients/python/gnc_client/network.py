"""Reaches the services over gRPC."""

import math
import threading
from collections.abc import Generator
from queue import SimpleQueue
from time import monotonic
from typing import Any
from weakref import WeakSet

import grpc

from gncd.errors import BadInput, Unreachable
from gncd.wire.catalogue import Call, Contract
from gncd.wire.transport import CLIENT_OPTIONS

_WATCH_INTERVAL_S = 0.05


def translate(error: Any, address: str) -> Exception:
    if error.code() is grpc.StatusCode.INVALID_ARGUMENT:
        field, colon, cause = error.details().partition(": ")
        return BadInput(field, cause) if colon else BadInput("", field)
    if error.code() is grpc.StatusCode.UNIMPLEMENTED:
        return Unreachable(f"the server at {address} does not offer this service")
    if "failed to connect" in error.details():
        return Unreachable(f"cannot connect to {address}: {error.details().rpartition(': ')[2]}")
    return Unreachable(f"{address} answered {error.code().name}: {error.details()}")


class NetworkLink:
    def __init__(self, channel: grpc.Channel, call: Call, address: str) -> None:
        self.deadline = math.inf
        self._address = address
        self._requests: SimpleQueue[Any] = SimpleQueue()
        method = channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        self._responses: Any = method(iter(self._requests.get, None))

    def send(self, request: Any) -> None:
        self._requests.put(request)

    def receive(self, timeout_s: float) -> Any:
        self.deadline = monotonic() + timeout_s
        try:
            return next(self._responses)
        except StopIteration:
            raise Unreachable(f"{self._address} ended the stream") from None
        except grpc.RpcError as error:
            if monotonic() >= self.deadline:
                raise Unreachable(f"{self._address} gave no reply within {timeout_s:g} s") from None
            raise translate(error, self._address) from None
        finally:
            self.deadline = math.inf

    def close(self) -> None:
        self._requests.put(None)
        self._responses.cancel()


class NetworkTransport:
    def __init__(self, address: str) -> None:
        self._address = address
        self._channel = grpc.insecure_channel(address, CLIENT_OPTIONS)
        self._links: WeakSet[NetworkLink] = WeakSet()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._watch_deadlines, daemon=True).start()

    def link(self, contract: Contract) -> NetworkLink:
        link = NetworkLink(self._channel, contract.stream, self._address)
        with self._lock:
            self._links.add(link)
        return link

    def ground_call(self, call: Call, request: Any, timeout_s: float) -> Generator[Any, None, None]:
        method = self._channel.unary_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        responses = method(request, timeout=timeout_s)
        try:
            yield from responses
        except grpc.RpcError as error:
            raise translate(error, self._address) from None
        finally:
            responses.cancel()

    def close(self) -> None:
        self._closed.set()
        self._channel.close()

    def _watch_deadlines(self) -> None:
        """gRPC has deadlines for whole calls only, and a flight is one call."""
        while not self._closed.wait(_WATCH_INTERVAL_S):
            with self._lock:
                late = [link for link in self._links if link.deadline <= monotonic()]
            for link in late:
                link.close()
