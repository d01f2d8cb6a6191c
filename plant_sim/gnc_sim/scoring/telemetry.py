"""telemetry.csv: written as the flight goes, and read back to be scored."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from gnc_client.formats.table import as_text
from gnc_sim.disk_array import DiskArray
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.conjunctions import ConjunctionScorer, messages_of
from gnc_sim.scoring.density import DensityScorer
from gnc_sim.scoring.drag_free import DragFreeScorer
from gnc_sim.scoring.faults import FaultScorer
from gnc_sim.scoring.imaging import ImagingScorer, listed_targets
from gnc_sim.scoring.mission import MissionScorer
from gnc_sim.scoring.navigation import NavigationScorer, ThrustKnowledgeScorer
from gnc_sim.scoring.orbit import OrbitScorer
from gnc_sim.scoring.pointing import AttitudeKnowledgeScorer, PointingScorer
from gnc_sim.scoring.reentry import ReentryScorer
from gnc_sim.scoring.safe_mode import SafeModeScorer
from gnc_sim.scoring.scorer import Batch, Columns, Scorer
from gnc_sim.scoring.standing import StandingScorer
from gnc_sim.scoring.tracking import TrackingScorer
from gnc_sim.truth.plant import Truth
from gncd.v1.flight_loop_pb2 import FlightCommands

_BATCH_ROWS = 100  # a fleet holds so many for each vehicle. Last digits depend on it
_WORD_COLUMNS = "_mode", "_status"


def scorers_for(scenario: Scenario) -> list[Scorer]:
    scorers: list[Scorer] = [
        OrbitScorer(scenario),
        DensityScorer(scenario),
        ReentryScorer(scenario),
    ]
    if scenario.setup.drag_free:
        return [
            *scorers,
            DragFreeScorer(scenario),
            FaultScorer(scenario),
            NavigationScorer(scenario),
            StandingScorer(scenario),
        ]
    if scenario.reference:
        scorers.append(TrackingScorer(scenario, scenario.reference))
        if scenario.objects or messages_of(scenario):
            scorers.append(ConjunctionScorer(scenario))
    if scenario.settings.HasField("attitude_tracking"):
        scorers.append(PointingScorer(scenario))
    if scenario.settings.attitude_tracking.HasField("safe_mode"):
        scorers.append(SafeModeScorer(scenario))
    if listed_targets(scenario):
        scorers.append(ImagingScorer(scenario))
    if scenario.settings.thrust_planning.HasField("mission"):
        scorers.append(MissionScorer(scenario))
    if scenario.senses_attitude:
        scorers.append(AttitudeKnowledgeScorer())
    if scenario.settings.navigation.orbit.thrust_angle_sigma_rad:
        scorers.append(ThrustKnowledgeScorer(scenario))
    return [*scorers, FaultScorer(scenario), NavigationScorer(scenario), StandingScorer(scenario)]


def read_columns(scorers: Sequence[Scorer], batch: Batch) -> Columns:
    return {
        name: np.asarray(values)
        for scorer in scorers
        for name, values in scorer.columns(batch).items()
    }


class TelemetryWriter:
    def __init__(self, path: Path, scorers: Sequence[Scorer]) -> None:
        self._file = path.open("w", newline="")
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._scorers = scorers
        self._batch = Batch([], [])

    def add(self, truth: Truth, commands: FlightCommands) -> None:
        self._batch.truths.append(truth)
        self._batch.commands.append(commands)
        if len(self._batch.truths) == _BATCH_ROWS:
            self._flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._file:
            self._flush()

    def _flush(self) -> None:
        batch, self._batch = self._batch, Batch([], [])
        if batch.truths:
            columns = read_columns(self._scorers, batch)
            if not self._file.tell():
                self._writer.writerow(columns)
            self._writer.writerows(zip(*map(_cells, columns.values()), strict=True))


def _cells(values: Any) -> list[str]:
    if values.dtype.kind == "U":
        return [as_text(word) for word in values.tolist()]
    return [f"{value + 0.0:.13g}" if value == value else "" for value in values.tolist()]


class Telemetry(Mapping[str, Any]):
    """The columns of a file, each loaded only while it is in use.

    Numbers are arrays with NaN for an empty cell. Modes and statuses are arrays of words.
    """

    def __init__(self, path: Path) -> None:
        with path.open(newline="") as file:
            rows = csv.reader(file)
            self._columns = {name: DiskArray(float) for name in next(rows)}
            self._words: dict[str, dict[str, int]] = {
                name: {} for name in self._columns if name.endswith(_WORD_COLUMNS)
            }
            while block := list(islice(rows, _BATCH_ROWS)):
                for name, cells in zip(self._columns, zip(*block, strict=True), strict=True):
                    self._columns[name].add(self._numbers(name, cells))

    def __getitem__(self, name: str) -> Any:
        values = self._columns[name].read()
        return (
            np.array(list(self._words[name]))[values.astype(int)] if name in self._words else values
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def _numbers(self, name: str, cells: Sequence[str]) -> list[float]:
        if (codes := self._words.get(name)) is None:
            return [float(cell or "nan") for cell in cells]
        return [codes.setdefault(cell, len(codes)) for cell in cells]
