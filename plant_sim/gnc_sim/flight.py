"""Flies a scenario against the services, and leaves its files."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import numpy as np

from gnc_client.client import Client
from gnc_client.recording import Recorder
from gnc_client.stream import Rejected, Stream
from gnc_sim.ephemerides import Ephemerides
from gnc_sim.link import AnyPlant, Link, Pace
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.summary import Summary, check_requirements, measure, remarks, summarise
from gnc_sim.scoring.telemetry import TelemetryWriter, gauges_for, read_telemetry
from gnc_sim.truth.drag_free.plant import DragFreePlant
from gnc_sim.truth.plant import Plant
from gncd.astro.time import SECOND
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame

OUTPUTS = "summary.json", "report.html", "telemetry.csv", "flight.mcap", "flight.oem", "flight.aem"


@dataclass(frozen=True)
class FlightOptions:
    report: bool = True
    reopen_every_s: float | None = None
    realtime_factor: float | None = None
    progress: Callable[[float], None] = lambda flown_s: None


def make_plant(scenario: Scenario) -> AnyPlant:
    return DragFreePlant(scenario) if scenario.setup.drag_free else Plant(scenario)


def fly(
    scenario: Scenario, client: Client, out: Path, options: FlightOptions | None = None
) -> Summary:
    options = options or FlightOptions()
    plant, gauges, latencies_s = make_plant(scenario), gauges_for(scenario), array("f")
    check_requirements(scenario, plant.truth())
    _open(
        scenario, client
    ).close()  # settings that are refused must not cost the last flight's files
    out.mkdir(parents=True, exist_ok=True)
    for name in OUTPUTS:
        (out / name).unlink(missing_ok=True)

    pace = Pace(options.realtime_factor, scenario.setup.step_s) if options.realtime_factor else None
    link, ephemerides, started = Link(scenario, plant, pace), Ephemerides(scenario), perf_counter()
    with (
        Recorder(out / "flight.mcap", scenario.epoch_ns) as recorder,
        TelemetryWriter(out / "telemetry.csv", gauges) as telemetry,
        _open(scenario, client, recorder) as stream,
    ):
        reopened_s = 0.0
        for truth, commands, latency_s in link.steps(stream):
            latencies_s.append(latency_s)
            telemetry.add(truth, commands)
            ephemerides.add(truth)
            flown_s = (truth.epoch_ns - scenario.epoch_ns) / SECOND
            if options.reopen_every_s and flown_s >= reopened_s + options.reopen_every_s:
                stream.reopen()
                reopened_s = flown_s
            options.progress(flown_s)
    timing = {
        "wall_time_s": perf_counter() - started,
        "step_latency_median_s": float(np.median(latencies_s)),
        "step_latency_p99_s": float(np.percentile(latencies_s, 99)),
        **{str(kind): count for kind, count in link.struck.items()},
        **({"missed_deadlines": float(pace.missed)} if pace else {}),
    }

    ephemerides.write(out)
    columns = read_telemetry(out / "telemetry.csv")
    summary = summarise(scenario, measure(gauges, columns) | timing, remarks(gauges, columns))
    summary.write(out / "summary.json")
    if options.report:
        from gnc_sim.report.page import write_report  # matplotlib is slow to import

        write_report(
            out / "report.html", scenario, summary, {**columns, "latency_s": np.array(latencies_s)}
        )
    return summary


def _open(
    scenario: Scenario, client: Client, recorder: Recorder | None = None
) -> Stream[SensorFrame, FlightCommands]:
    try:
        return client.fly(
            scenario.settings, f"{scenario.name}/{scenario.setup.seed}", observer=recorder
        )
    except Rejected as error:
        raise BadInput(
            f"{scenario.name}: {error.field.removeprefix('open.settings.')}", error.cause
        ) from None
