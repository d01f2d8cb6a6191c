"""The FlightLoop stream: which service runs when, and what each hands to the next."""

from collections.abc import Sequence
from typing import Any

from gncd.astro.time import nanoseconds
from gncd.codec.rules import resolve
from gncd.codec.steps import read_magnetic_field
from gncd.codec.values import read_epoch
from gncd.errors import within
from gncd.loop.chain import SETTINGS_FIELDS, Chain, Connector
from gncd.loop.combinations import check_combination
from gncd.loop.nominal.flights import Packed, Packer, StepOne
from gncd.loop.orders import NO_REQUESTS, Orders, Requests, read_requests, union
from gncd.loop.state import State
from gncd.model.commands import AttitudeCommand, ThrustFeedback
from gncd.model.estimates import NavigationState
from gncd.model.segments import Segments
from gncd.model.steps import (
    AttitudeTrackingStep,
    NavigationStep,
    OrbitControlStep,
    ThrustPlanningStep,
)
from gncd.stream.session import Stepper
from gncd.v1 import flight_loop_pb2 as pb
from gncd.v1.stream_pb2 import Checkpoint


def _service_settings(settings: pb.FlightLoopSettings) -> dict[str, Any]:
    """Each service's settings as the client gave them, with what they share put in."""
    own = pb.FlightLoopSettings()
    own.CopyFrom(settings)
    own.navigation.SetInParent()
    if own.HasField("orbit_control"):
        own.thrust_planning.SetInParent()
        mission = own.thrust_planning.mission
        if mission.phases and not mission.HasField("reference"):
            mission.reference.CopyFrom(own.orbit_control.reference)
    chosen = {name: getattr(own, f) for name, f in SETTINGS_FIELDS.items() if own.HasField(f)}
    for part in chosen.values():
        if own.HasField("vehicle") and not part.HasField("vehicle"):
            part.vehicle.CopyFrom(own.vehicle)
    return chosen


