"""Solvers for a run of QPs that differ only in gradient and bounds."""

import warnings
from typing import Protocol

import daqp
import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.errors import BadInput, suggest
from gncd.solvers.qp import STATUS_OF_DAQP, TOLERANCE, Solution, bounded_solution, senses
from gncd.solvers.status import Status

FAR = 1e30  # a bound that is not there

# Backends stop at about 1e-3 by default, which would break the limits.
_TIGHT = {
    "piqp": {"eps_abs": 1e-9, "eps_rel": 1e-10},
    "osqp": {"eps_abs": 1e-8, "eps_rel": 1e-8, "max_iter": 200_000, "adaptive_rho_interval": 25},
    "proxqp": {"eps_abs": 1e-9},
    "scs": {"eps_abs": 1e-9, "eps_rel": 1e-9},
}


class RepeatedQp(Protocol):
    def solve(self, gradient: Array, lower: Array, upper: Array) -> Solution: ...


class KeptDaqp:
    """Keeps the factorisation. The active set starts empty, so no solve depends on the last."""

    def __init__(self, hessian: Array, rows: Array, equal: BoolArray) -> None:
        self._senses = senses(equal)
        far = np.full(len(hessian) + len(rows), FAR)
        self._model = daqp.Model()
        self._model.settings = {"primal_tol": 100 * TOLERANCE}
        self._model.setup(hessian, np.zeros(len(hessian)), rows, far, -far, senses(far < 0))

    def solve(self, gradient: Array, lower: Array, upper: Array) -> Solution:
        flag = self._model.update(f=gradient, bupper=upper, blower=lower, sense=self._senses.copy())
        if flag < 0:
            status = Status.INFEASIBLE if np.isfinite(gradient).all() else Status.FAILED
            return bounded_solution(gradient, lower, upper, status, 0)
        x, _, flag, info = self._model.solve()
        return bounded_solution(
            x, lower, upper, STATUS_OF_DAQP.get(flag, Status.FAILED), info["iterations"]
        )


class QpsolversBackend:
    """These do not say why they found nothing, so that is taken for infeasibility."""

    def __init__(self, name: str, hessian: Array, rows: Array) -> None:
        import qpsolvers  # it imports every backend, which is slow

        if name not in qpsolvers.available_solvers:
            raise BadInput(
                "solver", f"'{name}' is not installed; {suggest(name, qpsolvers.available_solvers)}"
            )
        self._library, self._name, self._hessian = qpsolvers, name, hessian
        self._rows = np.vstack([np.eye(len(hessian)), rows])

    def solve(self, gradient: Array, lower: Array, upper: Array) -> Solution:
        equal = lower == upper
        above, below = ~equal & (upper < FAR / 2), ~equal & (lower > -FAR / 2)
        inequalities = (
            np.vstack([self._rows[above], -self._rows[below]]),
            np.append(upper[above], -lower[below]),
        )
        equalities = (self._rows[equal], upper[equal]) if equal.any() else (None, None)
        problem = self._library.Problem(self._hessian, gradient, *inequalities, *equalities)
        with warnings.catch_warnings(action="ignore"):
            found = self._library.solve_problem(problem, self._name, **_TIGHT.get(self._name, {}))
        status = Status.OPTIMAL if found.found else Status.INFEASIBLE
        return bounded_solution(found.x if found.found else gradient, lower, upper, status, 0)


def repeated_qp(backend: str, hessian: Array, rows: Array, equal: BoolArray) -> RepeatedQp:
    """`equal` marks the constraints whose two bounds are the same."""
    return QpsolversBackend(backend, hessian, rows) if backend else KeptDaqp(hessian, rows, equal)
