"""Separate streams whose steps come together share a compiled call."""

import asyncio
from types import SimpleNamespace

import pytest
from structlog.testing import capture_logs

from benchmarks.flights import exchanges
from gncd.loop.nominal.flights import step_all
from gncd.server.instrumented import InstrumentedHost
from gncd.server.shared_batch import BATCH, SharedBatch
from gncd.server.threads import Threads

FLIGHTS = [("uosat-12-sensors", 24), ("terrasar-x-tube-250", 1200, "step_s=10")]


class Noting(InstrumentedHost):
    def __init__(self, fails):
        super().__init__({}, Threads(1, 1))
        self.sizes, self.fails = [], fails

    def step_all(self, flights, frames):
        self.sizes.append(len(flights))
        if self.fails and len(flights) > 1:
            raise ZeroDivisionError
        return step_all(flights, frames)


@pytest.mark.parametrize("fails", [False, True])
def test_streams_share_calls_and_get_the_replies_that_they_would_alone(fails):
    flights, host = [exchanges(*flight) for flight in FLIGHTS] * 2, Noting(fails)

    async def fly():
        sessions = [host.stream_session("loop") for _ in flights]
        for k in range(100):
            pairs = zip(sessions, flights, strict=True)
            replies = await asyncio.gather(*(one.handle(sent[k]) for one, (sent, _) in pairs))
            assert replies == [expected[k] for _, expected in flights]

    with capture_logs() as logs:
        asyncio.run(fly())
    assert any(line["event"] == "a nominal step failed" for line in logs) == fails
    assert fails or max(host.sizes) == len(flights)


@pytest.fixture
def batch():
    def echo(flights, frames):
        shared.sizes.append(len(flights))
        return list(frames)

    shared = SharedBatch(echo)
    shared.sizes = []
    return shared


def test_each_gets_its_own_result_whoever_is_cancelled(batch):
    async def step_many():
        tasks = [
            asyncio.create_task(batch.step(SimpleNamespace(origin=[]), k)) for k in range(BATCH + 3)
        ]
        await asyncio.sleep(0)
        tasks[0].cancel()
        return await asyncio.gather(*tasks[1:])

    assert asyncio.run(step_many()) == list(range(1, BATCH + 3))
    assert batch.sizes == [BATCH, 2]


def test_a_stream_alone_does_not_wait(batch):
    flight = SimpleNamespace(origin=[])
    asyncio.run(batch.step(flight, "first"))
    with pytest.raises(StopIteration, match="second"):
        batch.step(flight, "second").send(None)
