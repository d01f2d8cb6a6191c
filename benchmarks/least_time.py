"""The least time of an orbit-averaged transfer whose thrust is off in the penumbra: a yardstick.

It shares nothing with the planner's shooting. Gauss's equations in modified equinoctial elements
(Walker, Ireland and Owens, 1985) are averaged over the sunlit part of each orbit, while the Sun
moves and J2 turns the node and the perigee. Thrust is along B' costate, with a costate that is
linear in time between a few nodes, and SLSQP minimises the time over the values at the nodes.
The pull of the Sun and the Moon is left out, and the target is met exactly.
"""

from dataclasses import dataclass, replace

import erfa
import numpy as np
from scipy.optimize import minimize

from gncd.arrays import Array
from gncd.astro.constants import (
    ASTRONOMICAL_UNIT,
    EARTH_RADIUS,
    GM_EARTH,
    GRAVITY_RADIUS,
    J2,
    STANDARD_GRAVITY,
    SUN_RADIUS,
)
from gncd.astro.time import DAY

_CELLS, _STEPS = 96, 60  # of an orbit, and of the transfer
_EDGES = np.linspace(0, 2 * np.pi, _CELLS + 1)
_MIDDLES = _EDGES[:-1] + np.pi / _CELLS
_NUDGE, _ARRIVED = 1e-6, 1e-4
_ROUNDS, _GAIN = 10, 2e-4


@dataclass(frozen=True)
class Problem:
    """To a circular orbit in the equator of date."""

    epoch_ns: int
    start: tuple[float, ...]  # a, e, i, the node and the argument of perigee
    target_a_m: float
    thrust_n: float
    isp_s: float
    mass_kg: float
    eclipses: bool = True
    oblate: bool = True


def least_time_s(problem: Problem, nodes: int = 7) -> float:
    """The first guess is the answer with two bodies alone. The edges of the shadow are corners
    at which SLSQP can stop early, so it is started again until it gains nothing.
    """
    a_m, e, i, node, perigee = problem.start
    start = np.array(
        [
            np.log(a_m * (1 - e * e) / problem.target_a_m),
            *(e * np.array([np.cos(node + perigee), np.sin(node + perigee)])),
            *(np.tan(i / 2) * np.array([np.cos(node), np.sin(node)])),
        ]
    )
    unit_s = _edelbaum_m_s(a_m, problem.target_a_m, e, i) * problem.mass_kg / problem.thrust_n
    costate = -start * [1, 1, 1, 8, 8]
    unknowns = np.append(0.9, costate / np.linalg.norm(costate))
    two_body = replace(problem, eclipses=False, oblate=False)
    unknowns = _minimise(two_body, start, unit_s, unknowns)
    unknowns, least = np.append(unknowns[0], np.tile(unknowns[1:], nodes)), np.inf
    for _ in range(_ROUNDS):
        unknowns = _minimise(problem, start, unit_s, unknowns)
        if np.abs(_fly(problem, start, unit_s, unknowns[None])).max() < _ARRIVED:
            if unknowns[0] > (1 - _GAIN) * least:
                return float(min(unknowns[0], least) * unit_s)
            least = unknowns[0]
    raise ArithmeticError("no least time was found")


def _edelbaum_m_s(a_m: float, target_a_m: float, e: float, i: float) -> float:
    """With a term for the eccentricity. It only sets the unit of time."""
    first, last = np.sqrt(GM_EARTH / a_m), np.sqrt(GM_EARTH / target_a_m)
    squared = first**2 + last**2 - 2 * first * last * np.cos(np.pi / 2 * i)
    return float(np.sqrt(squared + (0.65 * e * last) ** 2))


def _minimise(problem: Problem, start: Array, unit_s: float, guess: Array) -> Array:
    """The unknowns are the time and then the costates. Only their direction counts, so a small
    cost holds their length near one.
    """

    def cost(unknowns: Array) -> tuple[float, Array]:
        costates = unknowns[1:].reshape(-1, 5)
        excess = (costates**2).sum(axis=1, keepdims=True) - 1
        return unknowns[0] + 0.01 * (excess**2).sum(), np.append(1, 0.04 * excess * costates)

    def miss(unknowns: Array) -> Array:
        ends: Array = _fly(problem, start, unit_s, unknowns[None])[0]
        return ends

    def slopes(unknowns: Array) -> Array:
        rows = unknowns + _NUDGE * np.eye(len(unknowns) + 1, len(unknowns), -1)
        ends = _fly(problem, start, unit_s, rows)
        jacobian: Array = (ends[1:] - ends[0]).T / _NUDGE
        return jacobian

    found = minimize(
        cost,
        guess,
        jac=True,
        method="SLSQP",
        bounds=[(0.5, 1.6)] + [(-2, 2)] * (len(guess) - 1),
        constraints={"type": "eq", "fun": miss, "jac": slopes},
        options={"maxiter": 40, "ftol": 1e-6},
    )
    unknowns: Array = found.x
    return unknowns


