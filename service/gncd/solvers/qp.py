"""Small dense quadratic programmes, on DAQP's active-set method."""

import math
from dataclasses import dataclass

import daqp
import numpy as np

from gncd.arrays import Array, BoolArray, IntArray
from gncd.jit.kernel import kernel
from gncd.solvers.status import Status

_EQUALITY = 5
TOLERANCE = 1e-10
STATUS_OF_DAQP = {1: Status.OPTIMAL, -1: Status.INFEASIBLE, -4: Status.UNFINISHED}


@dataclass(frozen=True)
class Qp:
    """Minimise x'Hx / 2 + g'x subject to lower <= (x, rows x) <= upper.

    Scale the variables and rows to order one first: tolerances are absolute.
    """

    hessian: Array
    gradient: Array
    lower: Array
    upper: Array
    rows: Array | None = None


@dataclass(frozen=True)
class Solution:
    """Whatever the status, `x` is finite and within its own bounds."""

    x: Array
    status: Status
    iterations: int


@kernel
def _clip(x: Array, lower: Array, upper: Array) -> bool:
    """In place. False if it was not finite."""
    finite = True
    for i in range(len(x)):
        finite &= math.isfinite(x[i])
        x[i] = min(max(x[i], lower[i]), upper[i])
    return finite


def bounded_solution(x: Array, lower: Array, upper: Array, status: Status, steps: int) -> Solution:
    x = x.copy()
    if not (status.usable and _clip(x, lower, upper)):
        x, status = np.zeros(len(x)), Status.FAILED if status.usable else status
        _clip(x, lower, upper)
    return Solution(x, status, steps)


def senses(equal: BoolArray) -> IntArray:
    """DAQP's kind of each constraint."""
    return np.multiply(equal, _EQUALITY, dtype=np.intc)


def solve_qp(qp: Qp, max_iterations: int = 10_000) -> Solution:
    size = len(qp.gradient)
    if not (np.isfinite(qp.hessian).all() and np.isfinite(qp.gradient).all()):
        return bounded_solution(np.zeros(size), qp.lower, qp.upper, Status.FAILED, 0)
    x, _, flag, info = daqp.solve(
        np.ascontiguousarray(qp.hessian),
        np.ascontiguousarray(qp.gradient),
        np.zeros((0, size)) if qp.rows is None else np.ascontiguousarray(qp.rows),
        qp.upper,
        qp.lower,
        senses(qp.lower == qp.upper),
        primal_tol=TOLERANCE,
        iter_limit=max_iterations,
    )
    status = STATUS_OF_DAQP.get(flag, Status.FAILED)
    return bounded_solution(x, qp.lower, qp.upper, status, info["iterations"])
