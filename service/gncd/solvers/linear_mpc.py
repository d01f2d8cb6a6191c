"""Constrained MPC of a linear system, condensed to a QP in the inputs (Prieto, eqs. 20 to 28)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from gncd.arrays import Array, Matrix, Numbers
from gncd.jit.kernel import kernel
from gncd.solvers.qp import Solution
from gncd.solvers.qp_backends import FAR, repeated_qp
from gncd.solvers.status import Status

_DAMPING = 1e-10  # of the largest curvature


@dataclass(frozen=True)
class Bounded:
    """Combinations of the state and the input, one a row, that must stay within bounds."""

    rows: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class LinearProblem:
    """For x' = dynamics (x, u), minimise the sum of |cost (x, u)|^2 and x'Px at the end."""

    dynamics: Array
    cost: Array
    terminal_cost: Array
    max_input: Array
    hard: Bounded
    outputs: Bounded  # given up when they cannot be met
    terminal_zero: Array  # combinations of the last state that must be zero


class Move(NamedTuple):
    """INFEASIBLE comes with the best input under the hard bounds alone, or else with None."""

    input: Array | None
    status: Status = Status.OPTIMAL
    iterations: int = 0


class UnconstrainedGain(NamedTuple):
    """The unconstrained plan and its bounded rows, as gains on the state; and their bounds."""

    gains: Matrix
    lower: Numbers
    upper: Numbers


@kernel
def unconstrained(law: UnconstrainedGain, x: Array) -> tuple[bool, Array]:
    """Whether the unconstrained plan keeps every bound; and that plan, with the bounded rows."""
    gains, lower, upper = law
    values, fits = np.zeros(len(gains)), True
    for i in range(len(gains)):
        for j in range(len(x)):
            values[i] += gains[i, j] * x[j]
        fits &= lower[i] <= values[i] <= upper[i]
    return fits, values


class LinearMpc:
    def __init__(self, problem: LinearProblem, steps: int, backend: str = "") -> None:
        states = len(problem.dynamics)
        self._inputs = inputs = problem.dynamics.shape[1] - states
        # Each stage's (x, u) as a combination of the first state and all the inputs.
        everything = np.eye(states + steps * inputs)
        state, stages = everything[:states], []
        for k in range(steps):
            stages.append(np.vstack([state, everything[states + k * inputs :][:inputs]]))
            state = problem.dynamics @ stages[-1]
        costs = np.vstack([problem.cost @ stage for stage in stages])
        square = costs.T @ costs + state.T @ problem.terminal_cost @ state
        square /= square.diagonal()[states:].max()
        self.hessian = square[states:, states:] + _DAMPING * np.eye(steps * inputs)
        self._gradient = square[states:, :states].copy()

        groups = problem.hard, problem.outputs
        ends = problem.terminal_zero @ state
        ends /= np.abs(ends[:, states:]).max(axis=1, keepdims=True)
        rows = np.vstack([everything[states:], *(g.rows @ s for g in groups for s in stages), ends])
        self._free = rows[:, :states].copy()
        self.rows = rows[steps * inputs :, states:].copy()
        zeros = np.zeros(len(ends))
        self._lower = np.concatenate(
            [np.tile(-problem.max_input, steps), *(np.tile(g.lower, steps) for g in groups), zeros]
        )
        self._upper = np.concatenate(
            [np.tile(problem.max_input, steps), *(np.tile(g.upper, steps) for g in groups), zeros]
        )
        bounded = len(rows) - len(ends)
        self._outputs = slice(bounded - steps * len(problem.outputs.rows), bounded)

        optimality = block_diag(self.hessian, np.zeros((len(ends), len(ends))))
        optimality[steps * inputs :, : steps * inputs] = ends[:, states:]
        optimality[: steps * inputs, steps * inputs :] = ends[:, states:].T
        plan = -np.linalg.solve(optimality, np.vstack([self._gradient, ends[:, :states]]))[
            : steps * inputs
        ]
        gains = rows[:bounded, :states] + rows[:bounded, states:] @ plan
        self.free_law = UnconstrainedGain(gains, self._lower, self._upper)
        self._qp = repeated_qp(backend, self.hessian, self.rows, self._lower == self._upper)

    def move(self, x: Array) -> Move:
        """The first input. The QP is solved only if the unconstrained plan breaks a bound."""
        fits, values = unconstrained(self.free_law, x)
        if fits:
            return Move(values[: self._inputs])
        solution = self.solve(x)
        status = solution.status
        if status is Status.INFEASIBLE:
            solution = self.solve(x, with_outputs=False)
        first = solution.x[: self._inputs] if solution.status.usable else None
        return Move(first, status, solution.iterations)

    def programme(self, x: Array) -> tuple[Array, Array, Array]:
        """The QP's gradient and bounds for this state."""
        free = self._free.dot(x)
        return self._gradient.dot(x), self._lower - free, self._upper - free

    def solve(self, x: Array, with_outputs: bool = True) -> Solution:
        gradient, lower, upper = self.programme(x)
        if not with_outputs:
            lower[self._outputs], upper[self._outputs] = -FAR, FAR
        return self._qp.solve(gradient, lower, upper)
