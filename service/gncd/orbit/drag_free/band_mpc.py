"""The default law: an MPC on the observer's estimates, with the science band in its cost.

It minimises the sum of r^2 + w (F r)^2 + c du^2 for the residual r, a low-pass F that ends with the
band, and the change of command du. Accelerometers cannot see position or velocity, so those are
left out.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.linalg import block_diag

from gncd.arrays import Array
from gncd.errors import BadInput
from gncd.jit.kernel import kernel
from gncd.model.drag_free import AT_LIMIT, MICRO, DragFreeMpcSettings, quality_of, sensed_from
from gncd.model.estimates import Accelerations
from gncd.model.quality import Quality
from gncd.orbit.drag_free.law import Bounds
from gncd.solvers.axis_mpc import COMMANDED, DISTURBANCE, MEASURED
from gncd.solvers.disturbance_mpc import Channels, held_input

ORDER = 4
_RIPPLE_DB = 3.0
_GOCE_EDGE_HZ = 0.1
_SENSOR_OVER_EDGE = 5.0
_USUAL_EDGE, _HIGHEST_EDGE = 0.01, 0.1  # of the rate of steps


@dataclass(frozen=True)
class ScienceBandSettings:
    edge_hz: float | None
    weight: float


def chebyshev_low_pass(edge_hz: float) -> tuple[Array, Array]:
    """A and B of type I, in companion form. The first state is the output; its steady gain is 1."""
    spread = math.asinh((10 ** (_RIPPLE_DB / 10) - 1) ** -0.5) / ORDER
    angles = np.pi * (np.arange(ORDER) + 0.5) / ORDER
    poles = -math.sinh(spread) * np.sin(angles) + 1j * math.cosh(spread) * np.cos(angles)
    polynomial, a = np.poly(poles).real, np.eye(ORDER, k=1)
    a[-1] = -polynomial[:0:-1]
    return 2 * np.pi * edge_hz * a, 2 * np.pi * edge_hz * polynomial[-1] * np.eye(ORDER)[:, -1:]


@kernel
def filter_residual(a: Array, b: Array, sensed: Array, memory: Array) -> tuple[Array, Array]:
    """The low-pass of each axis after this sample; and a period on, when the command will act."""
    now, ahead = np.zeros((3, ORDER)), np.zeros((3, ORDER))
    for axis in range(3):
        for i in range(ORDER):
            now[axis, i] = (a[i] * memory[axis]).sum() + b[i] * sensed[MEASURED + axis]
        foreseen = sensed[DISTURBANCE + axis] + sensed[COMMANDED + axis]
        for i in range(ORDER):
            ahead[axis, i] = (a[i] * now[axis]).sum() + b[i] * foreseen
    return now, ahead


@kernel
def clear_at_bounds(bounds: Bounds, sensed: Array, command: Array, filters: Array) -> None:
    """Against wind-up: a residual that the thrust could not cancel is not made up for later."""
    for axis in range(3):
        middle = (bounds.highest[axis] + bounds.lowest[axis]) / 2
        given, room = sensed[COMMANDED + axis], AT_LIMIT * (bounds.highest[axis] - middle)
        slewing = abs(command[axis] - given) > AT_LIMIT * bounds.max_change[axis]
        if slewing or max(abs(command[axis] - middle), abs(given - middle)) > room:
            filters[axis] = 0.0


class Design:
    """The low-pass and the two MPCs, for one edge of the band."""

    def __init__(
        self,
        mpc: DragFreeMpcSettings,
        bounds: Bounds,
        max_residual: float,
        weight: float,
        edge_hz: float,
    ) -> None:
        a, b = chebyshev_low_pass(edge_hz)
        self.a, held = held_input(a, b, mpc.period_s)
        self.b, self.groups = held[:, 0].copy(), []
        for axes in ([0, 2], [1]):
            channels = Channels(
                bounds.lowest[axes],
                bounds.highest[axes],
                bounds.max_change[axes],
                max_residual,
                block_diag(*[a] * len(axes)),
                block_diag(*[b] * len(axes)),
                np.tile(weight * np.eye(ORDER)[0], len(axes)),
                mpc.period_s,
            )
            self.groups.append(mpc.observer_group(axes, channels))

    def motions(self, sensed: Array, memory: Array) -> tuple[Array, list[Array]]:
        """The low-pass of each axis, and what each group's MPC starts from."""
        filters, ahead = filter_residual(self.a, self.b, sensed, memory.reshape(3, ORDER))
        return filters, [ahead[::2].ravel(), ahead[1]]


class BandMpc:
    mode, memory_size = "drag-free", 3 * ORDER

    def __init__(
        self,
        mpc: DragFreeMpcSettings,
        band: ScienceBandSettings,
        bounds: Bounds,
        max_residual_m_s2: float,
    ) -> None:
        self._edge_hz = band.edge_hz or min(_GOCE_EDGE_HZ, _USUAL_EDGE / mpc.period_s)
        if self._edge_hz > (most_hz := _HIGHEST_EDGE / mpc.period_s):
            raise BadInput(
                "band.edge_hz", f"must be at most {most_hz:g}, a tenth of the rate of steps"
            )
        self.bounds = bounds
        self._designs = cache(partial(Design, mpc, bounds, MICRO * max_residual_m_s2, band.weight))
        self._designs(self._edge_hz)

    def design_for(self, linear: Accelerations) -> Design:
        """The low-pass is fed by the sensor, whose lag at the band's edge must be small."""
        edge_hz = self._edge_hz
        while 0 < linear.sensor_bandwidth_hz < _SENSOR_OVER_EDGE * edge_hz:
            edge_hz /= 2
        return self._designs(edge_hz)

    def command(self, linear: Accelerations, memory: Array) -> tuple[Array, Array, Quality]:
        design, sensed, command = self.design_for(linear), sensed_from(linear), np.zeros(3)
        filters, motions = design.motions(sensed, memory)
        moves = [
            group.command(sensed, motion, command)
            for group, motion in zip(design.groups, motions, strict=True)
        ]
        clear_at_bounds(self.bounds, sensed, command, filters)
        return command, filters.ravel(), quality_of(moves)
