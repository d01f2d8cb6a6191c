"""Takes the ports that the flags name, or says why it cannot."""

import os
import socket
from collections.abc import Callable
from typing import Any

from prometheus_client import start_http_server

from gncd.errors import BadInput
from gncd.stream.transport import split_address


def bind(flag: str, address: str, listen: Callable[[str, int], int]) -> str:
    """The address with its real port. A plain socket is tried first, for it says what is wrong."""
    host, port = split_address(address, flag)
    bare_host = host.strip("[]")
    try:
        listening_socket(bare_host, port).close()
        return f"{host}:{listen(bare_host, port)}"
    except (OSError, RuntimeError) as error:
        if getattr(error, "filename", None):  # a certificate, and not the port
            raise
        number = getattr(error, "errno", None) or 0
        why = os.strerror(number) if number > 0 else str(error)
        raise BadInput(flag, f"cannot listen on {address}: {why}") from None


def listening_socket(host: str, port: int) -> socket.socket:
    """As in gRPC, `::` takes IPv4 too."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    both = host == "::" and socket.has_dualstack_ipv6()
    return socket.create_server(
        (host, port), family=family, backlog=socket.SOMAXCONN, dualstack_ipv6=both
    )


def expose_metrics(address: str | None, registry: Any) -> str | None:
    def listen(host: str, port: int) -> int:
        return int(start_http_server(port, host, registry)[0].server_port)

    return address and bind("--metrics", address, listen)
