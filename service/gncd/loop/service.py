"""The FlightLoop stream: which service runs when, and what each hands to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.loop.chain import SETTINGS_FIELDS, Chain, Connector, new_request
from gncd.loop.orders import Orders, union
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
    orders: Orders = field(default_factory=Orders)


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
        self._services = _service_settings(settings)
        self._chain = Chain(self._services, connect)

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
        orders = state.orders.after(step.changes, self._services) if step.changes else state.orders
        self._chain.begin_step()
        result = pb.FlightCommands()
        await self._navigate(state, step, result)
        failed = self._out_of_use(step, orders)
        due = state.orbit_due_ns is None or step.epoch_tai_ns >= state.orbit_due_ns
        due = "thrust" in self._chain and (
            due or failed != state.failed_thrusters or bool(step.changes)
        )
        if due and "orbit" in self._chain:
            await self._control_orbit(state, step, result)
        if "attitude" in self._chain:
            await self._track_attitude(state, step, orders, result)
        attitude = result.attitude if "attitude" in self._chain else None
        if not due:
            return State(
                state.orbit_due_ns, state.thrust, state.failed_thrusters, attitude, orders
            ), result
        await self._plan_thrust(failed, result)
        return State(
            step.epoch_tai_ns + self._orbit_period_ns, result.thrust, failed, attitude, orders
        ), result

    def _out_of_use(self, frame: pb.SensorFrame, orders: Orders) -> tuple[str, ...]:
        if not (orders.thrust_inhibited or orders.failed_thrusters):
            return tuple(frame.failed_thrusters)
        every = [thruster.name for thruster in self._services["thrust"].vehicle.thrusters]
        return union(
            frame.failed_thrusters, orders.failed_thrusters, every * orders.thrust_inhibited
        )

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

    async def _control_orbit(
        self, state: State, frame: pb.SensorFrame, result: pb.FlightCommands
    ) -> None:
        request = new_request("orbit")
        request.step.navigation.CopyFrom(result.navigation)
        if state.thrust is not None and state.thrust.HasField("limits"):
            request.step.limits.CopyFrom(state.thrust.limits)
        for change in frame.changes:
            if change.HasField("tube"):
                request.step.tube.CopyFrom(change.tube)
        result.orbit.CopyFrom(await self._chain.step("orbit", request))

    async def _track_attitude(
        self, state: State, frame: pb.SensorFrame, orders: Orders, result: pb.FlightCommands
    ) -> None:
        request = new_request("attitude")
        step = request.step
        step.navigation.CopyFrom(result.navigation)
        step.wheel_momentum_n_m_s.extend(frame.wheel_momentum_n_m_s)
        step.failed_wheels.extend(union(frame.failed_wheels, orders.failed_wheels))
        if frame.HasField("magnetic_field_body_t"):
            step.magnetic_field_body_t.CopyFrom(frame.magnetic_field_body_t)
        if state.thrust is not None:
            step.burns.extend(state.thrust.pointing)
        for change in frame.changes:
            if change.HasField("add_target"):
                step.add_targets.append(change.add_target)
            elif change.HasField("drop_target"):
                step.drop_targets.append(change.drop_target)
        result.attitude.CopyFrom(await self._chain.step("attitude", request))

    async def _plan_thrust(self, failed: Sequence[str], result: pb.FlightCommands) -> None:
        request = new_request("thrust")
        request.step.navigation.CopyFrom(result.navigation)
        request.step.force.extend(result.orbit.force)
        if not result.attitude.wheel_torque_n_m and result.HasField("attitude"):
            request.step.torque_body_n_m.CopyFrom(result.attitude.torque_body_n_m)
        request.step.reserved.extend(result.attitude.reserved)
        request.step.failed_thrusters.extend(failed)
        result.thrust.CopyFrom(await self._chain.step("thrust", request))
