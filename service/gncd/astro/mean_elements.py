"""Mean elements: what is left of the elements of date without the terms of one orbit or shorter.

They are numerical averages along the orbit, so they hold in any field and at any eccentricity. The
daily terms of the Earth's field stay in them: about 0.002 degrees of inclination in a low orbit.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.elements import (
    elements_from_equinoctial,
    elements_from_state,
    elements_from_states,
    equinoctial_from_elements,
    mean_motion,
    plane_axes,
)
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, add, cross, dot, norm, rotate_back, scaled, unit
from gncd.errors import BadInput
from gncd.jit.kernel import also_in_kernels, kernel

OBLATE = ForceModel(2, step_angle=0.15)
_MOST_DEGREE = 40
_SAMPLES = 48  # in an orbit; more where the field is finer


class SecularRates(NamedTuple):
    """From J2, to first order."""

    node: float
    perigee: float
    latitude: float  # of the mean argument of latitude


@also_in_kernels
def secular_rates(a: float, e: float, i: float) -> SecularRates:
    n, cosine = mean_motion(a), math.cos(i)
    k = 0.75 * n * J2 * (GRAVITY_RADIUS / (a * (1 - e * e))) ** 2
    perigee = k * (5 * cosine**2 - 1)
    return SecularRates(
        -2 * k * cosine, perigee, n + perigee + k * math.sqrt(1 - e * e) * (3 * cosine**2 - 1)
    )


def field_for_differences(gravity_degree: int) -> ForceModel:
    """In which the mean elements of two vehicles that are near each other agree to a metre."""
    return ForceModel(min(gravity_degree, _MOST_DEGREE), step_angle=0.07)


def mean_elements(epoch_ns: int, state: Array, model: ForceModel = OBLATE) -> Array:
    """Near-circular elements of date (a, ex, ey, i, raan, u), of a GCRF state that coasts.

    The average over one orbit is taken twice, which is a triangle of weights over two. An error in
    the period then counts only as its square.
    """
    of_date = rotation_from_gcrf(epoch_ns, Frame.TOD)
    a, ex, ey, i, _, _ = elements_from_state((state.reshape(2, 3) @ of_date.T).ravel()).tolist()
    if not (a > 0 and math.hypot(ex, ey) < 1):
        raise BadInput("", "an orbit that is not closed has no mean elements")
    period_s = 2 * math.pi / secular_rates(a, math.hypot(ex, ey), i).latitude
    count = max(_SAMPLES, 2 * model.gravity_degree + 3)
    offsets_ns = (np.arange(count) * (period_s * SECOND / count)).astype(np.int64)
    before, after = (propagate(model, epoch_ns + way * offsets_ns, state) for way in (-1, 1))
    states = np.vstack([before[:0:-1], after]).reshape(-1, 3) @ of_date.T
    weights = (count - np.abs(np.arange(1 - count, count))) / count**2
    return averaged(elements_from_states(states.reshape(-1, 6)), weights)


def averaged(elements: Array, weights: Array) -> Array:
    """Of rows in order of time. Near the equator, where the node is ill defined, equinoctially."""
    level = elements[0, 3] < 0.1
    rows = (
        np.array([equinoctial_from_elements(row) for row in elements]) if level else elements.copy()
    )
    first_angle = 5 if level else 4
    rows[:, first_angle:] = np.unwrap(rows[:, first_angle:], axis=0)
    mean: Array = elements_from_equinoctial(weights @ rows) if level else weights @ rows
    mean[4:] %= 2 * np.pi
    return mean


@kernel
def without_short_period(position: Vec, velocity: Vec) -> tuple[Vec, Vec]:
    """The state of date whose osculating elements are the mean ones, to first order in J2.

    It is for kernels, which cannot afford an average at each step; in a low orbit it is within
    100 m of that. These are Brouwer's short-period terms, in polar-nodal variables.
    """
    momentum = cross(position, velocity)
    r, h, normal = norm(position), norm(momentum), unit(momentum)
    p, r_rate, c = h * h / GM_EARTH, dot(position, velocity) / r, normal[2]
    s2, raan = 1 - c * c, math.atan2(normal[0], -normal[1])
    node, past_node, _ = plane_axes(math.acos(c), raan)
    u = math.atan2(dot(position, past_node), dot(position, node))
    kappa, sigma = p / r - 1, p * r_rate / h  # e times the cosine and the sine of the true anomaly
    eta = math.sqrt(1 - kappa**2 - sigma**2)
    centre = 2 * math.atan(sigma / (1 + eta + kappa)) + eta * sigma / (1 + kappa)  # true less mean
    k, cos2, sin2 = J2 / 4 * (GRAVITY_RADIUS / p) ** 2, math.cos(2 * u), math.sin(2 * u)

    r += k * p * ((2 - 3 * s2) * (kappa / (1 + eta) + 2 * eta / (1 + kappa) + 1) - s2 * cos2)
    r_rate += (k * h / p) * (
        2 * (1 + kappa) ** 2 * s2 * sin2
        - (2 - 3 * s2) * sigma * (eta + (1 + kappa) ** 2 / (1 + eta))
    )
    lead = 5 - 6 * s2 + (2 + kappa) / (1 + eta) * (1 - 1.5 * s2) + (1 - 2 * s2) * cos2
    u += k * ((3 - 3.5 * s2 + (4 - 6 * s2) * kappa) * sin2 - (12 - 15 * s2) * centre)
    u -= 2 * k * sigma * lead
    raan += k * c * (6 * centre - (3 + 4 * kappa) * sin2 + 2 * sigma * (3 + cos2))
    growth = 1 - k * s2 * ((3 + 4 * kappa) * cos2 + 2 * sigma * sin2)  # of h; its polar part stays

    axes = plane_axes(math.acos(c / growth), raan)
    up = rotate_back(axes, (math.cos(u), math.sin(u), 0.0))
    return scaled(r, up), add(scaled(r_rate, up), scaled(h * growth / r, cross(axes[2], up)))
