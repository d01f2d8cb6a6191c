"""OrbitControl's settings and its ground call, from and to messages."""

from collections.abc import Iterator
from dataclasses import replace

from gncd.astro.reference import Reference
from gncd.astro.reference_design import Cycle, design_at_height, design_repeat, node_at_local_time
from gncd.astro.time import SECOND, nanoseconds
from gncd.codec.limits import read_limits
from gncd.codec.plans import write_burns
from gncd.codec.quality import write_quality
from gncd.codec.reference import read_reference
from gncd.codec.rules import resolve, resolve_with_law
from gncd.codec.settings import read_record
from gncd.codec.values import check_epoch, read_epoch, read_state, write_state
from gncd.codec.vehicle import read_body
from gncd.errors import BadInput, within
from gncd.model.estimates import OrbitEstimate
from gncd.model.limits import Limits
from gncd.orbit.avoidance.threat import AvoidanceSettings
from gncd.orbit.drag_free.service import DragFreeForce, DragFreeForceSettings
from gncd.orbit.law import Situation
from gncd.orbit.laws import DEFAULT_LAW, LAWS, MinFuelSettings, min_fuel
from gncd.orbit.min_fuel import ground
from gncd.orbit.min_fuel.memory import Memory
from gncd.orbit.min_fuel.phases import MinFuel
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
        read_reference(settings.reference),
        read_limits(settings.limits) if settings.HasField("limits") else None,
        body.mass_kg,
        nanoseconds(settings.command_span_s),
        read_record(AvoidanceSettings, settings.avoidance),
    )
    return OrbitControl(name, law, shared)


def _read_case(
    request: pb.PlanCorrectionRequest | pb.PlanKeepingRequest,
) -> tuple[MinFuel, OrbitEstimate, Reference, Limits]:
    law = min_fuel(read_record(MinFuelSettings, request.min_fuel), read_body(request.vehicle))
    limits, reference = read_limits(request.limits), read_reference(request.reference)
    with within("initial"):
        epoch_ns, state = read_state(request.initial)
        reference = reference_near(reference, epoch_ns)
    if not limits.strongest_n:
        raise BadInput("limits", "allow no force at all")
    if law.deadline_ns is not None and law.deadline_ns <= epoch_ns:
        raise BadInput("min_fuel.deadline_tai_ns", "is not after the initial state")
    limits = replace(limits, propellant_kg=min(limits.propellant_kg, law.body.propellant_kg))
    return law, OrbitEstimate(epoch_ns, state, law.body.mass_kg), reference, limits


def plan_correction(
    request: pb.PlanCorrectionRequest,
) -> Iterator[pb.PlanCorrectionResponse]:
    law, estimate, reference, limits = _read_case(resolve(request))
    epoch_ns = estimate.epoch_ns
    situation = Situation(estimate, reference, reference.at(epoch_ns), limits, epoch_ns)
    plan, quality = replace(law, exact=True).acquire(situation, Memory())
    response = pb.PlanCorrectionResponse()
    if plan.status.usable:
        write_burns(response.plan, plan.force_rtn_n, law.body.mass_kg, limits.exhaust_speed_m_s)
        response.plan.arrival_tai_ns = plan.arrival_ns if response.plan.burns else epoch_ns
    write_quality(response.plan.quality, quality, (epoch_ns, max(plan.arrival_ns, epoch_ns + 1)))
    yield response


def plan_keeping(request: pb.PlanKeepingRequest) -> Iterator[pb.PlanKeepingResponse]:
    request = resolve(request)
    law, estimate, reference, limits = _read_case(request)
    end_ns = check_epoch(estimate.epoch_ns + nanoseconds(request.duration_s), "duration_s")
    estimate = estimate._replace(drag_scale=request.drag_scale)
    for news in ground.plan_keeping(law, estimate, reference, limits, end_ns):
        if not isinstance(news, ground.KeepingPlan):
            yield pb.PlanKeepingResponse(progress=news)
            continue
        response = pb.PlanKeepingResponse(progress=1.0, plan={"arrival_tai_ns": end_ns})
        write_burns(response.plan, news.force_rtn_n, law.body.mass_kg, limits.exhaust_speed_m_s)
        write_quality(response.plan.quality, news.quality, (estimate.epoch_ns, end_ns))
        yield response


def design_reference(request: pb.DesignReferenceRequest) -> Iterator[pb.DesignReferenceResponse]:
    request = resolve(request)
    for choice, fields in (
        ("size", "repeat or height_m"),
        ("node", "node_local_time_s or raan_rad"),
    ):
        if not request.WhichOneof(choice):
            raise BadInput("", f"needs {fields}")
    epoch_ns, degree, raan = read_epoch(request), request.gravity_degree, request.raan_rad
    if request.HasField("node_local_time_s"):
        raan = node_at_local_time(epoch_ns, request.node_local_time_s / 3600)
    i = request.inclination_rad if request.HasField("inclination_rad") else None
    if request.HasField("repeat"):
        cycle = Cycle(request.repeat.days, request.repeat.orbits)
        design = design_repeat(epoch_ns, cycle, i, raan, degree)
    else:
        design = design_at_height(epoch_ns, request.height_m, i, raan, degree)
    response = pb.DesignReferenceResponse(
        reference={
            "gravity_degree": degree,
            "cycle_s": design.cycle_ns and design.cycle_ns / SECOND,
        },
        mean_a_m=design.mean_a_m,
        mean_e=design.mean_e,
        mean_i_rad=design.mean_i_rad,
        period_s=design.period_s,
        closure_m=design.closure_m,
    )
    write_state(response.reference.state, epoch_ns, design.state)
    yield response
