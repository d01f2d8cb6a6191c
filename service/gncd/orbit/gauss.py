"""Gauss's variational equations with J2, in near-circular elements (Ferreira, eq. 4, corrected).

As printed, the ex and ey rows hold only with the perigee at the node and lack the out-of-plane
terms. These are exact for any bound orbit that is inclined to the frame in use.
"""

import math
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.elements import elements_from_states, place_in_plane, plane_axes
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.vectors import Vec, add, rotate, scaled, take
from gncd.jit.kernel import kernel

_MAX_STEP_ANGLE = 0.3
_LEAST_INCLINATION = math.radians(20)
_QUARTER_TURN_ABOUT_X = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]])

# Elements as two triples: (a, ex, ey) and (i, raan, u).
Elements = tuple[Vec, Vec]


@dataclass(frozen=True)
class ElementFrame:
    """Inertial axes in which an orbit has a well-defined node.

    They are the true axes of date, turned on their side for an orbit near the equator. J2 is
    applied about the true pole either way, so one set of equations serves every inclination.
    """

    from_gcrf: Array
    pole: Vec

    @classmethod
    def suiting(cls, epoch_ns: int, state: Array) -> "ElementFrame":
        of_date = rotation_from_gcrf(epoch_ns, Frame.TOD)
        normal = np.cross(state[:3], state[3:])
        if abs(of_date[2] @ normal) < math.cos(_LEAST_INCLINATION) * np.linalg.norm(normal):
            return cls(of_date, (0.0, 0.0, 1.0))
        return cls(_QUARTER_TURN_ABOUT_X @ of_date, (0.0, -1.0, 0.0))

    def elements(self, states_gcrf: Array) -> Array:
        """Of one state, or of rows of them."""
        turned = (states_gcrf.reshape(-1, 3) @ self.from_gcrf.T).reshape(-1, 6)
        return elements_from_states(turned).reshape(states_gcrf.shape)


@kernel
def _oblateness_rtn(r: float, c: float, s: float, pole_in_plane: Vec) -> Vec:
    to_node, past_node, normal = pole_in_plane
    radial, along = c * to_node + s * past_node, c * past_node - s * to_node
    k = -1.5 * J2 * GM_EARTH * GRAVITY_RADIUS**2 / r**4
    return k * (1 - 3 * radial**2), 2 * k * radial * along, 2 * k * radial * normal


@kernel
def _rates(elements: Elements, thrust_rtn: Vec, pole: Vec) -> Elements:
    (a, ex, ey), (i, raan, u) = elements
    x, y = place_in_plane(ex, ey, u)
    r = a * math.sqrt(x * x + y * y)
    c, s = a * x / r, a * y / r  # of the true argument of latitude
    axes = plane_axes(i, raan)
    radial, along, cross = add(thrust_rtn, _oblateness_rtn(r, c, s, rotate(axes, pole)))
    eta = np.sqrt(1 - ex * ex - ey * ey)
    p = a * eta * eta
    h = np.sqrt(GM_EARTH * p)
    e_cos, e_sin = ex * c + ey * s, ex * s - ey * c  # of the true anomaly
    node_rate = r * s * cross / (h * axes[1][2])
    slip = node_rate * axes[2][2]  # how fast the node slides along the orbit
    phase = ((p + r) * e_sin * along - p * e_cos * radial) / (1 + eta) - 2 * r * eta * radial
    return (
        2 * a * a / h * (e_sin * radial + p / r * along),
        (p * s * radial + ((p + r) * c + r * ex) * along) / h + ey * slip,
        (-p * c * radial + ((p + r) * s + r * ey) * along) / h - ex * slip,
    ), (r * c * cross / h, node_rate, np.sqrt(GM_EARTH / a**3) + phase / h - slip)


@kernel
def _plus(elements: Elements, h: float, rates: Elements) -> Elements:
    return add(elements[0], scaled(h, rates[0])), add(elements[1], scaled(h, rates[1]))


@kernel
def _fly(x: Elements, thrust_rtn: Vec, duration: float, steps: int, pole: Vec) -> Elements:
    """By RK4: the paper's forward Euler is too coarse for steps of minutes."""
    h = duration / steps
    for _ in range(steps):
        k1 = _rates(x, thrust_rtn, pole)
        k2 = _rates(_plus(x, h / 2, k1), thrust_rtn, pole)
        k3 = _rates(_plus(x, h / 2, k2), thrust_rtn, pole)
        k4 = _rates(_plus(x, h, k3), thrust_rtn, pole)
        x = _plus(_plus(_plus(_plus(x, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4)
    return x


@kernel
def _steps(a: float, duration: float) -> int:
    angle = duration * np.sqrt(GM_EARTH / a**3)
    return int(angle / _MAX_STEP_ANGLE) + 1 if angle < 1e3 else 1


@kernel
def _split(row: Array) -> Elements:
    return take(row, 0), take(row, 3)


@kernel
def roll_out(start: Array, thrusts_rtn: Array, durations: Array, pole: Vec) -> Array:
    """The elements at the start and after each interval of steady acceleration."""
    track = np.empty((len(durations) + 1, 6))
    x = _split(start)
    for k in range(len(track)):
        if k:
            steps = _steps(x[0][0], durations[k - 1])
            x = _fly(x, take(thrusts_rtn[k - 1], 0), durations[k - 1], steps, pole)
        for i, value in enumerate(x[0] + x[1]):
            track[k, i] = value
    return track


_NUDGES = np.array([0.3, 5e-8, 5e-8, 5e-8, 5e-8, 5e-8, 1e-4, 1e-4, 1e-4])


@kernel
def linearise(track: Array, thrusts_rtn: Array, durations: Array, pole: Vec) -> tuple[Array, Array]:
    """Each interval's Jacobians by the elements and the acceleration, by forward differences."""
    jacobians = np.empty((len(durations), 6, 9))
    for k, duration in enumerate(durations):
        point = np.concatenate((track[k], thrusts_rtn[k]))
        point[5] %= 2 * np.pi  # many turns would cost the differences their digits
        steps = _steps(point[0], duration)
        plain = _fly(_split(point), take(point, 6), duration, steps, pole)
        for j, nudge in enumerate(_NUDGES):
            kept = point[j]
            point[j] += nudge
            change = _plus(_fly(_split(point), take(point, 6), duration, steps, pole), -1.0, plain)
            point[j] = kept
            for i, value in enumerate(change[0] + change[1]):
                jacobians[k, i, j] = value / nudge
    return jacobians[:, :, :6].copy(), jacobians[:, :, 6:].copy()
