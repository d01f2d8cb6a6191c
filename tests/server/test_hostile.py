"""Good requests, each spoilt in one seeded way: none may crash a service or pass a limit."""

import math
import random
from itertools import islice

import numpy as np
import pytest

from benchmarks.conjunctions import avoidance, made_up, screening
from benchmarks.flights import service_steps
from benchmarks.transfers import request_for
from gncd.errors import BadInput
from gncd.server.host import GROUND_CALLS, Host, run_now
from gncd.stream.contracts import CONTRACTS
from gncd.v1 import attitude_tracking_pb2, conjunction_pb2, navigation_pb2, orbit_control_pb2
from helpers import case, coast, estimate, leo, measurements, rtn

REALS = math.nan, math.inf, -math.inf, 1e300, -1e300, 1e-300, 0.0, -1.0
TRIALS = 60


def places(message):
    for field, value in message.ListFields():
        yield message, field
        for part in (value[:2] if field.is_repeated else [value]) if field.message_type else []:
            yield from places(part)


def spoilt(good, rng):
    message = type(good).FromString(good.SerializeToString())
    owner, field = rng.choice(list(places(message)))
    value = getattr(owner, field.name)
    wild = {
        field.CPPTYPE_DOUBLE: REALS,
        field.CPPTYPE_INT64: (2**63 - 1, -(2**63), 0),
        field.CPPTYPE_UINT32: (2**32 - 1, 0),
        field.CPPTYPE_ENUM: (0, 99),
        field.CPPTYPE_STRING: ("", "?" * 10_000),
    }.get(field.cpp_type)
    if field.is_repeated and rng.random() < 0.5:
        value.extend(list(value) * 3)
    elif field.is_repeated and wild:
        value[0] = rng.choice(wild)
    elif wild:
        setattr(owner, field.name, rng.choice(wild))
    else:
        owner.ClearField(field.name)
    return message


def assert_sane(response, vehicle):
    if response.HasField("rejection"):
        assert response.rejection.field
        assert response.rejection.cause
        return
    for owner, field in places(response):
        if field.cpp_type == field.CPPTYPE_DOUBLE:
            assert np.isfinite(getattr(owner, field.name)).all(), field.name
        if field.name == "wheel_torque_n_m":
            assert np.abs(owner.wheel_torque_n_m).max() <= vehicle.wheels[0].max_torque_n_m
        if field.name == "thrust_n":
            assert 0 <= owner.thrust_n <= max(t.max_thrust_n for t in vehicle.thrusters)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("scenario", "seconds", "service"),
    [
        *(("imaging-day", 60, name) for name in ("navigation", "orbit", "attitude", "thrust")),
        *(("goce", 31, name) for name in ("navigation", "orbit", "attitude", "thrust")),
        *(("uosat-12-hardware", 5, name) for name in ("navigation", "attitude")),
        *(("cubesat-first-day", 20, name) for name in ("navigation", "attitude")),
        (case("vleo-285"), 480, "orbit"),
        ("terrasar-x-c", 100, "thrust"),
        ("geo-disposal", 43200, "thrust"),
        ("geo-navigation", 300, "navigation"),
    ],
)
def test_streams(scenario, seconds, service):
    settings, taken = service_steps(scenario, seconds, service)
    kind = CONTRACTS[service].stream.request
    opening, steps = kind(open={"settings": settings}), [kind(step=step) for step in taken]
    rng, session, vehicle = (
        random.Random(1),
        Host().session(service),
        opening.open.settings.vehicle,
    )
    for request in [opening, *steps[:-1]]:
        run_now(session.handle(request))
    for _ in range(TRIALS):
        response = run_now(session.handle(spoilt(steps[-1], rng)))
        assert_sane(response, vehicle)
        if response.HasField("result"):
            run_now(session.handle(type(opening)(undo={})))
        fresh = Host().session(service)
        for request in (spoilt(opening, rng), steps[0]):
            assert run_now(fresh.handle(request)).WhichOneof("outcome")


def ground_requests():
    state, force = estimate(0, leo()).orbit.state, rtn(1, 1, 1)
    vehicle = {"mass_kg": 100, "drag_area_m2": 1}
    return {
        "DetermineOrbit": navigation_pb2.DetermineOrbitRequest(
            gnss_fixes=measurements(range(0, 200, 10), coast(range(0, 200, 10))).gnss_fixes,
            smooth=True,
            predict_s=60,
        ),
        "Propagate": navigation_pb2.PropagateRequest(
            initial=state, duration_s=60, step_s=60, vehicle=vehicle, forces={"gravity_degree": 2}
        ),
        "FindPasses": attitude_tracking_pb2.FindPassesRequest(
            initial=state,
            duration_s=600,
            vehicle=vehicle,
            targets=[{"geodetic": {"latitude_rad": 0, "longitude_rad": 1}}],
        ),
        "PlanCorrection": orbit_control_pb2.PlanCorrectionRequest(
            initial=state,
            reference={"state": state, "gravity_degree": 2},
            vehicle=vehicle,
            limits={"positive_n": force, "negative_n": force},
        ),
        "PlanKeeping": orbit_control_pb2.PlanKeepingRequest(
            initial=state,
            reference={"state": state, "gravity_degree": 2, "cycle_s": 86400},
            vehicle=vehicle,
            limits={"positive_n": force, "negative_n": force, "on_off_min_on_time_s": 1},
            min_fuel={"tube": {"radius_m": 20}, "burn_notice_s": 60, "min_burn_spacing_s": 60},
            duration_s=6000,
            drag_scale=2,
        ),
        "DesignReference": orbit_control_pb2.DesignReferenceRequest(
            epoch_tai_ns=state.epoch_tai_ns,
            repeat={"days": 1, "orbits": 15},
            inclination_rad=1,
            raan_rad=1,
            gravity_degree=3,
        ),
        "PlanMission": request_for("b"),
        "AssessConjunction": conjunction_pb2.AssessConjunctionRequest(
            conjunction=made_up(100), samples=10, seed=2
        ),
        "PlanAvoidance": avoidance(
            made_up(100), avoidance={"within_s": 3000, "target_pc": 1e-4, "burn_error": 0.1}
        ),
        "ScreenCatalogue": screening(1, 0.01),
    }


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", GROUND_CALLS)
def test_ground_calls(name):
    good, rng, refused = ground_requests()[name], random.Random(1), 0
    for _ in range(TRIALS):
        try:
            list(islice(GROUND_CALLS[name](spoilt(good, rng)), 2))
        except BadInput as error:
            refused += bool(error.cause)
    assert refused > TRIALS / 3
