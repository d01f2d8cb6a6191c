"""What clients and servers must agree on: gRPC options, addresses and statuses."""

from typing import Any

import grpc

from gncd.errors import BadInput, Busy, Refused, Unreachable

MAX_MESSAGE_BYTES = 256 * 2**20
PING_MS = 10_000

CLIENT_OPTIONS = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.keepalive_time_ms", PING_MS),
    ("grpc.keepalive_timeout_ms", PING_MS),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.ping_timeout_ms", PING_MS),
    ("grpc.enable_http_proxy", 0),
    # A server that has come back must be found soon.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
    ("grpc.use_local_subchannel_pool", 1),
]

_WORTH_RETRYING = "UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED", "UNKNOWN"


def server_options(max_request_bytes: int = MAX_MESSAGE_BYTES) -> list[tuple[str, int]]:
    return [
        ("grpc.max_receive_message_length", max_request_bytes),
        ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
        # Without this a second server shares a port that is in use, and gets half of its streams.
        ("grpc.so_reuseport", 0),
        # A server drops a client that pings faster than it allows.
        ("grpc.http2.min_ping_interval_without_data_ms", PING_MS // 2),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.keepalive_time_ms", 3 * PING_MS),
    ]


def split_address(address: str, flag: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) < 65536):
        raise BadInput(flag, f"'{address}' is not HOST:PORT")
    return host, int(port)


def split_addresses(addresses: str) -> list[str]:
    return [address.strip() for address in addresses.split(",")]


def translate(error: Any, address: str) -> Exception:
    code, details = error.code(), error.details() or ""
    if code is grpc.StatusCode.INVALID_ARGUMENT:
        field, colon, cause = details.partition(": ")
        return BadInput(field, cause) if colon else BadInput("", field)
    if code is grpc.StatusCode.UNIMPLEMENTED:
        return Refused(f"the server at {address} does not offer this service")
    if "failed to connect" in details:
        return Unreachable(f"cannot connect to {address}: {details.rpartition(': ')[2]}")
    kind = Unreachable if code.name in _WORTH_RETRYING else Refused
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and "larger than max" not in details:
        kind = Busy
    return kind(f"{address} answered {code.name}: {details}")
