"""Certificates and tokens, as a caller presents them."""

import ipaddress
import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from gncd.errors import BadInput
from gncd.stream.transport import CLIENT_OPTIONS, split_address


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def read_token(path: Path | str | None, variable: str) -> str | None:
    """From the file, or else from the environment. No error ever shows it."""
    token = (
        Path(path).read_bytes().decode("utf-8-sig", "replace") if path else os.environ.get(variable)
    )
    if token is not None and not (
        (token := token.strip()).isascii() and token.isprintable() and token
    ):
        raise BadInput(str(path or variable), "must hold a token of printable ASCII, on one line")
    return token


def read_pem(ca: Path | None, cert: Path | None, key: Path | None) -> tuple[bytes | None, ...]:
    """Checked here, because gRPC does not say what is wrong with them."""
    if bool(cert) != bool(key):
        raise BadInput(str(cert or key), "a certificate and its key come together")
    contents = tuple(path.read_bytes() if path else None for path in (ca, cert, key))
    context, at_fault = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), ca
    try:
        if ca:
            context.load_verify_locations(ca)
        if at_fault := cert:
            context.load_cert_chain(cert, key, password="")
    except ssl.SSLError as error:
        raise BadInput(
            str(at_fault), f"is not usable PEM, or not that of its key: {error.reason}"
        ) from None
    return contents


@dataclass(frozen=True)
class Credentials:
    """With `ca` the connection is TLS, and with `cert` and `key` it is mutual."""

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None
    token: str | None = field(default=None, repr=False)

    @classmethod
    def from_environment(cls) -> "Credentials":
        """From GNC_CA, GNC_CERT, GNC_KEY, and GNC_TOKEN or GNC_TOKEN_FILE."""
        ca, cert, key = (
            Path(value) if (value := os.environ.get(f"GNC_{name}")) else None
            for name in ("CA", "CERT", "KEY")
        )
        return cls(ca, cert, key, read_token(os.environ.get("GNC_TOKEN_FILE"), "GNC_TOKEN"))

    @property
    def metadata(self) -> tuple[tuple[str, str], ...]:
        """What each call carries: the token, if there is one."""
        return (("authorization", f"Bearer {self.token}"),) if self.token else ()

    def channel(self, address: str, api: Any = grpc) -> Any:
        """`api` is `grpc` or `grpc.aio`."""
        host = split_address(address, "address")[0]
        if self.ca:
            ca, cert, key = read_pem(self.ca, self.cert, self.key)
            return api.secure_channel(
                address, grpc.ssl_channel_credentials(ca, key, cert), CLIENT_OPTIONS
            )
        if self.cert or (self.token and not is_loopback(host)):
            raise BadInput(address, "a certificate or a token is not sent without TLS; name the CA")
        return api.insecure_channel(address, CLIENT_OPTIONS)
