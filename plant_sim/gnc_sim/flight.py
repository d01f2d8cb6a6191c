"""Flies a scenario against the services, and leaves its files."""

from collections import ChainMap
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, cast

import numpy as np

from gnc_client.client import Client
from gnc_client.recording import Recorder, Recording
from gnc_sim.conclusion import conclude_flight
from gnc_sim.disk_array import DiskArray
from gnc_sim.ephemerides import Ephemerides
from gnc_sim.interrupts import Interrupts
from gnc_sim.link import AnyPlant, Link, Pace
from gnc_sim.out_folder import OutFolder
from gnc_sim.recorded_stream import RecordedStream, open_flight
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.summary import Summary, check_requirements
from gnc_sim.scoring.telemetry import TelemetryWriter, scorers_for
from gnc_sim.truth.drag_free.plant import DragFreePlant
from gnc_sim.truth.plant import Plant
from gncd.astro.time import SECOND
from gncd.errors import Unreachable

TIMINGS = (
    "wall_time_s",
    "step_latency_median_s",
    "step_latency_p99_s",
)  # equal flights differ in these


@dataclass(frozen=True)
class FlightOptions:
    report: bool = True
    record: bool = True  # the messages, and the true orbit and attitude
    reopen_every_s: float | None = None
    realtime_factor: float | None = None
    progress: Callable[[float], None] = lambda flown_s: None
    resume: bool = False  # from the last checkpoint of the recording that is in the folder


class Interrupted(KeyboardInterrupt):
    """`flown_s` is None if it came too early for there to be any files."""

    def __init__(self, signal: int, flown_s: float | None) -> None:
        self.signal, self.flown_s = signal, flown_s


def make_plant(scenario: Scenario) -> AnyPlant:
    return DragFreePlant(scenario) if scenario.setup.drag_free else Plant(scenario)


def check_flight(scenario: Scenario, plant: AnyPlant, client: Client) -> None:
    """Before anything is written: what is refused must not cost the last flight's files."""
    check_requirements(scenario, plant.truth())
    open_flight(scenario, client).close()


def fly(
    scenario: Scenario, client: Client, out: Path, options: FlightOptions | None = None
) -> Summary:
    """If it is interrupted or the services are lost, it writes the part flown, and then raises."""
    options, plant = options or FlightOptions(), make_plant(scenario)
    check_flight(scenario, plant, client)
    flight, lost = _Flight(scenario, plant, options), None
    with OutFolder(out) as folder, Interrupts() as interrupts:
        try:
            flight.fly(client, folder, interrupts)
        except Unreachable as error:
            lost = error
        except BaseException:  # numba turns an interrupt into other errors
            if interrupts.signal is None:
                raise
        interrupts.waiting = False
        stopped = f"the services were lost: {lost}" if lost else "the flight was interrupted"
        summary = flight.write(out, "" if flight.ended else stopped) if folder.is_ours else None
    if interrupts.signal:
        raise Interrupted(interrupts.signal, flight.flown_s if summary else None)
    if lost:
        raise lost
    assert summary
    return summary


class _Flight:
    def __init__(self, scenario: Scenario, plant: AnyPlant, options: FlightOptions) -> None:
        self._scenario, self._options, self._link = scenario, options, Link(scenario, plant, None)
        self._scorers, self._ephemerides = scorers_for(scenario), Ephemerides(scenario)
        self._latencies_s, self._started = DiskArray(np.float32), perf_counter()
        self.flown_s, self.ended = 0.0, False

    def fly(self, client: Client, folder: OutFolder, interrupts: Interrupts) -> None:
        scenario, options, reopened_s = self._scenario, self._options, 0.0
        past = Recording(folder.path / "flight.mcap") if options.resume else None
        with ExitStack() as stack:
            recorder = None
            if options.record:
                recorder = Recorder(folder.draft("flight.mcap"), scenario.epoch_ns)
                stack.enter_context(recorder)
            telemetry = TelemetryWriter(folder.draft("telemetry.csv"), self._scorers)
            stack.enter_context(telemetry)
            stack.callback(setattr, interrupts, "waiting", False)
            interrupts.waiting = True
            stream = stack.enter_context(RecordedStream(scenario, client, recorder, past))
            for truth, commands, latency_s in self._link.steps(stream):
                latency_s = latency_s if stream.is_live else np.nan
                stream.after_step()
                interrupts.waiting = False
                stream.settle()
                telemetry.add(truth, commands)
                self._ephemerides.add(truth)
                self._latencies_s.add(latency_s)
                self.flown_s = (truth.epoch_ns - scenario.epoch_ns) / SECOND
                if stream.is_live and not folder.is_ours:
                    folder.take_over()
                    if options.realtime_factor:
                        self._link.pace = Pace(options.realtime_factor, scenario.setup.step_s)
                        self._link.pace.answered(self.flown_s)
                interrupts.waiting = True
                if options.reopen_every_s and self.flown_s >= reopened_s + options.reopen_every_s:
                    stream.reopen()
                    reopened_s = self.flown_s
                options.progress(self.flown_s)
                if interrupts.signal:
                    stream.add_checkpoint()
                    break
            else:
                stream.check_caught_up()
                self.ended = True
            interrupts.waiting = False
            stream.settle()

    def write(self, out: Path, stopped: str) -> Summary:
        scenario, link, latencies_s = self._scenario, self._link, self._latencies_s.read()
        measured_s = latencies_s[np.isfinite(latencies_s)]  # of the steps that were not replayed
        typical_s = np.percentile(measured_s, [50, 99]).tolist() if len(measured_s) else []
        timing = {
            **dict(zip(TIMINGS, [perf_counter() - self._started, *typical_s], strict=False)),
            **({"missed_deadlines": float(link.pace.missed)} if link.pace else {}),
        }
        if self._options.record:
            self._ephemerides.write(out)
        summary, telemetry, metrics = conclude_flight(
            scenario, link, self._scorers, out, stopped, timing
        )
        if self._options.report:
            from gnc_sim.report.flown import Flown  # matplotlib is slow to import
            from gnc_sim.report.page import write_report

            latency = {"latency_s": latencies_s} if len(measured_s) else {}
            columns = ChainMap(latency, cast(Any, telemetry))
            flown = Flown(
                scenario,
                columns,
                summary,
                metrics,
                link.log,
                link.plant.burns,
                self._ephemerides.orbit,
            )
            write_report(out / "report.html", flown)
        return summary
