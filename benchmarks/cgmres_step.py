"""A C/GMRES step on the paper's problem, against CasADi, along the slew and the tracking after.

The peers get the same problem in the form that suits them: the dummy inputs are eliminated, which
leaves three bounded unknowns a step and not fifteen. Each solve starts from the last.
"""

from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

import casadi
import numpy as np

from benchmarks.attitude_solve import law_calls
from benchmarks.nlp import Buffered, nlp_solver, warm_ipopt
from benchmarks.timing import Result, require_agreement, side_by_side
from gncd.arrays import Array
from gncd.attitude.paper_cgmres import Problem, follow, problem_of

_STATES, _STEPS = 10, 10
_TOLERANCE = 1e-6  # as for GMRES
_LEVEL = np.eye(_STATES)[0]


def _moved(problem: Problem, x: Any, torque: Any, wanted_rate: Any, h: Any) -> Any:
    """Elbeltagy's eqs. 15, 35 and 43."""
    scalar, vector, rate = x[0], x[1:4], x[4:7]
    turning = casadi.vertcat(-casadi.dot(vector, rate), scalar * rate + casadi.cross(vector, rate))
    change = casadi.cross(rate, wanted_rate) + casadi.DM(problem.inverse_inertia) @ torque
    return x + h * casadi.vertcat(turning / 2, change, -torque)


def _cost(problem: Problem, x: Any, error_weight: float) -> Any:
    return (
        error_weight * casadi.sumsqr((x - _LEVEL)[:7])
        + problem.momentum_weight * casadi.sumsqr(x[7:])
    ) / 2


def _programme(problem: Problem, condensed: bool) -> tuple[dict[str, Any], Array]:
    """With the bound on each unknown. Uncondensed, the states are unknowns too, as fatrop needs."""
    point, most = casadi.SX.sym("point", 14), np.array(problem.max_torque)
    x, wanted_rate, h = point[:_STATES], point[10:13], point[13] / _STEPS
    unknowns, bounds, gaps, cost = list[Any](), list[Array](), list[Any](), 0
    for k in range(_STEPS + 1):
        if not condensed:
            node = casadi.SX.sym("x", _STATES)
            unknowns.append(node)
            bounds.append(np.full(_STATES, np.inf))
            gaps.append(node - x)
            x = node
        if k < _STEPS:
            torque = casadi.SX.sym("u", 3)
            unknowns.append(torque)
            bounds.append(most * (1 - 1e-6))
            dummies = casadi.sum1(casadi.sqrt(most - torque) + casadi.sqrt(most + torque))
            effort = (
                problem.torque_weight * casadi.sumsqr(torque) / 2 - problem.dummy_reward * dummies
            )
            cost += h * (_cost(problem, x, problem.error_weight) + effort)
            x = _moved(problem, x, torque, wanted_rate, h)
    gaps[:2] = gaps[:2][::-1]  # fatrop wants a stage's dynamics before its other constraints
    cost += _cost(problem, x, problem.terminal_weight)
    return {
        "x": casadi.vertcat(*unknowns),
        "p": point,
        "f": cost,
        "g": casadi.vertcat(*gaps),
    }, np.concatenate(bounds)


def _peer(
    problem: Problem, plugin: str, points: list[Array], torques: list[Array]
) -> Callable[[int], None]:
    condensed = plugin == "ipopt"
    programme, most = _programme(problem, condensed)
    gaps = np.zeros(programme["g"].numel())
    options: dict[str, Any] = {"ipopt": warm_ipopt(_TOLERANCE, 1e-7)}
    if not condensed:
        own = {"print_level": 0, "tol": _TOLERANCE, "mu_init": 1e-7}
        options = {"structure_detection": "auto", "equality": [True] * len(gaps), "fatrop": own}
    peer = Buffered(
        nlp_solver(plugin, programme, True, **options),
        x0=np.zeros(len(most)),
        lam_x0=np.zeros(len(most)),
        lam_g0=gaps.copy(),
        p=points[0].copy(),
        lbx=-most,
        ubx=most,
        lbg=gaps,
        ubg=gaps,
    )
    first = 0 if condensed else _STATES

    def solve(case: int) -> None:
        peer.inputs["p"][:] = points[case]
        peer.solve()
        peer.start_from_solution()
        torques.append(peer.outputs["x"][first : first + 3].copy())

    return solve


def run() -> Iterator[Result]:
    law, calls = law_calls("uosat-12-paper", 200)
    memories = [memory for memory, _ in calls[5:]]
    unknowns, change = memories[0].unknowns.copy(), memories[0].change.copy()
    points, (decay, most) = [memory.point for memory in memories], law.continuation_settings(0.2)

    numbers, problem = law.numbers, problem_of(law.numbers)

    def ours(case: int) -> None:
        follow(numbers, unknowns, change, points[case], points[case + 1], decay, most)

    found: dict[str, list[Array]] = {"fatrop": [], "ipopt": []}
    peers = [_peer(problem, plugin, points[1:], torques) for plugin, torques in found.items()]
    own_s, *peers_s = side_by_side(ours, *peers, count=len(points) - 1, block=250)
    require_agreement("cgmres", float(np.abs(unknowns - memories[-1].unknowns).max()), 0)
    flown = np.array([memory.unknowns[:3] for memory in memories[1:]])
    for (plugin, torques), times_s, target in zip(found.items(), peers_s, (25, 1), strict=True):
        gaps = np.abs(flown - torques).max(axis=1) / max(problem.max_torque)
        require_agreement(plugin, float(gaps.max()), 1e-3)  # of the torque limit
        yield Result(f"cgmres-{plugin}", median(own_s), median(times_s), target)
