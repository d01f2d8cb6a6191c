"""Flies a scenario against the services, and leaves its files."""

from collections import ChainMap
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, cast

import numpy as np

from gnc_client.client import Client
from gnc_client.recording import Recorder
from gnc_client.stream import Rejected, Stream
from gnc_sim.disk_array import DiskArray
from gnc_sim.ephemerides import Ephemerides
from gnc_sim.link import AnyPlant, Link, Pace
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.summary import Summary, check_requirements, summarise
from gnc_sim.scoring.telemetry import Telemetry, TelemetryWriter, scorers_for
from gnc_sim.truth.drag_free.plant import DragFreePlant
from gnc_sim.truth.plant import Plant
from gncd.astro.time import SECOND
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame

TIMINGS = (
    "wall_time_s",
    "step_latency_median_s",
    "step_latency_p99_s",
)  # equal flights differ in these
OUTPUTS = "summary.json", "report.html", "telemetry.csv", "flight.mcap", "flight.oem", "flight.aem"


@dataclass(frozen=True)
class FlightOptions:
    report: bool = True
    record: bool = True  # the messages, and the true orbit and attitude
    reopen_every_s: float | None = None
    realtime_factor: float | None = None
    progress: Callable[[float], None] = lambda flown_s: None


def make_plant(scenario: Scenario) -> AnyPlant:
    return DragFreePlant(scenario) if scenario.setup.drag_free else Plant(scenario)


def check_flight(scenario: Scenario, plant: AnyPlant, client: Client) -> None:
    """Before anything is written: what is refused must not cost the last flight's files."""
    check_requirements(scenario, plant.truth())
    _open(scenario, client).close()


def fly(
    scenario: Scenario, client: Client, out: Path, options: FlightOptions | None = None
) -> Summary:
    options = options or FlightOptions()
    plant, scorers, latencies_s = make_plant(scenario), scorers_for(scenario), DiskArray(np.float32)
    check_flight(scenario, plant, client)
    out.mkdir(parents=True, exist_ok=True)
    for name in OUTPUTS:
        (out / name).unlink(missing_ok=True)

    pace = Pace(options.realtime_factor, scenario.setup.step_s) if options.realtime_factor else None
    link, ephemerides, started = Link(scenario, plant, pace), Ephemerides(scenario), perf_counter()
    with (
        Recorder(out / "flight.mcap", scenario.epoch_ns)
        if options.record
        else nullcontext() as recorder,
        TelemetryWriter(out / "telemetry.csv", scorers) as telemetry,
        _open(scenario, client, recorder) as stream,
    ):
        reopened_s = 0.0
        for truth, commands, latency_s in link.steps(stream):
            latencies_s.add(latency_s)
            telemetry.add(truth, commands)
            ephemerides.add(truth)
            flown_s = (truth.epoch_ns - scenario.epoch_ns) / SECOND
            if options.reopen_every_s and flown_s >= reopened_s + options.reopen_every_s:
                stream.reopen()
                reopened_s = flown_s
            options.progress(flown_s)
    seconds = [perf_counter() - started, *np.percentile(latencies_s.read(), [50, 99]).tolist()]
    timing = {
        **dict(zip(TIMINGS, seconds, strict=True)),
        **{str(kind): count for kind, count in link.struck.items()},
        **({"missed_deadlines": float(pace.missed)} if pace else {}),
    }

    if options.record:
        ephemerides.write(out)
    columns = Telemetry(out / "telemetry.csv")
    summary = summarise(scenario, scorers, columns, timing)
    summary.write(out / "summary.json")
    if options.report:
        from gnc_sim.report.page import write_report  # matplotlib is slow to import

        write_report(
            out / "report.html",
            scenario,
            summary,
            ChainMap({"latency_s": latencies_s.read()}, cast(Any, columns)),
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
