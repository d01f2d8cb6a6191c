"""The extremals of the orbit-averaged least-time transfer: Hamilton's equations, and their paths.

The elements are (log p, ex, ey, hx, hy), equinoctial, in units of the target's semi-major axis
and circular speed. The clock is the delta-v that steady thrust would give, and

    H = mean over an orbit of (sunlit |B' costate|) + costate . (the drift from J2) / acceleration,

where the drift includes that of the longitude, if the transfer is to end near a station.

With two bodies alone the least-time transfer is a shortest path in the metric H. A path runs over a
unit interval, and the costate's size says how long that is on the clock: see `path_length`.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.vectors import Vec, norm, scaled
from gncd.jit.kernel import kernel

SUN_RATE_RAD_S, OBLIQUITY_RAD = 1.991e-7, 0.4091
# After the elements and their costates, which are in axes that turn with the node, a path has
# the angle of those axes, the time in seconds, the delta-v that was spent, how far east it has
# drifted of a vehicle in the target orbit, and the costate of that.
TURNED, TIME, SPENT, EAST, _BY_EAST = 10, 11, 12, 13, 14

_CELL = 2 * np.pi / 48
_ANGLES = (np.arange(48) + 0.5) * _CELL
_COSINES, _SINES = np.cos(_ANGLES), np.sin(_ANGLES)


class Model(NamedTuple):
    """The vehicle, and what it meets besides two bodies."""

    unit_s: float = 1.0  # the time for a unit of delta-v, at the present mass
    exhaust_speed: float = math.inf
    j2_rad_s: float = 0.0  # 3/2 n J2 (R / a)^2 at the target
    shade: float = 0.0  # the part of the thrust that is lost in the shadow
    earth_radius: float = 0.0
    sun_longitude: float = 0.0  # in the ecliptic, now
    mean_motion_rad_s: float = 0.0  # of the target
    east_price: float = 0.0  # the delta-v that is given for ending a radian further east

    def with_perturbations_scaled(self, part: float) -> "Model":
        return self._replace(
            j2_rad_s=part * self.j2_rad_s,
            shade=part * self.shade,
            east_price=part * self.east_price,
        )


@kernel
def primer(x: Array, costate: Array, c: float, s: float) -> Vec:
    """B' costate over the root of p, at the true longitude whose cosine and sine these are."""
    ex, ey, hx, hy = x[1], x[2], x[3], x[4]
    over_w = 1 / (1 + ex * c + ey * s)
    along = (
        2 * costate[0] * over_w
        + costate[1] * (c + (c + ex) * over_w)
        + costate[2] * (s + (s + ey) * over_w)
    )
    tilt = (1 + hx * hx + hy * hy) / 2 * (costate[3] * c + costate[4] * s)
    return (
        costate[1] * s - costate[2] * c,
        along,
        ((hx * s - hy * c) * (costate[2] * ex - costate[1] * ey) + tilt) * over_w,
    )


@kernel
def _sun_in_plane(y: Array, model: Model) -> tuple[Vec, Vec]:
    """The Sun's direction on each of the two equinoctial axes, with its slopes by hx and hy."""
    longitude, hx, hy = model.sun_longitude + SUN_RATE_RAD_S * y[TIME], y[3], y[4]
    first, second = math.cos(longitude), math.sin(longitude) * math.cos(OBLIQUITY_RAD)
    c, s = math.cos(y[TURNED]), math.sin(y[TURNED])
    sx, sy = c * first + s * second, c * second - s * first
    sz, half = math.sin(longitude) * math.sin(OBLIQUITY_RAD), 2 / (1 + hx * hx + hy * hy)
    with_node, lean = hx * sx + hy * sy, hx * sy - hy * sx - sz
    first, second = sx + half * hy * (lean + 0.0), sy - half * hx * lean
    return (
        (first, half * (with_node - hx * first), half * (lean - hy * first)),
        (second, -half * (lean + hx * second), half * (with_node - hy * second)),
    )


@kernel
def _sunlight(sine: float, to_sun: float) -> Vec:
    """From the sine of the Earth's angular radius, and the cosine of the Sun's zenith angle.

    It rises from 0 to 1 over two cells, so that a mean over cells is smooth. With it come its
    slopes by the logarithm of the first, and by the second.
    """
    cosine = math.sqrt(max(1 - sine * sine, 1e-4))
    margin = (cosine + to_sun) / sine  # near the limb, the Sun's angle above it
    z = margin / _CELL
    if abs(z) >= 1:
        return 1.0 if z > 0 else 0.0, 0.0, 0.0
    slope = (1 + math.cos(np.pi * z)) / (2 * _CELL)
    light = (1 + z + math.sin(np.pi * z) / np.pi) / 2
    return light, -slope * (sine / cosine + margin), slope / sine


