"""Too many flights, and requests that would take the server for themselves."""

import asyncio
import os
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from signal import SIGTERM

import grpc
import numpy as np
import pytest

from benchmarks.long_calls import LONG_CALLS, state
from benchmarks.streams import gauge
from gnc_client import AsyncClient, Busy, Credentials, Refused, connect
from gnc_client.launch import ServerProcess
from gncd.cancellation import Cancellation, Cancelled
from gncd.cli import container
from gncd.errors import BadInput
from gncd.server import load
from gncd.server.host import GROUND_CALLS
from gncd.server.options import Options
from gncd.solvers import lp
from gncd.solvers.status import Status
from gncd.v1 import navigation_pb2 as pb
from helpers import at, coast, eventually, measurements, vehicle
from replicas import Replica

SETTINGS = pb.NavigationSettings()
FINE = pb.NavigationSettings(orbit={"forces": {"gravity_degree": 120, "drag": False}})


def start(channel, name):
    call, request = LONG_CALLS[name]
    return channel.unary_stream(call.path, call.request.SerializeToString)(request)


@pytest.fixture(scope="module")
def crowded(fork_server):
    """A server that has been overloaded, the steps that it took, and what it told a newcomer.

    Each step alone is well within its 20 ms, but 200 flights of them are not.
    """
    times_s = np.arange(1, 6001).reshape(300, 20) / 1000
    fixes = [measurements(own, coast(own)) for own in times_s]
    steps = [
        pb.NavigationStep(epoch_tai_ns=one.gnss_fixes[-1].epoch_tai_ns, measurements=one)
        for one in fixes
    ]

    async def fly(stream, stop):
        for k, step in enumerate(steps):
            await stream.step(step)
            if stop.is_set() and k > 5:
                return k + 1
        return len(steps)

    async def refusal(client, flights):
        try:
            while not flights.done():
                async with client.navigate(SETTINGS):
                    await asyncio.sleep(0.1)
        except Busy as error:
            return str(error)
        return "no stream was refused"

    async def crowd(server):
        async with AsyncClient(server.address) as client:
            streams, stop = [client.navigate(SETTINGS) for _ in range(200)], asyncio.Event()
            for stream in streams:
                await stream.__aenter__()
            flights = asyncio.gather(*(fly(stream, stop) for stream in streams))
            told = await refusal(client, flights)
            stop.set()
            return sum(await flights), told

    with closing(Replica(fork_server)) as server:
        yield server, *asyncio.run(crowd(server))


def test_waiting_makes_a_step_late(crowded):
    server, taken, _ = crowded
    assert gauge(server, "gncd_step_latency_seconds_count") == taken
    assert gauge(server, "gncd_missed_deadlines_total") > taken / 2
    assert gauge(server, "gncd_step_latency_seconds_sum") > 0.02 * taken / 2
    assert gauge(server, "gncd_event_loop_lag_seconds_sum") > 0.02 * taken / 2


def test_new_streams_are_refused_for_as_long_as_it_is_overloaded(crowded):
    server, _, told = crowded
    assert "overloaded" in told
    assert gauge(server, "gncd_refused_calls_total", reason="overload") > 0
    eventually(lambda: gauge(server, "gncd_load") == 0)
    with connect(server.address) as client:
        client.navigate(SETTINGS).close()


@pytest.mark.parametrize(
    ("flights", "wall_period_s", "period_s", "share"),
    [(50, 0.2, 0.2, 0.25), (170, 0.2, 0.2, 0.85), (4, 0.004, 10, 0.0004), (500, 5, 0.2, 0.1)],
    ids=["paced", "nearly-full", "faster-than-real-time", "slower"],
)
def test_the_load_is_what_flights_need_in_real_time(
    monkeypatch, flights, wall_period_s, period_s, share
):
    clocks = {"wall": 0.0, "cpu": 0.0}
    monkeypatch.setattr(load, "perf_counter", lambda: clocks["wall"])
    monkeypatch.setattr(load, "thread_time", lambda: clocks["cpu"])
    measured = load.Load()
    for _ in range(2000):
        clocks["wall"] += wall_period_s / flights
        clocks["cpu"] += 0.001
        measured.note_step(wall_period_s, period_s, 0.0)
    assert measured.share == pytest.approx(share)
    assert measured.admits(0.8) == (share < 0.8)


