"""What each run of a campaign flies.

It depends on the scenario and its number, and nothing else.
"""

import hashlib
import shlex
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

import gnc_client
import gnc_sim
import gncd
from gnc_client.client import in_process
from gnc_sim.flight import TIMINGS, FlightOptions, check_flight, fly, make_plant
from gnc_sim.scenario.files import Tables, find, read_tables
from gnc_sim.scenario.load import Scenario, scenario_from
from gnc_sim.scenario.schema import Setup
from gnc_sim.scoring.summary import Summary
from gnc_sim.truth.random_streams import random_stream
from gncd.errors import BadInput, Refused, suggest


@dataclass(frozen=True)
class Outcome:
    number: int
    command: str  # that flies it again
    metrics: dict[str, float]
    missed: list[str]  # requirements; or the error that stopped it
    explanation: str = ""  # of its first miss


@dataclass(frozen=True)
class Campaign:
    name: str
    path: Path
    tables: Tables
    assignments: tuple[str, ...]
    first_seed: int | None  # it wins over the file's and the assignments', as in `gncsim run`
    build: str  # of the code, for runs of two builds must not be mixed
    files: tuple[tuple[Path, str], ...] = ()  # that the scenario names, each with its digest

    @classmethod
    def of(cls, name: str, assignments: Sequence[str] = (), seed: int | None = None) -> "Campaign":
        """All that can be refused is refused here, before any run."""
        path = find(name)
        campaign = cls(name, path.resolve(), read_tables(path), tuple(assignments), seed, _build())
        scenario = campaign.nominal()
        campaign.draw(0)
        check_flight(scenario, make_plant(scenario), in_process())
        return replace(campaign, files=tuple((one, _digest(one)) for one in scenario.named_files))

    def nominal(self) -> Scenario:
        return scenario_from(self.name, self.path, self.tables, self.assignments, self.first_seed)

    @property
    def digest(self) -> str:
        contents = [digest for _, digest in self.files]
        parts = self.build, self.tables, self.assignments, self.first_seed, contents
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @cached_property
    def _setup(self) -> Setup:
        return self.nominal().setup

    def draw(self, number: int) -> tuple[int, list[str]]:
        """The seed, and the assignments."""
        setup, assignments = self._setup, list(self.assignments)
        seed = setup.seed + number
        for key, spread in setup.dispersions.items():
            middle, rng = (
                np.array(_value_of(setup, key)),
                random_stream(seed, f"dispersion {key}"),
            )
            value = rng.normal(middle, spread.sigma) + rng.uniform(
                -spread.within, spread.within, middle.shape
            )
            digits = ",".join(f"{entry:.8g}" for entry in np.ravel(value))
            assignments.append(f"{key}=[{digits}]" if middle.ndim else f"{key}={digits}")
        return seed, assignments

    def fly(self, number: int) -> Outcome:
        """A run that raises has failed, and the others go on."""
        if self.build != _build():
            raise Refused("a worker has another build of gncd installed than this machine")
        for path, digest in self.files:
            if _digest(path) != digest:
                raise BadInput(str(path), "has changed since the campaign began")
        try:
            with tempfile.TemporaryDirectory() as scratch:
                options = FlightOptions(report=False, record=False)
                summary = fly(self.scenario(number), in_process(), Path(scratch), options)
        except OSError:
            raise  # the machine's trouble, and not the run's
        except Exception as error:
            return self.outcome(number, error)
        return self.outcome(number, summary)

    def scenario(self, number: int) -> Scenario:
        seed, assignments = self.draw(number)
        return scenario_from(self.name, self.path, self.tables, assignments, seed)

    def outcome(self, number: int, end: Summary | Exception) -> Outcome:
        seed, assignments = self.draw(number)
        command = shlex.join(
            ["gncsim", "run", self.name, f"--seed={seed}", *(f"--set={one}" for one in assignments)]
        )
        if isinstance(end, Exception):
            return Outcome(number, command, {}, [f"{type(end).__name__}: {end}"])
        metrics = {name: value for name, value in end.metrics.items() if name not in TIMINGS}
        if end.met:
            return Outcome(number, command, metrics, [])
        explanation = " ".join([*end.verdict[1:], end.misses[0].explanation])
        missed = [one.name for one in end.requirements if not one.met]
        return Outcome(number, command, metrics, missed, explanation)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _build() -> str:
    digest = hashlib.sha256()
    for package in (gncd, gnc_client, gnc_sim):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _value_of(setup: Setup, key: str) -> Any:
    value: Any = setup.model_dump()
    for part in key.split("."):
        if not isinstance(value, dict) or part not in value:
            known = f"; {suggest(part, value)}" if isinstance(value, dict) else ""
            raise BadInput(
                f"dispersions.{key}", f"is not a key of the plant's side of a scenario{known}"
            )
        value = value[part]
    if not all(
        isinstance(entry, float) for entry in (value if isinstance(value, list) else [value])
    ):
        raise BadInput(f"dispersions.{key}", "is not a real number, or a list of them")
    return value
