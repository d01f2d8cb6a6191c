"""Pulse-width modulation, for a thruster with a least thrust or a least on-time.

Time is cut into slots, and the impulse wanted in a slot is given as one pulse. What a pulse
cannot give, being too short, is owed to the next slot, so the error never exceeds one least
pulse. A pulse is fixed once its slot has begun, so no later command cuts it short. Slots start
with the demand, so a stretch of full thrust becomes one burn.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gncd.arrays import IntArray
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.windows import free_spans
from gncd.model.commands import Firing
from gncd.model.vehicle import Thrusters

_NEARLY_ALL = 0.99  # a body that is a little askew gets no more than this of a full demand


@dataclass(frozen=True)
class Slot:
    end_ns: int
    start_ns: int = 0
    owed_n_s: float = 0.0  # after this slot
    pulse: Firing | None = None


@dataclass(frozen=True)
class Pulsing:
    """The slots of one modulated thruster."""

    slots: tuple[Slot, ...] = (Slot(end_ns=-(2**62)),)

    def begun(self, epoch_ns: int) -> Slot:
        """The last slot that started before this epoch."""
        return next((s for s in self.slots[:0:-1] if s.start_ns < epoch_ns), self.slots[0])


@dataclass(frozen=True)
class Modulator:
    thruster: int
    min_thrust_n: float
    max_thrust_n: float
    min_on_ns: int
    period_ns: int

    def slots(
        self, begun: Slot, now_ns: int, wanted: Sequence[Firing], closed_ns: IntArray
    ) -> list[Slot]:
        """The slot under way, and those that follow it for as long as thrust is wanted."""
        slots = [begun]
        start_ns = max(begun.end_ns, now_ns)
        while wanted and start_ns < wanted[-1].end_ns:
            start_ns = max(start_ns, next(f.start_ns for f in wanted if f.end_ns > start_ns))
            end_ns, last = start_ns + self.period_ns, slots[-1].pulse
            impulse = sum(f.impulse_until(end_ns) - f.impulse_until(start_ns) for f in wanted)
            owed, pulse = slots[-1].owed_n_s + impulse, None
            if impulse and (spans := free_spans(closed_ns, start_ns, end_ns)):
                span = max(spans, key=lambda span: span[1] - span[0])
                lit = last is not None and last.end_ns == span[0]
                pulse = self._whole(impulse, *span) or self._pulse(owed, *span, lit)
            owed -= pulse.impulse_until(end_ns) if pulse else 0.0
            slots.append(Slot(end_ns, start_ns, min(owed, self._least_impulse), pulse))
            start_ns = end_ns
        return slots

    @property
    def _least_impulse(self) -> float:
        return self.min_thrust_n * self.min_on_ns / SECOND

    def _whole(self, impulse: float, start_ns: int, end_ns: int) -> Firing | None:
        """Full thrust throughout, if that is wanted: what is owed must not cut a gap in it."""
        whole = Firing(self.thruster, start_ns, end_ns, self.max_thrust_n)
        wanted = impulse >= _NEARLY_ALL * whole.impulse_until(end_ns)
        return whole if wanted and end_ns - start_ns >= self.min_on_ns else None

    def _pulse(self, impulse: float, start_ns: int, end_ns: int, lit: bool) -> Firing | None:
        """A thruster that is `lit` at the start may go on for any time."""
        room_ns, min_on_ns = end_ns - start_ns, 0 if lit else self.min_on_ns
        if room_ns < min_on_ns or impulse <= (0 if lit else self._least_impulse / 2):
            return None
        thrust_n = min(max(impulse * SECOND / room_ns, self.min_thrust_n), self.max_thrust_n)
        length_ns = min(max(round(impulse / thrust_n * SECOND), min_on_ns, 1), room_ns)
        return Firing(self.thruster, start_ns, start_ns + length_ns, thrust_n)


def modulators_for(thrusters: Thrusters, period_s: float) -> list[Modulator]:
    """One for each thruster that cannot give any thrust for any time."""
    limits = np.column_stack(
        [thrusters.min_thrust_n, thrusters.max_thrust_n, thrusters.min_on_time_s]
    )
    return [
        Modulator(k, least_n, most_n, nanoseconds(on_s), nanoseconds(max(period_s, on_s)))
        for k, (least_n, most_n, on_s) in enumerate(limits.tolist())
        if least_n or on_s
    ]
