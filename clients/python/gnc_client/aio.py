"""The SDK under asyncio. Streams take no thread; each ground call takes one while it runs."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, Generic, Self

import grpc
from google.protobuf.message import Message

from gnc_client import client
from gnc_client.determination import DeterminedOrbit
from gnc_client.ephemeris import Ephemeris
from gnc_client.screening import Screening
from gnc_client.stream import Rejected, Result, Step
from gncd.cancellation import Cancellation
from gncd.stream.contracts import CONTRACTS, Call
from gncd.stream.credentials import Credentials
from gncd.stream.remote import RemoteSession
from gncd.stream.replicas import Replicas
from gncd.v1 import attitude_tracking_pb2 as attitude
from gncd.v1 import conjunction_pb2 as conjunction
from gncd.v1 import flight_loop_pb2 as loop
from gncd.v1 import navigation_pb2 as navigation
from gncd.v1 import orbit_control_pb2 as orbit
from gncd.v1 import thrust_planning_pb2 as thrust
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.gnss_pb2 import GnssRanges
from gncd.v1.plan_pb2 import BurnPlan
from gncd.v1.stream_pb2 import Checkpoint


class AsyncStream(Generic[Step, Result]):
    """One flight, which `async with` opens. A step that is cancelled counts as not taken."""

    def __init__(self, call: Call, replicas: Replicas, opening: dict[str, Any]) -> None:
        self._request, self._opening = call.request, opening
        self._session, self._turn = RemoteSession(call, replicas), asyncio.Lock()
        self._sequence = 0

    async def step(self, step: Step) -> Result:
        async with self._turn:
            result: Result = (await self._exchange(step=step, sequence=self._sequence + 1)).result
            self._sequence += 1
        return result

    async def undo(self) -> None:
        """Take back the last step, as when it was stamped wrongly. Only one can be."""
        async with self._turn:
            self._sequence = (await self._exchange(undo={})).accepted.last_sequence

    async def checkpoint(self) -> Checkpoint:
        async with self._turn:
            checkpoint: Checkpoint = (await self._exchange(want_checkpoint=True)).checkpoint
        return checkpoint

    async def __aenter__(self) -> Self:
        try:
            self._sequence = (await self._exchange(open=self._opening)).accepted.last_sequence
        except BaseException:
            self._session.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        self._session.close()

    async def _exchange(self, **fields: Any) -> Any:
        response = await self._session.handle(self._request(**fields))
        if response.HasField("rejection"):
            raise Rejected(response.rejection)
        return response


class AsyncClient:
    """As `connect`, for use in `async with`. Cancelling a task cancels its ground call."""

    def __init__(
        self,
        addresses: str,
        credentials: Credentials | None = None,
        step_timeout_s: float = Replicas.step_timeout_s,
    ) -> None:
        credentials = credentials or Credentials.from_environment()
        self._replicas = Replicas.at(addresses, credentials, grpc.aio)
        self._replicas.step_timeout_s = step_timeout_s
        self._ground = client.connect(addresses, credentials)

    def fly(
        self,
        settings: loop.FlightLoopSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> AsyncStream[loop.SensorFrame, loop.FlightCommands]:
        return self._stream("loop", settings, flight_id, checkpoint)

    def navigate(
        self,
        settings: navigation.NavigationSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> AsyncStream[navigation.NavigationStep, navigation.NavigationState]:
        return self._stream("navigation", settings, flight_id, checkpoint)

    def control_orbit(
        self,
        settings: orbit.OrbitControlSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> AsyncStream[orbit.OrbitControlStep, orbit.OrbitCommand]:
        return self._stream("orbit", settings, flight_id, checkpoint)

    def track_attitude(
        self,
        settings: attitude.AttitudeTrackingSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> AsyncStream[attitude.AttitudeTrackingStep, attitude.AttitudeCommand]:
        return self._stream("attitude", settings, flight_id, checkpoint)

    def plan_thrust(
        self,
        settings: thrust.ThrustPlanningSettings,
        flight_id: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> AsyncStream[thrust.ThrustPlanningStep, thrust.ThrustCommand]:
        return self._stream("thrust", settings, flight_id, checkpoint)

    async def determine_orbit(
        self,
        measured: Ephemeris | Sequence[GnssRanges],
        settings: navigation.NavigationSettings | None = None,
        smooth: bool = False,
        predict_s: float | None = None,
        predict_step_s: float | None = None,
        step_s: float | None = None,
        first_orbit: Ephemeris | OrbitState | None = None,
    ) -> DeterminedOrbit:
        options = smooth, predict_s, predict_step_s, step_s, first_orbit
        return await _in_thread(self._ground.determine_orbit, measured, settings, *options)

    async def propagate(self, request: navigation.PropagateRequest) -> Ephemeris:
        return await _in_thread(self._ground.propagate, request)

    async def find_passes(
        self, request: attitude.FindPassesRequest, along: Ephemeris | None = None
    ) -> list[attitude.Pass]:
        return await _in_thread(self._ground.find_passes, request, along)

    async def plan_correction(self, request: orbit.PlanCorrectionRequest) -> BurnPlan:
        return await _in_thread(self._ground.plan_correction, request)

    async def plan_keeping(self, request: orbit.PlanKeepingRequest) -> BurnPlan:
        return await _in_thread(self._ground.plan_keeping, request)

    async def design_reference(
        self, request: orbit.DesignReferenceRequest
    ) -> orbit.DesignReferenceResponse:
        return await _in_thread(self._ground.design_reference, request)

    async def assess_conjunction(
        self, request: conjunction.AssessConjunctionRequest
    ) -> conjunction.Assessment:
        return await _in_thread(self._ground.assess_conjunction, request)

    async def plan_avoidance(
        self, request: conjunction.PlanAvoidanceRequest
    ) -> conjunction.PlanAvoidanceResponse:
        return await _in_thread(self._ground.plan_avoidance, request)

    async def screen(
        self,
        ours: Ephemeris,
        catalogue: Sequence[Ephemeris],
        distance_m: float | None = None,
        start_ns: int | None = None,
        end_ns: int | None = None,
    ) -> Screening:
        return await _in_thread(self._ground.screen, ours, catalogue, distance_m, start_ns, end_ns)

    async def plan_mission(
        self, request: thrust.PlanMissionRequest, on_progress: Callable[[float], None] | None = None
    ) -> BurnPlan:
        """`on_progress` is called on the event loop."""
        soon = asyncio.get_running_loop().call_soon_threadsafe
        tell = (lambda progress: soon(on_progress, progress)) if on_progress else None
        return await _in_thread(self._ground.plan_mission, request, tell)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self._ground.close()
        await asyncio.gather(*self._replicas.close())

    def _stream(
        self, service: str, settings: Message, flight_id: str, checkpoint: Checkpoint | None
    ) -> AsyncStream[Any, Any]:
        return AsyncStream(
            CONTRACTS[service].stream,
            self._replicas,
            {"settings": settings, "flight_id": flight_id, "checkpoint": checkpoint},
        )


async def _in_thread(call: Callable[..., Result], *arguments: Any) -> Result:
    cancellation = Cancellation()
    done = asyncio.get_running_loop().run_in_executor(None, cancellation.run, call, *arguments)
    with cancellation.if_interrupted(done):
        return await done
