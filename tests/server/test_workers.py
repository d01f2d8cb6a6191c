"""`gncd --workers N`, on loopback."""

import json
import os
import signal
import socket
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks.flights import frames_flown
from benchmarks.streams import gauge, serving
from benchmarks.workers import logged, worker_ids
from gnc_client import Unreachable, connect, in_process
from gnc_client.launch import ServerProcess
from gncd.server.options import Options
from gncd.server.probe import is_serving
from gncd.v1 import navigation_pb2 as pb
from helpers import at, command, estimate, eventually, leo

SETTINGS = pb.NavigationSettings()
SMALL = "--workers=2", "--services=navigation", "--no-rehearse"


@pytest.fixture(scope="module")
def pool():
    with serving("--workers=3", "--health=127.0.0.1:0") as server:
        yield server


def idle(server):
    eventually(lambda: gauge(server, "gncd_workers") == 3)
    eventually(lambda: gauge(server, "gncd_worker_connections") == 0)


def workers_of(server, name, count):
    def opened():
        return [e["worker"] for e in logged(server, "flight opened") if e["flight_id"] == name]

    eventually(lambda: len(opened()) >= count)
    return opened()


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_clients_spread_evenly_and_the_metrics_add_them_up(pool):
    idle(pool)
    before = gauge(pool, "gncd_steps_total")
    with ExitStack() as stack:
        for count in 3, 6:
            for _ in range(3):
                client = stack.enter_context(connect(pool.address))
                client.navigate(SETTINGS, "spread").step(pb.NavigationStep(epoch_tai_ns=at(0)))
            assert Counter(workers_of(pool, "spread", count)) == dict.fromkeys(range(3), count / 3)
        assert gauge(pool, "gncd_worker_connections", worker="1") == 2
        assert gauge(pool, "gncd_steps_total") == before + 6
        assert gauge(pool, "gncd_step_latency_seconds_bucket", le="+Inf") >= 6
    expiry_s = gauge(pool, "gncd_leap_table_expiry_seconds")
    assert 1.7e9 < expiry_s < 3e9  # a date, and not the sum of three
    assert is_serving(pool.health_address)


def test_a_flight_outlives_its_worker_which_is_replaced(pool):
    settings, frames = frames_flown("uosat-12-sensors", 4)
    with in_process().fly(settings) as calm:
        expected = [calm.step(frame) for frame in frames]
    idle(pool)
    with connect(pool.address) as client, client.fly(settings, "victim") as stream:
        replies = [stream.step(frame) for frame in frames[:10]]
        number = workers_of(pool, "victim", 1)[0]
        steps, victim = gauge(pool, "gncd_steps_total"), worker_ids(pool)[number]
        os.kill(victim, signal.SIGKILL)
        eventually(lambda: worker_ids(pool)[number] != victim)
        assert gauge(pool, "gncd_steps_total") == steps  # a counter must not fall
        replies += [stream.step(frame) for frame in frames[10:]]
    assert replies == expected
    assert logged(pool, "worker ended")[-1]["detail"] == "by signal 9"
    assert gauge(pool, "gncd_worker_restarts_total") == 1
    assert gauge(pool, "gncd_workers") == 3


def test_a_worker_that_hangs_gets_no_new_clients(pool):
    idle(pool)
    hung = worker_ids(pool)[0]
    os.kill(hung, signal.SIGSTOP)
    try:
        eventually(lambda: logged(pool, "worker is silent"))
        with connect(pool.address) as client:
            streams = [client.navigate(SETTINGS, "avoiding") for _ in range(4)]
            assert Counter(workers_of(pool, "avoiding", len(streams))) == {1: 2, 2: 2}
    finally:
        os.kill(hung, signal.SIGCONT)


def test_a_long_answer_passes_whole(pool):
    request = pb.PropagateRequest(
        initial=estimate(0, leo()).orbit.state,
        duration_s=500,
        step_s=0.01,
        forces={"gravity_degree": 0, "drag": False, "radiation": False},
    )
    with connect(pool.address) as client:
        assert (client.propagate(request).states == in_process().propagate(request).states).all()


@pytest.mark.parametrize("flag", ["--listen", "--health"])
def test_a_port_in_use_is_refused(pool, flag):
    done = command("gncd", *SMALL, "--listen", "127.0.0.1:0", flag, pool.address)
    assert done.returncode == 2
    assert done.stderr == f"gncd: {flag}: cannot listen on {pool.address}: Address already in use\n"


def test_what_a_worker_cannot_use_stops_the_command(tmp_path):
    remote = "--remote=orbit=127.0.0.1:1", f"--remote-ca={tmp_path}/ca"
    done = command("gncd", *SMALL, "--listen=127.0.0.1:0", *remote)
    assert done.returncode == 2
    assert done.stderr == f"gncd: {tmp_path}/ca: No such file or directory\n"


def test_sigterm_drains_every_worker():
    with ServerProcess(*SMALL) as server, connect(server.address) as client:
        streams = [client.navigate(SETTINGS, "drained") for _ in range(2)]
        assert sorted(workers_of(server, "drained", 2)) == [0, 1]
        with grpc.insecure_channel(server.address) as channel:
            watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
            assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
            server.process.send_signal(signal.SIGTERM)
            assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert server.process.wait(30) == 0
        client._transport.replicas.retry_for_s = 0
        for stream in streams:
            with pytest.raises(Unreachable, match="the server is stopping"):
                stream.step(pb.NavigationStep(epoch_tai_ns=at(0)))
    assert not any(map(is_alive, worker_ids(server).values()))
    assert [json.loads(line)["event"] for line in server.log][-1] == "stopped"
    assert not logged(server, "worker ended")


def test_workers_end_with_their_supervisor_and_leave_its_port_free():
    with ServerProcess(*SMALL) as server:
        server.process.kill()
        eventually(lambda: not any(map(is_alive, worker_ids(server).values())))
        assert len(worker_ids(server)) == 2
    socket.create_server(("127.0.0.1", int(server.address.split(":")[1]))).close()


def test_workers_share_the_memory_for_messages():
    assert Options(memory_bytes=2**31, workers=4).max_message_bytes == 8 * 2**20