@kernel
def _thrust_term(y: Array, model: Model) -> tuple[float, Array, float]:
    """Its value; its slopes by the costates and then the elements; and the sunlit part."""
    ex, ey, hx, hy = y[1], y[2], y[3], y[4]
    x, costate = y[:5], y[5:10]
    twist, stretch = costate[2] * ex - costate[1] * ey, (1 + hx * hx + hy * hy) / 2
    first, second = _sun_in_plane(y, model)
    by, total, sunlit, root_p = np.zeros(10), 0.0, 0.0, math.exp(y[0] / 2)
    for c, s in zip(_COSINES, _SINES):  # noqa: B905
        radial, along, cross = primer(x, costate, c, s)
        size, over_w = norm((radial, along, cross)) + 1e-300, 1 / (1 + ex * c + ey * s)
        weight, side = over_w * over_w, hx * s - hy * c  # time is spent as the square of the radius
        if model.shade:
            sine = model.earth_radius / (root_p * root_p * over_w)
            light, by_sine, by_sun = _sunlight(sine, first[0] * c + second[0] * s)
            edge = model.shade * weight * size
            by[5] -= edge * by_sine
            by[6] += edge * by_sine * c * over_w
            by[7] += edge * by_sine * s * over_w
            by[8] += edge * by_sun * (first[1] * c + second[1] * s)
            by[9] += edge * by_sun * (first[2] * c + second[2] * s)
            weight *= 1 - model.shade * (1 - light)
        r, t, n = scaled(weight / size, (radial, along, cross * over_w))
        total, sunlit = total + weight * size, sunlit + weight
        by[0] += 2 * t * over_w
        by[1] += r * s + t * (c + (c + ex) * over_w) - n * side * ey
        by[2] += -r * c + t * (s + (s + ey) * over_w) + n * side * ex
        by[3], by[4] = by[3] + n * stretch * c, by[4] + n * stretch * s
        by_w = (
            -over_w * (2 * weight * size + t * (along - costate[1] * c - costate[2] * s))
            - n * cross
        )
        by[6] += by_w * c + t * costate[1] * over_w + n * side * costate[2]
        by[7] += by_w * s + t * costate[2] * over_w - n * side * costate[1]
        lean = costate[3] * c + costate[4] * s
        by[8], by[9] = by[8] + n * (s * twist + hx * lean), by[9] + n * (hy * lean - c * twist)
    roundness = 1 - ex * ex - ey * ey
    to_mean = roundness * np.sqrt(roundness) / len(_COSINES)
    by[5] += total / 2
    by[6] -= 3 * ex * total / roundness
    by[7] -= 3 * ey * total / roundness
    for i in range(10):
        by[i] *= root_p * to_mean
    return root_p * to_mean * total, by, to_mean * sunlit


@kernel
def drift_rad_s(x: Array, model: Model) -> Vec:
    """Of the node, and of the perigee from the node; and the factor that the two share."""
    roundness, cosine = 1 - x[1] ** 2 - x[2] ** 2, 2 / (1 + x[3] ** 2 + x[4] ** 2) - 1
    rate = model.j2_rad_s * math.exp(-3.5 * x[0]) * roundness * np.sqrt(roundness)
    return -rate * cosine, rate * (2.5 * cosine * cosine - 0.5), rate


@kernel
def _rates(y: Array, model: Model) -> tuple[Array, float]:
    """Hamilton's equations, less the turn of the axes; and H."""
    hamiltonian, by, sunlit = _thrust_term(y, model)
    rates, unit_s = np.zeros(len(y)), model.unit_s * math.exp(-y[SPENT] / model.exhaust_speed)
    if model.j2_rad_s:
        node, perigee, rate = scaled(unit_s, drift_rad_s(y, model))
        by_perigee = y[7] * y[1] - y[6] * y[2]
        by_node = by_perigee + y[9] * y[3] - y[8] * y[4]
        drift = perigee * by_perigee + node * by_node
        by_tilt = (5 * node * by_perigee + rate * by_node) * (1 - node / rate) ** 2
        by_e = -3 * drift / (1 - y[1] ** 2 - y[2] ** 2)
        by[1], by[2], by[5] = by[1] - perigee * y[2], by[2] + perigee * y[1], by[5] - 3.5 * drift
        by[6], by[7] = by[6] + by_e * y[1] + perigee * y[7], by[7] + by_e * y[2] - perigee * y[6]
        by[8], by[9] = by[8] + by_tilt * y[3], by[9] + by_tilt * y[4]
        hamiltonian, rates[TURNED] = hamiltonian + drift, node
    roundness = 1 - y[1] ** 2 - y[2] ** 2
    motion = unit_s * model.mean_motion_rad_s * (roundness * math.exp(-y[0])) ** 1.5
    rates[EAST], by_log_a = motion - unit_s * model.mean_motion_rad_s, -1.5 * motion * y[_BY_EAST]
    hamiltonian, by[5] = hamiltonian + y[_BY_EAST] * rates[EAST], by[5] + by_log_a
    for i in (1, 2):
        by[5 + i] += by_log_a * 2 * y[i] / roundness
    for i in range(5):
        rates[i], rates[5 + i] = by[i], -by[5 + i]
    rates[TIME], rates[SPENT] = unit_s, sunlit
    return rates, hamiltonian


@kernel
def path_length(x: Array, costate: Array) -> float:
    """The mean of |B' costate| at the start. With two bodies alone it is the whole delta-v."""
    two_body = Model(1.0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    return _thrust_term(np.concatenate((x, costate, np.zeros(5))), two_body)[0]


@kernel
def follow(x: Array, costate: Array, model: Model, part: float, steps: int) -> Array:
    """A part of the way along, by RK4."""
    y, length = np.concatenate((x, costate, np.zeros(5))), path_length(x, costate)
    h, y[_BY_EAST] = part * length / steps, model.east_price * length
    for _ in range(steps):
        k1 = _rates(y, model)[0]
        k2 = _rates(y + h / 2 * k1, model)[0]
        k3 = _rates(y + h / 2 * k2, model)[0]
        y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + _rates(y + h * k3, model)[0])
    return y


def fixed_costate(y: Array) -> Array:
    """The costate at a point of a path, in the axes of its start."""
    costate, c, s = y[5:10].copy(), math.cos(y[TURNED]), math.sin(y[TURNED])
    costate[1:] = (costate[1:].reshape(2, 2) @ [[c, s], [-s, c]]).ravel()
    return costate


def straight_costate(x: Array, target: Array) -> Array:
    """The costate of a nearby target, from each element's own rate."""
    costate: Array = (target - x) / np.array([path_length(x, unit) ** 2 for unit in np.eye(5)])
    return costate
