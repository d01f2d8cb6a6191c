"""The law for thrusters that stay lit: force and torque at every step."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray, Matrix, Numbers
from gncd.astro.time import SECOND, nanoseconds
from gncd.errors import BadInput
from gncd.jit.kernel import kernel
from gncd.model.commands import Firing
from gncd.model.quality import Quality
from gncd.model.segments import value_at
from gncd.solvers.status import Status
from gncd.thrust.law import NO_ATTITUDE, Demand, Hardware, Law, Situation
from gncd.thrust.thruster_selection import TROUBLES, allocate

_SOLVED = Quality(solved=True)
_NO_TORQUE = 0.0, 0.0, 0.0


@dataclass(frozen=True)
class ContinuousSettings:
    latency_s: float
    command_span_s: float


@dataclass(frozen=True)
class Memory:
    thrusts_n: Numbers
    warm_s: Numbers  # how long each spare has been called for


class Throttles(NamedTuple):
    """A row or an entry for each thruster."""

    wrenches_body: Matrix
    least_n: Numbers
    most_n: Numbers
    step_n: Numbers
    slew_n_s: Numbers
    flow_per_n: Numbers


@kernel
def next_thrusts(
    throttles: Throttles, lit: BoolArray, last_n: Array, elapsed_s: float, wrench: Array
) -> tuple[Array, int]:
    """Within reach of the last ones, and a Status. An engine lights at its least thrust."""
    least, most = np.zeros(len(lit)), np.zeros(len(lit))
    for j in range(len(lit)):
        if not lit[j]:
            continue
        slew, step = throttles.slew_n_s[j] * elapsed_s, throttles.step_n[j]
        least[j] = max(throttles.least_n[j], last_n[j] - slew)
        most[j] = min(throttles.most_n[j], last_n[j] + slew)
        if step:
            least[j] = np.ceil(least[j] / step - 1e-9) * step
            most[j] = np.floor(most[j] / step + 1e-9) * step
        most[j] = max(most[j], least[j])
    thrusts, status = allocate(throttles.wrenches_body, least, most, throttles.flow_per_n, wrench)
    for j, step in enumerate(throttles.step_n):
        thrusts[j] = np.rint(thrusts[j] / step) * step if step else thrusts[j]
    return thrusts, status


class Continuous(Law):
    gives_torque = True

    def __init__(self, settings: ContinuousSettings, hardware: Hardware) -> None:
        if hardware.no_burn.in_eclipse or len(hardware.no_burn.windows_ns):
            raise BadInput("no_burn", "cannot be kept by thrusters that stay lit")
        thrusters = hardware.thrusters
        self.latency_ns = nanoseconds(settings.latency_s)
        self.span_ns = nanoseconds(settings.command_span_s)
        self._lengths_ns = [max(self.span_ns, nanoseconds(s)) for s in thrusters.min_on_time_s]
        self.throttles = Throttles(
            thrusters.wrenches_body,
            thrusters.min_thrust_n,
            thrusters.max_thrust_n,
            thrusters.thrust_step_n,
            thrusters.max_slew_n_s,
            1 / thrusters.exhaust_speed_m_s,
        )
        self._start_delay_s = thrusters.start_delay_s
        self._zeros: Array = np.zeros(len(thrusters.names))
        self._spares = [
            (k, thrusters.index(prime, f"vehicle.thrusters[{k}].spare_for"))
            for k, prime in enumerate(thrusters.spare_for)
            if prime
        ]
        self.primes = np.array([not prime for prime in thrusters.spare_for])

    def start(self) -> Memory:
        return Memory(self._zeros, self._zeros)

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        if not len(self._zeros) == len(memory.thrusts_n) == len(memory.warm_s):
            raise BadInput("", "the checkpoint was not made for these thrusters")
        step, elapsed_ns = situation.step, situation.elapsed_ns
        start_ns, attitude = situation.epoch_ns + self.latency_ns, situation.attitude
        if attitude is None:
            idle = Demand([], NO_ATTITUDE, start_ns + self.span_ns)
            return Memory(self._zeros, memory.warm_s), idle
        force = attitude.body_from_rtn(value_at(step.force, situation.epoch_ns), start_ns)
        lit, warm_s = self.primes, self._zeros
        if step.failed_thrusters:
            lit, warm_s = self._with_spares(situation.working, memory.warm_s, elapsed_ns / SECOND)
        thrusts_n, code = next_thrusts(
            self.throttles,
            lit,
            memory.thrusts_n if elapsed_ns <= self.span_ns else self._zeros,
            min(elapsed_ns, self.span_ns) / SECOND,
            np.array(force + (step.torque_body_n_m or _NO_TORQUE)),
        )

        quality = _SOLVED
        if code != Status.OPTIMAL:
            quality = quality.with_trouble(Status(code), TROUBLES[Status(code)])
        firings = [
            Firing(k, start_ns, start_ns + self._lengths_ns[k], thrust_n)
            for k, thrust_n in enumerate(thrusts_n.tolist())
            if thrust_n
        ]
        return Memory(thrusts_n, warm_s), Demand(firings, quality, start_ns + self.span_ns)

    def _with_spares(
        self, working: BoolArray, warm_s: Array, elapsed_s: float
    ) -> tuple[BoolArray, Array]:
        """Which thrusters are lit, and how long each spare has now been called for."""
        lit, warm_s = working.copy(), warm_s.copy()
        for spare, prime in self._spares:
            warm_s[spare] = 0.0 if lit[prime] else warm_s[spare] + elapsed_s
            lit[spare] &= not lit[prime] and warm_s[spare] > self._start_delay_s[spare]
        return lit, warm_s
