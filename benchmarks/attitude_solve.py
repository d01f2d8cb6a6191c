"""The solve of each attitude law, along a real flight: the slew and the tracking after it."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks.flights import service_steps
from benchmarks.timing import Result, side_by_side
from gncd.attitude.messages import open_service
from gncd.attitude.service import AttitudeTracking
from gncd.codec.steps import read_attitude_step


def law_calls(
    scenario: str, duration_s: float, *assignments: str
) -> tuple[Any, list[tuple[Any, Any]]]:
    """The law of a scenario, and the memory and situation of each of its steps."""
    settings, steps = service_steps(scenario, duration_s, "attitude", *assignments)
    service, calls = open_service(settings), []
    assert isinstance(service, AttitudeTracking)
    law: Any = getattr(service.regulator_without((), 0), "law", None)
    solve, state = law.step, service.start()

    def spy(*arguments: Any) -> Any:
        calls.append(arguments)
        return solve(*arguments)

    law.step = spy
    for step in steps:
        state, _ = service.step(state, read_attitude_step(step))
    del law.step
    return law, calls


def median_solve(law: Any, calls: list[tuple[Any, Any]]) -> float:
    return median(side_by_side(lambda case: law.step(*calls[case]), count=len(calls))[0])


def run() -> Iterator[Result]:
    yield Result("attitude-sqp", median_solve(*law_calls("uosat-12", 400)), 100e-6)