@pytest.mark.parametrize("name", LONG_CALLS)
def test_every_long_call_heeds_its_cancellation(name):
    (call, request), cancellation = LONG_CALLS[name], Cancellation()
    responses = GROUND_CALLS[call.name](request)
    with ThreadPoolExecutor(1) as thread:
        work = thread.submit(cancellation.run, deque, responses, 0)
        threading.Timer(0.2, cancellation.cancel).start()
        assert isinstance(work.exception(60), Cancelled)
    assert next(responses, None) is None


def test_four_cancelled_years_stop_within_a_second_and_block_nobody(fork_server):
    def has_stopped(server, since_cpu_s):
        before_s = gauge(server, "process_cpu_seconds_total")
        assert before_s - since_cpu_s < 1
        time.sleep(0.2)
        return gauge(server, "process_cpu_seconds_total") - before_s < 0.03

    async def cancel_four(server):
        async with AsyncClient(server.address) as client:
            year = LONG_CALLS["a year in one step"][1]
            calls = [asyncio.create_task(client.propagate(year)) for _ in range(4)]
            await asyncio.sleep(1)
            for call in calls:
                call.cancel()
            ended = "gncd_ground_calls_total"
            await asyncio.to_thread(eventually, lambda: gauge(server, ended, code="CANCELLED") == 4)
            return gauge(server, "process_cpu_seconds_total")

    with closing(Replica(fork_server)) as server, connect(server.address) as client:
        cpu_s = asyncio.run(cancel_four(server))
        eventually(lambda: has_stopped(server, cpu_s))
        client.ground_timeout_s = 30  # the four would have taken ten minutes
        minute = pb.PropagateRequest(
            initial=state(), duration_s=60, step_s=60, vehicle={"mass_kg": 1}
        )
        assert len(client.propagate(minute).states) == 2


