"""The table of services, and the sessions that one process makes of them."""

from collections.abc import Callable, Coroutine, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, TypeVar

from gncd.attitude import messages as attitude
from gncd.codec.services import CODECS
from gncd.loop.fleet import Fleet
from gncd.loop.nominal.flights import Packed, StepOne, Stepped, step_all
from gncd.loop.service import FlightLoop
from gncd.navigation.messages import ground_calls as navigation_ground
from gncd.navigation.messages import stream as navigation
from gncd.orbit import messages as orbit
from gncd.orbit.avoidance import messages as avoidance
from gncd.stream.contracts import CONTRACTS
from gncd.stream.session import Endpoint, Service, ServiceStepper, Session, Stepper
from gncd.thrust import messages as thrust

SERVICES: dict[str, Callable[[Any], Service]] = {
    "navigation": navigation.open_service,
    "orbit": orbit.open_service,
    "attitude": attitude.open_service,
    "thrust": thrust.open_service,
}

# A ground call yields its responses.
GroundCall = Callable[[Any], Iterator[Any]]
GROUND_CALLS: dict[str, GroundCall] = {
    "DetermineOrbit": navigation_ground.determine_orbit,
    "Propagate": navigation_ground.predict_orbit,
    "FindPasses": attitude.find_target_passes,
    "PlanMission": thrust.plan_mission,
    "PlanCorrection": orbit.plan_correction,
    "PlanKeeping": orbit.plan_keeping,
    "DesignReference": orbit.design_reference,
    "AssessConjunction": avoidance.assess_conjunction,
    "PlanAvoidance": avoidance.plan_avoidance,
    "ScreenCatalogue": avoidance.screen_catalogue,
}


class Host:
    """Runs every step on the caller's thread, and measures nothing. The server extends it."""

    def __init__(self, remotes: Mapping[str, Callable[[], Endpoint]] | None = None) -> None:
        self._remotes = remotes or {}

    def connect(self, name: str) -> Endpoint:
        return self._remotes[name]() if name in self._remotes else self.session(name)

    def session(self, name: str) -> Session:
        return Session(CONTRACTS[name], lambda settings: self.build(name, settings))

    def build(self, name: str, settings: Any, step_one: StepOne | None = None) -> Stepper:
        if name == "loop":
            return FlightLoop(settings, self.connect, step_one or self._step_alone)
        return self.stepper(name, SERVICES[name](settings))

    def stepper(self, name: str, service: Service) -> Stepper:
        return ServiceStepper(service, CODECS[name])

    def step_all(self, flights: Sequence[Packed], frames: Sequence[Any]) -> list[Stepped]:
        return step_all(flights, frames)

    def fleet(self) -> Fleet[Session]:
        return Fleet(lambda: closing(self.session("loop")), self.step_all)

    async def _step_alone(self, flight: Packed, frame: Any) -> Stepped:
        return self.step_all([flight], [frame])[0]


Result = TypeVar("Result")


def run_now(coroutine: Coroutine[Any, Any, Result]) -> Result:
    """Finish a coroutine of a plain `Host`. It never waits, so it needs no event loop."""
    try:
        coroutine.send(None)
    except StopIteration as finished:
        result: Result = finished.value
        return result
    raise RuntimeError("a session waited for something, which needs an event loop")
