"""The law for one body-fixed thruster: it asks for the attitude, and fires once it has it.

Each stretch of the wanted force becomes one burn, which is fixed a slew ahead so that the body
can turn. What a late or shortened burn leaves undone shows in the orbit, and is wanted again.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.errors import BadInput
from gncd.model.segments import timeline_of
from gncd.model.steps import ThrustPlanningStep
from gncd.thrust.law import NO_ATTITUDE, NO_THRUSTER, Demand, Hardware, Law, Reach, Situation
from gncd.thrust.pointing import Burn, Pointer, due_ns

# Of full thrust, along and across track. Both at once then ask no more than the thruster has.
_SHARE = math.sqrt(0.5)
_SAME_DIRECTION = 0.02  # radians; such neighbours become one burn


@dataclass(frozen=True)
class TurnToBurnSettings:
    max_pointing_error_rad: float
    slew_s: float | None
    command_span_s: float


@dataclass(frozen=True)
class Memory:
    served_ns: int = -(2**62)  # the force that was wanted before this is in `burns`, or is past
    burns: tuple[Burn, ...] = ()


class TurnToBurn(Law):
    def __init__(self, settings: TurnToBurnSettings, hardware: Hardware) -> None:
        thrusters = hardware.thrusters
        if len(thrusters.names) != 1:
            raise BadInput("vehicle.thrusters", "turn_to_burn needs exactly one")
        self._pointer = Pointer(
            hardware, settings.max_pointing_error_rad, settings.slew_s, yaw_then_pitch=False
        )
        self._pointer.slew_ns(None)  # so that a vehicle that cannot turn is refused at once
        self._span_ns = nanoseconds(settings.command_span_s)
        self._thrust_n = float(thrusters.max_thrust_n[0])
        self._on_off = bool(thrusters.min_thrust_n[0] == thrusters.max_thrust_n[0])
        self._min_on_ns = max(nanoseconds(thrusters.min_on_time_s[0]), SECOND // 10)
        self._isp_s = max(float(thrusters.exhaust_speed_m_s[0]) / STANDARD_GRAVITY, 1.0)

    def start(self) -> Memory:
        return Memory()

    def slew_ns(self, step: ThrustPlanningStep) -> int:
        return self._pointer.slew_ns(step.attitude_period_s)

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        return len(step.force) > 20 or len(step.reserved) > 20

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        now_ns, step, attitude = situation.epoch_ns, situation.step, situation.attitude
        wanted, working = timeline_of(step.force), bool(situation.working[0])
        if len(wanted.values) and wanted.edges_ns[-1] > now_ns + DAY:
            raise BadInput("force", "reaches more than a day ahead")
        most_n = np.array([0.0, 1.0, 1.0]) * _SHARE * self._thrust_n * working
        until_ns, slew_ns = now_ns + self._span_ns, self.slew_ns(step)
        shortest_s = self._min_on_ns / SECOND / _SHARE if self._on_off else None
        notice_s = (slew_ns + self._span_ns) / SECOND
        reach = Reach(-most_n, most_n, self._isp_s, None, shortest_s, notice_s)
        if not (working and attitude and attitude.estimated):
            return Memory(), Demand([], NO_ATTITUDE if working else NO_THRUSTER, until_ns, reach)

        served_ns, booked = self._booked(memory, wanted, now_ns, slew_ns)
        burns = _outside_windows(booked, situation)
        firings, quality = self._pointer.fire(burns, situation, self._span_ns)
        requests, due = self._pointer.requests(burns, slew_ns), due_ns(burns, self._span_ns)
        return Memory(served_ns, burns), Demand(
            firings, quality, until_ns, reach, requests, due_ns=due
        )

    def _booked(
        self, memory: Memory, wanted: Timeline, now_ns: int, slew_ns: int
    ) -> tuple[int, list[Burn]]:
        served_ns, burns = memory.served_ns, [burn for burn in memory.burns if burn.end_ns > now_ns]
        for first_ns, last_ns, force in zip(
            wanted.edges_ns.tolist(), wanted.edges_ns[1:].tolist(), wanted.values, strict=False
        ):
            first_ns, size_n = max(first_ns, served_ns, now_ns), float(np.linalg.norm(force))
            length_ns = round(min(size_n / self._thrust_n, 1) * (last_ns - first_ns))
            if length_ns < self._min_on_ns / 2 or first_ns > now_ns + slew_ns + self._span_ns:
                continue
            length_ns, ready_ns = max(length_ns, self._min_on_ns), now_ns + slew_ns
            if burns:
                turn = math.acos(np.clip(burns[-1].direction_rtn @ force / size_n, -1, 1))
                ready_ns = burns[-1].end_ns + round(slew_ns * math.sqrt(turn / math.pi))
                if (
                    turn < _SAME_DIRECTION
                    and first_ns == served_ns
                    and now_ns + self._span_ns < burns[-1].end_ns <= last_ns
                ):
                    burns[-1], served_ns = (
                        replace(burns[-1], end_ns=burns[-1].end_ns + length_ns),
                        last_ns,
                    )
                    continue
            start_ns = max((first_ns + last_ns - length_ns) // 2, ready_ns)
            if start_ns <= last_ns + slew_ns:
                burns.append(Burn(start_ns, start_ns + length_ns, force / size_n))
                served_ns = last_ns
        return served_ns, burns


def _outside_windows(burns: list[Burn], situation: Situation) -> tuple[Burn, ...]:
    """Each cut to the first part of it that no window covers."""
    closed_ns = situation.closed_until(burns[-1].end_ns) if burns else None
    if closed_ns is None:
        return ()
    spans = [
        (burn, free_spans(closed_ns, max(burn.start_ns, situation.epoch_ns), burn.end_ns))
        for burn in burns
    ]
    return tuple(Burn(*free[0], burn.direction_rtn) for burn, free in spans if free)
