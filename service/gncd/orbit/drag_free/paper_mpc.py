"""The MPCs of Prieto and Ahmad, of the orbit plane and across it (eqs. 10 and 20 to 29).

They hold the drift from a free fall at zero. Unless a simulator hands that over, it is integrated
from the observer's estimate of the residual.
"""

import numpy as np

from gncd.arrays import Array
from gncd.model.drag_free import (
    MICRO,
    NO_LIMIT,
    ORBIT_RATE,
    DragFreeMpcSettings,
    quality_of,
    sensed_from,
)
from gncd.model.estimates import Accelerations
from gncd.model.quality import Quality
from gncd.orbit.drag_free.law import Bounds
from gncd.solvers.axis_mpc import COMMANDED, DISTURBANCE, MEASURED
from gncd.solvers.disturbance_mpc import Channels, held_input

# Hill's equations (eq. 10) in body axes: (x, x', z, z') and (y, y').
_IN_PLANE = np.array(
    [
        [0, 1, 0, 0],
        [0, 0, 0, 2 * ORBIT_RATE],
        [0, 0, 0, 1],
        [0, -2 * ORBIT_RATE, 3 * ORBIT_RATE**2, 0],
    ]
)
_ACROSS = np.array([[0, 1], [-(ORBIT_RATE**2), 0]])
_GROUPS = [([0, 2], _IN_PLANE, [0, 1e8, 1, 1]), ([1], _ACROSS, [1, 1e8])]  # with Q of eq. 29
_FORCE_WEIGHT = 1e-10  # R of eq. 29, per newton squared
_SPEED = 1  # where x' is in the state


class PaperMpc:
    mode, memory_size = "drag-free", 6

    def __init__(self, mpc: DragFreeMpcSettings, bounds: Bounds, mass_kg: float) -> None:
        self._bounds, self._groups, self._drifts = bounds, [], []
        for axes, a, weights in _GROUPS:
            most, b = bounds.highest[axes], np.eye(len(a))[:, 1::2]
            # Eq. 27 and no more: the engine's floor, or its slew, leaves eq. 26 out of reach.
            limits = -most, most, np.full(len(axes), NO_LIMIT), NO_LIMIT
            channels = Channels(*limits, a, b, np.array(weights), mpc.period_s)
            self._groups.append(mpc.paper_group(axes, channels, _FORCE_WEIGHT * mass_kg**2))
            self._drifts.append(held_input(a, b, mpc.period_s))

    def command(self, linear: Accelerations, memory: Array) -> tuple[Array, Array, Quality]:
        sensed, command, moves, drifts = sensed_from(linear), np.zeros(3), [], []
        given = sensed[COMMANDED:MEASURED]
        felt = sensed[DISTURBANCE:][:3] + given
        for group, (a, b), drift in zip(
            self._groups, self._drifts, np.split(memory, [4]), strict=True
        ):
            if linear.motion:
                drift = MICRO * np.transpose(linear.motion)[group.axes].ravel()
            else:
                drift = a @ drift + b @ felt[group.axes]
            moves.append(group.command(sensed, drift, command))
            drifts.append(0 * drift if moves[-1].input is None else drift)  # or it never recovers
        # What the engine cannot follow is taken off the speed along track, or the loop would swing
        # against the engine's slew.
        clipped, memory = self._bounds.clip(command, given), np.concatenate(drifts)
        memory[_SPEED] += (clipped[0] - command[0]) / self._groups[0].mpc.free_law.gains[0, _SPEED]
        return clipped, memory, quality_of(moves)
