"""ThrustPlanning's settings and its ground call, from and to messages."""

from collections.abc import Iterator

from gncd.codec.limits import read_no_burn
from gncd.codec.plans import write_burns
from gncd.codec.quality import write_quality
from gncd.codec.rules import resolve, resolve_with_law
from gncd.codec.settings import read_record
from gncd.codec.values import read_state
from gncd.codec.vehicle import read_body, read_structure, read_thrusters, read_wheels
from gncd.errors import BadInput, within
from gncd.model.agility import slew_ns
from gncd.model.estimates import OrbitEstimate
from gncd.thrust.law import Hardware
from gncd.thrust.laws import DEFAULT_LAW, LAWS
from gncd.thrust.mission import ground
from gncd.thrust.mission.phases import Mission, lack_of_propellant
from gncd.thrust.mission.settings import MissionSettings
from gncd.thrust.service import ThrustPlanning
from gncd.v1 import thrust_planning_pb2 as pb


def open_service(settings: pb.ThrustPlanningSettings) -> ThrustPlanning:
    settings, name = resolve_with_law(settings, DEFAULT_LAW)
    vehicle, (kind, make_law) = settings.vehicle, LAWS[name]
    if not vehicle.thrusters:
        raise BadInput("vehicle.thrusters", "needs at least one entry")
    hardware = Hardware(
        read_body(vehicle),
        read_thrusters(vehicle),
        read_no_burn(settings.no_burn),
        settings.pulse_period_s,
        lambda period_s: slew_ns(read_structure(vehicle), read_wheels(vehicle), period_s),
    )
    with within(name):
        own: object = read_record(kind, getattr(settings, name))
    return ThrustPlanning(name, make_law(own, hardware), hardware, settings.fault_detection)


def plan_mission(request: pb.PlanMissionRequest) -> Iterator[pb.PlanMissionResponse]:
    request = resolve(request)
    body, settings = read_body(request.vehicle), read_record(MissionSettings, request.mission)
    for index, phase in enumerate(settings.phases):
        if phase.keep_slot:
            cause = "is flown by OrbitControl; its PlanKeeping plans it"
            raise BadInput(f"mission.phases[{index}].keep_slot", cause)
    thrusters = read_thrusters(request.vehicle)
    mission = Mission(settings, body, thrusters, request.two_body)
    with within("initial"):
        initial = OrbitEstimate(*read_state(request.initial), body.mass_kg)
    first = mission.craft(
        initial,
        body.mass_kg,
        body.propellant_kg,
        read_no_burn(request.no_burn),
        thrusters.all_but((), ""),
    )
    for news in ground.plan_mission(mission, first):
        if not isinstance(news, ground.MissionPlan):
            yield pb.PlanMissionResponse(progress=news)
            continue
        response = pb.PlanMissionResponse(progress=1.0)
        plan = response.plan
        if news.force_rtn_n:
            write_burns(plan, news.force_rtn_n, body.mass_kg, first.exhaust_speed_m_s, steered=True)
            plan.arrival_tai_ns = news.end_ns
        quality = lack_of_propellant(first, plan.delta_v_m_s) or news.quality
        write_quality(plan.quality, quality, (first.epoch_ns, max(news.end_ns, first.epoch_ns + 1)))
        yield response
