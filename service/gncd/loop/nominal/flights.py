"""Takes a flight into the form that the nominal step works on, and back to its services' states."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.forces import ForceModel, Forces
from gncd.astro.sky import block_of
from gncd.attitude import nominal as attitude
from gncd.attitude.service import AttitudeTracking
from gncd.cancellation import NEVER
from gncd.codec.rules import resolve
from gncd.jit.packing import packed, unpacked
from gncd.loop.nominal import batch
from gncd.loop.nominal.frames import Expected
from gncd.loop.nominal.replies import Unchanging
from gncd.loop.state import State
from gncd.model.commands import AttitudeCommand
from gncd.model.estimates import NavigationState
from gncd.model.segments import Segment
from gncd.navigation import nominal as navigation
from gncd.navigation.service import Navigation
from gncd.stream.session import Endpoint, ServiceStepper, Session
from gncd.v1.flight_loop_pb2 import SensorFrame

_LARGE_BYTES = 4000  # of a frame, which is then no short step
_LONGEST_PAUSE = 16  # in steps


@dataclass(frozen=True, eq=False)
class _Tables:
    """Flights that have the same one are stepped in the same call."""

    forces: Forces


@lru_cache(maxsize=32)
def _tables(model: ForceModel, start_ns: int) -> _Tables:
    return _Tables(model.between(start_ns, start_ns)._replace(cancelled=NEVER.flag))


@dataclass(slots=True)
class Origin:
    """The last step that the services took themselves, from which nominal ones go on."""

    state: State
    histories: tuple[Any, Any]  # of Navigation's and AttitudeTracking's sessions
    settings: bytes
    tables: _Tables
    declined: tuple[bytes, bytes] = (b"", b"")  # the last state and frame, not to be tried again


class Packed(NamedTuple):
    """It stands for the states of FlightLoop and of its services."""

    origin: Origin
    state: bytes
    steps: int = 0  # since the origin


Stepped = tuple[Packed, bytes] | None  # with the serialised FlightCommands
StepAll = Callable[[Sequence[Packed], Sequence[SensorFrame]], list[Stepped]]


def step_all(flights: Sequence[Packed], frames: Sequence[SensorFrame]) -> list[Stepped]:
    """None for each step that is not nominal."""
    serialised = [frame.SerializeToString() for frame in frames]
    groups: dict[_Tables, list[int]] = defaultdict(list)
    for k, (origin, state, _) in enumerate(flights):
        if len(serialised[k]) <= _LARGE_BYTES and origin.declined != (state, serialised[k]):
            groups[origin.tables].append(k)
    results: list[Stepped] = [None] * len(flights)
    for tables, chosen in groups.items():
        parts = [part for k in chosen for part in (flights[k].origin.settings, flights[k].state)]
        parts += [serialised[k] for k in chosen]
        data = np.frombuffer(bytearray().join(parts), np.uint8)
        joined, ends = batch.step_batch(data, np.array([*map(len, parts)]), tables.forces)
        out, edges = joined.tobytes(), ends.tolist()
        for k, start, middle, end in zip(chosen, edges[::2], edges[1::2], edges[2::2]):  # noqa: B905
            origin, state, steps = flights[k]
            if start < end:
                results[k] = Packed(origin, out[start:middle], steps + 1), out[middle:end]
            else:
                origin.declined = state, serialised[k]
    return results


class Packer:
    """For one flight. When it packs has no effect on any result."""

    def __init__(self, sessions: tuple[Session, Session], navigation_settings: Any) -> None:
        self._sessions, self._orbit_settings = sessions, resolve(navigation_settings).orbit
        services: list[Any] = [getattr(one.stepper, "service", None) for one in sessions]
        self._navigation: Navigation = services[0]
        self._tracking: AttitudeTracking = services[1]
        self._settings = lru_cache(maxsize=1)(self._packed_settings)
        self._pause = self._wait = 0

    @classmethod
    def of(cls, endpoints: dict[str, Endpoint], navigation_settings: Any) -> "Packer | None":
        """None unless the flight has just these two services, both in this process."""
        first, second = endpoints["navigation"], endpoints.get("attitude")
        if len(endpoints) == 2 and isinstance(first, Session) and isinstance(second, Session):
            assert isinstance(second.stepper, ServiceStepper)
            if isinstance(second.stepper.service, AttitudeTracking):
                return cls((first, second), navigation_settings)
        return None

    def pack(
        self, state: State, estimate: NavigationState, command: AttitudeCommand
    ) -> State | Packed:
        """After a step of the services, which gave these. It gives `state` back if it does not."""
        if self._wait:
            self._wait -= 1
            return state
        filters, tracking = (session.state for session in self._sessions)
        if not (
            navigation.applies(self._navigation, filters, estimate)
            and attitude.applies(self._tracking, tracking, command)
            and not state.orders.failed_wheels
        ):
            return state
        now = batch.State(
            navigation.changing_part(filters), attitude.changing_part(tracking, command)
        )
        epoch_ns, covers = estimate.epoch_ns, bundled_earth_orientation().covers
        start_ns, end_ns = block_of(epoch_ns)
        if now.navigation.rollback.epoch_ns < start_ns or covers(epoch_ns) != covers(end_ns):
            return state
        until_ns = min(end_ns, self._tracking.settings.programme.next_change_ns(epoch_ns))
        settings = self._settings(until_ns, filters.mass_kg, not covers(epoch_ns), command.restarts)
        model = self._navigation.design.force_model(filters.mass_kg)
        tables = _tables(replace(model, drag_m2_kg=0.0, radiation_m2_kg=0.0), start_ns)
        origin = Origin(
            state, (self._sessions[0].history, self._sessions[1].history), settings, tables
        )
        return Packed(origin, packed(now, batch.STATE))

    def unpack(self, flight: Packed) -> State:
        """FlightLoop's own state. The services' sessions are given theirs."""
        origin, first, second = flight.origin, *self._sessions
        first.history, second.history = origin.histories
        if not flight.steps:
            return origin.state
        now: batch.State = unpacked(flight.state, batch.STATE)
        epoch_ns = now.navigation.orbit.epoch_ns
        first.resume(navigation.whole(first.state, now.navigation))
        second.resume(attitude.whole(second.state, now.attitude, epoch_ns))
        ((start_ns, end_ns, _),) = origin.state.attitude_torque
        torque = Segment(epoch_ns, epoch_ns + end_ns - start_ns, now.attitude.torque)
        return replace(origin.state, attitude_torque=(torque,))

    def note_declined(self, flight: Packed) -> None:
        """A flight that is declined again and again is packed ever more rarely."""
        self._wait = self._pause = 0 if flight.steps else min(2 * self._pause + 1, _LONGEST_PAUSE)

    def _packed_settings(
        self, until_ns: int, mass_kg: float, extrapolated: bool, restarts: int
    ) -> bytes:
        own, fixes = self._tracking.settings, self._orbit_settings
        aim = own.programme.at(until_ns - 1)
        settings = batch.Settings(
            until_ns,
            Expected(fixes.position_sigma_m, fixes.velocity_sigma_m_s, len(own.wheels.names)),
            navigation.settings_of(self._navigation, mass_kg),
            attitude.settings_of(self._tracking, aim),
            Unchanging(extrapolated, np.frombuffer(aim.name.encode(), np.uint8), restarts),
        )
        return packed(settings, batch.SETTINGS)
