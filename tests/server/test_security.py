import os
from dataclasses import replace

import grpc
import pytest
import trustme

from gnc_client import BadInput, Credentials, Refused, connect
from gnc_client.launch import ServerProcess
from gncd.server.auth import Auth
from gncd.server.options import Options
from gncd.server.probe import is_serving
from gncd.stream.contracts import CONTRACTS, FLEET
from gncd.v1.flight_loop_pb2 import FlightLoopSettings, SensorFrame
from helpers import command, eventually

TOKEN = "a-token-for-tests"
PATHS = [
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
    FLEET.path,
    *(
        call.path
        for contract in CONTRACTS.values()
        for call in (contract.stream, *contract.ground_calls.values())
    ),
]


def issued(folder):
    authority = trustme.CA()
    leaf, credentials = (
        authority.issue_cert("127.0.0.1"),
        Credentials(folder / "ca", folder / "cert", folder / "key", TOKEN),
    )
    for blob, path in [
        (authority.cert_pem, credentials.ca),
        (leaf.cert_chain_pems[0], credentials.cert),
        (leaf.private_key_pem, credentials.key),
    ]:
        blob.write_to_path(path)
    (folder / "token").write_text(f"{TOKEN}\n")
    return credentials


def flags_for(own):
    return (
        f"--tls-cert={own.cert}",
        f"--tls-key={own.key}",
        f"--tls-client-ca={own.ca}",
        f"--token-file={own.ca.with_name('token')}",
    )


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    return issued(tmp_path_factory.mktemp("ours"))


@pytest.fixture(scope="module", params=["--workers=1", "--workers=2"])
def guarded(ours, request):
    flags = *flags_for(ours), request.param, "--health=127.0.0.1:0", "--no-rehearse"
    with ServerProcess(*flags) as server:
        yield server


def code_of(server, credentials, path):
    with credentials.channel(server.address) as channel:
        return channel.unary_stream(path)(b"", metadata=credentials.metadata, timeout=20).code()


def test_every_call_needs_the_certificate_and_the_token(guarded, ours, tmp_path):
    theirs = issued(tmp_path)
    strangers = [
        Credentials(token=TOKEN),
        replace(ours, cert=None, key=None),
        replace(theirs, ca=ours.ca),
        replace(ours, ca=theirs.ca),
    ]
    for path in PATHS:
        for stranger in strangers:
            assert code_of(guarded, stranger, path) is grpc.StatusCode.UNAVAILABLE
        for token in (None, TOKEN[:-1], f"{TOKEN}x"):
            assert (
                code_of(guarded, replace(ours, token=token), path)
                is grpc.StatusCode.UNAUTHENTICATED
            )
    with (
        connect(guarded.address, replace(ours, token="wrong")) as client,
        pytest.raises(Refused, match="token is missing or wrong"),
    ):
        client.fly(FlightLoopSettings())
    eventually(lambda: is_serving(guarded.health_address))
    assert TOKEN not in "".join(guarded.log) + repr(ours)


def test_the_loop_presents_its_own_to_another_service(guarded, ours, monkeypatch):
    monkeypatch.setenv("GNC_TOKEN", TOKEN)
    flags = (
        *flags_for(ours)[:2],
        flags_for(ours)[3],
        f"--remote-ca={ours.ca}",
        f"--remote=navigation={guarded.address}",
    )
    monkeypatch.setenv("GNC_CA", str(ours.ca))
    with (
        ServerProcess(*flags, "--no-rehearse") as loop,
        connect(loop.address) as client,
        client.fly(FlightLoopSettings(), "through") as stream,
    ):
        assert stream.step(SensorFrame(epoch_tai_ns=5)).navigation.epoch_tai_ns == 5
    eventually(lambda: "through" in "".join(guarded.log))


def test_the_health_port_serves_nothing_else(guarded):
    with grpc.insecure_channel(guarded.health_address) as channel:
        assert (
            channel.unary_stream(PATHS[1])(b"", timeout=20).code() is grpc.StatusCode.UNIMPLEMENTED
        )


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]", "example.invalid"])
def test_listening_beyond_loopback_takes_protection_or_consent(host, ours):
    for auth in (Auth(), Auth(token=TOKEN), Auth(ours.cert, ours.key)):
        with pytest.raises(BadInput, match="--insecure"):
            Options(f"{host}:1", auth=auth)
    for auth in (
        Auth(insecure=True),
        Auth(ours.cert, ours.key, ours.ca),
        Auth(ours.cert, ours.key, token=TOKEN),
    ):
        assert Options(f"{host}:1", auth=auth)


def test_a_key_that_is_not_one_is_named_and_variables_set_flags(ours):
    done = command(
        "gncd",
        "--listen=127.0.0.1:0",
        env=os.environ | {"GNCD_TLS_CERT": str(ours.cert), "GNCD_TLS_KEY": str(ours.ca)},
    )
    assert done.returncode == 2
    assert "is not usable PEM" in done.stderr


def test_a_token_does_not_leave_the_machine_in_the_clear():
    with pytest.raises(BadInput, match="not sent without TLS"):
        Credentials(token=TOKEN).channel("example.invalid:1")
