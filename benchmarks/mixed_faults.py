"""Flights, ground calls, cancellations, bad frames, interrupts and killed servers, all at once.

Of two servers, one is killed again and again. The other lives through it, and is the one measured.
"""

import asyncio
import os
import random
import resource
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import grpc

from benchmarks.flights import frames_flown
from benchmarks.long_calls import LONG_CALLS
from benchmarks.streams import gauge, serving
from gnc_client import AsyncClient, Rejected, connect, in_process
from gnc_client.launch import ServerProcess
from gnc_sim.flight import FlightOptions, Interrupted, fly
from gnc_sim.scenario.load import load_scenario
from gncd.astro.time import DAY

_CAP_MIB, _WARM_UP_S, _REST_S = 2048, 60, 30
_FLIGHTS = {"imaging-day": 1500, "goce": 40, "terrasar-x-c": 4000, "geo-relocation": 864000}


def _capped(stack: ExitStack, *flags: str) -> ServerProcess:
    server = stack.enter_context(serving(f"--memory={_CAP_MIB}", "--grace=1", *flags))
    resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (_CAP_MIB * 2**20,) * 2)
    return server


def _status(server: ServerProcess, key: str) -> float:
    lines = Path(f"/proc/{server.process.pid}/status").read_text().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(f"{key}:"))


class _Mix:
    def __init__(self, stack: ExitStack, folder: Path) -> None:
        self._stack, self._folder, self.counts = stack, folder, Counter[str]()
        self._runner = stack.enter_context(asyncio.Runner())  # gRPC complains of closed loops
        self._victim, self.survivor = _capped(stack), _capped(stack)
        self._addresses = f"{self._victim.address},{self.survivor.address}"
        self._scenarios = [load_scenario(n, [f"duration_s={s}"]) for n, s in _FLIGHTS.items()]
        for scenario in self._scenarios:
            fly(scenario, in_process(), folder / scenario.name, FlightOptions(report=False))
        self._settings, self._frames = frames_flown("imaging-day", 400)
        with in_process().fly(self._settings) as calm:
            self._replies = [calm.step(frame) for frame in self._frames]

    def run(self, seconds: float, seed: int) -> None:
        """Signals go to the main thread, so that flies the scenarios."""
        end = time.monotonic() + seconds

        def repeat(work: Any) -> None:
            rng = random.Random(f"{seed} {work.__name__}")
            while time.monotonic() < end:
                work(rng)

        with ThreadPoolExecutor() as threads:
            others = self._kill, self._ground_call, self._careless_flight
            running = [threads.submit(repeat, work) for work in others]
            repeat(self._scenario)
            for one in running:
                one.result()

    def _scenario(self, rng: random.Random) -> None:
        scenario, out, resume = rng.choice(self._scenarios), self._folder / "disturbed", False

        def interrupt(_flown_s: float) -> None:
            if rng.random() < 0.002:
                os.kill(os.getpid(), signal.SIGINT)

        addresses = rng.sample(self._addresses.split(","), 2)
        while True:
            try:
                with connect(",".join(addresses)) as client:
                    fly(
                        scenario,
                        client,
                        out,
                        FlightOptions(False, progress=interrupt, resume=resume),
                    )
                break
            except Interrupted:
                self.counts["interrupts"], resume = self.counts["interrupts"] + 1, True
        calm, ours = (one / "telemetry.csv" for one in (self._folder / scenario.name, out))
        self.counts.update(flights=1, differing=calm.read_bytes() != ours.read_bytes())

    def _careless_flight(self, rng: random.Random) -> None:
        async def step(stream: Any, frame: Any) -> Any:
            if (luck := rng.random()) < 0.06 and frame is not self._frames[0]:
                self.counts["bad_frames"] += 1
                wrong = type(frame)(epoch_tai_ns=frame.epoch_tai_ns + DAY // 50)
                if luck < 0.04:
                    wrong.MergeFrom(frame)
                    wrong.epoch_tai_ns += rng.choice([DAY, -DAY])
                with suppress(Rejected):
                    await stream.step(wrong)
                    await stream.undo()
            task = asyncio.create_task(stream.step(frame))
            await asyncio.wait([task], timeout=rng.uniform(0, 0.003) if luck > 0.97 else None)
            if task.cancel():
                self.counts["cancelled_steps"] += 1
                await asyncio.wait([task])
            return await stream.step(frame) if task.cancelled() else task.result()

        async def flight() -> list[Any]:
            async with AsyncClient(self._addresses) as client, client.fly(self._settings) as stream:
                return [await step(stream, frame) for frame in self._frames]

        self.counts.update(flights=1, differing=self._runner.run(flight()) != self._replies)

    def _ground_call(self, rng: random.Random) -> None:
        call, request = rng.choice(list(LONG_CALLS.values()))
        with grpc.insecure_channel(self.survivor.address) as channel:
            method: Any = channel.unary_stream(call.path, call.request.SerializeToString)
            answers: list[Any] = [method(request) for _ in range(rng.randint(1, 5))]
            time.sleep(rng.uniform(0, 1.5))
            self.counts["cancelled_calls"] += sum(answer.cancel() for answer in answers)
        time.sleep(rng.uniform(0, 3))

    def _kill(self, rng: random.Random) -> None:
        time.sleep(rng.uniform(0, 15))
        self._victim.process.send_signal(rng.choice([signal.SIGKILL, signal.SIGTERM]))
        self._victim.close()
        self._victim = _capped(self._stack, f"--listen={self._victim.address}")
        self.counts["kills"] += 1


def mixed_faults(seconds: float = 600) -> dict[str, float]:
    """Memory and threads are compared at rest, after a minute that fills the caches."""
    with ExitStack() as stack:
        mix, at_rest = _Mix(stack, Path(stack.enter_context(TemporaryDirectory()))), []
        for seed, length_s in enumerate((_WARM_UP_S, seconds)):
            mix.run(length_s, seed)
            time.sleep(_REST_S)
            at_rest.append([_status(mix.survivor, key) for key in ("VmRSS", "Threads")])
        return {
            **mix.counts,
            "growth_mb": (at_rest[1][0] - at_rest[0][0]) / 1024,
            "more_threads": at_rest[1][1] - at_rest[0][1],
            "peak_mb": _status(mix.survivor, "VmHWM") / 1024,
            "open_streams": gauge(mix.survivor, "gncd_open_streams"),
            "failed_calls": gauge(mix.survivor, "gncd_ground_calls_total", code="INTERNAL"),
        }
