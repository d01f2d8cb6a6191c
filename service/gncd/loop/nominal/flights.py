"""Takes a flight into the form that the nominal step works on, and back to its services' states."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.forces import ForceModel, Forces
from gncd.astro.sky import block_of
from gncd.astro.time import SECOND
from gncd.cancellation import NEVER
from gncd.codec.rules import resolve
from gncd.jit.packing import packed, unpacked
from gncd.loop.nominal.attitude_flight import AttitudeFlight
from gncd.loop.nominal.drag_free_flight import DragFreeFlight
from gncd.loop.nominal.frames import Expected
from gncd.loop.nominal.keeping_flight import KeepingFlight
from gncd.loop.nominal.kind import Kind, Last
from gncd.loop.orders import Orders
from gncd.loop.state import State
from gncd.navigation.nominal import orbit
from gncd.stream.session import Endpoint, Session
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame

KINDS: dict[tuple[str, ...], Kind] = {
    kind.services: kind for kind in (AttitudeFlight(), KeepingFlight(), DragFreeFlight())
}
_LONGEST_STEP_NS = 60 * SECOND
_LARGE_BYTES = 4000  # of a frame, which is then no short step
_BEYOND_UNDOING = 2  # steps after the origin's
_LONGEST_PAUSE = 16  # in steps


@dataclass(frozen=True, eq=False)
class _Group:
    """Flights that have the same one are stepped in the same call."""

    kind: Kind
    tables: tuple[Forces, ...]


@lru_cache(maxsize=32)
def _group(kind: Kind, models: tuple[ForceModel, ...], epoch_ns: int) -> _Group:
    tables = (one.between(epoch_ns, epoch_ns)._replace(cancelled=NEVER.flag) for one in models)
    return _Group(kind, tuple(tables))


@dataclass(slots=True)
class Origin:
    """The last step that the services took themselves, from which nominal ones go on."""

    state: State
    histories: list[Any]  # of the services' sessions
    outcomes: tuple[tuple[Any, ...], ...]  # each service, its law and its `outcome`
    settings: bytes
    group: _Group
    declined: tuple[bytes, bytes] = (b"", b"")  # the last state and frame, not to be tried again


class Packed(NamedTuple):
    """It stands for the states of FlightLoop and of its services."""

    origin: Origin
    state: bytes
    steps: int = 0  # since the origin


Stepped = tuple[Packed, bytes] | None  # with the serialised FlightCommands
StepAll = Callable[[Sequence[Packed], Sequence[SensorFrame]], list[Stepped]]
StepOne = Callable[[Packed, SensorFrame], Awaitable[Stepped]]


def step_all(
    flights: Sequence[Packed],
    frames: Sequence[SensorFrame],
    is_compiled: Callable[[tuple[str, ...]], bool] = lambda services: True,
) -> list[Stepped]:
    """None for each step that is not nominal, or whose kind of flight is not compiled yet."""
    serialised = [frame.SerializeToString() for frame in frames]
    groups: dict[_Group, list[int]] = defaultdict(list)
    for k, (origin, state, _) in enumerate(flights):
        if len(serialised[k]) <= _LARGE_BYTES and origin.declined != (state, serialised[k]):
            groups[origin.group].append(k)
    results: list[Stepped] = [None] * len(flights)
    for group, chosen in groups.items():
        if not is_compiled(group.kind.services):
            continue
        parts = [part for k in chosen for part in (flights[k].origin.settings, flights[k].state)]
        parts += [serialised[k] for k in chosen]
        data = np.frombuffer(bytearray().join(parts), np.uint8)
        joined, ends = group.kind.step_batch(data, np.array([*map(len, parts)]), group.tables)
        out, edges = joined.tobytes(), ends.tolist()
        for k, start, middle, end in zip(chosen, edges[::2], edges[1::2], edges[2::2]):  # noqa: B905
            origin, state, steps = flights[k]
            if start < end:
                if steps == _BEYOND_UNDOING:
                    origin.histories = [history[:1] for history in origin.histories]
                results[k] = Packed(origin, out[start:middle], steps + 1), out[middle:end]
            else:
                origin.declined = state, serialised[k]
    return results


def step_none(services: tuple[str, ...]) -> None:
    """Compiles, or loads, the nominal step of one kind of flight."""
    kind = KINDS[services]
    tables = _group(kind, (ForceModel(2),) * kind.tables, 0).tables
    kind.step_batch(np.zeros(0, np.uint8), np.zeros(0, np.int64), tables)


class Packer:
    """For one flight. When it packs has no effect on any result."""

    def __init__(self, kind: Kind, sessions: list[Any], navigation_settings: Any) -> None:
        self._kind, self._sessions = kind, sessions
        self._services = [session.stepper.service for session in sessions]
        fixes = resolve(navigation_settings).orbit
        longest_ns = min(self._services[0].longest_ns, _LONGEST_STEP_NS)
        self._expected = Expected(
            fixes.position_sigma_m, fixes.velocity_sigma_m_s, 0, longest_ns, 0
        )
        self._pause = self._wait = 0

    @classmethod
    def of(cls, endpoints: dict[str, Endpoint], navigation_settings: Any) -> "Packer | None":
        """None unless the flight is of a kind that has a nominal step, and all in this process."""
        kind, sessions = KINDS.get(tuple(endpoints)), list(endpoints.values())
        if not (kind and all(isinstance(session, Session) for session in sessions)):
            return None
        packer = cls(kind, sessions, navigation_settings)
        return packer if kind.suits(packer._services) else None

    def pack(self, own: State, results: list[Any], reply: FlightCommands) -> State | Packed:
        """After a step of the services, which gave these. It gives `own` back if it does not."""
        if self._wait or len(results) < len(self._sessions):
            self._wait = max(self._wait - 1, 0)
            return own
        kind, services, states = self._kind, self._services, [s.state for s in self._sessions]
        epoch_ns, covers = results[0].epoch_ns, bundled_earth_orientation().covers
        start_ns, end_ns = block_of(epoch_ns)
        if not (
            own.orders == Orders()
            and orbit.applies(services[0], states[0], results[0])
            and covers(epoch_ns) == covers(end_ns)
        ):
            return own
        last = Last(services, states, results, own, reply)
        start = kind.start(last, self._expected._replace(until_ns=end_ns))
        if not start or min(start.earliest_ns, start.state.orbit.rollback.epoch_ns) < start_ns:
            return own
        model = services[0].design.force_model(states[0].mass_kg)
        model = replace(model, drag_m2_kg=0.0, radiation_m2_kg=0.0)
        origin = Origin(
            own,
            [session.history for session in self._sessions],
            tuple(
                (name, service.law, *service.outcome(result))
                for name, service, result in zip(kind.services, services, results, strict=True)
            ),
            packed(start.settings, kind.settings_layout),
            _group(kind, (model, *start.models), start_ns),
        )
        return Packed(origin, packed(start.state, kind.state_layout))

    def unpack(self, flight: Packed) -> State:
        """FlightLoop's own state. The services' sessions are given theirs."""
        for session, history in zip(self._sessions, flight.origin.histories, strict=True):
            session.history = history
        if not flight.steps:
            return flight.origin.state
        now = unpacked(flight.state, self._kind.state_layout)
        parts = [session.state for session in self._sessions]
        own, parts = self._kind.whole(self._services, flight.origin.state, parts, now)
        for session, state in zip(self._sessions, parts, strict=True):
            session.resume(state)
        return own

    def note_declined(self, flight: Packed) -> None:
        """A flight that is declined again and again is packed ever more rarely."""
        self._wait = self._pause = 0 if flight.steps else min(2 * self._pause + 1, _LONGEST_PAUSE)
