"""The four drag-free MPCs: as they fly, and with every QP forced through a solver."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import osqp
from scipy import sparse

from benchmarks.flights import service_steps
from benchmarks.timing import Result, median_time, require_agreement
from gncd.arrays import Array
from gncd.attitude.drag_free import DragFreeTorque
from gncd.drag_free import read_sensed
from gncd.orbit.drag_free import DragFreeForce
from gncd.solvers.linear_mpc import LinearMpc

Step = list[tuple[LinearMpc, Array]]


def _steps() -> list[Step]:
    """The MPCs and their states over half a minute of flight, once it has settled."""
    force_settings, steps = service_steps("goce", 60, "orbit")
    force, torque = (
        DragFreeForce(force_settings),
        DragFreeTorque(service_steps("goce", 0.1, "attitude")[0]),
    )
    problems = []
    for step in steps[300:]:
        linear, angular = (
            read_sensed(step.navigation.disturbance, f)
            for f in ("linear_body_m_s2", "angular_body_rad_s2")
        )
        states = [(g.mpc, g.state(linear, [])) for g in force.groups]
        states += [(g.mpc, g.state(angular, [10.0, 0.01] * len(g.axes))) for g in torque.groups]
        problems.append([(mpc, np.array(x)) for mpc, x in states])
    return problems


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
        eps_abs=1e-5,
        eps_rel=1e-5,
        check_termination=5,
        eps_prim_inf=1e-9,
        verbose=False,
    )
    return solver


def run() -> Iterator[Result]:
    steps = _steps()
    peers = {mpc: _kept_osqp(mpc, x) for mpc, x in steps[0]}

    def by_osqp(mpc: LinearMpc, x: Array) -> Any:
        gradient, lower, upper = mpc.programme(x)
        peers[mpc].update(q=gradient, l=lower, u=upper)
        return peers[mpc].solve(raise_error=True).x

    def per_step(solve: Any) -> float:
        upcoming = iter(steps)
        return median_time(lambda: [solve(*problem) for problem in next(upcoming)], len(steps) - 1)

    gaps = [abs(mpc.solve(x).x[0] - by_osqp(mpc, x)[0]) for step in steps[:20] for mpc, x in step]
    require_agreement("drag-free-qps", max(gaps), 1e-3)  # a tenth of the ion engine's step
    flown, peer = per_step(LinearMpc.move), per_step(by_osqp)
    yield Result("drag-free-qps", flown, 150e-6)
    yield Result("drag-free-qps-osqp", flown, peer, 4)
    yield Result("drag-free-qps-forced", per_step(LinearMpc.solve), peer)
