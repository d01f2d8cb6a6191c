"""Shares a wanted force among one-way thrusters, with the least propellant."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.solvers.qp import Qp, solve_qp
from gncd.status import Status

_MISS_PENALTY = 1e3  # per unit of force, against about 1 for propellant: exact, not a trade
_EVENNESS = 1e-3  # makes the answer unique, and shares the load among like thrusters
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Allocation:
    """INFEASIBLE means that the thrusts give the nearest force, by the sum over axes."""

    thrusts_n: Array
    status: Status


def allocate(
    directions: Array, max_thrust_n: Array, flow_per_n: Array, wanted_n: Array
) -> Allocation:
    """Thrusts from zero to each maximum, whose `directions` rows sum to the wanted force."""
    count, axes = directions.shape
    unit_n = min(float(np.abs(wanted_n).max()), float(max_thrust_n.sum()))
    if unit_n == 0:
        return Allocation(np.zeros(count), Status.INFEASIBLE if wanted_n.any() else Status.OPTIMAL)
    wanted = wanted_n / unit_n
    wanted *= min(1.0, 1e3 / np.abs(wanted).max())  # only the direction matters, that far out
    # The unknowns are the thrusts, then the shortfall and the excess on each axis.
    costs = np.concatenate([flow_per_n / flow_per_n.max(), np.full(2 * axes, _MISS_PENALTY)])
    curvature = np.concatenate([np.full(count, _EVENNESS), np.ones(2 * axes)])
    solution = solve_qp(
        Qp(
            np.diag(curvature),
            costs,
            np.concatenate([np.zeros(len(costs)), wanted]),
            np.concatenate([max_thrust_n / unit_n, np.full(2 * axes, 1e30), wanted]),
            np.hstack([directions.T, np.eye(axes), -np.eye(axes)]),
        )
    )
    if solution.status is not Status.OPTIMAL:
        return Allocation(np.zeros(count), Status.FAILED)
    thrusts = np.where(solution.x[:count] > _NEGLIGIBLE, solution.x[:count], 0.0)
    met = np.abs(thrusts @ directions - wanted).max() < 1e-6
    return Allocation(
        np.minimum(thrusts * unit_n, max_thrust_n), Status.OPTIMAL if met else Status.INFEASIBLE
    )


def reach(
    directions: Array, max_thrust_n: Array, flow_per_n: Array, axis: Array
) -> tuple[float, float]:
    """The greatest force along `axis` with none across it, and its propellant flow per newton."""
    count = len(directions)
    unit_n = float(max_thrust_n.sum())
    if unit_n == 0:
        return 0.0, 0.0
    along = directions @ axis
    across = np.linalg.svd(axis[None, :])[2][1:] @ directions.T
    across = across[np.abs(across).max(axis=1) > _NEGLIGIBLE]
    slack = np.full(len(across), 1e-11)
    lower = np.concatenate([np.zeros(count), -slack])
    upper = np.concatenate([max_thrust_n / unit_n, slack])
    solution = solve_qp(Qp(1e-4 * np.eye(count), -along, lower, upper, across))
    force = float(solution.x @ along)
    if force < _NEGLIGIBLE:
        return 0.0, 0.0
    return force * unit_n, float(solution.x @ flow_per_n) / force