def test_the_process_does_not_outlive_its_grace():
    with (
        ServerProcess("--services=navigation", "--grace=0.5") as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        with connect(server.address) as client:
            client.navigate(SETTINGS).close()  # waits until it serves
        running = [start(channel, name) for name in ("a year in one step", "a gap of a year")]
        threading.Event().wait(1)
        server.process.send_signal(SIGTERM)
        assert server.process.wait(30) == 0
        for call in running:
            with pytest.raises(grpc.RpcError):
                list(call)


@pytest.mark.parametrize("name", ["a long prediction", "ten million states"])
def test_a_long_answer_is_made_as_it_is_read(fork_server, name):
    with closing(Replica(fork_server)) as server, grpc.insecure_channel(server.address) as channel:
        before = gauge(server, "process_resident_memory_bytes")
        answer = start(channel, name)
        next(answer), next(answer)
        assert gauge(server, "process_resident_memory_bytes") - before < 150e6
        answer.cancel()


def test_the_memory_of_ground_calls_goes_back_to_the_system(fork_server):
    request = pb.PropagateRequest(initial=state(), duration_s=1, step_s=1, vehicle=vehicle())
    with closing(Replica(fork_server)) as server, connect(server.address) as client:
        client.propagate(request)
        before = gauge(server)
        request.vehicle.thrusters[0].name = "x" * 12 * 2**20
        with ThreadPoolExecutor(2) as threads:
            deque(threads.map(client.propagate, [request] * 8), 0)
        eventually(lambda: gauge(server) - before < 12e6, 10)


def test_steps_of_a_month_hold_up_no_new_flight(fork_server):
    first = pb.NavigationStep(epoch_tai_ns=at(0), measurements=measurements([0], coast([0])))
    with closing(Replica(fork_server)) as server, connect(server.address) as client:
        long_ones = [client.navigate(FINE) for _ in range(20)]
        for stream in long_ones:
            stream.step(first)
        for stream in long_ones:
            stream.send(pb.NavigationStep(epoch_tai_ns=at(29 * 86400)))
        with client.navigate(SETTINGS) as stream:
            stream.step(first)
        assert gauge(server, "gncd_steps_total") == len(long_ones) + 1


def test_messages_fit_the_memory(fork_server):
    call, year = LONG_CALLS["a gap of a year"]
    request = type(year).FromString(year.SerializeToString())
    request.settings.vehicle.mass_kg = 100
    request.settings.vehicle.thrusters.add(name="x" * 3 * 2**20, max_thrust_n=1, isp_s=200)
    request.settings.vehicle.thrusters[0].direction_body.x = 1
    with (
        closing(Replica(fork_server, "--memory=512")) as server,
        grpc.insecure_channel(server.address) as channel,
        connect(server.address) as client,
    ):
        method = channel.unary_stream(call.path, call.request.SerializeToString)
        both = method(request), method(request)
        eventually(lambda: any(one.done() for one in both))
        (refused,) = (one for one in both if one.done())
        assert "4 MiB of messages at work at once" in refused.details()
        with client.navigate(SETTINGS) as stream:
            fixes = [state()] * 120_000
            with pytest.raises(Refused, match="larger than max"):
                stream.step(
                    pb.NavigationStep(epoch_tai_ns=at(5), measurements={"gnss_fixes": fixes})
                )
            assert stream.step(pb.NavigationStep(epoch_tai_ns=at(0))).epoch_tai_ns == at(0)
    assert Options(memory_bytes=2**31).max_message_bytes == 32 * 2**20


@pytest.mark.skipif(container.cpu_limit() < 2, reason="needs two processors")
def test_a_server_that_may_use_one_processor_has_fewer_threads(fork_server):
    def threads(cpus):
        os.sched_setaffinity(fork_server.pid, cpus)
        with closing(Replica(fork_server)) as server:
            return len(list(Path(f"/proc/{server.pid}/task").iterdir()))

    every = os.sched_getaffinity(0)
    try:
        assert threads({min(every)}) + 2 < threads(every)
    finally:
        os.sched_setaffinity(fork_server.pid, every)


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/pod/app", {"pod/cpu.max": "50000 100000", "pod/app/cpu.max": "max 100000"}),
        (
            "1:cpu,cpuacct:/app",
            {"cpu/cpu.cfs_quota_us": "90000", "cpu/cpu.cfs_period_us": "100000"},
        ),
    ],
)
def test_the_limits_are_the_containers(tmp_path, monkeypatch, own, files):
    for name, text in {**files, "memory/app/memory.limit_in_bytes": 2**28, "own": own}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n" + "4:memory:/app\n" * (name == "own"))
    monkeypatch.setattr(container, "CGROUPS", tmp_path)
    monkeypatch.setattr(container, "OWN_CGROUPS", tmp_path / "own")
    assert (container.cpu_limit(), container.memory_limit_bytes()) == (1, 2**28)


def test_highs_stops_at_its_count(monkeypatch):
    rng = np.random.default_rng(1)
    problem = lp.Lp(rng.normal(size=60), rng.normal(size=(40, 60)), -np.ones(100), np.ones(100))
    assert lp.solve_with_highs(problem).status is Status.OPTIMAL
    monkeypatch.setattr(lp, "_MOST_HIGHS_ITERATIONS", 3)
    assert lp.solve_with_highs(problem).status is Status.FAILED


def test_what_is_alerted_on_is_counted_from_zero(fork_server, tmp_path):
    (tmp_path / "token").write_text("right")
    with closing(Replica(fork_server, f"--token-file={tmp_path / 'token'}")) as server:
        assert gauge(server, "gncd_refused_calls_created", reason="credentials") > 0
        with connect(server.address, Credentials(token="wrong")) as client, suppress(Refused):
            client.navigate(SETTINGS)
        assert gauge(server, "gncd_refused_calls_total", reason="credentials") == 1


def test_an_error_that_follows_a_cancellation_is_not_blamed_on_the_input():
    cancellation = Cancellation()

    def stopped_half_way():
        cancellation.cancel()
        raise BadInput("", "the orbit meets the ground")

    with pytest.raises(Cancelled):
        cancellation.run(stopped_half_way)
