"""Who may call: TLS, client certificates and a bearer token."""

import hashlib
import hmac
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from gncd.errors import BadInput
from gncd.stream.credentials import Credentials, is_loopback, read_pem

_OPEN_TO_ALL = "/grpc.health.v1.Health/"


@dataclass(frozen=True)
class Auth:
    cert: Path | None = None
    key: Path | None = None
    client_ca: Path | None = None
    remote_ca: Path | None = None
    token: str | None = field(default=None, repr=False)
    insecure: bool = False

    def check_exposure(self, host: str) -> None:
        if self.client_ca and not self.cert:
            raise BadInput("--tls-client-ca", "needs --tls-cert and --tls-key")
        if not (
            is_loopback(host) or self.insecure or (self.cert and (self.client_ca or self.token))
        ):
            raise BadInput(
                "--listen",
                f"{host} is beyond loopback, which takes --tls-cert with "
                "--tls-client-ca or a token; or else --insecure",
            )

    def add_port(self, server: grpc.aio.Server, address: str) -> int:
        ca, cert, key = read_pem(self.client_ca, self.cert, self.key)
        if not (cert and key):
            return server.add_insecure_port(address)
        return server.add_secure_port(
            address, grpc.ssl_server_credentials([(key, cert)], ca, bool(ca))
        )

    def interceptors(self, on_refusal: Callable[[], None]) -> list[Any]:
        return [_TokenCheck(self.token, on_refusal)] if self.token else []

    @property
    def as_caller(self) -> Credentials:
        """FlightLoop presents this server's own certificate and token to the others."""
        if self.remote_ca:
            return Credentials(self.remote_ca, self.cert, self.key, self.token)
        return Credentials(token=self.token)


class _TokenCheck(grpc.aio.ServerInterceptor):
    """Digests are compared, so that the time tells nothing of the token's length either."""

    def __init__(self, token: str, on_refusal: Callable[[], None]) -> None:
        self._on_refusal = on_refusal
        self._expected = hashlib.sha256(f"Bearer {token}".encode()).digest()

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        given = str(dict(handler_call_details.invocation_metadata).get("authorization", ""))
        known = hmac.compare_digest(
            hashlib.sha256(given.encode(errors="replace")).digest(), self._expected
        )
        if known or handler_call_details.method.startswith(_OPEN_TO_ALL):
            return await continuation(handler_call_details)
        self._on_refusal()
        return grpc.stream_stream_rpc_method_handler(_refuse)


async def _refuse(_requests: Any, context: Any) -> None:
    await context.abort(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")
