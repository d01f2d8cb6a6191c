"""The requests that a real flight sends, for benchmarks to send again."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gnc_sim.flight import make_plant
from gnc_sim.link import frames_of
from gnc_sim.scenario.load import load_scenario
from gncd.codec.services import CODECS
from gncd.server.host import Host, run_now
from gncd.stream.contracts import CONTRACTS
from gncd.v1.flight_loop_pb2 import FlightCommands, FlyRequest
from gncd.v1.stream_pb2 import Checkpoint


class _Listener:
    def __init__(self, service: str, heard: list[Any]) -> None:
        self._service, self._session, self._heard = service, Host().session(service), heard

    async def handle(self, request: Any) -> Any:
        self._heard.append(request)
        return await self._session.handle(request)

    async def take(self, step: Any, result: Any) -> Any:
        message = CONTRACTS[self._service].stream.request().step
        CODECS[self._service].write_step(message, step)
        self._heard.append(message)
        return await self._session.take(step, result)

    def close(self) -> None:
        self._session.close()


def _fly(name: str, duration_s: float, host: Host, *assignments: str) -> tuple[Any, list[Any]]:
    scenario, loop, frames = (
        load_scenario(name, [f"duration_s={duration_s}", *assignments]),
        host.connect("loop"),
        [],
    )
    run_now(loop.handle(FlyRequest(open={"settings": scenario.settings})))
    plant, last = make_plant(scenario), FlightCommands()
    for frame in frames_of(scenario, plant):
        commands = run_now(loop.handle(FlyRequest(step=frame))).result
        plant.command(last if plant.acts_late else commands)
        frames.append(frame)
        last = commands
    return scenario.settings, frames


def service_steps(
    name: str, duration_s: float, service: str, *assignments: str
) -> tuple[Any, list[Any]]:
    """The settings of one service in a flight, and its steps as messages."""
    heard = list[Any]()
    _fly(
        name,
        duration_s,
        Host({service: lambda: _Listener(service, heard)}),
        *assignments,
    )
    return heard[0].open.settings, heard[1:]


def frames_flown(name: str, duration_s: float, *assignments: str) -> tuple[Any, list[Any]]:
    """The settings of FlightLoop, and the sensor frames."""
    return _fly(name, duration_s, Host(), *assignments)


def exchanges(
    name: str, duration_s: float, *assignments: str
) -> tuple[list[FlyRequest], list[Any]]:
    """The requests of a flight from its `open` on, and their replies in this process."""
    settings, frames = frames_flown(name, duration_s, *assignments)
    requests, loop = [FlyRequest(open={"settings": settings})], Host().session("loop")
    requests += [FlyRequest(step=frame, sequence=k) for k, frame in enumerate(frames, 1)]
    return requests, [run_now(loop.handle(request)) for request in requests]


def resumed_at(requests: list[FlyRequest], step: int) -> list[FlyRequest]:
    """The rest of a flight, which opens from its checkpoint after that step."""
    loop = Host().session("loop")
    for request in requests[: step + 1]:
        run_now(loop.handle(request))
    checkpoint = run_now(loop.handle(FlyRequest(want_checkpoint=True))).checkpoint
    opening = FlyRequest(open={"settings": requests[0].open.settings, "checkpoint": checkpoint})
    return [opening, *requests[step + 1 :]]


class Part(NamedTuple):
    """The rest of a flight."""

    settings: Any
    checkpoint: Checkpoint
    frames: list[Any]


def parts_of_flights(
    name: str, seeds: int, starts: Sequence[int], steps: int, step_s: float
) -> list[Part]:
    """From each of these steps in the flight of each seed, and a step later for each seed, so that
    no two have the same frame or are in step.
    """
    parts = []
    for seed in range(seeds):
        duration_s, loop = (starts[-1] + seed + steps + 1) * step_s, Host().session("loop")
        settings, frames = frames_flown(name, duration_s, f"seed={seed + 1}", f"step_s={step_s}")
        run_now(loop.handle(FlyRequest(open={"settings": settings})))
        for k, frame in enumerate(frames):
            if k - seed in starts:
                parts.append(Part(settings, run_now(loop.checkpoint()), frames[k : k + steps]))
            run_now(loop.handle(FlyRequest(step=frame)))
    return parts
