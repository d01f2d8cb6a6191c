"""The four drag-free MPCs: as they fly, and with every QP forced through a solver."""

from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

import numpy as np
import osqp
from scipy import sparse

from benchmarks.flights import service_steps
from benchmarks.timing import Result, require_agreement, side_by_side
from gncd.arrays import Array
from gncd.codec.estimates import read_navigation
from gncd.model.drag_free import sensed_from
from gncd.server.host import SERVICES
from gncd.solvers.linear_mpc import LinearMpc
from gncd.solvers.status import Status

Step = list[tuple[LinearMpc, Array]]


def _steps(scenario: str) -> list[Step]:
    """The MPCs and their states over half a minute of flight, once it has settled."""
    force_settings, steps = service_steps(scenario, 60, "orbit")
    force: Any = SERVICES["orbit"](force_settings)
    torque: Any = SERVICES["attitude"](service_steps(scenario, 0.1, "attitude")[0])
    problems, memory = [], np.zeros(force.chosen.memory_size)
    for step in steps:
        disturbance = read_navigation(step.navigation).disturbance
        assert disturbance is not None
        linear = sensed_from(disturbance.linear_body_m_s2)
        angular = sensed_from(disturbance.angular_body_rad_s2)
        design = force.chosen.design_for(disturbance.linear_body_m_s2)
        groups = zip(design.groups, design.motions(linear, memory)[1], strict=True)
        memory = force.chosen.command(disturbance.linear_body_m_s2, memory)[1]
        problems.append(
            [(g.mpc, g.state(linear, motion)) for g, motion in groups]
            + [(g.mpc, g.state(angular, np.tile([10.0, 0.01], len(g.axes)))) for g in torque.groups]
        )
    return problems[300:]


def _kept_osqp(mpc: LinearMpc, x: Array) -> Any:
    gradient, lower, upper = mpc.programme(x)
    rows = sparse.csc_matrix(np.vstack([np.eye(len(gradient)), mpc.rows]))
    solver = osqp.OSQP()
    solver.setup(
        sparse.csc_matrix(mpc.hessian),
        gradient,
        rows,
        lower,
        upper,
        eps_abs=3e-6,
        eps_rel=3e-6,
        check_termination=5,
        eps_prim_inf=1e-9,
        verbose=False,
    )
    return solver


def _times(scenario: str) -> list[float]:
    """Of the MPCs as they fly, with every QP solved by DAQP, and with every QP solved by OSQP."""
    steps = _steps(scenario)
    peers = {mpc: _kept_osqp(mpc, x) for mpc, x in steps[0]}

    def by_osqp(mpc: LinearMpc, x: Array) -> Any:
        gradient, lower, upper = mpc.programme(x)
        peers[mpc].update(q=gradient, l=lower, u=upper)
        return peers[mpc].solve(raise_error=False).x

    def all_four(solve: Any) -> Callable[[int], object]:
        return lambda case: [solve(*problem) for problem in steps[case]]

    solutions = [(mpc.solve(x), by_osqp(mpc, x)) for step in steps for mpc, x in step]
    gaps = [abs(own.x[0] - peer[0]) for own, peer in solutions if own.status is Status.OPTIMAL]
    require_agreement(scenario, max(gaps), 1e-3)  # a tenth of the ion engine's step
    calls = map(all_four, (LinearMpc.move, LinearMpc.solve, by_osqp))
    return [median(times) for times in side_by_side(*calls, count=len(steps))]


def run() -> Iterator[Result]:
    flown, forced, peer = _times("goce")
    yield Result("drag-free-qps", flown, 150e-6)
    yield Result("drag-free-qps-osqp", flown, peer, 4)
    yield Result("drag-free-qps-forced", forced, peer, 4)
    flown, _, peer = _times("goce-printed-limits")
    yield Result("drag-free-qps-at-limits", flown, peer, 4)