class FlightLoop(Stepper):
    law = "chain"

    def __init__(
        self, settings: pb.FlightLoopSettings, connect: Connector, step_one: StepOne
    ) -> None:
        self._step_one = step_one
        self._packer: Packer | None = None
        resolved = resolve(settings, skip=SETTINGS_FIELDS.values())
        self._orbit_period_ns = nanoseconds(resolved.orbit_period_s)
        self._services = _service_settings(settings)
        self._chain = Chain(self._services, connect)
        check_combination(self._services)
        self._attitude_period_s = None
        if attitude := self._services.get("attitude"):
            with within("attitude_tracking"):
                others = set(attitude.DESCRIPTOR.fields_by_name) - {"period_s"}
                self._attitude_period_s = resolve(attitude, skip=others).period_s

    def start(self) -> State:
        return State()

    async def open_parts(self, flight_id: str, checkpoints: Sequence[Checkpoint]) -> None:
        await self._chain.open(flight_id, checkpoints)
        self._packer = Packer.of(self._chain.endpoints, self._services["navigation"])

    def unpacked(self, state: State | Packed) -> State:
        if isinstance(state, State):
            return state
        assert self._packer
        return self._packer.unpack(state)

    async def checkpoint_parts(self) -> list[Checkpoint]:
        return await self._chain.checkpoints()

    async def undo_parts(
        self, state: State | Packed, result: pb.FlightCommands, as_rejected: bool
    ) -> None:
        if isinstance(state, Packed) and state.steps:
            return  # the services have not seen that step
        self.unpacked(state)
        names = [name for name in self._services if result.HasField(name)]
        await self._chain.undo(names, as_rejected)

    def close_parts(self) -> None:
        self._chain.close()

    async def take(
        self, state: State | Packed, step: pb.SensorFrame, result: pb.FlightCommands
    ) -> State | Packed:
        if self._packer and isinstance(state, Packed):
            if stepped := await self._step_one(state, step):
                result.MergeFromString(stepped[1])
                return stepped[0]
            self._packer.note_declined(state)
        return await self._through_services(self.unpacked(state), step, result)

    async def _through_services(
        self, state: State, step: pb.SensorFrame, result: pb.FlightCommands
    ) -> State | Packed:
        chain, services, epoch_ns = self._chain, self._services, read_epoch(step)
        orders, requests = state.orders, NO_REQUESTS
        if changes := step.changes[:]:
            orders, requests = orders.after(changes, services), read_requests(changes)
        failed = self._out_of_use(step, orders) if "thrust" in services else ()
        due = state.orbit_due_ns is None or epoch_ns >= state.orbit_due_ns
        due = "thrust" in services and (due or failed != state.failed_thrusters or bool(changes))

        chain.begin_step()
        navigation = await chain.step(
            "navigation", _navigation_step(state, epoch_ns, step), result.navigation
        )
        force, torque = state.force, state.attitude_torque
        attitude: AttitudeCommand | None = None
        if due and "orbit" in services:
            limits = state.thrust.limits if state.thrust else None
            orbit_step = OrbitControlStep(navigation, limits, requests.tube, requests.conjunctions)
            force = (await chain.step("orbit", orbit_step, result.orbit)).force
        if "attitude" in services:
            attitude_step = _attitude_step(state, navigation, step, orders, requests)
            attitude = await chain.step("attitude", attitude_step, result.attitude)
            assert attitude is not None
            by_thrusters = "thrust" in services and not attitude.wheel_torque_n_m
            torque = () if by_thrusters else attitude.torque
        thrust = state.thrust
        if due or (thrust and thrust.due_ns is not None and epoch_ns >= thrust.due_ns):
            thrust_step = self._thrust_step(navigation, force, failed, attitude)
            thrust = ThrustFeedback.of(await chain.step("thrust", thrust_step, result.thrust))
        due_ns = epoch_ns + self._orbit_period_ns if due else state.orbit_due_ns
        state = State(due_ns, thrust, failed, torque, force, orders)
        if self._packer:
            return self._packer.pack(state, [*chain.results.values()], result)
        return state

    def _thrust_step(
        self,
        navigation: NavigationState,
        force: Segments,
        failed: tuple[str, ...],
        attitude: AttitudeCommand | None,
    ) -> ThrustPlanningStep:
        if attitude is None:
            return ThrustPlanningStep(navigation, force, failed)
        torque = None if attitude.wheel_torque_n_m else attitude.torque_body_n_m
        return ThrustPlanningStep(
            navigation,
            force,
            failed,
            torque,
            attitude.reserved,
            self._attitude_period_s,
            attitude.mode.is_safe_mode,
        )

    def _out_of_use(self, frame: pb.SensorFrame, orders: Orders) -> tuple[str, ...]:
        if not (orders.thrust_inhibited or orders.failed_thrusters):
            return tuple(frame.failed_thrusters[:])
        every = [thruster.name for thruster in self._services["thrust"].vehicle.thrusters]
        return union(
            frame.failed_thrusters, orders.failed_thrusters, every * orders.thrust_inhibited
        )


def _navigation_step(state: State, epoch_ns: int, frame: pb.SensorFrame) -> NavigationStep:
    thrust, measurements = state.thrust, frame.measurements
    if thrust is None:
        return NavigationStep(epoch_ns, measurements, (), state.attitude_torque)
    torque = thrust.expected_torque + state.attitude_torque
    return NavigationStep(epoch_ns, measurements, thrust.expected_force, torque, thrust.mass_kg)


def _attitude_step(
    state: State,
    navigation: NavigationState,
    frame: pb.SensorFrame,
    orders: Orders,
    requests: Requests,
) -> AttitudeTrackingStep:
    failed = frame.failed_wheels[:]
    return AttitudeTrackingStep(
        navigation,
        tuple(frame.wheel_momentum_n_m_s[:]),
        union(failed, orders.failed_wheels) if failed else orders.failed_wheels,
        read_magnetic_field(frame),
        state.thrust.burn_pointing if state.thrust else (),
        requests.add_targets,
        requests.drop_targets,
    )
