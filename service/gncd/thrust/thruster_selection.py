"""Shares a wanted force, or force and torque, among one-way thrusters with least propellant."""

import numpy as np

from gncd.arrays import Array
from gncd.jit.kernel import kernel
from gncd.solvers.dual_simplex import SOLVED, dual_simplex
from gncd.solvers.lp import Lp, solve_lp
from gncd.solvers.status import Status

_MISS_PENALTY = 1e3  # per unit of force, against about 1 for propellant: exact, not a trade
_NEGLIGIBLE = 1e-8
TROUBLES = {
    Status.INFEASIBLE: (
        "the demand is beyond max_thrust_n or the slew limit, so the nearest is commanded"
    ),
    Status.FAILED: "the allocation failed, so thrust is at its least",
}
_OPTIMAL, _INFEASIBLE, _FAILED = int(Status.OPTIMAL), int(Status.INFEASIBLE), int(Status.FAILED)


@kernel
def allocate(
    effects: Array, least_n: Array, most_n: Array, flow_per_n: Array, wanted: Array
) -> tuple[Array, int]:
    """Thrusts within their bounds whose rows of `effects` sum to what is wanted, and a Status.

    INFEASIBLE means that they give the nearest that can be had, by the sum over axes.
    """
    count, axes = effects.shape
    unit_n = max(np.abs(wanted).max(), least_n.max(), 1e-300)
    # The unknowns are the thrusts, then the shortfall and the excess on each axis.
    size = count + 2 * axes
    rows, costs = np.zeros((axes, size)), np.full(size, _MISS_PENALTY)
    lower, upper = np.zeros(size + axes), np.full(size + axes, 1e6)
    for j in range(count):
        costs[j], lower[j], upper[j] = (
            flow_per_n[j] / flow_per_n.max(),
            least_n[j] / unit_n,
            min(most_n[j] / unit_n, 1e6),
        )
        for i in range(axes):
            rows[i, j] = effects[j, i]
    for i in range(axes):
        rows[i, count + i], rows[i, count + axes + i] = 1.0, -1.0
        lower[size + i] = upper[size + i] = wanted[i] / unit_n
    x, outcome, _ = dual_simplex(rows, costs, lower, upper, 200)
    thrusts = least_n.copy()
    if outcome != SOLVED:
        return thrusts, _FAILED
    for j in range(count):
        if x[j] > _NEGLIGIBLE:
            thrusts[j] = min(max(x[j] * unit_n, least_n[j]), most_n[j])
    return thrusts, _OPTIMAL if x[count:].sum() < 1e-6 else _INFEASIBLE


def reach(
    directions: Array, max_thrust_n: Array, flow_per_n: Array, axis: Array
) -> tuple[float, float]:
    """The greatest force along `axis` with none across it, and its propellant flow per newton."""
    forces = directions * max_thrust_n[:, None] / max(max_thrust_n.max(), 1e-300)
    across = (np.linalg.svd(axis[None, :])[2][1:] @ forces.T).round(12)
    bounds = np.zeros(len(forces) + 2), np.append(np.ones(len(forces)), [0, 0])
    thrusts_n = solve_lp(Lp(_NEGLIGIBLE - forces @ axis, across, *bounds)).x * max_thrust_n
    force_n = float(thrusts_n @ directions @ axis)
    if force_n <= _NEGLIGIBLE * max_thrust_n.max():
        return 0.0, 0.0
    return force_n, float(thrusts_n @ flow_per_n) / force_n
