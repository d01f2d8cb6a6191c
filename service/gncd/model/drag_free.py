"""What the drag-free laws of OrbitControl and AttitudeTracking share.

Both work in micro-units, where the limits are of order one. In SI units a solver's default
tolerances would be larger than the thrust.
"""

import numpy as np

from gncd.arrays import Array
from gncd.errors import within
from gncd.jit.kernel import kernel
from gncd.model.quality import Quality
from gncd.solvers.disturbance_mpc import Channels, observer_problem, regulator_problem
from gncd.solvers.linear_mpc import LinearMpc, Move, unconstrained
from gncd.solvers.status import Status
from gncd.v1 import drag_free_pb2 as pb

MICRO = 1e6
PAPER_RATE_WEIGHT = 1e8

_PAPER_COMMAND_WEIGHT = 1e-10  # per newton, or newton metre, squared
_THRUSTER_LAG_S = 2 * 0.7 / (2 * np.pi * 20)
_SOLVED = Quality(solved=True)
NO_ESTIMATE = Quality(Status.INHIBITED, "navigation has no disturbance estimate, so thrust is off")


DISTURBANCE, CHANGE, COMMANDED, MEASURED = 0, 3, 6, 9  # where each starts in what is sensed
NO_MOTION = np.zeros(0)
_FREE = Move(NO_MOTION)


@kernel
def _state(axes: Array, paper: bool, sensed: Array, motion: Array) -> Array:
    """As rejection.py lays it out. A row of `axes` is an axis, and its least and most command.

    The last command is the one that ThrustPlanning really gave, so nothing winds up.
    """
    count = len(axes)
    first = 0 if paper else 2 * count
    x = np.empty(first + len(motion) + count)
    for j, value in enumerate(motion):
        x[first + j] = value
    for j in range(count):
        k = int(axes[j, 0])
        x[j - count] = last = min(max(sensed[COMMANDED + k], axes[j, 1]), axes[j, 2])
        if not paper:
            x[j], x[count + j] = sensed[DISTURBANCE + k] + last, sensed[CHANGE + k]
    return x


@kernel
def _apply(axes: Array, x: Array, change: Array, into: Array) -> None:
    for j in range(len(axes)):
        into[int(axes[j, 0])] = min(max(x[j - len(axes)] + change[j], axes[j, 1]), axes[j, 2])


@kernel
def _move_freely(
    gains: Array,
    lower: Array,
    upper: Array,
    axes: Array,
    paper: bool,
    sensed: Array,
    motion: Array,
    into: Array,
) -> bool:
    """The usual step, in one call: no bound is active. False, and nothing done, if one is."""
    x = _state(axes, paper, sensed, motion)
    fits, plan = unconstrained(gains, lower, upper, x)
    if fits:
        _apply(axes, x, plan, into)
    return fits


class AxisGroup:
    """One of the paper's four decoupled MPCs, on some of the body's axes."""

    def __init__(
        self, axes: list[int], channels: Channels, inertias: Array, settings: pb.DragFreeMpcSettings
    ) -> None:
        self.axes, self._paper = axes, settings.HasField("paper")
        if self._paper:
            weights = _PAPER_COMMAND_WEIGHT * inertias**2
            problem = regulator_problem(channels, weights, settings.paper.terminal_equality)
        else:
            problem = observer_problem(
                channels, settings.change_weight, min(_THRUSTER_LAG_S / channels.period_s, 0.5)
            )
        with within("mpc"):
            self.mpc = LinearMpc(problem, settings.horizon_steps, settings.solver)
        self._axes = np.column_stack([axes, channels.lowest, channels.highest])

    def state(self, sensed: Array, motion: Array) -> Array:
        return _state(self._axes, self._paper, sensed, motion)

    def command(self, sensed: Array, motion: Array, into: Array) -> Move:
        """Set this group's axes of `into`. With no solution they stay as they are: zero."""
        if _move_freely(*self.mpc.free_law, self._axes, self._paper, sensed, motion, into):
            return _FREE
        state = self.state(sensed, motion)
        move = self.mpc.move(state)
        if move.input is not None:
            _apply(self._axes, state, move.input, into)
        return move


def quality_of(moves: list[Move]) -> Quality:
    if all(move is _FREE for move in moves):
        return _SOLVED
    worst, iterations = (
        max(moves, key=lambda move: (move.input is None, move.status)),
        sum(move.iterations for move in moves),
    )
    if worst.status is Status.OPTIMAL:
        return Quality(solved=True, iterations=iterations)
    if worst.input is not None:
        detail = "the residual cannot be kept within its limit, so only the thrust limits are kept"
    elif worst.status is Status.INFEASIBLE:
        detail = (
            "the terminal equality cannot be met within the thrust limits, so those axes are off"
        )
    else:
        detail = "the quadratic programme failed, so its axes are off"
    return Quality(worst.status, detail, True, iterations)
