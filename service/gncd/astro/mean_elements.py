"""Mean elements: what is left of the elements of date without the terms of one orbit or shorter.

They are numerical averages along the orbit, so they hold in any field and at any eccentricity. The
daily terms of the Earth's field stay in them: about 0.002 degrees of inclination in a low orbit.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GRAVITY_RADIUS, J2
from gncd.astro.elements import (
    elements_from_equinoctial,
    elements_from_state,
    elements_from_states,
    equinoctial_from_elements,
    mean_motion,
)
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from gncd.errors import BadInput

OBLATE = ForceModel(2, step_angle=0.15)
_SAMPLES = 48  # in an orbit; more where the field is finer


class SecularRates(NamedTuple):
    """From J2, to first order."""

    node: float
    perigee: float
    latitude: float  # of the mean argument of latitude


def secular_rates(a: float, e: float, i: float) -> SecularRates:
    n, cosine = mean_motion(a), math.cos(i)
    k = 0.75 * n * J2 * (GRAVITY_RADIUS / (a * (1 - e * e))) ** 2
    perigee = k * (5 * cosine**2 - 1)
    return SecularRates(
        -2 * k * cosine, perigee, n + perigee + k * math.sqrt(1 - e * e) * (3 * cosine**2 - 1)
    )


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
