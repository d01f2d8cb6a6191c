"""The nominal step must give the bytes that the services give, and decline all else."""

import random
from functools import cache

import pytest

from benchmarks.flights import frames_flown
from gncd.astro.time import DAY, SECOND
from gncd.server.host import Host, run_now
from gncd.v1.flight_loop_pb2 import FlyRequest, SensorFrame


class Counting(Host):
    def __init__(self, declines):
        super().__init__()
        self.declines, self.nominal = declines, 0

    def step_all(self, flights, frames):
        results = [None] * len(flights) if self.declines else super().step_all(flights, frames)
        self.nominal += len(results) - results.count(None)
        return results


class Twins:
    """One flight that takes nominal steps, and one whose services take every step."""

    def __init__(self, settings):
        self.host = Counting(declines=False)
        self.sessions = self.host.session("loop"), Counting(declines=True).session("loop")
        self.ask(open={"settings": settings})

    def ask(self, **fields):
        ours, theirs = (run_now(one.handle(FlyRequest(**fields))) for one in self.sessions)
        assert str(ours) == str(theirs) if ours != theirs else True
        assert ours.SerializeToString() == theirs.SerializeToString()
        return ours


flown = cache(frames_flown)
SENSORS = "uosat-12-sensors"
TORQUERS = "vehicle.max_dipole_a_m2=[20,20,20]"


@pytest.mark.parametrize(
    ("name", "duration_s", "assignments", "share"),
    [
        (SENSORS, 120, (), 0.7),
        ("uosat-12", 90, (), 0.5),
        ("uosat-12-gaps", 120, (), 0.3),
    ],
)
def test_it_gives_the_same_replies_and_checkpoints(name, duration_s, assignments, share):
    settings, frames = flown(name, duration_s, *assignments)
    twins = Twins(settings)
    for k, frame in enumerate(frames, 1):
        assert twins.ask(step=frame, sequence=k, want_checkpoint=k % 7 == 0).HasField("result")
    assert twins.host.nominal > share * len(frames)
