"""The default law: a timeline of wanted force, shared among the thrusters where they point."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.errors import BadInput
from gncd.model.commands import Firing
from gncd.model.held_attitude import HeldAttitude
from gncd.model.limits import BodyLimits
from gncd.model.quality import Quality
from gncd.model.segments import NO_FORCE, Segments, timeline_of
from gncd.model.steps import ThrustPlanningStep
from gncd.solvers.status import Status
from gncd.thrust.attitude import LEVEL, Attitude
from gncd.thrust.firings import part_after
from gncd.thrust.law import IN_WINDOW, NO_ATTITUDE, Demand, Hardware, Law, Reach, Situation
from gncd.thrust.pulses import Pulsing, modulators_for
from gncd.thrust.thruster_selection import TROUBLES, allocate, reach

_MAX_SLOTS = 10_000
_NOT_POINTED = (
    "the thrusters cannot give this force at the present attitude, so the nearest is commanded"
)
_UNFORESEEN = "the body turns too far for its attitude to be foreseen, so thrust stops early"
_NO_ECLIPSES = Quality(
    Status.INHIBITED, "eclipses cannot be foreseen without an orbit, so thrust is off"
)


@dataclass(frozen=True)
class AllocationSettings:
    programme: Segments
    command_span_s: float
    max_pointing_error_rad: float


@dataclass(frozen=True)
class Memory:
    pulsing: tuple[Pulsing, ...]  # of each modulated thruster
    held: HeldAttitude | None = None  # the attitude that OrbitControl was last told to count on


class Allocation(Law):
    def __init__(self, settings: AllocationSettings, hardware: Hardware) -> None:
        self.programme = timeline_of(settings.programme)
        self._span_ns = nanoseconds(settings.command_span_s)
        self._thrusters = thrusters = hardware.thrusters
        self._least_cosine = math.cos(settings.max_pointing_error_rad)
        self._flow_per_n = 1 / thrusters.exhaust_speed_m_s
        self._modulators = modulators_for(thrusters, hardware.pulse_period_s)
        self._longest_slot_ns = max((m.period_ns for m in self._modulators), default=0)
        self._shortest_slot_ns = min((m.period_ns for m in self._modulators), default=2**62)
        self._box = lru_cache(maxsize=4)(self._find_box)

    def start(self) -> Memory:
        return Memory((Pulsing(),) * len(self._modulators))

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        if last_ns is None or len(step.force) > 10:
            return True
        ahead_ns = max((segment.end_ns for segment in step.force), default=0) - last_ns
        longest_s = 100 if step.navigation.attitude else 1000  # a turn is cut into many pieces
        return ahead_ns > min(longest_s * SECOND, 50 * self._shortest_slot_ns)

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        if len(memory.pulsing) != len(self._modulators):
            raise BadInput("", "the checkpoint was not made for these thrusters")
        epoch_ns, working, attitude = situation.epoch_ns, situation.working, situation.attitude
        wanted = self._wanted(situation.step.force, epoch_ns)
        end_ns, due_ns = max(int(wanted.edges_ns[-1]), epoch_ns + 1), None
        closed_ns, ideal, quality = situation.no_burn.windows_ns, list[Firing](), Quality()
        if wanted.values.any():
            foreseen_ns = situation.closed_until(end_ns + self._longest_slot_ns)
            if foreseen_ns is None or attitude is None:
                quality = _NO_ECLIPSES if attitude else NO_ATTITUDE
            else:
                closed_ns = foreseen_ns
                ideal, quality = self._allocate(wanted, working, closed_ns, attitude)
            if attitude is not LEVEL:
                due_ns = epoch_ns + 1
        pulsing, firings = self._modulate(memory.pulsing, ideal, epoch_ns, closed_ns)
        held = attitude.held(memory.held) if attitude else memory.held
        reach = self._reach(tuple(working.tolist()), held, epoch_ns)
        return Memory(pulsing, held), Demand(firings, quality, end_ns, reach, due_ns=due_ns)

    def _wanted(self, force: Segments, epoch_ns: int) -> Timeline:
        wanted = timeline_of(force)
        if len(self.programme.values):
            wanted = wanted + self.programme.between(epoch_ns, epoch_ns + self._span_ns)
        end_ns = int(wanted.edges_ns[-1])
        if not len(wanted.values) or end_ns <= epoch_ns:
            return Timeline(np.array([epoch_ns]), NO_FORCE.values)
        longest_ns = min(DAY, _MAX_SLOTS * self._shortest_slot_ns)
        if end_ns - epoch_ns > longest_ns:
            raise BadInput("force", f"reaches more than {longest_ns / SECOND:g} s ahead")
        return wanted if wanted.edges_ns[0] == epoch_ns else wanted.between(epoch_ns, end_ns)

    def _allocate(
        self, wanted: Timeline, working: BoolArray, closed_ns: IntArray, attitude: Attitude
    ) -> tuple[list[Firing], Quality]:
        """The firings of thrusters that could throttle freely."""
        firings, troubles = [], {}
        most_n, edges_ns = self._thrusters.max_thrust_n * working, wanted.edges_ns.tolist()
        for k in np.flatnonzero(wanted.values.any(axis=1)):
            if edges_ns[k + 1] > attitude.end_ns:
                troubles[_UNFORESEEN] = Status.UNFINISHED
            for start_ns, end_ns, turn in attitude.pieces(edges_ns[k], edges_ns[k + 1]):
                whole = [(start_ns, end_ns)]
                spans = free_spans(closed_ns, start_ns, end_ns) if len(closed_ns) else whole
                if spans != whole:
                    troubles[IN_WINDOW] = Status.INFEASIBLE
                thrusts_n, trouble = self._share(wanted.values[k], turn, most_n, attitude.estimated)
                troubles |= trouble
                for thruster, thrust_n in enumerate(thrusts_n.tolist()):
                    if thrust_n:
                        firings += [Firing(thruster, start, end, thrust_n) for start, end in spans]
        status = max(troubles.values(), default=Status.OPTIMAL)
        return firings, Quality(status, "; ".join(troubles), bool(firings), limited=bool(troubles))

    def _share(
        self, force_rtn: Array, rtn_from_body: Array, most_n: Array, estimated: bool
    ) -> tuple[Array, dict[str, Status]]:
        """No attitude is exact, so a force that is only a little off its direction counts."""
        directions = self._thrusters.directions_body @ rtn_from_body.T
        thrusts_n, code = allocate(directions, 0 * most_n, most_n, self._flow_per_n, force_rtn)
        if code == Status.OPTIMAL:
            return thrusts_n, {}
        if code == Status.FAILED or not estimated:
            return thrusts_n, {TROUBLES[Status(code)]: Status(code)}
        given, size_n = thrusts_n @ directions, np.linalg.norm(force_rtn)
        least_n = self._least_cosine * max(np.linalg.norm(given), self._least_cosine * size_n)
        near = given @ force_rtn / size_n >= least_n
        return thrusts_n, {} if near else {_NOT_POINTED: Status.INFEASIBLE}

    def _modulate(
        self, last: tuple[Pulsing, ...], ideal: list[Firing], epoch_ns: int, closed_ns: IntArray
    ) -> tuple[tuple[Pulsing, ...], list[Firing]]:
        if not self._modulators:
            return last, ideal
        modulated = {modulator.thruster for modulator in self._modulators}
        firings, pulsing = [f for f in ideal if f.thruster not in modulated], []
        for modulator, before in zip(self._modulators, last, strict=True):
            own = [f for f in ideal if f.thruster == modulator.thruster]
            slots = modulator.slots(before.begun(epoch_ns), epoch_ns, own, closed_ns)
            pulsing.append(Pulsing(tuple(slots)))
            firings += part_after((slot.pulse for slot in slots if slot.pulse), epoch_ns)
        return tuple(pulsing), firings

    def _reach(self, working: tuple[bool, ...], held: HeldAttitude | None, epoch_ns: int) -> Reach:
        box = self._box(working, held is None)
        if held is None:
            return box
        body = BodyLimits(box.lowest_n, box.highest_n, held)
        return Reach(*body.box_rtn(epoch_ns), box.isp_s, body)

    def _find_box(self, working: tuple[bool, ...], level: bool) -> Reach:
        """The greatest force each way along each axis, with the worst specific impulse.

        The axes are the orbit's for a level body, and else the body's own.
        """
        directions = self._thrusters.directions_body
        directions = directions @ RTN_FROM_LVLH.T if level else directions
        most_n = self._thrusters.max_thrust_n * np.array(working)
        axes = np.vstack([np.eye(3), -np.eye(3)])
        found = np.array([reach(directions, most_n, self._flow_per_n, axis) for axis in axes])
        flow_per_n = float(found[:, 1].max())
        isp_s = max(1 / (flow_per_n * STANDARD_GRAVITY), 1.0) if flow_per_n else math.inf
        thrusters, used = self._thrusters, np.array(working)
        on_off = used.any() and (thrusters.min_thrust_n == thrusters.max_thrust_n)[used].all()
        shortest_s = float(thrusters.min_on_time_s[used].max()) if on_off else None
        return Reach(-found[3:, 0], found[:3, 0].copy(), isp_s, None, shortest_s)
