"""The default law: a timeline of wanted force, shared among body-fixed thrusters."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gncd.arrays import BoolArray, IntArray
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.errors import BadInput
from gncd.model.commands import Firing
from gncd.model.quality import Quality
from gncd.model.segments import NO_FORCE, Segments, timeline_of
from gncd.model.steps import ThrustPlanningStep
from gncd.solvers.status import Status
from gncd.thrust.firings import part_after
from gncd.thrust.law import Demand, Hardware, Law, Reach, Situation
from gncd.thrust.pulses import Pulsing, modulators_for
from gncd.thrust.thruster_selection import TROUBLES, allocate, reach

_MAX_SLOTS = 10_000
_IN_WINDOW = "a no-burn window is closed, and thrust is off during it"
_NO_ECLIPSES = Quality(
    Status.INHIBITED, "eclipses cannot be foreseen without an orbit, so thrust is off"
)


@dataclass(frozen=True)
class AllocationSettings:
    programme: Segments
    command_span_s: float


@dataclass(frozen=True)
class Memory:
    pulsing: tuple[Pulsing, ...]  # of each modulated thruster


class Allocation(Law):
    def __init__(self, settings: AllocationSettings, hardware: Hardware) -> None:
        self._programme = timeline_of(settings.programme)
        self._span_ns = nanoseconds(settings.command_span_s)
        self._thrusters = thrusters = hardware.thrusters
        self._directions_rtn = thrusters.directions_body @ RTN_FROM_LVLH.T
        self._flow_per_n = 1 / thrusters.exhaust_speed_m_s
        self._modulators = modulators_for(thrusters, hardware.pulse_period_s)
        self._longest_slot_ns = max((m.period_ns for m in self._modulators), default=0)
        self._shortest_slot_ns = min((m.period_ns for m in self._modulators), default=2**62)
        self._reach = lru_cache(maxsize=4)(self._find_reach)

    def start(self) -> Memory:
        return Memory((Pulsing(),) * len(self._modulators))

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        if last_ns is None or len(step.force) > 10:
            return True
        ahead_ns = max((segment.end_ns for segment in step.force), default=0) - last_ns
        return ahead_ns > min(1000 * SECOND, 50 * self._shortest_slot_ns)

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        if len(memory.pulsing) != len(self._modulators):
            raise BadInput("", "the checkpoint was not made for these thrusters")
        epoch_ns, working = situation.epoch_ns, situation.working
        wanted = self._wanted(situation.step.force, epoch_ns)
        end_ns = max(int(wanted.edges_ns[-1]), epoch_ns + 1)
        closed_ns, ideal, quality = situation.no_burn.windows_ns, list[Firing](), Quality()
        if wanted.values.any():
            foreseen_ns = situation.closed_until(end_ns + self._longest_slot_ns)
            if foreseen_ns is None:
                quality = _NO_ECLIPSES
            else:
                closed_ns = foreseen_ns
                ideal, quality = self._allocate(wanted, working, closed_ns)
        memory, firings = self._modulate(memory, ideal, epoch_ns, closed_ns)
        return memory, Demand(firings, quality, end_ns, self._reach(tuple(working.tolist())))

    def _wanted(self, force: Segments, epoch_ns: int) -> Timeline:
        wanted = timeline_of(force)
        if len(self._programme.values):
            wanted = wanted + self._programme.between(epoch_ns, epoch_ns + self._span_ns)
        end_ns = int(wanted.edges_ns[-1])
        if not len(wanted.values) or end_ns <= epoch_ns:
            return Timeline(np.array([epoch_ns]), NO_FORCE.values)
        longest_ns = min(DAY, _MAX_SLOTS * self._shortest_slot_ns)
        if end_ns - epoch_ns > longest_ns:
            raise BadInput("force", f"reaches more than {longest_ns / SECOND:g} s ahead")
        return wanted if wanted.edges_ns[0] == epoch_ns else wanted.between(epoch_ns, end_ns)

    def _allocate(
        self, wanted: Timeline, working: BoolArray, closed_ns: IntArray
    ) -> tuple[list[Firing], Quality]:
        """The firings of thrusters that could throttle freely."""
        firings, troubles = [], {}
        most_n = self._thrusters.max_thrust_n * working
        edges_ns = wanted.edges_ns.tolist()
        for k, force in enumerate(wanted.values):
            if not force.any():
                continue
            whole = [(edges_ns[k], edges_ns[k + 1])]
            spans = free_spans(closed_ns, *whole[0]) if len(closed_ns) else whole
            if spans != whole:
                troubles[_IN_WINDOW] = Status.INFEASIBLE
            thrusts_n, code = allocate(
                self._directions_rtn, 0 * most_n, most_n, self._flow_per_n, force
            )
            if code != Status.OPTIMAL:
                troubles[TROUBLES[Status(code)]] = Status(code)
            for thruster, thrust_n in enumerate(thrusts_n.tolist()):
                if thrust_n:
                    firings += [Firing(thruster, start, end, thrust_n) for start, end in spans]
        status = max(troubles.values(), default=Status.OPTIMAL)
        return firings, Quality(status, "; ".join(troubles), bool(firings), limited=bool(troubles))

    def _modulate(
        self, memory: Memory, ideal: list[Firing], epoch_ns: int, closed_ns: IntArray
    ) -> tuple[Memory, list[Firing]]:
        if not self._modulators:
            return memory, ideal
        modulated = {modulator.thruster for modulator in self._modulators}
        firings, pulsing = [f for f in ideal if f.thruster not in modulated], []
        for modulator, before in zip(self._modulators, memory.pulsing, strict=True):
            own = [f for f in ideal if f.thruster == modulator.thruster]
            slots = modulator.slots(before.begun(epoch_ns), epoch_ns, own, closed_ns)
            pulsing.append(Pulsing(tuple(slots)))
            firings += part_after((slot.pulse for slot in slots if slot.pulse), epoch_ns)
        return Memory(tuple(pulsing)), firings

    def _find_reach(self, working: tuple[bool, ...]) -> Reach:
        """The greatest force each way along each axis, with the worst specific impulse."""
        most_n = self._thrusters.max_thrust_n * np.array(working)
        axes = np.vstack([np.eye(3), -np.eye(3)])
        found = np.array([reach(self._directions_rtn, most_n, self._flow_per_n, a) for a in axes])
        flow_per_n = float(found[:, 1].max())
        isp_s = max(1 / (flow_per_n * STANDARD_GRAVITY), 1.0) if flow_per_n else math.inf
        return Reach(-found[3:, 0], found[:3, 0].copy(), isp_s)
