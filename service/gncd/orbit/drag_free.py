"""OrbitControl in drag-free flight: the MPCs of the orbit plane and across it, or a PID.

The body holds x along track, y against the orbit normal and z to nadir, so the paper's
(Xo, Yo, Zo) are the body's (-z, x, -y).
"""

from dataclasses import dataclass, field

import numpy as np

from gncd.arrays import Array, Vector6
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec
from gncd.errors import BadInput, within
from gncd.model.commands import OrbitCommand
from gncd.model.drag_free import (
    AT_LIMIT,
    MICRO,
    NO_ESTIMATE,
    PAPER_RATE_WEIGHT,
    DragFreeMpcSettings,
    quality_of,
    saturation,
    sensed_from,
)
from gncd.model.quality import Quality
from gncd.model.segments import Segment
from gncd.model.steps import OrbitControlStep, check_step_epoch
from gncd.model.trend import SETTLED, Trend
from gncd.solvers.axis_mpc import COMMANDED, DISTURBANCE, MEASURED, NO_MOTION, AxisGroup
from gncd.solvers.disturbance_mpc import Channels, held_input

_ORBIT_RATE = 1.17e-3  # the paper's; over a horizon of seconds it hardly matters
_NO_LIMIT = 1e9

# Hill's equations (eq. 10) in body axes: (x, x', z, z') and (y, y').
_IN_PLANE = np.array(
    [
        [0, 1, 0, 0],
        [0, 0, 0, 2 * _ORBIT_RATE],
        [0, 0, 0, 1],
        [0, -2 * _ORBIT_RATE, 3 * _ORBIT_RATE**2, 0],
    ]
)
_ACROSS = np.array([[0, 1], [-(_ORBIT_RATE**2), 0]])
_GROUPS = [
    ([0, 2], _IN_PLANE, [0, PAPER_RATE_WEIGHT, 1, 1]),
    ([1], _ACROSS, [1, PAPER_RATE_WEIGHT]),
]


@dataclass(frozen=True)
class PidSettings:
    kp: float
    ki: float
    kd: float


@dataclass(frozen=True)
class DragFreeForceSettings:
    mpc: DragFreeMpcSettings
    max_force_n: Vec
    min_along_force_n: float
    max_along_slew_n_s: float
    max_residual_m_s2: float
    pid: PidSettings | None


@dataclass(frozen=True)
class State:
    epoch_ns: int | None = None
    # The paper's form: the drift from a free fall. The PID: its last two samples.
    memory: Vector6 = field(default_factory=lambda: np.zeros(6))
    trend: Trend = SETTLED


class DragFreeForce:
    law = "drag_free"

    def __init__(self, own: DragFreeForceSettings, mass_kg: float) -> None:
        self._mass_kg, self._span_ns = mass_kg, nanoseconds(own.mpc.period_s)
        self._pid, self._paper = own.pid, bool(own.mpc.paper)
        with within("drag_free"):
            radial, along, cross = own.max_force_n
            if min(radial, along - own.min_along_force_n, cross) <= 0:
                raise BadInput(
                    "max_force_n", "must be positive, and along track above the least force"
                )
            per_newton = MICRO / self._mass_kg
            self._highest = per_newton * np.abs(lvlh_from_rtn((radial, along, cross)))
            self._lowest = np.append(per_newton * own.min_along_force_n, -self._highest[1:])
            self._max_change = np.array(
                [per_newton * own.max_along_slew_n_s * own.mpc.period_s, _NO_LIMIT, _NO_LIMIT]
            )
            self.groups = [self._group(own, *group) for group in _GROUPS]
        highest, lowest = self._highest, self._lowest
        self._ranges = (np.column_stack([highest + lowest, highest - lowest]) / 2).tolist()
        self._drifts = [
            held_input(a, _driven(len(axes)), own.mpc.period_s) for axes, a, _ in _GROUPS
        ]

    def _group(
        self,
        own: DragFreeForceSettings,
        axes: list[int],
        a: Array,
        weights: list[float],
    ) -> AxisGroup:
        """Accelerometers cannot see position or velocity, so the default design leaves them out."""
        size = len(a) * self._paper
        limits = (
            self._lowest[axes],
            self._highest[axes],
            self._max_change[axes],
            MICRO * own.max_residual_m_s2,
        )
        channels = Channels(
            *limits,
            a[:size, :size],
            _driven(len(axes))[:size],
            np.array(weights[:size]),
            own.mpc.period_s,
        )
        return own.mpc.group(axes, channels, np.full(len(axes), self._mass_kg))

    def start(self) -> State:
        return State()

    def is_slow(self, state: State, step: OrbitControlStep) -> bool:
        return False

    def outcome(self, command: OrbitCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: OrbitControlStep) -> tuple[State, OrbitCommand]:
        epoch_ns, memory = check_step_epoch(step.epoch_ns, state.epoch_ns), state.memory
        valid, mode = (epoch_ns, epoch_ns + self._span_ns), "pid" if self._pid else "drag-free"
        linear = step.navigation.accelerations("linear_body_m_s2")
        if linear is None:
            return State(epoch_ns, memory), OrbitCommand(NO_ESTIMATE, valid, (), mode)
        sensed = sensed_from(linear)
        (x, y, z), memory, quality = (
            self._by_pid(self._pid, sensed, memory) if self._pid else self._by_mpc(sensed, memory)
        )
        at_limit = any(
            abs(value - middle) > AT_LIMIT * half
            for value, (middle, half) in zip((x, y, z), self._ranges, strict=True)
        )
        quality, trend = saturation(quality, state.trend, epoch_ns, at_limit, "force")
        # The limits were made for the first mass, so they hold as it falls.
        newtons = min(step.navigation.mass_kg or self._mass_kg, self._mass_kg) / MICRO
        force = Segment(*valid, rtn_from_lvlh((x * newtons, y * newtons, z * newtons)))
        return State(epoch_ns, memory, trend), OrbitCommand(quality, valid, (force,), mode)

    def _by_mpc(self, sensed: Array, memory: Array) -> tuple[list[float], Array, Quality]:
        command = np.zeros(3)
        if not self._paper:
            moves = [group.command(sensed, NO_MOTION, command) for group in self.groups]
            return command.tolist(), memory, quality_of(moves)
        moves, drifts = [], []
        felt = sensed[DISTURBANCE:][:3] + sensed[COMMANDED:][:3]
        for group, (a, b), drift in zip(
            self.groups, self._drifts, np.split(memory, [4]), strict=True
        ):
            drift = a @ drift + b @ felt[group.axes]
            moves.append(group.command(sensed, drift, command))
            drifts.append(0 * drift if moves[-1].input is None else drift)  # or it never recovers
        return command.tolist(), np.concatenate(drifts), quality_of(moves)

    def _by_pid(
        self, pid: PidSettings, sensed: Array, memory: Array
    ) -> tuple[list[float], Array, Quality]:
        """In velocity form, from the command really given, so that it cannot wind up."""
        now, last, before = sensed[MEASURED:], memory[:3], memory[3:]
        change = pid.ki * now + pid.kp * (now - last) + pid.kd * (now - 2 * last + before)
        wanted = sensed[COMMANDED:MEASURED] - np.clip(change, -self._max_change, self._max_change)
        return (
            np.clip(wanted, self._lowest, self._highest).tolist(),
            np.append(now, last),
            Quality(solved=True),
        )


def _driven(count: int) -> Array:
    """Each acceleration drives the second of a pair of states."""
    return np.eye(2 * count)[:, 1::2]
