"""Between the plant and the services: the clock, the operator's changes, faults and the log."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from gnc_client.stream import Rejected, Stream
from gnc_sim.events.log import EventLog, Level
from gnc_sim.events.replies import ReplyReader
from gnc_sim.recorded_stream import RecordedStream
from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Fault
from gnc_sim.truth.drag_free.plant import DragFreePlant
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.plant import Plant, Truth
from gnc_sim.truth.random_streams import random_stream
from gncd.astro.time import SECOND, nanoseconds
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame

AnyPlant = Plant | DragFreePlant


def frames_of(scenario: Scenario, plant: AnyPlant) -> Iterator[SensorFrame]:
    yield plant.first_frame()
    step_ns, jitter_s = nanoseconds(scenario.setup.step_s), scenario.setup.plant.step_jitter_s
    rng = random_stream(scenario.setup.seed, "jitter")
    for epoch_ns in range(scenario.epoch_ns + step_ns, scenario.end_ns, step_ns):
        late_ns = nanoseconds(rng.uniform(-jitter_s, jitter_s)) if jitter_s else 0
        yield plant.advance(min(epoch_ns + late_ns, scenario.end_ns - 1))
        if plant.reentered:
            return
    yield plant.advance(scenario.end_ns)


@dataclass
class Pace:
    """Holds flight time to `factor` times the wall clock, from the first reply on.

    A reply misses its deadline if the next step is due before it comes. The plant waits for it
    even so, and the flight is the same as an unpaced one.
    """

    factor: float
    step_s: float
    missed: int = 0
    _origin: float | None = field(default=None, init=False)

    def wait_for(self, flown_s: float) -> None:
        if self._origin is not None:
            time.sleep(max(self._origin + flown_s / self.factor - time.perf_counter(), 0))

    def answered(self, flown_s: float) -> None:
        now = time.perf_counter()
        if self._origin is not None and now <= self._origin + (flown_s + self.step_s) / self.factor:
            return
        self.missed += self._origin is not None
        self._origin = now - flown_s / self.factor


class Link:
    """A lost or rejected step takes its samples with it, and has no row in the telemetry.

    Late commands act from the first step at or after their arrival, unless newer ones have come.
    Without a command, actuators follow the last one to the end of its span, and then stop.
    """

    def __init__(self, scenario: Scenario, plant: AnyPlant, pace: Pace | None) -> None:
        self._scenario, self.plant, self.pace = scenario, plant, pace
        self._faults = faults_of(scenario, "steps")
        self._changes = deque(scenario.changes)
        self._late: list[tuple[int, FlightCommands]] = []
        self._frames, self._striking = frames_of(scenario, plant), dict[str, Fault]()
        self._ahead: list[SensorFrame | None] = []  # made while a step was on its way
        self.struck = {str(timed.fault.kind): 0.0 for timed in self._faults}
        self.log, self.rejected, self.first_rejected_s = EventLog(), 0, np.nan
        self._replies, self._answered = ReplyReader(scenario, self.log), False

    def steps(
        self, stream: Stream[SensorFrame, FlightCommands] | RecordedStream
    ) -> Iterator[tuple[Truth, FlightCommands, float]]:
        """With each latency. A plant whose commands act a step late flies on while it waits."""
        while frame := self.next_frame():
            flown_s = (frame.epoch_tai_ns - self._scenario.epoch_ns) / SECOND
            if self.pace:
                self.pace.wait_for(flown_s)
            truth, sent = self.plant.truth(), time.perf_counter()
            stream.send(frame)
            self.fly_on()
            try:
                commands, latency_s = stream.receive(), time.perf_counter() - sent
            except Rejected as error:
                self.take_rejection(frame, error)
                continue
            if self.pace:
                self.pace.answered(flown_s)
            if "steps_duplicated" in self._striking:
                commands = stream.repeat(frame)
            self.take(frame.epoch_tai_ns, commands)
            yield truth, commands, latency_s

    def next_frame(self) -> SensorFrame | None:
        """The next that gets through, with the operator's changes. None at the flight's end."""
        while frame := self._ahead.pop() if self._ahead else next(self._frames, None):
            self._striking = self._strike(now_ns := frame.epoch_tai_ns)
            if "steps_lost" not in self._striking:
                while self._changes and self._changes[0][0] <= now_ns:
                    frame.changes.append(self._changes.popleft()[1])
                return frame
            self._deliver(now_ns)
        return None

    def fly_on(self) -> None:
        """Between sending a frame and taking its commands."""
        if self.plant.acts_late:
            self._ahead.append(next(self._frames, None))

    def take(self, now_ns: int, commands: FlightCommands) -> None:
        self._replies.read(now_ns, commands)
        late, self._answered = self._striking.get("steps_late"), True
        self._late.append((now_ns + (nanoseconds(late.size) if late else 0), commands))
        self._deliver(now_ns)

    def take_rejection(self, frame: SensorFrame, error: Rejected) -> None:
        """It is raised if the flight cannot go on as written: at its start, or for a change."""
        if not self._answered or (frame.changes and ".measurements" not in error.field):
            raise error
        now_ns = frame.epoch_tai_ns
        self._changes.extendleft((now_ns, change) for change in reversed(frame.changes))
        if not self.rejected:
            self.first_rejected_s = (now_ns - self._scenario.epoch_ns) / SECOND
        self.rejected += 1
        self.log.note(now_ns, "FlightLoop", Level.ALARM, f"the step is rejected: {error}")
        self._deliver(now_ns)

    def _strike(self, epoch_ns: int) -> dict[str, Fault]:
        """The first and last steps always get through."""
        ends_ns = self._scenario.epoch_ns, self._scenario.end_ns
        if not self._faults or epoch_ns in ends_ns or self.plant.reentered:
            return {}
        faults = {
            str(timed.fault.kind): timed.fault
            for timed in self._faults
            if timed.strikes(np.array([epoch_ns]))[0]
        }
        for fault in faults.values():
            self.struck[fault.kind] += 1
        return faults

    def _deliver(self, now_ns: int) -> None:
        for index in range(len(self._late) - 1, -1, -1):
            if self._late[index][0] <= now_ns:
                self.plant.command(self._late[index][1])
                del self._late[: index + 1]
                return
