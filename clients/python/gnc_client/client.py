"""The entry to the services: their flight streams and ground calls."""

from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, Self

from google.protobuf.message import Message

from gnc_client import ground
from gnc_client.determination import DeterminedOrbit, Measured, determine_orbit
from gnc_client.ephemeris import Ephemeris
from gnc_client.fleet import Fleet
from gnc_client.launch import ServerProcess
from gnc_client.network import NetworkTransport
from gnc_client.pass_search import searches_along
from gnc_client.screening import Screening, screen
from gnc_client.stream import Observer, Stream
from gnc_client.transport import Transport
from gncd.stream.contracts import CONTRACTS
from gncd.stream.credentials import Credentials
from gncd.stream.remote import OPEN_TIMEOUT_S
from gncd.v1.attitude_tracking_pb2 import (
    AttitudeCommand,
    AttitudeTrackingSettings,
    AttitudeTrackingStep,
    FindPassesRequest,
    Pass,
)
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.conjunction_pb2 import (
    AssessConjunctionRequest,
    Assessment,
    PlanAvoidanceRequest,
    PlanAvoidanceResponse,
)
from gncd.v1.flight_loop_pb2 import FlightCommands, FlightLoopSettings, SensorFrame
from gncd.v1.navigation_pb2 import (
    DetermineOrbitRequest,
    NavigationSettings,
    NavigationState,
    NavigationStep,
    PropagateRequest,
)
from gncd.v1.orbit_control_pb2 import (
    DesignReferenceRequest,
    DesignReferenceResponse,
    OrbitCommand,
    OrbitControlSettings,
    OrbitControlStep,
    PlanCorrectionRequest,
    PlanKeepingRequest,
)
from gncd.v1.plan_pb2 import BurnPlan
from gncd.v1.stream_pb2 import Checkpoint
from gncd.v1.thrust_planning_pb2 import (
    PlanMissionRequest,
    ThrustCommand,
    ThrustPlanningSettings,
    ThrustPlanningStep,
)


