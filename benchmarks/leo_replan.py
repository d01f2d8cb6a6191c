"""A replan of the longest shipped acquisition, early on, when its horizon is longest.

IPOPT gets the same intervals, bounds and tolerances, and starts from the same last plan. It is
given for nothing the full forecast that our time includes, and it is spared the limit on the
perigee.
"""

from collections.abc import Callable, Iterator
from statistics import median
from typing import Any
from unittest.mock import patch

import casadi
import numpy as np

from benchmarks.nlp import Buffered, nlp_solver, warm_ipopt
from benchmarks.timing import Result, require_agreement, side_by_side
from gnc_sim.scenario.load import load_scenario
from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.codec.steps import read_orbit_step
from gncd.codec.values import write_state
from gncd.model.steps import OrbitControlStep
from gncd.orbit.min_fuel.acquisition import Acquisition
from gncd.server.host import SERVICES
from gncd.v1 import navigation_pb2, orbit_control_pb2

_FORCE = dict.fromkeys(("radial", "along", "cross"), 1.35)


def _step(epoch_ns: int, state: Array) -> OrbitControlStep:
    message = orbit_control_pb2.OrbitControlStep(
        limits={"positive_n": _FORCE, "negative_n": _FORCE, "isp_s": 2210}
    )
    message.navigation.epoch_tai_ns = epoch_ns
    message.navigation.orbit.status = navigation_pb2.NAVIGATION_STATUS_TRACKING
    write_state(message.navigation.orbit.state, epoch_ns, state)
    return read_orbit_step(message)


def replan(name: str = "terrasar-x-a", *assignments: str) -> Callable[[], Any]:
    """A call that makes the second plan of the flight."""
    scenario = load_scenario(name, assignments)
    settings = scenario.settings.orbit_control
    settings.vehicle.CopyFrom(scenario.vehicle)
    service = SERVICES["orbit"](settings)
    planned, _ = service.step(service.start(), _step(scenario.epoch_ns, scenario.initial_state))
    flown = planned.memory.plan.between(scenario.epoch_ns, planned.memory.due_ns)
    accelerations = flown.values / scenario.vehicle.mass_kg
    state = propagate(
        ForceModel(40, True, True), flown.edges_ns, scenario.initial_state, accelerations
    )[-1]
    step = _step(planned.memory.due_ns, state)
    return lambda: service.step(planned, step)[0].memory.plan


def _rates(x: Any, thrust: Any) -> Any:
    """Gauss's equations with J2, in a, ex, ey, i, the node and the true argument of latitude."""
    a, ex, ey, i, _, angle = casadi.vertsplit(x)
    c, s, p = casadi.cos(angle), casadi.sin(angle), a * (1 - ex**2 - ey**2)
    r, h = p / (1 + ex * c + ey * s), casadi.sqrt(GM_EARTH * p)
    k, north = -1.5 * J2 * GM_EARTH * GRAVITY_RADIUS**2 / r**4, s * casadi.sin(i)
    oblate = casadi.vertcat(
        1 - 3 * north**2, 2 * north * c * casadi.sin(i), 2 * north * casadi.cos(i)
    )
    radial, along, cross = casadi.vertsplit(thrust + k * oblate)
    node = r * s * cross / (h * casadi.sin(i))
    slip = node * casadi.cos(i)
    return casadi.vertcat(
        2 * a**2 / h * ((ex * s - ey * c) * radial + p / r * along),
        (p * s * radial + ((p + r) * c + r * ex) * along) / h + ey * slip,
        (-p * c * radial + ((p + r) * s + r * ey) * along) / h - ex * slip,
        r * c * cross / h,
        node,
        h / r**2 - slip,
    )


def _runge_kutta() -> Any:
    x, thrust, h = casadi.SX.sym("x", 6), casadi.SX.sym("thrust", 3), casadi.SX.sym("h")
    rates = [_rates(x, thrust)]
    for part in 0.5, 0.5, 1.0:
        rates.append(_rates(x + part * h * rates[-1], thrust))
    return casadi.Function(
        "step", [x, thrust, h], [x + h * (rates[0] + 2 * rates[1] + 2 * rates[2] + rates[3]) / 6]
    )


def _centre(x: Any) -> Any:
    """True less mean argument of latitude, in the last place of six."""
    return casadi.vertcat(0, 0, 0, 0, 0, 2 * (x[1] * casadi.sin(x[5]) - x[2] * casadi.cos(x[5])))


def _peer(planner: Acquisition, linear: Any) -> Buffered:
    """By multiple shooting.

    The unknowns are pushes, pulls, and states less the last plan's in km.
    """
    ahead, horizon, guess = planner.ahead, linear.horizon, linear.plan.values.T
    count, durations_s, gains = (
        guess.shape[1],
        horizon.durations_s[None],
        np.tile(ahead.per_newton(linear.plan).T, (3, 1)),
    )
    start, step = ahead.frame.elements(ahead.situation.estimate.state), _runge_kutta()
    start = start + _centre(start)
    last = step.mapaccum(count)(start, guess * gains, durations_s)
    push, pull, offsets = (casadi.MX.sym("x", rows, count) for rows in (3, 3, 6))
    per_km = 1e3 / np.array([1, *[ahead.a_m] * 5])
    states = last + casadi.diag(per_km) @ offsets
    moved = step.map(count)(
        casadi.horzcat(start, states[:, :-1]), (push - pull) * gains, durations_s
    )
    change = states[:, -1] - _centre(states[:, -1]) - last[:, -1] + _centre(last[:, -1])
    miss_km = (linear.miss_m + np.array([3 * np.pi, *[ahead.a_m] * 5]) * change) / 1e3
    programme = {
        "x": casadi.veccat(push, pull, offsets),
        "f": casadi.sum1(push + pull) @ durations_s.T / durations_s.max(),
        "g": casadi.veccat(casadi.diag(1 / per_km) @ (moved - states), miss_km),
    }
    far, none = np.full(6 * count, np.inf), np.zeros(6 * count)
    slack = np.append(none, np.full(6, planner.tolerance_m / 1e3))
    forces = linear.plan.values.ravel()
    return Buffered(
        nlp_solver("ipopt", programme, False, expand=True, ipopt=warm_ipopt(1e-3, 1e-4)),
        x0=np.concatenate([np.maximum(forces, 0), np.maximum(-forces, 0), none]),
        lbx=np.append(none, -far),
        ubx=np.concatenate([horizon.highest_n.ravel(), -horizon.lowest_n.ravel(), far]),
        lbg=-slack,
        ubg=slack,
    )


def run() -> Iterator[Result]:
    ours, improve = replan(), Acquisition._improved
    with patch.object(Acquisition, "_improved", autospec=True, side_effect=improve) as spy:
        plan = ours()
    peer = _peer(*spy.call_args_list[0].args[:2])
    own_s, peer_s = map(
        median, side_by_side(lambda _: ours(), lambda _: peer.solve(), count=5, block=1)
    )
    thrusts = peer.outputs["x"][: 2 * plan.values.size].reshape(2, -1, 3)
    impulses = [
        np.abs(forces).sum(axis=1) @ plan.durations_s
        for forces in (plan.values, thrusts.sum(axis=0))
    ]
    require_agreement("leo-replan", abs(impulses[0] / impulses[1] - 1), 1e-3)
    yield Result("leo-replan", own_s, 0.1)
    yield Result("leo-replan-ipopt", own_s, peer_s, 10)
