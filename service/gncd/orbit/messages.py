"""OrbitControl's settings and its ground call, from and to messages."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_state
from gncd.astro.reference import Reference
from gncd.astro.time import nanoseconds
from gncd.codec.limits import read_limits
from gncd.codec.plans import write_burns
from gncd.codec.quality import write_quality
from gncd.codec.rules import resolve, resolve_with_law
from gncd.codec.settings import read_record
from gncd.codec.values import read_state
from gncd.codec.vehicle import read_body
from gncd.errors import BadInput, within
from gncd.model.estimates import OrbitEstimate
from gncd.orbit.drag_free import DragFreeForce, DragFreeForceSettings
from gncd.orbit.law import Situation
from gncd.orbit.laws import DEFAULT_LAW, LAWS, MinFuelSettings, min_fuel
from gncd.orbit.min_fuel.phases import Memory
from gncd.orbit.service import OrbitControl, Settings, reference_near
from gncd.v1 import orbit_control_pb2 as pb


def open_service(settings: pb.OrbitControlSettings) -> OrbitControl | DragFreeForce:
    settings, name = resolve_with_law(settings, DEFAULT_LAW)
    if name == DragFreeForce.law:  # it has no reference and no limits, so it needs no shell
        with within(name):
            own = read_record(DragFreeForceSettings, settings.drag_free)
        return DragFreeForce(own, settings.vehicle.mass_kg)
    (kind, make_law), body = LAWS[name], read_body(settings.vehicle)
    with within(name):
        law = make_law(read_record(kind, getattr(settings, name)), body)
    shared = Settings(
        _read_reference(settings.reference),
        read_limits(settings.limits) if settings.HasField("limits") else None,
        body.mass_kg,
        nanoseconds(settings.command_span_s),
    )
    return OrbitControl(name, law, shared)


def _read_reference(message: pb.ReferenceOrbit) -> Reference:
    with within("reference.state"):
        epoch_ns, state = read_state(message.state)
        a, ex, ey = elements_from_state(state)[:3]
        if not (a > 0 and a * (1 - np.hypot(ex, ey)) > EARTH_RADIUS):
            raise BadInput("", "is not a closed orbit with its perigee above the ground")
    return Reference(epoch_ns, state, message.gravity_degree)


def plan_correction(
    request: pb.PlanCorrectionRequest,
) -> Iterator[pb.PlanCorrectionResponse | None]:
    request = resolve(request)
    law = min_fuel(read_record(MinFuelSettings, request.min_fuel), read_body(request.vehicle))
    limits = read_limits(request.limits)
    reference = _read_reference(request.reference)
    with within("initial"):
        epoch_ns, state = read_state(request.initial)
        reference = reference_near(reference, epoch_ns)
    if not limits.strongest_n:
        raise BadInput("limits", "allow no force at all")
    if law.deadline_ns is not None and law.deadline_ns <= epoch_ns:
        raise BadInput("goal.deadline_tai_ns", "is not after the initial state")
    limits = replace(limits, propellant_kg=min(limits.propellant_kg, law.body.propellant_kg))
    estimate = OrbitEstimate(epoch_ns, state, law.body.mass_kg)
    yield None

    situation = Situation(estimate, reference, reference.at(epoch_ns), limits, epoch_ns)
    plan, quality = replace(law, exact=True).acquire(situation, Memory())
    response = pb.PlanCorrectionResponse()
    if plan.status.usable:
        write_burns(response.plan, plan.force_rtn_n, law.body.mass_kg, limits.exhaust_speed_m_s)
        response.plan.arrival_tai_ns = plan.arrival_ns if response.plan.burns else epoch_ns
    write_quality(response.plan.quality, quality, (epoch_ns, max(plan.arrival_ns, epoch_ns + 1)))
    yield response
