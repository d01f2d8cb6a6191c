"""Plans keeping on the ground, by flying the law with no errors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.reference import Reference
from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.model.estimates import OrbitEstimate
from gncd.model.limits import Limits
from gncd.model.quality import Quality
from gncd.model.segments import Segment, segments_of, timeline_of
from gncd.orbit.law import Situation
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.solvers.status import Status

_RETRY_NS = 600 * SECOND  # after a step that gives no time for the next


class KeepingPlan(NamedTuple):
    force_rtn_n: Timeline
    quality: Quality


def plan_keeping(
    law: MinFuel, craft: OrbitEstimate, reference: Reference, limits: Limits, end_ns: int
) -> Iterator[float | KeepingPlan]:
    """The progress after each step, and last the plan. A burn that has begun is finished."""
    memory, start_ns, burns, worst = (
        law.start(),
        craft.epoch_ns,
        list[Segment](),
        Quality(solved=True),
    )
    field = ForceModel(reference.gravity_degree, True, True, craft.drag_scale, 1.0)
    while (now_ns := craft.epoch_ns) < end_ns:
        reference = reference.advanced(now_ns)
        memory, demand = law.step(
            memory, Situation(craft, reference, reference.at(now_ns), limits, now_ns)
        )
        worst = max(worst, demand.quality, key=lambda quality: quality.status)
        force = demand.force_rtn_n.between(now_ns, memory.due_ns or now_ns + _RETRY_NS)
        burns += [burn for burn in segments_of(force) if burn.start_ns < end_ns]
        used_kg = np.abs(force.values).sum(axis=1) @ force.durations_s / limits.exhaust_speed_m_s
        if used_kg > limits.propellant_kg:
            worst = Quality(Status.INFEASIBLE, "the propellant runs out in the last burn", True)
            break
        model, accelerations = (
            law.body.in_field(field, craft.mass_kg),
            force.values / (craft.mass_kg - used_kg / 2),
        )
        state = propagate(model, force.edges_ns, craft.state, accelerations)[-1]
        craft = craft._replace(
            epoch_ns=int(force.edges_ns[-1]), state=state, mass_kg=craft.mass_kg - used_kg
        )
        limits = replace(limits, propellant_kg=limits.propellant_kg - used_kg)
        yield min((craft.epoch_ns - start_ns) / (end_ns - start_ns), 1.0)
    yield KeepingPlan(timeline_of(tuple(burns)), worst)