class Client:
    """Make one with `connect`, `local_server` or `in_process`, and close it or use `with`."""

    step_timeout_s = 60.0  # after which a server is taken for gone
    ground_timeout_s = 3600.0  # the same, for a ground call

    def __init__(self, transport: Transport, *also_close: Callable[[], None]) -> None:
        self._transport = transport
        self._resources = ExitStack()
        for close in (*also_close, transport.close):
            self._resources.callback(close)

    def fly(
        self,
        settings: FlightLoopSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
        observer: Observer | None = None,
    ) -> Stream[SensorFrame, FlightCommands]:
        """Opens a flight through all the services. `observer` is shown each request and reply."""
        return self._stream("loop", settings, flight_id, checkpoint, observer)

    def fly_fleet(self) -> Fleet:
        """Opens an empty fleet, which vehicles then join."""
        return Fleet(self._transport, self.step_timeout_s)

    def navigate(
        self,
        settings: NavigationSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> Stream[NavigationStep, NavigationState]:
        """Opens a stream to Navigation alone."""
        return self._stream("navigation", settings, flight_id, checkpoint)

    def control_orbit(
        self,
        settings: OrbitControlSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> Stream[OrbitControlStep, OrbitCommand]:
        """Opens a stream to OrbitControl alone."""
        return self._stream("orbit", settings, flight_id, checkpoint)

    def track_attitude(
        self,
        settings: AttitudeTrackingSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> Stream[AttitudeTrackingStep, AttitudeCommand]:
        """Opens a stream to AttitudeTracking alone."""
        return self._stream("attitude", settings, flight_id, checkpoint)

    def plan_thrust(
        self,
        settings: ThrustPlanningSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> Stream[ThrustPlanningStep, ThrustCommand]:
        """Opens a stream to ThrustPlanning alone."""
        return self._stream("thrust", settings, flight_id, checkpoint)

    def determine_orbit(
        self,
        measured: Measured,
        settings: NavigationSettings | None = None,
        smooth: bool = False,
        predict_s: float | None = None,
        predict_step_s: float | None = None,
        step_s: float | None = None,
        first_orbit: Ephemeris | OrbitState | None = None,
        want_residuals: bool = False,
    ) -> DeterminedOrbit:
        """Fits an orbit to fixes (an `Ephemeris`), or to the epochs of a receiver or of stations.

        It gives a state for each epoch, or every `step_s`; and for `predict_s` beyond.
        """
        shared = DetermineOrbitRequest(
            settings=settings,
            smooth=smooth,
            predict_s=predict_s,
            predict_step_s=predict_step_s,
            step_s=step_s,
            want_residuals=want_residuals,
        )
        call = partial(self._call, "navigation", "DetermineOrbit")
        return determine_orbit(call, measured, shared, first_orbit)

    def propagate(self, request: PropagateRequest) -> Ephemeris:
        """Predicts an orbit, forwards or backwards. The states come in order of time."""
        return ground.predicted_orbit(self._call("navigation", "Propagate", request))

    def find_passes(self, request: FindPassesRequest, along: Ephemeris | None = None) -> list[Pass]:
        """Lists when ground targets are in view.

        `along` is followed in place of the request's state. What limits it is warned of.
        """
        searches = [request] if along is None else searches_along(along, request)
        call = partial(self._call, "attitude", "FindPasses")
        return [one for search in searches for one in ground.found_passes(call(search))]

    def plan_mission(
        self, request: PlanMissionRequest, on_progress: Callable[[float], None] | None = None
    ) -> BurnPlan:
        """Plans the burns of a transfer, or of other phases of a mission.

        An exception from `on_progress`, such as KeyboardInterrupt, cancels the call.
        """
        return _last_plan(self._call("thrust", "PlanMission", request), on_progress)

    def plan_keeping(
        self, request: PlanKeepingRequest, on_progress: Callable[[float], None] | None = None
    ) -> BurnPlan:
        """Plans the burns that keep a low orbit in its tube. `on_progress` is as above."""
        return _last_plan(self._call("orbit", "PlanKeeping", request), on_progress)

    def plan_correction(self, request: PlanCorrectionRequest) -> BurnPlan:
        """Plans the burns that reach a reference orbit with the least delta-v."""
        (response,) = self._call("orbit", "PlanCorrection", request)
        plan: BurnPlan = response.plan
        return plan

    def design_reference(self, request: DesignReferenceRequest) -> DesignReferenceResponse:
        """Designs a frozen low orbit, from its repeat cycle or its height."""
        responses: list[DesignReferenceResponse] = [
            *self._call("orbit", "DesignReference", request)
        ]
        return responses[0]

    def assess_conjunction(self, request: AssessConjunctionRequest) -> Assessment:
        """Gives the closest approach and the probability of collision."""
        *_, response = self._call("orbit", "AssessConjunction", request)
        assessment: Assessment = response.assessment
        return assessment

    def plan_avoidance(self, request: PlanAvoidanceRequest) -> PlanAvoidanceResponse:
        """Plans the least delta-v that brings each probability of collision under a target."""
        responses: list[PlanAvoidanceResponse] = [*self._call("orbit", "PlanAvoidance", request)]
        return responses[0]

    def screen(
        self,
        ours: Ephemeris,
        catalogue: Iterable[Ephemeris],
        distance_m: float | None = None,
        start_ns: int | None = None,
        end_ns: int | None = None,
    ) -> Screening:
        """Finds the close approaches of other objects.

        By default within 5 km, over all of an ephemeris or a week of an element set.
        """
        call = partial(self._call, "orbit", "ScreenCatalogue")
        return screen(call, ours, catalogue, distance_m, start_ns, end_ns)

    def close(self) -> None:
        """Closes its connections, and stops a server that it started."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _stream(
        self,
        service: str,
        settings: Message,
        flight_id: str,
        checkpoint: Checkpoint | None,
        observer: Observer | None = None,
    ) -> Stream[Any, Any]:
        contract = CONTRACTS[service]
        opening = {"settings": settings, "flight_id": flight_id, "checkpoint": checkpoint}
        return Stream(
            contract,
            partial(self._transport.link, contract),
            opening,
            self.step_timeout_s,
            observer,
        )

    def _call(self, service: str, name: str, request: Message) -> Generator[Any, None, None]:
        call = CONTRACTS[service].ground_calls[name]
        return self._transport.ground_call(call, request, self.ground_timeout_s)


def _last_plan(
    news: Generator[Any, None, None], on_progress: Callable[[float], None] | None
) -> BurnPlan:
    with closing(news):
        for response in news:
            if on_progress:
                on_progress(response.progress)
    plan: BurnPlan = response.plan
    return plan


def connect(addresses: str, credentials: Credentials | None = None) -> Client:
    """A client of the server at HOST:PORT; or of several, with commas, which take over in turn.

    The credentials default to those of GNC_CA, GNC_CERT, GNC_KEY, and GNC_TOKEN or GNC_TOKEN_FILE.
    """
    return Client(NetworkTransport(addresses, credentials or Credentials.from_environment()))


def local_server(*flags: str) -> Client:
    """A client of a new `gncd` process on loopback, which stops when the client is closed."""
    server = ServerProcess("--no-rehearse", *flags)  # with one client, a compilation stalls nobody
    client = Client(NetworkTransport(server.address, Credentials()), server.close)
    client.step_timeout_s = OPEN_TIMEOUT_S
    return client


def in_process() -> Client:
    """A client that runs the services on the calling thread, with no socket."""
    from gnc_client.embedded import EmbeddedTransport

    return Client(EmbeddedTransport())
