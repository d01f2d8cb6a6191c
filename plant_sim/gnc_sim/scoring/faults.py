"""How soon failed actuators are found, and whether sound ones are blamed."""

from collections.abc import Iterable

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    dated,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gnc_sim.truth.faults import faults_of
from gncd.codec.vehicle import read_wheels
from gncd.v1.flight_loop_pb2 import FlightCommands

_ASKED = 0.1  # of a wheel's torque; friction can hold a sound wheel against less


class FaultScorer(Scorer):
    """Only failures that are not announced need to be found.

    A wheel's time counts from when it is first asked for a tenth of its torque. A thruster's
    burns are those that are begun, or are under way, before it is found.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._wheels = read_wheels(scenario.vehicle)
        self._faults = {kind: faults_of(scenario, kind) for kind in ("wheel", "thruster")}
        self._found: dict[tuple[str, str], int] = {}  # with the epoch
        self._asked_ns: dict[str, int] = {}
        self._burn_ends_ns: dict[str, list[int]] = {}
        self._firings: list[tuple[str, int, int]] = []
        self._start_ns, self._back_offs_ns = scenario.epoch_ns, list[int]()

    def columns(self, batch: Batch) -> Columns:
        for truth, commands in zip(batch.truths, batch.commands, strict=True):
            self._note(truth.epoch_ns, commands)
        return {}

    def metrics(self, flight: Columns) -> Metrics:
        delays_s = [
            (self._found.get(("wheel", name), np.nan) - asked_ns) / 1e9
            for name, asked_ns in self._asked_ns.items()
        ]
        burns = [
            len(ends_ns) if ("thruster", name) in self._found else np.nan
            for name, ends_ns in self._burn_ends_ns.items()
        ]
        blamed = {key: ns for key, ns in self._found.items() if not self._had_failed(*key, ns)}
        names = " and ".join(f"{kind} '{name}'" for kind, name in blamed)
        first_burn_ends_ns = [ends_ns[0] for ends_ns in self._burn_ends_ns.values()]
        return {
            "wheel_detection_s": dated(
                np.max([0.0, *delays_s]), self._first_s(self._asked_ns.values())
            ),
            "thruster_detection_burns": dated(
                np.max([0, *burns]), self._first_s(first_burn_ends_ns)
            ),
            "false_alarms": dated(
                len(blamed), self._first_s(blamed.values()), f"{names} had not failed"
            ),
            "back_offs": dated(self._back_offs, self._first_s(self._back_offs_ns)),
        }

    def notes(self, flight: Columns) -> list[str]:
        return [
            f"The services found at {(epoch_ns - self._start_ns) / 1e9:.0f} s that {kind} '{name}' "
            f"had failed{'' if self._had_failed(kind, name, epoch_ns) else ', which it had not'}."
            for (kind, name), epoch_ns in self._found.items()
        ] + [f"An oscillation made the attitude law {2**self._back_offs} times slower."] * bool(
            self._back_offs
        )

    @property
    def _back_offs(self) -> int:
        return len(self._back_offs_ns)

    def _first_s(self, epochs_ns: Iterable[int]) -> float:
        return (min(epochs_ns, default=np.nan) - self._start_ns) / 1e9

    def _note(self, epoch_ns: int, commands: FlightCommands) -> None:
        attitude = commands.attitude
        self._back_offs_ns += [epoch_ns] * (attitude.back_offs - self._back_offs)
        for name in self._hidden("wheel", epoch_ns):
            k = self._wheels.names.index(name)
            torques = attitude.wheel_torque_n_m
            if torques and abs(torques[k]) > _ASKED * self._wheels.max_torque_n_m[k]:
                self._asked_ns.setdefault(name, epoch_ns)
        for name in self._hidden("thruster", epoch_ns):
            for thruster, start_ns, end_ns in self._firings:
                if thruster == name and start_ns <= epoch_ns:
                    ends_ns = self._burn_ends_ns.setdefault(name, [])
                    if ends_ns and start_ns <= ends_ns[-1]:
                        ends_ns.pop()
                    ends_ns.append(end_ns)
        if self._faults["thruster"]:
            self._firings = [(n, max(a, epoch_ns), b) for n, a, b in self._firings if b > epoch_ns]
            if commands.HasField("thrust"):
                self._firings = [
                    (f.thruster, f.start_tai_ns, f.end_tai_ns) for f in commands.thrust.firings
                ]
        for name in attitude.found_failed_wheels:
            self._found.setdefault(("wheel", name), epoch_ns)
        for name in commands.thrust.found_failed_thrusters:
            self._found.setdefault(("thruster", name), epoch_ns)

    def _hidden(self, kind: str, epoch_ns: int) -> list[str]:
        return [
            timed.fault.name
            for timed in self._faults[kind]
            if timed.lasts_at(epoch_ns)
            and not timed.fault.announced
            and (kind, timed.fault.name) not in self._found
        ]

    def _had_failed(self, kind: str, name: str, epoch_ns: int) -> bool:
        return any(t.fault.name == name and t.start_ns <= epoch_ns for t in self._faults[kind])
