"""What the drag-free laws of OrbitControl and AttitudeTracking share.

Both work in micro-units, where the limits are of order one. In SI units a solver's default
tolerances would be larger than the thrust.
"""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.errors import within
from gncd.model.estimates import Accelerations
from gncd.model.quality import Quality
from gncd.model.trend import SETTLED, Objective, Trend
from gncd.solvers.axis_mpc import UNCONSTRAINED, AxisGroup
from gncd.solvers.disturbance_mpc import Channels, held_input, observer_problem, regulator_problem
from gncd.solvers.linear_mpc import LinearMpc, LinearProblem, Move
from gncd.solvers.status import Status

MICRO = 1e6
ORBIT_RATE = 1.17e-3  # the paper's; over a horizon of seconds it hardly matters
AT_LIMIT = 1 - 1e-6
NO_LIMIT = 1e9

_DAMPING = 0.7  # of the thrusters and of the sensor
_LONGEST_SATURATION_S = 30.0
_THRUSTER_LAG_S = 2 * _DAMPING / (2 * np.pi * 20)
_SOLVED = Quality(solved=True)
NO_ESTIMATE = Quality(Status.INHIBITED, "navigation has no disturbance estimate, so thrust is off")


@dataclass(frozen=True)
class PaperMpcSettings:
    terminal_equality: bool


@dataclass(frozen=True)
class DragFreeMpcSettings:
    period_s: float
    horizon_steps: int
    change_weight: float
    solver: str
    paper: PaperMpcSettings | None

    def observer_group(self, axes: list[int], channels: Channels) -> AxisGroup:
        """One of four decoupled MPCs, on some of the body's axes."""
        problem = observer_problem(channels, self.change_weight, self._lag)
        return AxisGroup(axes, channels, self._mpc(problem), no_observer=False)

    def paper_group(self, axes: list[int], channels: Channels, command_weight: float) -> AxisGroup:
        """The same as Prieto and Ahmad pose it."""
        assert self.paper
        weights = np.full(len(axes), command_weight)
        problem = regulator_problem(channels, weights, self.paper.terminal_equality, self._lag)
        return AxisGroup(axes, channels, self._mpc(problem), no_observer=True)

    @property
    def _lag(self) -> float:
        return min(_THRUSTER_LAG_S / self.period_s, 0.5)

    def _mpc(self, problem: LinearProblem) -> LinearMpc:
        with within("mpc"):
            return LinearMpc(problem, self.horizon_steps, self.solver)


def axis_response(thruster_hz: float, sensor_hz: float, period_s: float) -> tuple[Array, Array]:
    """A and B over a period, for two second-order lags in a row (Prieto, sections II.D and E).

    The state is the thrust and its rate, the sample and its rate, and a steady disturbance.
    """
    thruster, sensor = 2 * np.pi * thruster_hz, 2 * np.pi * sensor_hz
    a, b = np.zeros((5, 5)), np.zeros((5, 1))
    a[0, 1], a[1, :2], b[1] = thruster, (-thruster, -2 * _DAMPING * thruster), thruster
    a[2, 3], a[3] = sensor, (sensor, 0, -sensor, -2 * _DAMPING * sensor, sensor)
    return held_input(a, b, period_s)


def sensed_from(accelerations: Accelerations) -> Array:
    """The four vectors in a row, in micro-units, as an AxisGroup takes them."""
    disturbance, change, commanded, measured = accelerations[:4]
    values = np.array(disturbance + change + commanded + measured)
    values *= MICRO
    return values


def quality_of(moves: list[Move]) -> Quality:
    if all(move is UNCONSTRAINED for move in moves):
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


def saturation(
    quality: Quality, trend: Trend, epoch_ns: int, at_limit: bool, what: str
) -> tuple[Quality, Trend]:
    """A command that stays at its limit does not cancel the disturbance, however well solved."""
    if not at_limit and trend is SETTLED:
        return quality, trend
    objective = Objective(float(at_limit), 0.0, _LONGEST_SATURATION_S)
    trend = trend.after(epoch_ns, objective)
    if at_limit and (stalled_s := trend.stalled_s(epoch_ns, objective)):
        quality = quality.unmet(f"the {what} has been at its limit for {stalled_s:.0f} s")
    return quality, trend
