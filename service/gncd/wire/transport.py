"""The gRPC options on which clients and servers must agree."""

MAX_MESSAGE_BYTES = 256 * 2**20
PING_MS = 10_000

_SIZES = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
]

CLIENT_OPTIONS = [
    *_SIZES,
    ("grpc.keepalive_time_ms", PING_MS),
    ("grpc.keepalive_timeout_ms", PING_MS),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.enable_http_proxy", 0),
]

SERVER_OPTIONS = [
    *_SIZES,
    # Without this a second server shares a port that is in use, and gets half of its streams.
    ("grpc.so_reuseport", 0),
    # A server drops a client that pings faster than it allows.
    ("grpc.http2.min_ping_interval_without_data_ms", PING_MS // 2),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.keepalive_time_ms", 3 * PING_MS),
]
