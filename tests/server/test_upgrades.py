"""Builds that differ, balancers, and the places that servers are deployed in."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
from contextlib import AsyncExitStack, ExitStack, closing
from datetime import date
from itertools import cycle
from pathlib import Path

import astropy_iers_data
import pytest
import yaml

import gncd
from benchmarks.long_calls import state
from benchmarks.streams import gauge
from gnc_client import AsyncClient, BadInput, Busy, Rejected, connect
from gncd.astro import leap_seconds
from gncd.codec.checkpoint import seal
from gncd.server.options import Options
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.flight_loop_pb2 import FlightLoopSettings
from gncd.v1.stream_pb2 import CheckpointContent
from helpers import command, utc
from replicas import Replica

UNKNOWN_FIELD = b"\xf8\x3c\x01"  # number 975
DEPLOY = Path(__file__).parents[2] / "deploy"


@pytest.mark.parametrize(
    "grow",
    [
        lambda content: content.state.parts.values.add(name="tomorrow", real=1),
        lambda content: content.MergeFromString(UNKNOWN_FIELD),
    ],
)
def test_a_checkpoint_of_a_newer_build_is_called_that(client, grow):
    with client.navigate(pb.NavigationSettings()) as stream:
        content = CheckpointContent.FromString(stream.checkpoint().content)
    grow(content)
    with pytest.raises(Rejected, match="checkpoint: comes from a newer build"):
        client.navigate(pb.NavigationSettings(), checkpoint=seal(content))


@pytest.mark.parametrize("path", ["", ".navigation", ".navigation.orbit.forces"])
def test_an_unknown_setting_is_refused_where_it_stands(client, path):
    part = settings = FlightLoopSettings()
    for name in path.split(".")[1:]:
        part = getattr(part, name)
    part.MergeFromString(UNKNOWN_FIELD)
    with pytest.raises(Rejected, match=f"open.settings{path}: has field 975"):
        client.fly(settings)


def test_an_unknown_field_of_a_ground_call_is_refused(client):
    request = pb.PropagateRequest(initial=state(), duration_s=1, step_s=1, vehicle={"mass_kg": 1})
    request.MergeFromString(UNKNOWN_FIELD)
    with pytest.raises(BadInput, match="field 975 of PropagateRequest"):
        client.propagate(request)


async def balancer(servers):
    """Of connections, in turn."""
    turns = cycle(servers)

    async def copy(reader, writer):
        with closing(writer):
            while data := await reader.read(2**16):
                writer.write(data)

    async def serve(reader, writer):
        back = await asyncio.open_connection(*next(turns).address.split(":"))
        await asyncio.gather(copy(reader, back[1]), copy(back[0], writer), return_exceptions=True)

    return await asyncio.start_server(serve, "127.0.0.1", 0)


@pytest.mark.parametrize("threads", [False, True])
def test_flights_are_spread_behind_a_balancer_of_connections(fork_server, threads):
    async def fly(servers):
        async with await balancer(servers) as front, AsyncExitStack() as stack:
            address = f"127.0.0.1:{front.sockets[0].getsockname()[1]}"
            client = stack.enter_context(connect(address))
            other = await stack.enter_async_context(AsyncClient(address))

            async def open_one():
                if threads:
                    return await asyncio.to_thread(client.navigate, pb.NavigationSettings())
                return await other.navigate(pb.NavigationSettings()).__aenter__()

            held = [await open_one() for _ in range(6)]
            assert [gauge(server, "gncd_open_streams") for server in servers] == [2, 2, 2]
            held += [await open_one() for _ in range(16)]
            assert [gauge(server, "gncd_open_streams") for server in servers] == [2, 10, 10]
            with pytest.raises(Busy, match="open streams"):
                await open_one()

    with ExitStack() as stack:
        flags = [f"--max-streams={most}" for most in (2, 10, 10)]
        asyncio.run(fly([stack.enter_context(closing(Replica(fork_server, one))) for one in flags]))


def compiles(**variables):
    """Whether a new process compiles a kernel, as it does not find it cached."""
    code = (
        "from gncd.astro.gravity import gravity_itrf as kernel, gravity_series;"
        "print(kernel(gravity_series(0), (7e6, 0.0, 0.0))[0], len(kernel._subroutines))"
    )
    own = {k: v for k, v in os.environ.items() if k not in ("XDG_CACHE_HOME", "GNCD_CACHE_DIR")}
    printed = subprocess.check_output([sys.executable, "-c", code], env=own | variables).split()
    assert float(printed[0]) == pytest.approx(-3.986004415e14 / 7e6**2)
    return bool(int(printed[1]))


def test_a_home_that_cannot_be_written(tmp_path):
    """Nor can the installation, as in a container."""
    skipped = shutil.ignore_patterns("__pycache__")
    installed = shutil.copytree(Path(gncd.__file__).parent, tmp_path / "gncd", ignore=skipped)
    for path in [tmp_path / "home", *(folder / "__pycache__" for folder in installed.glob("**"))]:
        path.touch()  # nobody, not even root, makes a folder in a file
    places = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    assert compiles(**places) and not compiles(**places)


def test_a_damaged_kernel_cache_is_rebuilt(tmp_path):
    assert compiles(GNCD_CACHE_DIR=str(tmp_path))
    for k, path in enumerate(path for path in tmp_path.rglob("*") if path.is_file()):
        data = path.read_bytes()
        path.write_bytes(data[: len(data) // 2] + bytes(64) * (k % 2))
    assert compiles(GNCD_CACHE_DIR=str(tmp_path)) and not compiles(GNCD_CACHE_DIR=str(tmp_path))


def test_an_expired_table_of_leap_seconds_is_reported(tmp_path, monkeypatch):
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    (tmp_path / "old").write_text("#  File expires on 28 June 2019\n" + text)
    monkeypatch.setattr(astropy_iers_data, "IERS_LEAP_SECOND_FILE", tmp_path / "old")
    for name in ("_table", "_warn_once_if_expired"):
        monkeypatch.setattr(leap_seconds, name, getattr(leap_seconds, name).__wrapped__)
    assert leap_seconds.table_expiry() == date(2019, 6, 28)
    with pytest.warns(UserWarning, match="expired on 2019-06-28"):
        utc("2019-07-01T00:00")


def test_a_server_logs_that_its_table_of_leap_seconds_has_expired(tmp_path):
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    (tmp_path / "old").write_text("#  File expires on 28 June 2019\n" + text)
    code = (
        "import astropy_iers_data; astropy_iers_data.IERS_LEAP_SECOND_FILE = 'old';"
        "from gncd.__main__ import main; main()"
    )
    flags = "--listen=127.0.0.1:0", "--no-rehearse", "--stop-with-stdin"
    line = [sys.executable, "-c", code, *flags]
    done = subprocess.run(line, cwd=tmp_path, input="", capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert "expired on 2019-06-28" in done.stderr


def test_every_released_variable_is_still_read():
    released = """
        LISTEN METRICS SERVICES REMOTE MAX_STREAMS MAX_GROUND_CALLS GRACE IDLE_TIMEOUT HEALTH
        REMOTE_TIMEOUT TLS_CERT TLS_KEY TLS_CLIENT_CA REMOTE_CA TOKEN_FILE INSECURE REHEARSE
        STOP_WITH_STDIN WORKERS MAX_LOAD MEMORY
    """
    shown = command("gncd", "--help", env=os.environ | {"COLUMNS": "300"}).stdout
    assert set(re.findall(r"env var: GNCD_(\w+)", shown)) >= set(released.split())


def test_pods_drain():
    pod = yaml.safe_load((DEPLOY / "kubernetes/deployment.yaml").read_text())["spec"]["template"]
    sleep_s = int(pod["spec"]["containers"][0]["lifecycle"]["preStop"]["exec"]["command"][1])
    assert 0 < sleep_s < pod["spec"]["terminationGracePeriodSeconds"] - Options.grace_s


def test_the_report_outlives_its_container():
    plant = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["plant"]
    assert plant["command"][-1].startswith(f"--out={plant['volumes'][0].split(':')[1]}/")
