"""The ground calls for conjunctions, from and to messages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from gncd.astro.time import DAY, TimeScale, format_epoch, nanoseconds
from gncd.cancellation import check_cancelled
from gncd.codec.catalogue import read_arcs, read_object
from gncd.codec.conjunctions import read_with_primary, write_assessment
from gncd.codec.limits import read_limits
from gncd.codec.plans import write_burns
from gncd.codec.quality import write_quality
from gncd.codec.rules import resolve
from gncd.codec.settings import read_record
from gncd.codec.values import check_epoch, write_rtn, write_state
from gncd.codec.vehicle import read_body
from gncd.collision.assessment import assess
from gncd.collision.conjunction import Message, StatedObject, latest_of
from gncd.collision.monte_carlo import Count, count_collisions
from gncd.collision.screening import close_approaches
from gncd.errors import BadInput, within
from gncd.model.quality import Quality
from gncd.orbit.avoidance.planner import Avoidance, Planner, unavoidable
from gncd.orbit.avoidance.programme import Craft
from gncd.orbit.avoidance.threat import AvoidanceSettings, Threat
from gncd.solvers.status import Status
from gncd.v1 import conjunction_pb2 as pb

_MOST_DAYS_APART = 14
_MOST_OBJECTS = 100_000
_OBJECTS_A_REPLY = 100


def assess_conjunction(
    request: pb.AssessConjunctionRequest,
) -> Iterator[pb.AssessConjunctionResponse]:
    request = resolve(request)
    with within("conjunction"):
        message, primary = read_with_primary(request.conjunction)
    conjunction, response = message.against(primary.tracked), pb.AssessConjunctionResponse()
    found = assess(conjunction)
    write_assessment(response.assessment, message, primary, found)
    draws = count_collisions(conjunction, found.rate.encounter_s, request.samples, request.seed)
    for curved, straight in draws:
        _write_count(response.assessment.monte_carlo, curved)
        _write_count(response.assessment.monte_carlo_2d, straight)
        yield pb.AssessConjunctionResponse(progress=curved.samples / request.samples)
    response.progress = 1.0
    yield response


def _write_count(message: pb.MonteCarloCount, count: Count) -> None:
    message.hits, message.samples = count
    message.low, message.high = count.interval


def plan_avoidance(request: pb.PlanAvoidanceRequest) -> Iterator[pb.PlanAvoidanceResponse]:
    request = resolve(request)
    settings, craft = read_record(AvoidanceSettings, request.avoidance), _read_craft(request)
    messages, primaries = _read_events(request.conjunctions)
    threats = [
        Threat(message.against(primary.tracked), settings)
        for message, primary in zip(messages, primaries, strict=True)
    ]
    now_ns = request.now_tai_ns if request.HasField("now_tai_ns") else None
    ahead = [k for k, message in enumerate(messages) if not _is_past(message, now_ns)]
    first = threats[ahead[0] if ahead else -1]
    start_ns = first.conjunction.epoch_ns - nanoseconds(settings.within_s) * bool(ahead)
    start_ns = check_epoch(max(start_ns, now_ns) if ahead and now_ns else start_ns, "within_s")
    planner = Planner([threats[k] for k in ahead] or [first], craft, start_ns)
    found, response = planner.plan(), pb.PlanAvoidanceResponse()

    outcomes, troubles = dict(zip(ahead, found.after, strict=False)), []
    for k, (message, primary, threat) in enumerate(zip(messages, primaries, threats, strict=True)):
        entry, after = response.conjunctions.add(), outcomes.get(k, threat.before)
        write_assessment(entry.before, message, primary, threat.before)
        write_assessment(entry.after, message, primary, after)
        if k not in ahead:
            when = format_epoch(message.epoch_ns, TimeScale.UTC)[:19]
            troubles.append(f"the encounter with {message.name} at {when} UTC is past")
            continue
        if (risk := threat.risk(after)) > settings.target_pc:
            troubles.append(unavoidable(message.name, risk))
        epochs_ns, costs = planner.impulse_costs(ahead.index(k))
        for epoch_ns, cost in zip(epochs_ns.tolist(), costs.tolist(), strict=True):
            entry.costs.add(epoch_tai_ns=epoch_ns, delta_v_m_s=cost)
    _write_plan(response, found, craft, troubles, (start_ns, messages[-1].epoch_ns))
    write_state(response.initial, start_ns, first.coasting(np.array([start_ns]))[0])
    yield response


def _write_plan(
    response: pb.PlanAvoidanceResponse,
    found: Avoidance,
    craft: Craft,
    troubles: Sequence[str],
    span_ns: tuple[int, int],
) -> None:
    plan, exhaust_m_s = response.plan, craft.limits.exhaust_speed_m_s
    write_burns(plan, found.force_rtn_n, craft.mass_kg, exhaust_m_s, craft.steered)
    plan.arrival_tai_ns = span_ns[1]
    status = Status.INFEASIBLE if troubles else Status.OPTIMAL
    quality = Quality(status, "; ".join(troubles), True, found.iterations)
    write_quality(plan.quality, quality, (span_ns[0], max(span_ns[1], span_ns[0] + 1)))


def _is_past(message: Message, now_ns: int | None) -> bool:
    return any(ns is not None and ns > message.epoch_ns for ns in (now_ns, message.created_ns))


def _read_craft(request: pb.PlanAvoidanceRequest) -> Craft:
    body, limits = read_body(request.vehicle), read_limits(request.limits)
    if not limits.strongest_n:
        raise BadInput("limits", "allow no force at all")
    if request.steered:
        each_way = np.full(3, limits.strongest_n)
        limits = replace(limits, lowest_n=-each_way, highest_n=each_way, body=None)
    limits = replace(limits, propellant_kg=min(limits.propellant_kg, body.propellant_kg))
    return Craft(limits, body.mass_kg, steered=request.steered)


def _read_events(
    conjunctions: Sequence[pb.Conjunction],
) -> tuple[tuple[Message, ...], list[StatedObject]]:
    """The latest message of each event, and its primary."""
    stated = []
    for index, conjunction in enumerate(conjunctions):
        with within(f"conjunctions[{index}]"):
            stated.append(read_with_primary(conjunction))
    messages = latest_of(message for message, _ in stated)
    if (days := (messages[-1].epoch_ns - messages[0].epoch_ns) / DAY) > _MOST_DAYS_APART:
        raise BadInput("conjunctions", f"span {days:.0f} days; the limit is {_MOST_DAYS_APART}")
    return messages, [next(primary for m, primary in stated if m is one) for one in messages]


def screen_catalogue(request: pb.ScreenCatalogueRequest) -> Iterator[pb.ScreenCatalogueResponse]:
    request = resolve(request, skip=["ours", "catalogue"])  # their numbers are checked as arrays
    if not (ours := read_arcs(request.ours, "ours")):
        raise BadInput("ours", "needs at least one entry")
    if (count := len(request.catalogue)) > _MOST_OBJECTS:
        raise BadInput("catalogue", f"has {count} entries; the limit is {_MOST_OBJECTS}")
    response = pb.ScreenCatalogueResponse()
    for index, entry in enumerate(request.catalogue):
        with within(f"catalogue[{index}]"):
            others, lost = read_object(entry, ours[0].start_ns, ours[-1].end_ns)
        response.objects += bool(others)
        if lost:
            how = "only in part" if others else "at no time"
            response.notes.append(f"{entry.name} is screened {how}: {lost}.")
        for own, other in product(ours, others):
            check_cancelled()
            for one in close_approaches(own, other, request.distance_m):
                added = response.approaches.add(name=entry.name, closest_tai_ns=one.epoch_ns)
                added.miss_distance_m, added.relative_speed_m_s = one.distance_m, one.speed_m_s
                write_rtn(added.miss_rtn_m, one.miss_rtn_m.tolist())
        if (index + 1) % _OBJECTS_A_REPLY == 0 and index + 1 < count:
            response.progress = (index + 1) / count
            yield response
            response = pb.ScreenCatalogueResponse()
    response.progress = 1.0
    yield response
