"""From a wanted force to firings that the thrusters, the windows and the tank allow."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.time import nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.model.quality import Quality
from gncd.model.vehicle import Thrusters
from gncd.solvers.status import Status
from gncd.thrust.allocation import TROUBLES, allocate, reach
from gncd.thrust.firings import Firing, left_after, propellant_left, within_tank
from gncd.thrust.pulses import Modulator, Slot


@dataclass(frozen=True)
class Pulsing:
    """The slots of one modulated thruster."""

    slots: tuple[Slot, ...] = (Slot(end_ns=-(2**62)),)

    def begun(self, epoch_ns: int) -> Slot:
        """The last slot that started before this epoch."""
        return next((s for s in self.slots[:0:-1] if s.start_ns < epoch_ns), self.slots[0])


@dataclass(frozen=True)
class Schedule:
    """The propellant at the last step, and the firings from then on."""

    propellant_kg: float
    firings: tuple[Firing, ...]
    pulsing: tuple[Pulsing, ...]


class Planner:
    def __init__(self, thrusters: Thrusters, pulse_period_s: float) -> None:
        self.thrusters = thrusters
        self.directions_rtn = thrusters.directions_body @ RTN_FROM_LVLH.T
        self._flow_per_n = 1 / thrusters.exhaust_speed_m_s
        self._modulators = [
            Modulator(
                k,
                float(least_n),
                float(most_n),
                nanoseconds(on_s),
                nanoseconds(max(pulse_period_s, on_s)),
            )
            for k, (least_n, most_n, on_s) in enumerate(
                zip(
                    thrusters.min_thrust_n,
                    thrusters.max_thrust_n,
                    thrusters.min_on_time_s,
                    strict=True,
                )
            )
            if least_n or on_s
        ]
        self.longest_slot_ns = max((m.period_ns for m in self._modulators), default=0)
        self.shortest_slot_ns = min((m.period_ns for m in self._modulators), default=2**62)

    def start(self, propellant_kg: float) -> Schedule:
        return Schedule(propellant_kg, (), (Pulsing(),) * len(self._modulators))

    def propellant_at(self, schedule: Schedule, epoch_ns: int) -> float:
        """A thruster that has failed since the last step is charged as if it had fired."""
        return propellant_left(schedule.propellant_kg, schedule.firings, self._flow_per_n, epoch_ns)

    def reach(self, working: BoolArray) -> tuple[Array, float]:
        """The greatest force along +R, +T, +N, -R, -T, -N, and the worst flow per newton."""
        most_n = self.thrusters.max_thrust_n * working
        axes = np.vstack([np.eye(3), -np.eye(3)])
        found = np.array([reach(self.directions_rtn, most_n, self._flow_per_n, a) for a in axes])
        return found[:, 0], float(found[:, 1].max())

    def plan(
        self,
        last: Schedule,
        epoch_ns: int,
        wanted: Timeline,
        working: BoolArray,
        closed_ns: IntArray,
    ) -> tuple[Schedule, Quality]:
        propellant_kg = self.propellant_at(last, epoch_ns)
        ideal, troubles = self._allocate(wanted, working, closed_ns)
        modulated = {modulator.thruster for modulator in self._modulators}
        firings, pulsing = [f for f in ideal if f.thruster not in modulated], []
        for modulator, before in zip(self._modulators, last.pulsing, strict=True):
            own = [f for f in ideal if f.thruster == modulator.thruster]
            slots = modulator.slots(before.begun(epoch_ns), epoch_ns, own, closed_ns)
            pulsing.append(Pulsing(tuple(slots)))
            if working[modulator.thruster]:
                firings += left_after((slot.pulse for slot in slots if slot.pulse), epoch_ns)
        possible = within_tank(firings, self._flow_per_n, propellant_kg) if propellant_kg else []
        if firings and possible is not firings:
            troubles["the propellant runs out, and thrust stops then"] = Status.INFEASIBLE
        status = max(troubles.values(), default=Status.OPTIMAL)
        quality = Quality(status, "; ".join(troubles), bool(ideal), limited=bool(troubles))
        return Schedule(propellant_kg, tuple(possible), tuple(pulsing)), quality

    def _allocate(
        self, wanted: Timeline, working: BoolArray, closed_ns: IntArray
    ) -> tuple[list[Firing], dict[str, Status]]:
        """The firings of thrusters that could throttle freely, and what stood in the way."""
        firings, troubles = [], {}
        most_n = self.thrusters.max_thrust_n * working
        edges_ns = wanted.edges_ns.tolist()
        for k, force in enumerate(wanted.values):
            if not force.any():
                continue
            whole = [(edges_ns[k], edges_ns[k + 1])]
            spans = free_spans(closed_ns, *whole[0]) if len(closed_ns) else whole
            if spans != whole:
                troubles["a no-burn window is closed, and thrust is off during it"] = (
                    Status.INFEASIBLE
                )
            thrusts_n, code = allocate(
                self.directions_rtn, 0 * most_n, most_n, self._flow_per_n, force
            )
            if code != Status.OPTIMAL:
                troubles[TROUBLES[Status(code)]] = Status(code)
            for thruster, thrust_n in enumerate(thrusts_n.tolist()):
                if thrust_n:
                    firings += [Firing(thruster, start, end, thrust_n) for start, end in spans]
        return firings, troubles
