"""A whole plan of transfer B, with every burn, against pyqlaw to the same tolerances.

pyqlaw runs twice. First it has its own weights and the longest step that costs it no flight time.
Then it has the best weights of five sets tried on this very case, and the longest step that
arrives.
"""

from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np
import pyqlaw

from benchmarks.timing import Result, require_agreement, side_by_side
from benchmarks.transfers import CASES, request_for
from gnc_client import in_process
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH, STANDARD_GRAVITY
from gncd.astro.elements import elements_from_state, equinoctial_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_state
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from gncd.codec.values import read_state, read_timeline

_START, (_A_M, _E, _I), (_THRUST_N, _ISP_S, _MASS_KG) = CASES["b"]
_UNIT_S = (_A_M**3 / GM_EARTH) ** 0.5
_TOLERANCES = np.array([10e3 / _A_M, 1e-3, np.radians(0.05)])
_SETTINGS = {"pyqlaw": ([1, 1, 1, 1, 1], 0.35), "pyqlaw-tuned": ([1, 0.5, 0.5, 0.7, 0.7], 0.7)}


def _elements(a_m: float, e: float, i: float) -> Any:
    return np.array([a_m / _A_M, e, 0, np.tan(i / 2), 0, 0])


def _miss(a: float, ex: float, ey: float, hx: float, hy: float) -> float:
    """The worst of a, e and i, over its tolerance."""
    errors = a - 1, np.hypot(ex, ey) - _E, 2 * np.arctan(np.hypot(hx, hy)) - _I
    return float((np.abs(errors) / _TOLERANCES).max())


def _flown_miss(request: Any, plan: Any) -> float:
    force, (_, start) = read_timeline(plan.burns, "burns"), read_state(request.initial)
    used_kg = np.linalg.norm(force.values, axis=1) * force.durations_s / _ISP_S / STANDARD_GRAVITY
    masses_kg = _MASS_KG - np.cumsum(used_kg) + used_kg / 2
    end = propagate(ForceModel(0), force.edges_ns, start, force.values / masses_kg[:, None])[-1]
    of_date = convert_state(plan.arrival_tai_ns, end, Frame.GCRF, Frame.TOD)
    a_m, ex, ey, hx, hy, _ = equinoctial_from_elements(elements_from_state(of_date))
    return _miss(a_m / _A_M, ex, ey, hx, hy)


def _solve(law: Any, weights: list[float], step_rad: float) -> None:
    acceleration = _THRUST_N / _MASS_KG
    engine = acceleration * _UNIT_S**2 / _A_M, acceleration / (_ISP_S * STANDARD_GRAVITY) * _UNIT_S
    law.set_problem(
        _elements(*_START[:3]), _elements(_A_M, _E, _I), 1.0, *engine, 1500.0, step_rad, woe=weights
    )
    law.solve()


def run() -> Iterator[Result]:
    client, request = in_process(), request_for("b")
    plan = client.plan_mission(request)
    require_agreement("transfer", _flown_miss(request, plan), 1)
    law = pyqlaw.QLaw(rpmin=(EARTH_RADIUS + 200e3) / _A_M, verbosity=0, use_sundman=True)
    law.tol_oe = law.tol_oe_relaxed = _TOLERANCES[[0, 1, 1, 2, 2]] * [1, 1, 1, 0.5, 0.5]
    for name, settings in _SETTINGS.items():
        calls = (
            lambda _: client.plan_mission(request),
            lambda _, settings=settings: _solve(law, *settings),
        )
        own_s, peer_s = map(median, side_by_side(*calls, count=5, block=1))
        require_agreement(name, _miss(*law.states[-1][:5]), 2**0.5)  # its tolerances are squares
        tuned = name.endswith("tuned")  # on this very case, so we need only be no worse
        yield Result(f"transfer-{name}", own_s, peer_s, 1 if tuned else 10)
        flights_d = plan.arrival_tai_ns / SECOND / 86400, float(law.times[-1]) * _UNIT_S / 86400
        yield Result(f"transfer-flight-{name}", *flights_d, 1 if tuned else 1 / 0.96, "d")
    yield Result("transfer-plan", own_s, 1.0)
