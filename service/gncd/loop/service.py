"""The FlightLoop stream: which service runs when, and what each hands to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gncd.astro.time import nanoseconds
from gncd.codec.rules import resolve
from gncd.codec.values import add_span
from gncd.errors import BadInput
from gncd.loop.chain import SETTINGS_FIELDS, Chain, Connector
from gncd.loop.orders import Orders, union
from gncd.stream.session import Stepper
from gncd.v1 import flight_loop_pb2 as pb
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand, AttitudeTrackingStep
from gncd.v1.navigation_pb2 import NavigationStep
from gncd.v1.orbit_control_pb2 import OrbitControlStep
from gncd.v1.stream_pb2 import Checkpoint
from gncd.v1.thrust_planning_pb2 import ThrustCommand, ThrustPlanningStep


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

    async def take(self, state: State, step: pb.SensorFrame, result: pb.FlightCommands) -> State:
        if not step.HasField("epoch_tai_ns"):
            raise BadInput("epoch_tai_ns", "is required")
        chain, services, changes = self._chain, self._services, step.changes[:]
        orders = state.orders.after(changes, services) if changes else state.orders
        chain.begin_step()
        await chain.step("navigation", _navigation_step(state, step), result.navigation)
        failed = self._out_of_use(step, orders) if "thrust" in services else ()
        due = state.orbit_due_ns is None or step.epoch_tai_ns >= state.orbit_due_ns
        due = "thrust" in services and (due or failed != state.failed_thrusters or bool(changes))
        if due and "orbit" in services:
            await chain.step("orbit", _orbit_step(state, changes, result), result.orbit)
        attitude = result.attitude if "attitude" in services else None
        if attitude is not None:
            await chain.step(
                "attitude", _attitude_step(state, step, changes, orders, result), attitude
            )
        if not due:
            return State(state.orbit_due_ns, state.thrust, state.failed_thrusters, attitude, orders)
        await chain.step("thrust", _thrust_step(failed, attitude, result), result.thrust)
        due_ns = step.epoch_tai_ns + self._orbit_period_ns
        return State(due_ns, result.thrust, failed, attitude, orders)

    def _out_of_use(self, frame: pb.SensorFrame, orders: Orders) -> tuple[str, ...]:
        if not (orders.thrust_inhibited or orders.failed_thrusters):
            return tuple(frame.failed_thrusters[:])
        every = [thruster.name for thruster in self._services["thrust"].vehicle.thrusters]
        return union(
            frame.failed_thrusters, orders.failed_thrusters, every * orders.thrust_inhibited
        )


def _navigation_step(state: State, frame: pb.SensorFrame) -> NavigationStep:
    step, torques = NavigationStep(), []
    step.epoch_tai_ns = frame.epoch_tai_ns
    step.measurements.CopyFrom(frame.measurements)
    if state.thrust is not None:
        step.thrust.extend(state.thrust.expected_force[:])
        step.mass_kg, torques = state.thrust.mass_kg, state.thrust.expected_torque[:]
    if torques:
        step.torque.extend(torques)
    elif state.attitude is not None:
        valid = state.attitude.quality.valid
        segment = add_span(step.torque, valid.start_tai_ns, valid.end_tai_ns)
        segment.torque_body_n_m.CopyFrom(state.attitude.torque_body_n_m)
    return step


def _orbit_step(
    state: State, changes: list[pb.Change], result: pb.FlightCommands
) -> OrbitControlStep:
    step = OrbitControlStep()
    step.navigation.CopyFrom(result.navigation)
    if state.thrust is not None and state.thrust.HasField("limits"):
        step.limits.CopyFrom(state.thrust.limits)
    for change in changes:
        if change.HasField("set_tube"):
            step.tube.CopyFrom(change.set_tube)
    return step


def _attitude_step(
    state: State,
    frame: pb.SensorFrame,
    changes: list[pb.Change],
    orders: Orders,
    result: pb.FlightCommands,
) -> AttitudeTrackingStep:
    step = AttitudeTrackingStep()
    step.navigation.CopyFrom(result.navigation)
    if momenta := frame.wheel_momentum_n_m_s[:]:
        step.wheel_momentum_n_m_s.extend(momenta)
    if frame.failed_wheels or orders.failed_wheels:
        step.failed_wheels.extend(union(frame.failed_wheels, orders.failed_wheels))
    if frame.HasField("magnetic_field_body_t"):
        step.magnetic_field_body_t.CopyFrom(frame.magnetic_field_body_t)
    if state.thrust is not None and state.thrust.burn_pointing:
        step.burn_pointing.extend(state.thrust.burn_pointing)
    for change in changes:
        if change.HasField("add_target"):
            step.add_targets.append(change.add_target)
        elif change.HasField("drop_target"):
            step.drop_targets.append(change.drop_target)
    return step


def _thrust_step(
    failed: Sequence[str], attitude: AttitudeCommand | None, result: pb.FlightCommands
) -> ThrustPlanningStep:
    step = ThrustPlanningStep()
    step.navigation.CopyFrom(result.navigation)
    step.force.extend(result.orbit.force[:])
    if attitude is not None and not attitude.wheel_torque_n_m:
        step.torque_body_n_m.CopyFrom(attitude.torque_body_n_m)
    if attitude is not None and attitude.reserved:
        step.reserved.extend(attitude.reserved)
    if failed:
        step.failed_thrusters.extend(failed)
    return step
