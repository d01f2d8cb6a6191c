import asyncio
import random
import threading
import time
from contextlib import ExitStack, closing
from signal import SIGKILL, SIGSTOP, SIGTERM

import grpc
import pytest

from benchmarks.streams import gauge
from gnc_client import AsyncClient, Unreachable, connect
from gncd.stream.contracts import CONTRACTS
from gncd.stream.failover import ReplayLog
from gncd.v1 import navigation_pb2 as pb
from helpers import at, coast, flight, measurements, record
from replicas import Replica, free_address

CASES = {
    "leo": ("terrasar-x-c", "duration_s=3000"),
    "attitude": ("imaging-day", "duration_s=1000"),
    "drag-free": ("goce", "duration_s=40", "gnss.period_s=1"),
    "geo": ("geo-relocation",),
}


class Saboteur:
    """Strikes a server in use, during a step; and replaces it once the flight has gone on."""

    def __init__(self, replicas, moments_s, how, rng):
        self.replicas, self.moments_s, self.how, self.rng = replicas, moments_s, how, rng
        self.victim, self.gaps_s = None, []

    def __call__(self, flown_s):
        if self.victim:
            self.gap_s, self.last = max(self.gap_s, time.monotonic() - self.last), time.monotonic()
            self.steps_after += not self.timer.is_alive()
            if self.steps_after == 3:
                self.gaps_s.append(self.gap_s)
                self.victim = self.victim.restart()
        elif self.moments_s and flown_s >= self.moments_s[0]:
            del self.moments_s[0]
            self.victim = self.rng.choice(
                [r for r in self.replicas if gauge(r, "gncd_open_streams")]
            )
            self.timer = threading.Timer(self.rng.uniform(0, 0.004), self.victim.signal, [self.how])
            self.gap_s, self.steps_after, self.last = 0.0, 0, time.monotonic()
            self.timer.start()


def disturbed(tmp_path, fork_server, case, split, how, strikes):
    """The longest wait for a step after each strike.

    The telemetry must be that of a calm flight.
    """
    _, telemetry = flight(tmp_path / "calm", *CASES[case])
    rng, timeout_s = random.Random(f"{case} {split}"), 2 if how == SIGSTOP else 600
    with ExitStack() as stack:

        def pair(*flags):
            return [stack.enter_context(closing(Replica(fork_server, *flags))) for _ in range(2)]

        parts = {name: pair(f"--services={name}") for name in CONTRACTS if split and name != "loop"}
        loops = pair(
            f"--remote-timeout={timeout_s}",
            *(f"--remote={name}={a.address},{b.address}" for name, (a, b) in parts.items()),
        )
        client = stack.enter_context(connect(",".join(replica.address for replica in loops)))
        client.step_timeout_s = timeout_s * (1 + split)
        moments_s = sorted(rng.uniform(0, 0.6 * telemetry["t_s"][-1]) for _ in range(strikes))
        saboteur = Saboteur(
            [*loops, *(r for two in parts.values() for r in two)], moments_s, how, rng
        )
        flight(tmp_path / "struck", *CASES[case], client=client, progress=saboteur)
    assert len(saboteur.gaps_s) == strikes
    assert len({path.read_bytes() for path in tmp_path.glob("*/telemetry.csv")}) == 1
    return saboteur.gaps_s


@pytest.mark.parametrize(
    ("case", "split", "how", "strikes"),
    [
        ("attitude", True, SIGKILL, 5),
        ("drag-free", False, SIGKILL, 3),
        ("leo", True, SIGTERM, 4),
        ("geo", False, SIGTERM, 2),
        pytest.param("drag-free", True, SIGSTOP, 2, marks=pytest.mark.verify),
        ("drag-free", False, SIGSTOP, 1),
    ],
)
def test_a_flight_goes_on_unchanged(tmp_path, fork_server, case, split, how, strikes):
    assert disturbed(tmp_path, fork_server, case, split, how, strikes)


@pytest.mark.verify
def test_a_hundred_kills(tmp_path, fork_server):
    gaps_s = sorted(
        gap
        for case in CASES
        for split in (False, True)
        for gap in disturbed(tmp_path, fork_server, case, split, SIGKILL, 12 + split)
    )
    record("failover", kills=len(gaps_s), median_resume_s=gaps_s[50], longest_resume_s=gaps_s[-1])
    assert len(gaps_s) == 100


def test_the_async_client_fails_over_too(fork_server, client):
    steps = [
        pb.NavigationStep(epoch_tai_ns=at(t), measurements=measurements([t], coast([t])))
        for t in range(0, 2500, 10)
    ]

    async def fly(first, second):
        addresses = f"{free_address()},{first.address},{second.address}"
        async with (
            AsyncClient(addresses) as remote,
            remote.navigate(pb.NavigationSettings()) as stream,
        ):
            before = [await stream.step(step) for step in steps[:220]]
            first.close()
            return before + [await stream.step(step) for step in steps[220:]]

    with (
        closing(Replica(fork_server)) as first,
        closing(Replica(fork_server)) as second,
        client.navigate(pb.NavigationSettings()) as calm,
    ):
        assert asyncio.run(fly(first, second)) == [calm.step(step) for step in steps]


def test_a_stopping_server_hands_over_a_checkpoint(fork_server, client):
    call, done = CONTRACTS["navigation"].stream, threading.Event()

    def requests():
        yield call.request(open={})
        yield call.request(step={"epoch_tai_ns": at(0)}, sequence=7)
        done.wait(30)

    with closing(Replica(fork_server)) as server, grpc.insecure_channel(server.address) as channel:
        replies = channel.stream_stream(
            call.path, call.request.SerializeToString, call.response.FromString
        )(requests(), timeout=30)
        next(replies), next(replies)
        server.signal(SIGTERM)
        handed = next(replies).checkpoint
        assert replies.code() is grpc.StatusCode.UNAVAILABLE
    done.set()
    with client.navigate(pb.NavigationSettings(), checkpoint=handed) as stream:
        assert stream.repeat(pb.NavigationStep()).epoch_tai_ns == at(0)


def test_an_idle_stream_is_ended_and_the_sdk_resumes_it(fork_server):
    with (
        closing(Replica(fork_server, "--idle-timeout=0.3")) as server,
        connect(server.address) as client,
        client.navigate(pb.NavigationSettings()) as stream,
    ):
        time.sleep(1)
        assert gauge(server, "gncd_open_streams") == 0
        assert stream.step(pb.NavigationStep(epoch_tai_ns=at(0))).epoch_tai_ns == at(0)


def test_with_no_server_each_address_is_named():
    addresses = free_address(), free_address()
    with (
        connect(",".join(addresses)) as client,
        pytest.raises(Unreachable, match=".*".join(addresses)),
    ):
        client.navigate(pb.NavigationSettings())


def test_a_checkpoint_of_an_undone_step_is_not_kept():
    call = CONTRACTS["navigation"].stream
    replay_log, step = ReplayLog.of(call.request(open={})), call.request(step={})
    for request, response in [
        (step, call.response(result={}, checkpoint={"format_version": 1})),
        (call.request(undo={}), call.response(accepted={})),
        *[(step, call.response(result={}))] * 2,
    ]:
        replay_log = replay_log.after(request, response, 1)
    assert len(replay_log.since) == 4
    assert not replay_log.opening.open.HasField("checkpoint")
