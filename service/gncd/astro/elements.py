"""Osculating elements that stay regular for circular orbits.

Near-circular elements are (a, ex, ey, i, raan, u), with (ex, ey) = e (cos, sin) of the argument
of perigee, and u that argument plus the mean anomaly. An equatorial orbit has no node, so it is
put on the x axis; conversions then round-trip for every bound orbit, i = 0 and 180 deg included.
Equinoctial elements (a, ex, ey, hx, hy, mean longitude) are also smooth through i = 0.
"""

import math

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH
from gncd.astro.vectors import Mat, add, cross, dot, norm, put, rotate_back, scaled, sub, take, unit
from gncd.errors import BadInput
from gncd.jit.kernel import also_in_kernels, kernel


def wrap_angle(angle: Array) -> Array:
    """Into -pi to pi."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


@also_in_kernels
def mean_motion(a: float) -> float:
    return math.sqrt(GM_EARTH / a**3)


def element_difference(elements: Array, reference: Array) -> Array:
    """Near-circular elements minus the reference's, with angles taken the short way round."""
    difference = elements - reference
    difference[..., 4:] = wrap_angle(difference[..., 4:])
    return difference


@kernel
def plane_axes(i: float, raan: float) -> Mat:
    """Unit vectors to the ascending node, to 90 degrees past it, and along the orbit normal."""
    node = math.cos(raan), math.sin(raan), 0.0
    normal = math.sin(i) * node[1], -math.sin(i) * node[0], math.cos(i)
    return node, cross(normal, node), normal


@kernel
def place_in_plane(ex: float, ey: float, u: float) -> tuple[float, float]:
    """Kepler's equation: the position over a, along the node and 90 degrees past it."""
    # Danby's starting value, from which Newton's method converges at any eccentricity.
    f = u + math.copysign(0.85 * math.hypot(ex, ey), ex * math.sin(u) - ey * math.cos(u))
    c, s = 1.0, 0.0
    for _ in range(50):
        c, s = math.cos(f), math.sin(f)
        change = (u - f + ex * s - ey * c) / (1 - ex * c - ey * s)
        f += change
        if abs(change) < 1e-9:
            c, s = c - change * s, s + change * c
            break
    lead = (ex * s - ey * c) / (1 + math.sqrt(1 - ex * ex - ey * ey))
    return c - ex + ey * lead, s - ey - ex * lead


@kernel
def state_from_elements(elements: Array) -> Array:
    a, ex, ey = take(elements, 0)
    i, raan, u = take(elements, 3)
    x, y = place_in_plane(ex, ey, u)
    r = math.hypot(x, y)
    speed = math.sqrt(GM_EARTH / (a * (1 - ex * ex - ey * ey)))
    axes = plane_axes(i, raan)
    state = np.empty(6)
    put(state, 0, rotate_back(axes, (a * x, a * y, 0.0)))
    put(state, 3, rotate_back(axes, (-speed * (y / r + ey), speed * (x / r + ex), 0.0)))
    return state


@kernel
def elements_from_state(state: Array) -> Array:
    r, v = take(state, 0), take(state, 3)
    momentum = cross(r, v)
    tilt = math.hypot(momentum[0], momentum[1])
    i = math.atan2(tilt, momentum[2])
    raan = math.atan2(momentum[0], -momentum[1]) if tilt > 0 else 0.0
    node, past_node, _ = plane_axes(i, raan)
    eccentricity = sub(scaled(1 / GM_EARTH, cross(v, momentum)), unit(r))
    a = 1 / (2 / norm(r) - dot(v, v) / GM_EARTH)
    ex, ey = dot(eccentricity, node), dot(eccentricity, past_node)
    e_sine = dot(r, v) / np.sqrt(GM_EARTH * a)  # e times the sine of the eccentric anomaly
    lead = e_sine / (1 + np.sqrt(1 - ex * ex - ey * ey))
    centred = add(scaled(1 / a, r), eccentricity)
    f = math.atan2(dot(centred, past_node) + ex * lead, dot(centred, node) - ey * lead)
    return np.array((a, ex, ey, i, raan, f - e_sine))


@kernel
def elements_from_states(states: Array) -> Array:
    result = np.empty((len(states), 6))
    for k in range(len(states)):
        for column, value in enumerate(elements_from_state(states[k])):
            result[k, column] = value
    return result


def elements_from_keplerian(
    a: float, e: float, i: float, raan: float, perigee_argument: float, mean_anomaly: float
) -> Array:
    ex, ey = e * math.cos(perigee_argument), e * math.sin(perigee_argument)
    return np.array([a, ex, ey, i, raan, perigee_argument + mean_anomaly])


def equinoctial_from_elements(elements: Array) -> Array:
    a, ex, ey, i, raan, u = elements
    if math.pi - i < 1e-9:
        raise BadInput("i", "equinoctial elements are singular at an inclination of 180 deg")
    c, s, tilt = math.cos(raan), math.sin(raan), math.tan(i / 2)
    return np.array([a, c * ex - s * ey, s * ex + c * ey, tilt * c, tilt * s, u + raan])


def elements_from_equinoctial(equinoctial: Array) -> Array:
    a, ex, ey, hx, hy, longitude = equinoctial
    raan, i = math.atan2(hy, hx), 2 * math.atan(math.hypot(hx, hy))
    c, s = math.cos(raan), math.sin(raan)
    return np.array([a, c * ex + s * ey, c * ey - s * ex, i, raan, longitude - raan])
