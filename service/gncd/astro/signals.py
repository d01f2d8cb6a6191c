"""What a GNSS receiver measures of a satellite, to first order in the speed of light."""

import math

from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, SPEED_OF_LIGHT
from gncd.astro.vectors import Mat, Vec, add, cross, dot, norm, orbit_axes, scaled, sub, take, unit
from gncd.jit.kernel import kernel


@kernel
def _earlier(state: Array, seconds: float) -> tuple[Vec, Vec]:
    r, v = take(state, 0), take(state, 3)
    change = scaled(-GM_EARTH / norm(r) ** 3 * seconds, r)
    return sub(r, scaled(seconds, sub(v, scaled(0.5, change)))), sub(v, change)


@kernel
def signal_path(receiver: Array, clock_m: float, satellite: Array) -> tuple[float, float, Vec]:
    """The range, its rate, and the unit vector towards the receiver.

    Both inertial states are for the time that the receiver's clock shows, which is `clock_m`
    ahead. The satellite is taken back to when it sent the signal.
    """
    here, moving = _earlier(receiver, clock_m / SPEED_OF_LIGHT)
    distance = norm(sub(here, take(satellite, 0)))
    for _ in range(3):
        there, sending = _earlier(satellite, (clock_m + distance) / SPEED_OF_LIGHT)
        distance = norm(sub(here, there))
    towards = scaled(1 / distance, sub(here, there))
    rate = dot(towards, sub(moving, sending)) / (1 - dot(towards, sending) / SPEED_OF_LIGHT)
    return distance, rate, towards


@kernel
def ionosphere_mapping(receiver: Vec, towards: Vec) -> float:
    """Slant over vertical delay in a low orbit: 2.037 / (sin E + sqrt(sin^2 E + 0.076)).

    It is Lear's (1987). Below the horizon it is held.
    """
    sine = max(-dot(towards, receiver) / norm(receiver), 0.0)
    return float(2.037 / (sine + (sine * sine + 0.076) ** 0.5))


@kernel
def yaw_steering_axes(satellite: Vec, sun: Vec) -> Mat:
    """Of a GNSS satellite in its nominal attitude: z to the Earth, and x on the Sun's side."""
    z = unit(scaled(-1.0, satellite))
    y = unit(cross(z, sub(sun, satellite)))
    return cross(y, z), y, z


@kernel
def wind_up_turns(receiver: Array, satellite: Vec, sun: Vec) -> float:
    """The angle between two antennas' effective dipoles (Wu et al. 1993), within half a turn.

    The receiver's holds the orbit frame, and faces the zenith.
    """
    k = unit(sub(take(receiver, 0), satellite))
    x, y, _ = yaw_steering_axes(satellite, sun)
    _, along, across = orbit_axes(take(receiver, 0), take(receiver, 3))
    sending = sub(sub(x, scaled(dot(k, x), k)), cross(k, y))
    receiving = add(sub(along, scaled(dot(k, along), k)), cross(k, across))
    return math.atan2(dot(k, cross(sending, receiving)), dot(sending, receiving)) / (2 * math.pi)
