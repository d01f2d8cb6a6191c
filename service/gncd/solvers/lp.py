"""Linear programmes: by our dual simplex where its answer checks out, and else by HiGHS."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.cancellation import check_cancelled
from gncd.solvers.dual_simplex import INFEASIBLE, SOLVED, dual_simplex
from gncd.solvers.qp import Solution, bounded_solution
from gncd.solvers.status import Status

_TOLERANCE = 1e-6
_MOST_HIGHS_ITERATIONS = 5000
_STATUS_OF_HIGHS = {0: Status.OPTIMAL, 2: Status.INFEASIBLE}


@dataclass(frozen=True)
class Lp:
    """Minimise c'x subject to lower <= (x, rows x) <= upper. The bounds of x are finite."""

    costs: Array
    rows: Array
    lower: Array
    upper: Array


def solve_lp(lp: Lp) -> Solution:
    check_cancelled()
    size = len(lp.costs)
    if not np.isfinite(lp.rows.sum() + lp.costs.sum()) or not (lp.lower <= lp.upper).all():
        return Solution(np.zeros(size), Status.FAILED, 0)
    norms = np.concatenate([np.ones(size), np.abs(lp.rows).max(axis=1)])
    norms[norms == 0] = 1.0
    rows = np.ascontiguousarray(lp.rows / norms[size:, None])
    lp = Lp(lp.costs, rows, lp.lower / norms, lp.upper / norms)
    x, outcome, pivots = dual_simplex(rows, lp.costs, lp.lower, lp.upper, 200 + 4 * len(rows))
    if outcome == INFEASIBLE:
        return bounded_solution(x, lp.lower, lp.upper, Status.INFEASIBLE, pivots)
    values = np.concatenate([x, rows @ x])
    broken = np.maximum(lp.lower - values, values - lp.upper)
    if outcome == SOLVED and (broken <= _TOLERANCE * (1 + np.abs(values))).all():
        return bounded_solution(x, lp.lower, lp.upper, Status.OPTIMAL, pivots)
    return solve_with_highs(lp)


def solve_with_highs(lp: Lp) -> Solution:
    """Bounded by a count, and not by time, so that every replica gives the same answer."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    size = len(lp.costs)
    sides = np.concatenate([lp.upper[size:], -lp.lower[size:]])
    finite = np.isfinite(sides)
    result = linprog(
        lp.costs,
        np.vstack([lp.rows, -lp.rows])[finite],
        sides[finite],
        bounds=np.column_stack([lp.lower[:size], lp.upper[:size]]),
        method="highs-ds",
        options={"maxiter": _MOST_HIGHS_ITERATIONS},
    )
    x = np.zeros(size) if result.x is None else result.x
    return bounded_solution(
        x, lp.lower, lp.upper, _STATUS_OF_HIGHS.get(result.status, Status.FAILED), result.nit
    )


@dataclass(frozen=True)
class LeastEffort:
    """Minimise the weighted sum of |u|, and keep that sum within `budget`.

    The inputs lie between `lowest` and `highest`, and `rows` u between `lower` and `upper`.
    """

    weights: Array
    lowest: Array
    highest: Array
    rows: Array
    lower: Array
    upper: Array
    budget: float = np.inf

    def solve(self) -> Solution:
        """Each input is its value nearest zero, plus a push, minus a pull."""
        u = np.clip(0.0, self.lowest, self.highest)
        reach = np.concatenate([self.highest - u, u - self.lowest])
        active = np.flatnonzero(reach > 0)
        inputs = active % len(u)
        steps = np.where(active < len(u), reach[active], -reach[active])
        costs = self.weights[inputs] * reach[active]
        given = np.append(self.rows @ u, self.weights @ np.abs(u))
        lower, upper = (
            np.append(self.lower, -np.inf) - given,
            np.append(self.upper, self.budget) - given,
        )
        if not len(active):
            met = (lower <= 0).all() and (upper >= 0).all()
            return Solution(u, Status.OPTIMAL if met else Status.INFEASIBLE, 0)
        rows = np.vstack([self.rows[:, inputs] * steps, costs])
        bounds = np.append(np.zeros(len(active)), lower), np.append(np.ones(len(active)), upper)
        solution = solve_lp(Lp(costs / costs.max(), rows, *bounds))
        np.add.at(u, inputs, np.where(solution.x > 1e-12, solution.x, 0.0) * steps)
        return Solution(u, solution.status, solution.iterations)
