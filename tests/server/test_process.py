"""A real server on a loopback socket."""

import json
import signal
import threading
import time

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks.streams import gauge
from gnc_client import BadInput, Rejected, Unreachable, connect
from gnc_client.launch import ServerProcess
from gncd.stream.contracts import CONTRACTS
from gncd.v1 import navigation_pb2 as pb
from helpers import at, command, estimate, eventually, leo

SETTINGS = pb.NavigationSettings()


def health(address, service=""):
    with grpc.insecure_channel(address) as channel:
        reply = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=service), timeout=10
        )
    return health_pb2.HealthCheckResponse.ServingStatus.Name(reply.status)


def long_propagation():
    forces = {"gravity_degree": 120, "drag": False, "radiation": False}
    return pb.PropagateRequest(
        initial=estimate(0, leo()).orbit.state, duration_s=3e7, step_s=86400, forces=forces
    )


@pytest.fixture(scope="module")
def small():
    flags = (
        "--services",
        "navigation",
        "--max-streams",
        "4",
        "--max-ground-calls",
        "1",
        "--metrics",
        "127.0.0.1:0",
    )
    with ServerProcess(*flags) as process:
        eventually(lambda: health(process.address) == "SERVING", 600)
        yield process


def test_each_service_has_its_health_and_buf_finds_it_by_reflection(server):
    eventually(lambda: health(server.address) == "SERVING", 600)
    listed = command(
        "buf",
        "curl",
        "--protocol",
        "grpc",
        "--http2-prior-knowledge",
        "--list-services",
        f"http://{server.address}",
    )
    for contract in CONTRACTS.values():
        assert health(server.address, contract.full_name) == "SERVING"
        assert contract.full_name in listed.stdout


def test_metrics_time_the_steps_and_not_the_waits_between(small):
    labels = {"service": "navigation", "law": "ekf"}
    names = (
        "gncd_step_latency_seconds_count",
        "gncd_solve_seconds_count",
        "gncd_step_latency_seconds_sum",
    )
    lag_before_s = gauge(small, "gncd_event_loop_lag_seconds_sum")
    before = [gauge(small, name, **labels) for name in names]
    round_trips_s = 0.0
    with connect(small.address) as client, client.navigate(SETTINGS, "metered") as stream:
        for t in range(10):
            sent = time.perf_counter()
            stream.step(pb.NavigationStep(epoch_tai_ns=at(t)))
            round_trips_s += time.perf_counter() - sent
            time.sleep(0.2)
        with pytest.raises(Rejected):
            stream.step(pb.NavigationStep())
    steps, solves, total_s = (
        gauge(small, name, **labels) - old for name, old in zip(names, before, strict=True)
    )
    assert (steps, solves) == (10, 10)
    # A request's wait is an estimate, and on a busy machine may be more than the client saw.
    waited_s = gauge(small, "gncd_event_loop_lag_seconds_sum") - lag_before_s
    assert 0 < total_s < round_trips_s + waited_s
    assert waited_s < 10 * 0.2 / 2
    assert gauge(small, "gncd_steps_total", status="starting") >= 10
    assert gauge(small, "gncd_rejected_steps_total") >= 1
    assert gauge(small, "gncd_step_latency_seconds_bucket", le="+Inf") >= gauge(
        small, "gncd_step_latency_seconds_bucket", le="2e-05"
    )
    eventually(
        lambda: (
            "flight closed"
            in [
                e["event"]
                for e in map(json.loads, list(small.log))
                if e.get("flight_id") == "metered"
            ]
        )
    )


def test_the_fifth_of_four_streams_is_refused_and_health_still_answers(small):
    eventually(lambda: gauge(small, "gncd_open_streams") == 0)
    with connect(small.address) as client:
        streams = [client.navigate(SETTINGS) for _ in range(4)]
        with pytest.raises(Unreachable, match="RESOURCE_EXHAUSTED"):
            client.navigate(SETTINGS)
        assert health(small.address) == "SERVING"
        assert gauge(small, "gncd_open_streams") == len(streams)
    eventually(lambda: gauge(small, "gncd_open_streams") == 0)


def test_cancelled_streams_are_let_go(server):
    call = CONTRACTS["navigation"].stream
    requests = [
        call.request(open={}),
        *(call.request(step={"epoch_tai_ns": at(t)}) for t in range(20)),
    ]
    with grpc.insecure_channel(server.address) as channel:
        method = channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )
        for responses in [method(iter(requests)) for _ in range(100)]:
            assert next(responses).HasField("accepted")
            responses.cancel()
        eventually(lambda: gauge(server, "gncd_open_streams") == 0)


def test_a_long_ground_call_stalls_no_flight_is_bounded_and_can_be_cancelled(small):
    call = CONTRACTS["navigation"].ground_calls["Propagate"]
    with grpc.insecure_channel(small.address) as channel, connect(small.address) as client:
        running = channel.unary_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )(long_propagation())
        next(running)
        with client.navigate(SETTINGS) as stream:
            stream.step(pb.NavigationStep(epoch_tai_ns=at(0)))
        with pytest.raises(Unreachable, match="RESOURCE_EXHAUSTED"):
            client.propagate(long_propagation())
        assert running.cancel()
        eventually(lambda: gauge(small, "gncd_ground_calls_total", code="CANCELLED") == 1)
        with pytest.raises(BadInput, match="initial: is required"):
            client.propagate(pb.PropagateRequest())


def test_a_service_that_is_not_hosted_says_so(small):
    with connect(small.address) as client, pytest.raises(Unreachable, match="does not offer"):
        client.plan_thrust(None)


@pytest.mark.parametrize("flag", ["--listen", "--metrics"])
def test_a_port_in_use_is_refused(small, flag):
    done = command("gncd", "--listen", "127.0.0.1:0", flag, small.address)
    assert done.returncode == 2
    assert (
        done.stderr == f"gncd: {flag}: cannot listen on {small.address}: Address already in use\n"
    )


def test_sigterm_ends_an_idle_and_a_busy_stream_with_a_status():
    endings, stepping = [], threading.Event()

    def keep_stepping(stream, first):
        try:
            for t in range(first, 100_000):
                stream.step(pb.NavigationStep(epoch_tai_ns=at(t)))
                stepping.set()
        except Unreachable as error:
            endings.append(str(error))

    with ServerProcess("--services", "navigation") as process, connect(process.address) as client:
        idle, busy = client.navigate(SETTINGS), client.navigate(SETTINGS)
        thread = threading.Thread(target=keep_stepping, args=(busy, 0))
        thread.start()
        stepping.wait(30)
        with grpc.insecure_channel(process.address) as channel:
            watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
            assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
            process.process.send_signal(signal.SIGTERM)
            assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert process.process.wait(30) == 0
        thread.join()
        keep_stepping(idle, 0)
    assert len(endings) == 2
    assert all("the server is stopping" in ending for ending in endings)


@pytest.mark.verify
def test_a_stream_survives_five_quiet_ping_periods(small):
    with connect(small.address) as client, client.navigate(SETTINGS) as stream:
        time.sleep(52)
        assert stream.step(pb.NavigationStep(epoch_tai_ns=at(0))).epoch_tai_ns == at(0)
