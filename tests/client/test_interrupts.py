"""Ctrl-C inside the SDK, and as a command starts."""

import asyncio
import random
import signal
import subprocess
import sys
from contextlib import closing, contextmanager, suppress

import pytest

from benchmarks.flights import frames_flown
from gnc_client import AsyncClient, connect, in_process
from replicas import Replica


@pytest.fixture(scope="module")
def flown():
    settings, frames = frames_flown("imaging-day", 300)
    with in_process().fly(settings) as calm:
        return settings, frames, [calm.step(frame) for frame in frames]


@contextmanager
def interrupted(lines):
    """At that line of ours. What is left after the last is `return`."""
    left = [lines]

    def trace(frame, event, _):
        if not frame.f_globals.get("__name__", "").startswith(("gnc_client.", "gncd.")):
            return None
        left[0] -= event == "line"
        if left[0] == 0:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        sys.settrace(None)


@pytest.mark.parametrize("remote", [False, True])
def test_a_step_that_is_interrupted_at_any_line_counts_as_not_taken(fork_server, flown, remote):
    settings, frames, calm = flown
    with (
        closing(Replica(fork_server)) as server,
        connect(server.address) if remote else in_process() as client,
        client.fly(settings) as stream,
    ):
        for k, frame in enumerate(frames[:40]):
            with interrupted(1 + k * (1 if remote else 11)):
                stream.step(frame)
            if k % 5 == 0:
                with client.fly(settings, checkpoint=stream.checkpoint()) as twin:
                    assert twin.step(frame) == calm[k]
            assert stream.step(frame) == calm[k]


def test_a_real_signal_while_it_waits_and_receive_is_called_again(fork_server, flown):
    settings, frames, calm = flown
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    with (
        closing(Replica(fork_server)) as server,
        connect(server.address) as client,
        client.fly(settings) as stream,
    ):
        for k, frame in enumerate(frames[:6]):
            server.signal(signal.SIGSTOP)
            stream.send(frame)
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            with pytest.raises(KeyboardInterrupt):
                stream.receive()
            server.signal(signal.SIGCONT)
            assert (stream.receive() if k % 2 else stream.step(frame)) == calm[k]
    signal.signal(signal.SIGALRM, before)


def test_interrupted_and_cancelled_steps_under_asyncio(fork_server, flown):
    settings, frames, calm = flown
    rng = random.Random(1)

    async def fly(address):
        async with AsyncClient(address) as client, client.fly(settings) as stream:
            for k, frame in enumerate(frames[:60]):
                if k < 20:
                    with interrupted(1 + 2 * k):
                        await stream.step(frame)
                    assert (await stream.checkpoint()).content
                task = asyncio.create_task(stream.step(frame))
                await asyncio.sleep(rng.uniform(0, 0.003))
                task.cancel()
                with suppress(asyncio.CancelledError):
                    await task
                assert (await stream.checkpoint()).content
                assert (await stream.step(frame) if task.cancelled() else task.result()) == calm[k]
            await stream.undo()
            assert await stream.step(frame) == calm[k]

    with closing(Replica(fork_server)) as server:
        asyncio.run(fly(server.address))


def test_ctrl_c_while_a_command_is_imported_gives_130_and_no_traceback(tmp_path):
    (tmp_path / "slow.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from gncd.cli.entry_point import run_command; run_command('gncsim', 'slow')"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")
