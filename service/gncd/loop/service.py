"""The FlightLoop stream: which service runs when, and what each hands to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.loop.chain import SETTINGS_FIELDS, Chain, Connector, new_request
from gncd.session import Stepper
from gncd.v1 import flight_loop_pb2 as pb
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from gncd.v1.stream_pb2 import Checkpoint
from gncd.v1.thrust_planning_pb2 import ThrustCommand
from gncd.wire.rules import resolve


@dataclass(frozen=True)
class State:
    orbit_due_ns: int | None = None
    thrust: ThrustCommand | None = None  # the command in force
    failed_thrusters: tuple[str, ...] = ()
    attitude: AttitudeCommand | None = None


def _service_settings(settings: pb.FlightLoopSettings) -> dict[str, Any]:
    """Each service's settings as the client gave them, with the shared vehicle put in."""
    own = pb.FlightLoopSettings()
    own.CopyFrom(settings)
    own.navigation.SetInParent()
    if own.HasField("orbit_control"):
        own.thrust_planning.SetInParent()
    chosen = {name: getattr(own, f) for name, f in SETTINGS_FIELDS.items() if own.HasField(f)}
    for part in chosen.values():
        if own.HasField("vehicle") and not part.HasField("vehicle"):
            part.vehicle.CopyFrom(own.vehicle)
    return chosen


class FlightLoop(Stepper):
    law = "chain"

    def __init__(self, settings: pb.FlightLoopSettings, connect: Connector) -> None:
        resolved = resolve(settings, skip=SETTINGS_FIELDS.values())
        self._orbit_period_ns = nanoseconds(resolved.orbit_period_s)
        self._chain = Chain(_service_settings(settings), connect)

    def start(self) -> State:
        return State()

    async def open_parts(self, flight_id: str, checkpoints: Sequence[Checkpoint]) -> None:
        await self._chain.open(flight_id, checkpoints)

    async def checkpoint_parts(self) -> list[Checkpoint]:
        return await self._chain.checkpoints()

    def close_parts(self) -> None:
        self._chain.close()

    async def take(self, state: State, step: pb.SensorFrame) -> tuple[State, pb.FlightCommands]:
        if not step.HasField("epoch_tai_ns"):
            raise BadInput("epoch_tai_ns", "is required")
        self._chain.begin_step()
        result = pb.FlightCommands()
        await self._navigate(state, step, result)
        failed = tuple(step.failed_thrusters)
        due = state.orbit_due_ns is None or step.epoch_tai_ns >= state.orbit_due_ns
        due = "thrust" in self._chain and (due or failed != state.failed_thrusters)
        if due and "orbit" in self._chain:
            await self._control_orbit(state, result)
        if "attitude" in self._chain:
            await self._track_attitude(step, result)
        attitude = result.attitude if "attitude" in self._chain else None
        if not due:
            return State(state.orbit_due_ns, state.thrust, state.failed_thrusters, attitude), result
        await self._plan_thrust(step, result)
        return State(
            step.epoch_tai_ns + self._orbit_period_ns, result.thrust, failed, attitude
        ), result

    async def _navigate(
        self, state: State, frame: pb.SensorFrame, result: pb.FlightCommands
    ) -> None:
        request = new_request("navigation")
        step = request.step
        step.epoch_tai_ns = frame.epoch_tai_ns
        step.measurements.CopyFrom(frame.measurements)
        if state.thrust is not None:
            step.thrust.extend(state.thrust.expected_force)
            step.mass_kg = state.thrust.mass_kg
        if state.thrust is not None and state.thrust.expected_torque:
            step.torque.extend(state.thrust.expected_torque)
        elif state.attitude is not None:
            valid, torque = state.attitude.quality.valid, state.attitude.torque_body_n_m
            step.torque.add(
                start_tai_ns=valid.start_tai_ns, end_tai_ns=valid.end_tai_ns, torque_body_n_m=torque
            )
        result.navigation.CopyFrom(await self._chain.step("navigation", request))

    async def _control_orbit(self, state: State, result: pb.FlightCommands) -> None:
        request = new_request("orbit")
        request.step.navigation.CopyFrom(result.navigation)
        if state.thrust is not None and state.thrust.HasField("limits"):
            request.step.limits.CopyFrom(state.thrust.limits)
        result.orbit.CopyFrom(await self._chain.step("orbit", request))

    async def _track_attitude(self, frame: pb.SensorFrame, result: pb.FlightCommands) -> None:
        request = new_request("attitude")
        request.step.navigation.CopyFrom(result.navigation)
        request.step.wheel_momentum_n_m_s.extend(frame.wheel_momentum_n_m_s)
        request.step.failed_wheels.extend(frame.failed_wheels)
        result.attitude.CopyFrom(await self._chain.step("attitude", request))

    async def _plan_thrust(self, frame: pb.SensorFrame, result: pb.FlightCommands) -> None:
        request = new_request("thrust")
        request.step.navigation.CopyFrom(result.navigation)
        request.step.force.extend(result.orbit.force)
        if not result.attitude.wheel_torque_n_m and result.HasField("attitude"):
            request.step.torque_body_n_m.CopyFrom(result.attitude.torque_body_n_m)
        request.step.failed_thrusters.extend(frame.failed_thrusters)
        result.thrust.CopyFrom(await self._chain.step("thrust", request))
