"""Flies a campaign's runs all at once, as the vehicles of one fleet."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from gnc_client.client import Client
from gnc_client.fleet import Fleet
from gnc_client.stream import Rejected
from gnc_sim.campaign.runs import Campaign, Outcome
from gnc_sim.conclusion import conclude_flight
from gnc_sim.flight import make_plant
from gnc_sim.interrupts import Interrupts
from gnc_sim.link import Link
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.summary import Summary
from gnc_sim.scoring.telemetry import TelemetryWriter, scorers_for
from gncd.astro.time import SECOND
from gncd.cli.container import allow_open_files
from gncd.errors import BadInput, Unreachable
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame


class _Vehicle:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._plant, self.flown_s = scenario, make_plant(scenario), 0.0
        self._link, self._scorers = Link(scenario, self._plant, None), scorers_for(scenario)
        self.ended, self.stepped = False, False

    def open_telemetry(self, folder: Path) -> TelemetryWriter:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._telemetry = TelemetryWriter(folder / "telemetry.csv", self._scorers)
        return self._telemetry

    def next_frame(self) -> SensorFrame | None:
        if frame := self._link.next_frame():
            self._truth = self._plant.truth()
            self._link.fly_on()
        self.ended = frame is None
        return frame

    def take(self, frame: SensorFrame, reply: FlightCommands | Rejected) -> None:
        if isinstance(reply, Rejected):
            return self._link.take_rejection(frame, reply)
        self._link.take(frame.epoch_tai_ns, reply)
        self._telemetry.add(self._truth, reply)
        self.flown_s, self.stepped = (frame.epoch_tai_ns - self.scenario.epoch_ns) / SECOND, True
        return None

    def summary(self, stopped: str) -> Summary:
        why = "" if self.ended else stopped
        return conclude_flight(self.scenario, self._link, self._scorers, self._folder, why).summary


class Constellation:
    """Vehicle k is run k of the campaign, and its telemetry has the same bytes as that run's.

    One that fails leaves the fleet, and the others fly on.
    """

    def __init__(self, campaign: Campaign, count: int) -> None:
        self._campaign, self._names = (
            campaign,
            [f"{k:0{len(str(count - 1))}}" for k in range(count)],
        )
        self._vehicles: dict[str, _Vehicle] = {}
        self._errors: dict[str, Exception] = {}
        self.stopped = ""  # why the flight did not reach its end
        self.signal: int | None = None
        self.lost: Unreachable | None = None

    def fly(self, client: Client, out: Path, progress: Callable[[float], None]) -> list[Outcome]:
        """If it is interrupted or the services are lost, the part flown is scored."""
        _check_folder(out, self._names)
        with client.fly_fleet() as fleet:
            self._join(fleet)
            with ExitStack() as files, Interrupts() as interrupts:
                allow_open_files(2 * len(self._names) + 1024)  # for its telemetry and its burns
                for name, vehicle in self._vehicles.items():
                    files.enter_context(vehicle.open_telemetry(out / "vehicles" / name))
                self._fly(fleet, interrupts, progress)
        return [self._campaign.outcome(k, self._end(name)) for k, name in enumerate(self._names)]

    def _join(self, fleet: Fleet) -> None:
        for number, name in enumerate(self._names):
            try:
                vehicle = _Vehicle(self._campaign.scenario(number))
                fleet.join(name, vehicle.scenario.settings)
                self._vehicles[name] = vehicle
            except BadInput as error:  # a dispersion may draw what cannot be flown
                self._errors[name] = error

    def _fly(self, fleet: Fleet, interrupts: Interrupts, progress: Callable[[float], None]) -> None:
        try:
            while not interrupts.signal and (frames := self._next_frames(fleet)):
                interrupts.waiting = True
                replies = fleet.step(frames)
                interrupts.waiting = False
                for name, reply in replies.items():
                    try:
                        self._vehicles[name].take(frames[name], reply)
                    except Rejected as error:
                        self._errors[name] = error
                progress(min(self._vehicles[name].flown_s for name in frames))
        except Unreachable as error:
            self.lost = error
        except BaseException:  # numba turns an interrupt into other errors
            if interrupts.signal is None:
                raise
        interrupts.waiting, self.signal = False, interrupts.signal
        self.stopped = (
            f"the services were lost: {self.lost}" if self.lost else "the flight was interrupted"
        )

    def _next_frames(self, fleet: Fleet) -> dict[str, SensorFrame]:
        frames = {}
        for name in fleet.vehicles:
            if name not in self._errors and (frame := self._vehicles[name].next_frame()):
                frames[name] = frame
            elif not self._vehicles[name].ended:
                fleet.leave(name)
        return frames

    def _end(self, name: str) -> Summary | Exception:
        if name in self._errors:
            return self._errors[name]
        vehicle = self._vehicles[name]
        return vehicle.summary(self.stopped) if vehicle.stepped else InterruptedError(self.stopped)


def _check_folder(out: Path, names: list[str]) -> None:
    if (out / "summary.json").exists() and not (out / "vehicles").is_dir():
        raise BadInput("--out", f"{out} holds a flight or a campaign, whose report would be lost")
    if {folder.name for folder in out.glob("vehicles/*")} - set(names):
        raise BadInput("--out", f"{out} holds a fleet with other vehicles, which would be mixed in")
