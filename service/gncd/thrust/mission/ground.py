"""The ground call that plans a mission, by flying it on the planner's own model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gncd.astro.time import DAY, LATEST, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.mission.operation import Craft, Progress
from gncd.thrust.mission.phases import Mission, MissionState

_MOST_PLANS = 20_000
_MOST_BURNS = 1_000_000


class MissionPlan(NamedTuple):
    force_rtn_n: Timeline | None  # None if the phases cannot be finished
    end_ns: int
    quality: Quality


def plan_mission(mission: Mission, first: Craft) -> Iterator[float | MissionPlan]:
    """The part that is done, as it goes, and then the plan."""
    craft, start_ns = first, first.epoch_ns
    state = MissionState(0, Progress(start_ns, start_ns))
    worst, pieces = Quality(solved=True), list[Timeline]()
    while True:
        state, _ = mission.advance(state, craft, 0)
        progress = state.progress
        if state.phases_done == len(mission.phases):
            break
        if worst.status is Status.OPTIMAL or not progress.quality.status.usable:
            worst = progress.quality
        idle = progress.end_ns is None and not len(progress.directions.values)
        stuck = idle and not progress.quality.status.usable
        if stuck or (reason := _too_long(pieces, craft, progress)):
            worst = worst if stuck else Quality(Status.INFEASIBLE, reason, True)
            yield MissionPlan(None, craft.epoch_ns, worst)
            return
        pieces.append(progress.directions.between(craft.epoch_ns, _next_plan_ns(progress, craft)))
        craft = _flown(craft, pieces[-1])
        yield (state.phases_done + _part_done(progress, craft)) / len(mission.phases)

    edges_ns = np.concatenate([[start_ns], *(piece.edges_ns[1:] for piece in pieces)])
    directions = np.vstack([np.zeros((0, 3)), *(piece.values for piece in pieces)])
    yield MissionPlan(Timeline(edges_ns, first.thrust_n * directions), craft.epoch_ns, worst)


def _too_long(pieces: list[Timeline], craft: Craft, progress: Progress) -> str:
    if (
        len(pieces) > _MOST_PLANS
        or progress.due_ns > LATEST - 100 * DAY
        or progress.to_go_m_s / craft.acceleration > 3e8
    ):
        return "the thrust is too weak, or the phases too long, for the plan to end"
    many = len(pieces) % 16 == 0 and sum(len(piece.values) for piece in pieces) > _MOST_BURNS
    return f"the plan has more than {_MOST_BURNS} burns" * many


def _next_plan_ns(progress: Progress, craft: Craft) -> int:
    if progress.due_ns > craft.epoch_ns:
        return progress.due_ns
    later_ns = progress.directions.edges_ns[progress.directions.edges_ns > craft.epoch_ns]
    return int(later_ns[0]) if len(later_ns) else craft.epoch_ns + 60 * SECOND


def _flown(craft: Craft, piece: Timeline) -> Craft:
    end_ns, burning_s = (
        int(piece.edges_ns[-1]),
        float(piece.durations_s @ np.linalg.norm(piece.values, axis=1)),
    )
    mass_kg = craft.mass_kg - burning_s * craft.thrust_n / craft.exhaust_speed_m_s
    return replace(
        craft,
        propellant_kg=max(craft.propellant_kg - craft.mass_kg + mass_kg, 0.0),
        epoch_ns=end_ns,
        state=craft.forecast(piece, np.array([end_ns]))[0],
        mass_kg=max(mass_kg, craft.mass_kg / 100),
    )


def _part_done(progress: Progress, craft: Craft) -> float:
    elapsed_s = (craft.epoch_ns - progress.start_ns) / SECOND
    left_s = (
        progress.to_go_m_s / craft.acceleration
        if progress.end_ns is None
        else (progress.end_ns - craft.epoch_ns) / SECOND
    )
    return elapsed_s / (elapsed_s + max(left_s, 1.0))
