"""A probability, a plan and a week's screening, each through a server. The budgets are our own."""

import math
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from benchmarks.timing import Result, side_by_side
from gnc_client import Ephemeris, Frame, local_server, parse_epoch
from gnc_client.screening import screen
from gncd.astro.element_sets import ElementSet, ElementSets, MeanElements
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.propagation import propagate
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.codec.values import write_state
from gncd.collision.covariance import with_velocity
from gncd.v1.conjunction_pb2 import (
    AssessConjunctionRequest,
    Conjunction,
    PlanAvoidanceRequest,
    ScreenCatalogueRequest,
)

EPOCH_NS = parse_epoch("2024-05-01T00:00:00", "UTC")
LOW_ORBIT = 6.95e6, 0.001, 0.0005, 1.7, 0.4, 0.3


def made_up(
    crossing_deg: float,
    after_s: float = 0.0,
    miss_m: tuple[float, float] = (10.0, 50.0),
    sigmas_m: tuple[float, float, float] = (15.0, 600.0, 20.0),
    elements: tuple[float, ...] = LOW_ORBIT,
) -> Conjunction:
    """The miss is up, and level across the approach. The primary is known five times as well."""
    epochs_ns = EPOCH_NS + np.array([0, nanoseconds(after_s)])
    own = propagate(ForceModel(2), epochs_ns, state_from_elements(np.array(elements)))[-1]
    axes, angle = rtn_from_inertial(own), math.radians(crossing_deg)
    radial, along, _ = axes @ own[3:]
    offset = [miss_m[0], miss_m[1] * math.cos(angle / 2), miss_m[1] * math.sin(angle / 2)]
    velocity = [radial, along * math.cos(angle), along * math.sin(angle)]
    other = np.append(own[:3] + np.array(offset) @ axes, np.array(velocity) @ axes)
    conjunction = Conjunction(name=f"object at {crossing_deg:g} deg", hard_body_radius_m=10)
    for tracked, state, scale in (conjunction.primary, own, 0.2), (conjunction.secondary, other, 1):
        write_state(tracked.state, int(epochs_ns[1]), state)
        covariance = with_velocity(np.diag(np.square(sigmas_m)), state) + 1e-6 * np.eye(6)
        tracked.covariance_rtn.extend(scale**2 * covariance[np.tril_indices(6)])
    return conjunction


def avoidance(
    *conjunctions: Conjunction, thrust_n: float = 1.0, **more: Any
) -> PlanAvoidanceRequest:
    each_way = dict.fromkeys(("radial", "along", "cross"), thrust_n)
    request = PlanAvoidanceRequest(
        conjunctions=conjunctions,
        vehicle={"mass_kg": 500},
        limits={"positive_n": each_way, "negative_n": each_way},
    )
    request.MergeFrom(PlanAvoidanceRequest(**more))
    return request


def element_set(name: str, elements: MeanElements) -> Ephemeris:
    theory, epochs_ns = ElementSets([ElementSet(EPOCH_NS, elements, name)]), np.array([EPOCH_NS])
    return Ephemeris(epochs_ns, theory(epochs_ns), Frame.TEME, name=name, theory=theory)


def crowded_shell(count: int, seed: int = 1) -> list[MeanElements]:
    """All within about 30 km of one height, so that none can be ruled out by its height."""
    low, high = (15.0, 0, 30, 0, 0, 0, 0), (15.1, 0.003, 110, 360, 360, 360, 1e-4)
    rows = np.random.default_rng(seed).uniform(low, high, (count, 7))
    return [MeanElements(*row) for row in rows.tolist()]


def screening_case(count: int, days: float) -> tuple[Ephemeris, list[Ephemeris]]:
    ours, *others = (element_set(str(k), one) for k, one in enumerate(crowded_shell(count + 1)))
    sampled = ours.resampled(60 * SECOND, EPOCH_NS, EPOCH_NS + int(days * DAY))
    return Ephemeris(sampled.epochs_ns, sampled.states, Frame.TEME), others


def screening(count: int, days: float) -> ScreenCatalogueRequest:
    """The first request that the SDK makes for that case."""
    requests: list[ScreenCatalogueRequest] = []

    def keep(request: ScreenCatalogueRequest) -> list[Any]:
        requests.append(request)
        return []

    screen(keep, *screening_case(count, days), 5000.0, None, None)
    return requests[0]


def run() -> Iterator[Result]:
    cases = [made_up(angle) for angle in (175, 140, 90, 40, 5, 0.3, 0.01)]
    three = avoidance(made_up(170), made_up(80, 9000), made_up(-30, 21000), thrust_n=0.02)
    ours, catalogue = screening_case(1000, 7)
    with local_server("--services", "orbit") as client:
        client.plan_avoidance(avoidance(cases[0], steered=True))
        client.screen(ours, catalogue[:1])
        assessed, planned = side_by_side(
            lambda k: client.assess_conjunction(AssessConjunctionRequest(conjunction=cases[k])),
            lambda k: client.plan_avoidance(avoidance(cases[k], steered=True)),
            count=len(cases),
        )
        (together,), (screened,) = side_by_side(
            lambda _: client.plan_avoidance(three),
            lambda _: client.screen(ours, catalogue),
            count=1,
        )
    yield Result("conjunction-pc", median(assessed), 0.2)
    yield Result("conjunction-pc-slowest", max(assessed), 0.2)
    yield Result("avoidance-plan", median(planned), 5)
    yield Result("avoidance-plan-slowest", max(*planned, together), 5)
    yield Result("screening-week", screened, 30)
