"""Two MPC problems for holding accelerations at zero. The input is the change of command."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, solve_discrete_are

from gncd.arrays import Array
from gncd.solvers.linear_mpc import Bounded, LinearProblem

RATE_DECAY = 0.99  # of the disturbance's rate, in a step


@dataclass(frozen=True)
class Channels:
    """Commanded accelerations, and the motion m' = a m + b (residual acceleration) they drive."""

    lowest: Array
    highest: Array
    max_change: Array
    max_residual: float
    a: Array
    b: Array
    motion_weights: Array
    period_s: float


def held_input(a: Array, b: Array, period_s: float) -> tuple[Array, Array]:
    """The discrete form of x' = a x + b u, with u steady over a period."""
    whole = expm(period_s * np.block([[a, b], [np.zeros((b.shape[1], sum(b.shape)))]]))
    return whole[: len(a), : len(a)], whole[: len(a), len(a) :]


def observer_problem(channels: Channels, change_weight: float, lag: float) -> LinearProblem:
    """The state is disturbance plus last command, the disturbance's change, motion, last command.

    `lag` is the part of a period for which the last command lingers.
    """
    count, size = len(channels.lowest), len(channels.a)
    balance, drift, motion, last, change = np.split(
        np.eye(4 * count + size), np.cumsum([count, count, size, count])
    )
    a, b = held_input(channels.a, channels.b, channels.period_s)
    residual = balance + (1 - lag) * change
    dynamics = np.vstack(
        [balance + change + drift, RATE_DECAY * drift, a @ motion + b @ residual, last + change]
    )
    cost = np.vstack(
        [residual, change_weight**0.5 * change, np.sqrt(channels.motion_weights)[:, None] * motion]
    )

    # The last command costs nothing and drives nothing, so the Riccati equation leaves it out.
    kept, states = 2 * count + size, len(dynamics)
    c, d = cost[:, :kept], cost[:, states:]
    terminal = np.zeros((states, states))
    terminal[:kept, :kept] = solve_discrete_are(
        dynamics[:kept, :kept], dynamics[:kept, states:], c.T @ c, d.T @ d, s=c.T @ d
    )
    most = np.full(count, channels.max_residual)
    return LinearProblem(
        dynamics,
        cost,
        terminal,
        channels.max_change,
        Bounded(last + change, channels.lowest, channels.highest),
        Bounded(residual, -most, most),
        np.zeros((0, states)),
    )


def regulator_problem(
    channels: Channels, command_weights: Array, terminal_equality: bool, lag: float = 0.0
) -> LinearProblem:
    """The state is the motion and the last command, which lingers for the part `lag` of a period.

    No disturbance is foreseen, so neither is the residual, and it has no bound.
    """
    count, size = len(channels.lowest), len(channels.a)
    motion, last, change = np.split(np.eye(2 * count + size), [size, size + count])
    a, b = held_input(channels.a, channels.b, channels.period_s)
    command, states = last + change, size + count
    dynamics = np.vstack([a @ motion + b @ (command - lag * change), command])
    cost = np.sqrt(np.append(channels.motion_weights, command_weights))[:, None] * np.vstack(
        [motion, command]
    )
    ends = np.eye(states * terminal_equality, states)
    return LinearProblem(
        dynamics,
        cost,
        np.zeros((states, states)),
        channels.max_change,
        Bounded(command, channels.lowest, channels.highest),
        Bounded(command[:0], np.zeros(0), np.zeros(0)),
        ends,
    )
