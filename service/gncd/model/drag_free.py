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
from gncd.solvers.disturbance_mpc import Channels, observer_problem, regulator_problem
from gncd.solvers.linear_mpc import LinearMpc, Move
from gncd.solvers.status import Status

MICRO = 1e6
PAPER_RATE_WEIGHT = 1e8

_PAPER_COMMAND_WEIGHT = 1e-10  # per newton, or newton metre, squared
AT_LIMIT = 1 - 1e-6
_LONGEST_SATURATION_S = 30.0
_THRUSTER_LAG_S = 2 * 0.7 / (2 * np.pi * 20)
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

    def group(self, axes: list[int], channels: Channels, inertias: Array) -> AxisGroup:
        """One of the four decoupled MPCs of Prieto and Ahmad, on some of the body's axes."""
        if self.paper:
            weights = _PAPER_COMMAND_WEIGHT * inertias**2
            problem = regulator_problem(channels, weights, self.paper.terminal_equality)
        else:
            lag = min(_THRUSTER_LAG_S / channels.period_s, 0.5)
            problem = observer_problem(channels, self.change_weight, lag)
        with within("mpc"):
            mpc = LinearMpc(problem, self.horizon_steps, self.solver)
        return AxisGroup(axes, channels, mpc, no_observer=bool(self.paper))


def sensed_from(accelerations: Accelerations) -> Array:
    """The four vectors in a row, in micro-units, as an AxisGroup takes them."""
    disturbance, change, commanded, measured = accelerations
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
