"""A flight's stream with its recording, which it adds checkpoints to and can resume from.

A recording holds nothing of the plant. To resume, the plant flies again on the recorded commands
up to the last checkpoint, and only from there are the services called.
"""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any, Self

from gnc_client.client import Client
from gnc_client.recording import Recorder, Recording
from gnc_client.stream import Rejected, Stream
from gnc_sim.scenario.load import Scenario
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame
from gncd.v1.stream_pb2 import Checkpoint

_STEPS_PER_CHECKPOINT = 250


def flight_id(scenario: Scenario) -> str:
    return f"{scenario.name}/{scenario.setup.seed}"


def open_flight(
    scenario: Scenario, client: Client, **more: Any
) -> Stream[SensorFrame, FlightCommands]:
    try:
        return client.fly(scenario.settings, flight_id(scenario), **more)
    except Rejected as error:
        field = error.field.removeprefix("open.").removeprefix("settings.")
        raise BadInput(f"{scenario.name}: {field}", error.cause) from None


class RecordedStream:
    """Exchanges are held until `settle`, so that a recording ends with a whole step."""

    def __init__(
        self, scenario: Scenario, client: Client, recorder: Recorder | None, past: Recording | None
    ) -> None:
        self._scenario, self._client, self._recorder = scenario, client, recorder
        self._held: list[Any] = []
        self._steps, self._past, self._upcoming = 0, past, deque[Any]()
        self._live: Stream[SensorFrame, FlightCommands] | None = None
        self._entries = _up_to_last_checkpoint(past) if past else iter(())
        self._checkpoint: Checkpoint | None = None
        if past:
            request, _ = first = next(self._entries)
            if request.open.settings != scenario.settings:
                raise self._other_flight("its settings differ")
            self._held.append(first)
        else:
            self._go_live()

    @property
    def is_live(self) -> bool:
        return self._live is not None

    def send(self, frame: SensorFrame) -> None:
        if self._live:
            self._live.send(frame)
        self._frame = frame

    def receive(self) -> FlightCommands:
        return self._live.receive() if self._live else self._recorded(self._frame)

    def repeat(self, frame: SensorFrame) -> FlightCommands:
        return self._live.repeat(frame) if self._live else self._recorded(frame)

    def reopen(self) -> None:
        if self._live:
            self._live.reopen()

    def after_step(self) -> None:
        """Takes a checkpoint if one is due, or goes live if the recording has run out."""
        self._steps += 1
        if not self._live:
            self._copy_up_to_a_step()
            if not self._upcoming:
                self._go_live()
        elif self._steps % _STEPS_PER_CHECKPOINT == 1:
            self.add_checkpoint()

    def check_caught_up(self) -> None:
        """At the flight's end."""
        if not self._live:
            raise self._other_flight("it goes on past the end of this flight")

    def add_checkpoint(self) -> None:
        if self._recorder and self._live:
            checkpoint = self._live.checkpoint()
            self._held[-1] = checkpoint  # in place of the exchange that asked for it

    def settle(self) -> None:
        held, self._held = self._held, []
        for entry in held if self._recorder else ():
            assert self._recorder
            if isinstance(entry, Checkpoint):
                self._recorder.add_checkpoint(entry)
            else:
                self._recorder(*entry)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.close()

    def _go_live(self) -> None:
        self._live = open_flight(
            self._scenario,
            self._client,
            checkpoint=self._checkpoint,
            observer=lambda *exchange: self._held.append(exchange),
        )
        if self._checkpoint:
            self._held.pop()  # so that the recording is that of a flight that never stopped

    def _copy_up_to_a_step(self) -> None:
        for entry in () if self._upcoming else self._entries:
            if isinstance(entry, Checkpoint):
                self._checkpoint = entry
            elif entry[0].HasField("step"):
                self._upcoming.append(entry)
                return
            self._held.append(entry)

    def _recorded(self, frame: SensorFrame) -> FlightCommands:
        self._copy_up_to_a_step()
        if not self._upcoming or self._upcoming[0][0].step != frame:
            raise self._other_flight(f"what the plant sends differs at step {self._steps + 1}")
        self._held.append(self._upcoming.pop())
        response = self._held[-1][1]
        if response.HasField("rejection"):
            raise Rejected(response.rejection)
        commands: FlightCommands = response.result
        return commands

    def _other_flight(self, how: str) -> BadInput:
        assert self._past
        cause = "is of another scenario, seed or build"
        return BadInput(str(self._past.path), f"{cause}, and cannot be resumed: {how}")


def _up_to_last_checkpoint(past: Recording) -> Iterator[Any]:
    if not past.path.is_file():
        raise BadInput("--resume", f"there is no {past.path} to go on from")
    ends = [k for k, entry in enumerate(past.entries(), 1) if isinstance(entry, Checkpoint)]
    if not ends:
        raise BadInput(str(past.path), "holds no checkpoint, so fly again without --resume")
    return islice(past.entries(), ends[-1])
