"""An MPC that cancels the acceleration on a group of axes, from an observer's estimates."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix
from gncd.jit.kernel import kernel
from gncd.solvers.disturbance_mpc import Channels
from gncd.solvers.linear_mpc import LinearMpc, Move, UnconstrainedGain, unconstrained

DISTURBANCE, CHANGE, COMMANDED, MEASURED = 0, 3, 6, 9  # where each starts in what is sensed
NO_MOTION = np.zeros(0)
UNCONSTRAINED = Move(NO_MOTION)
_AXIS, _LOWEST, _HIGHEST = range(3)  # the columns of a table of axes


class FreeGroup(NamedTuple):
    """An AxisGroup with no bound active, as kernels take it."""

    law: UnconstrainedGain
    axes: Matrix
    no_observer: bool


@kernel
def _state(axes: Array, no_observer: bool, sensed: Array, motion: Array) -> Array:
    """As disturbance_mpc.py lays it out.

    The last command is the one that was really given, so nothing winds up.
    """
    count = len(axes)
    first = 0 if no_observer else 2 * count
    x = np.empty(first + len(motion) + count)
    for j, value in enumerate(motion):
        x[first + j] = value
    for j in range(count):
        k = int(axes[j, _AXIS])
        x[j - count] = last = min(max(sensed[COMMANDED + k], axes[j, _LOWEST]), axes[j, _HIGHEST])
        if not no_observer:
            x[j], x[count + j] = sensed[DISTURBANCE + k] + last, sensed[CHANGE + k]
    return x


@kernel
def _apply(axes: Array, x: Array, change: Array, into: Array) -> None:
    for j in range(len(axes)):
        into[int(axes[j, _AXIS])] = min(
            max(x[j - len(axes)] + change[j], axes[j, _LOWEST]), axes[j, _HIGHEST]
        )


@kernel
def move_unconstrained(group: FreeGroup, sensed: Array, motion: Array, into: Array) -> bool:
    """The usual step, in one call: no bound is active. False, and nothing done, if one is."""
    law, axes, no_observer = group
    x = _state(axes, no_observer, sensed, motion)
    fits, plan = unconstrained(law, x)
    if fits:
        _apply(axes, x, plan, into)
    return fits


class AxisGroup:
    """With `no_observer` the problem is `regulator_problem`, and else `observer_problem`."""

    def __init__(
        self, axes: list[int], channels: Channels, mpc: LinearMpc, no_observer: bool
    ) -> None:
        self.axes, self.mpc = axes, mpc
        table = np.column_stack([axes, channels.lowest, channels.highest])
        self.free = FreeGroup(mpc.free_law, table, no_observer)

    def state(self, sensed: Array, motion: Array) -> Array:
        return _state(self.free.axes, self.free.no_observer, sensed, motion)

    def command(self, sensed: Array, motion: Array, into: Array) -> Move:
        """Set this group's axes of `into`. With no solution they stay as they are: zero."""
        if move_unconstrained(self.free, sensed, motion, into):
            return UNCONSTRAINED
        state = self.state(sensed, motion)
        move = self.mpc.move(state)
        if move.input is not None:
            _apply(self.free.axes, state, move.input, into)
        return move
