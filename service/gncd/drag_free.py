"""What the drag-free laws of OrbitControl and AttitudeTracking share.

Both work in micro-units, where the limits are of order one. In SI units a solver's default
tolerances would be larger than the thrust.
"""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.solvers.linear_mpc import LinearMpc, Move
from gncd.solvers.rejection import Channels, observer_problem, regulator_problem
from gncd.status import Status
from gncd.v1 import drag_free_pb2 as pb
from gncd.wire.quality import Quality
from gncd.wire.values import read_vector, within

MICRO = 1e6
PAPER_RATE_WEIGHT = 1e8

_PAPER_COMMAND_WEIGHT = 1e-10  # per newton, or newton metre, squared
_THRUSTER_LAG_S = 2 * 0.7 / (2 * np.pi * 20)
_SOLVED = Quality(solved=True)
NO_ESTIMATE = Quality(Status.INHIBITED, "navigation has no disturbance estimate, so thrust is off")


@dataclass(slots=True)
class Sensed:
    """In micro-units and body axes."""

    disturbance: list[float]
    change: list[float]
    commanded: list[float]
    measured: list[float]


def read_sensed(estimate: pb.DisturbanceEstimate, field: str) -> Sensed:
    message = getattr(estimate, field)
    with within(f"navigation.disturbance.{field}"):
        names = "disturbance", "disturbance_change", "commanded", "measured"
        return Sensed(
            *([MICRO * part for part in read_vector(message, name, 1e4)] for name in names)
        )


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
        self._bounds = list(
            zip(axes, channels.lowest.tolist(), channels.highest.tolist(), strict=True)
        )

    def state(self, sensed: Sensed, motion: list[float]) -> list[float]:
        """The last command is the one that ThrustPlanning really gave, so nothing winds up."""
        last = [min(max(sensed.commanded[k], low), high) for k, low, high in self._bounds]
        if self._paper:
            return motion + last
        balance = [sensed.disturbance[k] + value for k, value in zip(self.axes, last, strict=True)]
        return balance + [sensed.change[k] for k in self.axes] + motion + last

    def command(self, sensed: Sensed, motion: list[float], into: list[float]) -> Move:
        """Set this group's axes of `into`. With no solution they stay as they are: zero."""
        state = self.state(sensed, motion)
        move = self.mpc.move(np.array(state))
        if move.input is not None:
            for (k, low, high), last, change in zip(
                self._bounds, state[-len(self.axes) :], move.input.tolist(), strict=True
            ):
                into[k] = min(max(last + change, low), high)
        return move


def quality_of(moves: list[Move]) -> Quality:
    worst, iterations = (
        max(moves, key=lambda move: (move.input is None, move.status)),
        sum(move.iterations for move in moves),
    )
    if worst.status is Status.OPTIMAL:
        return Quality(solved=True, iterations=iterations) if iterations else _SOLVED
    if worst.input is not None:
        detail = "the residual cannot be kept within its limit, so only the thrust limits are kept"
    elif worst.status is Status.INFEASIBLE:
        detail = (
            "the terminal equality cannot be met within the thrust limits, so those axes are off"
        )
    else:
        detail = "the quadratic programme failed, so its axes are off"
    return Quality(worst.status, detail, True, iterations)
