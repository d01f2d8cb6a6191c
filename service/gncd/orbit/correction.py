"""The ground call that plans an acquisition."""

from collections.abc import Iterator
from dataclasses import replace

from gncd.codec.limits import read_limits
from gncd.codec.plans import write_burns
from gncd.codec.quality import write_quality
from gncd.codec.rules import resolve
from gncd.codec.values import read_state
from gncd.errors import BadInput, within
from gncd.model.estimates import OrbitEstimate
from gncd.orbit.law import Situation
from gncd.orbit.laws import min_fuel
from gncd.orbit.min_fuel.phases import Memory
from gncd.orbit.service import read_reference, reference_near
from gncd.v1 import orbit_control_pb2 as pb


def plan_correction(
    request: pb.PlanCorrectionRequest,
) -> Iterator[pb.PlanCorrectionResponse | None]:
    request = resolve(request)
    law, limits = min_fuel(request.min_fuel, request.vehicle), read_limits(request.limits)
    reference = read_reference(request.reference)
    with within("initial"):
        epoch_ns, state = read_state(request.initial)
        reference = reference_near(reference, epoch_ns)
    if not limits.strongest_n:
        raise BadInput("limits", "allow no force at all")
    if law.deadline_ns is not None and law.deadline_ns <= epoch_ns:
        raise BadInput("goal.deadline_tai_ns", "is not after the initial state")
    limits = replace(limits, propellant_kg=min(limits.propellant_kg, law.body.propellant_kg))
    estimate = OrbitEstimate(epoch_ns, state, law.body.mass_kg, 1.0, 1.0, 1.0)
    yield None

    situation = Situation(estimate, reference, reference.at(epoch_ns), limits, epoch_ns)
    plan, quality = replace(law, exact=True).acquire(situation, Memory())
    response = pb.PlanCorrectionResponse()
    if plan.status.usable:
        write_burns(response.plan, plan.force_rtn_n, law.body.mass_kg, limits.exhaust_speed_m_s)
        response.plan.arrival_tai_ns = plan.arrival_ns if response.plan.burns else epoch_ns
    write_quality(response.plan.quality, quality, epoch_ns, max(plan.arrival_ns, epoch_ns + 1))
    yield response
