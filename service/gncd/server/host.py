"""The table of services, and the sessions that one process makes of them."""

from collections.abc import Callable, Coroutine, Iterator, Mapping
from typing import Any, TypeVar

from gncd.attitude.drag_free import DragFreeTorque
from gncd.attitude.service import AttitudeTracking
from gncd.attitude.visibility import find_target_passes
from gncd.loop.service import FlightLoop
from gncd.navigation.determination import determine_orbit
from gncd.navigation.prediction import predict_orbit
from gncd.navigation.service import Navigation
from gncd.orbit.correction import plan_correction
from gncd.orbit.drag_free import DragFreeForce
from gncd.orbit.service import OrbitControl
from gncd.stream.contracts import CONTRACTS
from gncd.stream.session import Endpoint, Service, ServiceStepper, Session, Stepper
from gncd.thrust.continuous import ContinuousThrust
from gncd.thrust.mission.ground import plan_mission
from gncd.thrust.mission.service import MissionThrust
from gncd.thrust.service import ThrustPlanning
from gncd.thrust.turn_to_burn import TurnToBurn


def _by_law(
    usual: Callable[[Any], Service], **others: Callable[[Any], Service]
) -> Callable[[Any], Service]:
    """For laws whose steps have too little in common with the usual ones to share a class."""
    return lambda settings: others.get(settings.WhichOneof("law"), usual)(settings)


SERVICES: dict[str, Callable[[Any], Service]] = {
    "navigation": Navigation,
    "orbit": _by_law(OrbitControl, drag_free=DragFreeForce),
    "attitude": _by_law(AttitudeTracking, drag_free=DragFreeTorque),
    "thrust": _by_law(
        ThrustPlanning, continuous=ContinuousThrust, mission=MissionThrust, turn_to_burn=TurnToBurn
    ),
}

# A ground call yields its responses. It yields None where it has nothing to send yet but may be
# cancelled.
GroundCall = Callable[[Any], Iterator[Any]]
GROUND_CALLS: dict[str, GroundCall] = {
    "DetermineOrbit": determine_orbit,
    "Propagate": predict_orbit,
    "FindPasses": find_target_passes,
    "PlanMission": plan_mission,
    "PlanCorrection": plan_correction,
}


class Host:
    """Runs every step on the caller's thread, and measures nothing. The server extends it."""

    def __init__(self, remotes: Mapping[str, Callable[[], Endpoint]] | None = None) -> None:
        self._remotes = remotes or {}

    def connect(self, name: str) -> Endpoint:
        return self._remotes[name]() if name in self._remotes else self.session(name)

    def session(self, name: str) -> Endpoint:
        return Session(CONTRACTS[name], lambda settings: self.build(name, settings))

    def build(self, name: str, settings: Any) -> Stepper:
        if name == "loop":
            return FlightLoop(settings, self.connect)
        return self.stepper(name, SERVICES[name](settings))

    def stepper(self, name: str, service: Service) -> Stepper:
        return ServiceStepper(service)


Result = TypeVar("Result")


def run_now(coroutine: Coroutine[Any, Any, Result]) -> Result:
    """Finish a coroutine of a plain `Host`. It never waits, so it needs no event loop."""
    try:
        coroutine.send(None)
    except StopIteration as finished:
        result: Result = finished.value
        return result
    raise RuntimeError("a session waited for something, which needs an event loop")