def _fly(problem: Problem, start: Array, unit_s: float, unknowns: Array) -> Array:
    """The elements at the end, for each row of unknowns, by the midpoint rule.

    They are held in axes that turn with the node, so that the costates need not follow it. After
    the five come the angle of those axes and the mass.
    """
    total_s, costates = unit_s * unknowns[:, :1], unknowns[:, 1:].reshape(len(unknowns), -1, 5)
    count = costates.shape[1]

    def rates(part: float, y: Array) -> Array:
        weights = np.maximum(1 - np.abs(part * (count - 1) - np.arange(count)), 0)
        days = problem.epoch_ns / DAY + part * total_s[:, 0] / 86400
        per_part: Array = total_s * _mean_rates(problem, y, weights @ costates, days)
        return per_part

    y = np.tile(np.append(start, [0, problem.mass_kg]), (len(unknowns), 1))
    for k in range(_STEPS):
        y = y + rates((k + 0.5) / _STEPS, y + rates(k / _STEPS, y) / (2 * _STEPS)) / _STEPS
    return y[:, :5]


def _mean_rates(problem: Problem, y: Array, costate: Array, days: Array) -> Array:
    log_p, f, g, h, k, turned, mass_kg = y.T[:, :, None]
    by_p, by_f, by_g, by_h, by_k = costate.T[:, :, None]
    p, c, s = problem.target_a_m * np.exp(log_p), np.cos(_MIDDLES), np.sin(_MIDDLES)
    w, roundness = 1 + f * c + g * s, np.maximum(1 - f * f - g * g, 1e-3)
    side, stretch = (h * s - k * c) / w, (1 + h * h + k * k) / (2 * w)
    f_along, g_along = c + (c + f) / w, s + (s + g) / w

    radial = by_f * s - by_g * c
    along = 2 * by_p / w + by_f * f_along + by_g * g_along
    normal = side * (by_g * f - by_f * g) + stretch * (by_h * c + by_k * s)
    burning = roundness**1.5 / (w * w * _CELLS)  # the part of the period that is spent in a cell
    if problem.eclipses:
        burning = burning * _sunlit(p, f, g, h, k, _sun_direction(days, turned[:, 0]))
    push = burning * problem.thrust_n / mass_kg * np.sqrt(p / GM_EARTH)
    push /= np.sqrt(radial**2 + along**2 + normal**2)
    radial, along, normal = push * radial, push * along, push * normal
    by_thrust = [
        2 * along / w,
        radial * s + along * f_along - normal * side * g,
        -radial * c + along * g_along + normal * side * f,
        normal * stretch * c,
        normal * stretch * s,
        0 * burning,
        -burning * problem.thrust_n / (problem.isp_s * STANDARD_GRAVITY),
    ]
    rates: Array = np.column_stack([rate.sum(axis=1) for rate in by_thrust])
    if problem.oblate:
        cosine = (1 - h * h - k * k) / (1 + h * h + k * k)
        scale = 1.5 * J2 * (GRAVITY_RADIUS / p) ** 2 * np.sqrt(GM_EARTH * (roundness / p) ** 3)
        perigee = scale * (2.5 * cosine**2 - 0.5)
        rates[:, [1, 2, 5]] += np.hstack([-perigee * g, perigee * f, -scale * cosine])
    return rates


def _sun_direction(days: Array, turned: Array) -> Array:
    """From its mean longitude and the equation of the centre, which is good to 0.01 degrees."""
    centuries = (days - 0.5) / 36525
    anomaly = erfa.falp03(centuries)
    mean = erfa.faf03(centuries) + erfa.faom03(centuries) - erfa.fad03(centuries)
    longitude = mean + 0.03342 * np.sin(anomaly) + 0.00035 * np.sin(2 * anomaly)
    tilt = erfa.obl06(erfa.DJ00, days)
    x, y, z = np.cos(longitude), np.cos(tilt) * np.sin(longitude), np.sin(tilt) * np.sin(longitude)
    c, s = np.cos(turned), np.sin(turned)
    return np.array([c * x + s * y, c * y - s * x, z])[:, :, None]


def _sunlit(p: Array, f: Array, g: Array, h: Array, k: Array, sun: Array) -> Array:
    """The part of each cell from which the whole Sun is seen."""
    c, s, size = np.cos(_EDGES), np.sin(_EDGES), 1 + h * h + k * k
    first = ((1 + h * h - k * k) * sun[0] + 2 * h * k * sun[1] - 2 * k * sun[2]) / size
    second = (2 * h * k * sun[0] + (1 - h * h + k * k) * sun[1] + 2 * h * sun[2]) / size
    apart = np.arccos(np.clip(-(first * c + second * s), -1, 1))
    earth = np.arcsin(np.clip(EARTH_RADIUS * (1 + f * c + g * s) / p, 0, 1))
    margin = apart - earth - SUN_RADIUS / ASTRONOMICAL_UNIT
    before, after = margin[:, :-1], margin[:, 1:]
    part: Array = (np.maximum(before, 0) + np.maximum(after, 0)) / (np.abs(before) + np.abs(after))
    return part
