"""What a ground station measures of a vehicle, with light time, troposphere and refraction."""

import math
from enum import IntEnum

import erfa
import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RATE, GM_EARTH, SPEED_OF_LIGHT
from gncd.astro.sky import Sky, itrf_from_gcrf
from gncd.astro.troposphere import refraction, tropospheric_delay
from gncd.astro.vectors import (
    AXES,
    Mat,
    Vec,
    add,
    compose,
    cross,
    dot,
    norm,
    rotate,
    rotate_back,
    scaled,
    sub,
    take,
    unit,
)
from gncd.jit.kernel import kernel

# A site is a row: its place and its north, east and up in the ITRF, then its height.
_PLACE, _NORTH, _EAST, _UP, _HEIGHT = 0, 3, 6, 9, 12
_SHORTEST_COUNT_S = 0.02  # the mean rate over so long is the rate itself, to 0.02 mm/s


class Quantity(IntEnum):
    """In lower case, these are the fields of StationMeasurement."""

    RANGE_M = 0
    RANGE_RATE_M_S = 1
    AZIMUTH_RAD = 2
    ELEVATION_RAD = 3
    RIGHT_ASCENSION_RAD = 4
    DECLINATION_RAD = 5


RANGE, RATE, AZIMUTH, ELEVATION, RIGHT_ASCENSION, DECLINATION = map(int, Quantity)


def site_of(latitude: float, longitude: float, height_m: float) -> Array:
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    up = erfa.s2c(longitude, latitude)
    place = erfa.gd2gc(erfa.WGS84, longitude, latitude, height_m)
    return np.concatenate([place, np.cross(up, east), east, up, [height_m]])


@kernel
def site_in_gcrf(site: Array, sky: Sky, t: float) -> tuple[Vec, Mat]:
    """Its place, and the rotation from the GCRF to north, east and up."""
    earth = itrf_from_gcrf(sky, t)
    axes = take(site, _NORTH), take(site, _EAST), take(site, _UP)
    return rotate_back(earth, take(site, _PLACE)), compose(axes, earth)


@kernel
def _coasted(state: Array, h: float) -> Vec:
    """The position after a short time, by the f and g series to fourth order."""
    r, v = take(state, 0), take(state, 3)
    u, p = GM_EARTH / norm(r) ** 3, dot(r, v) / dot(r, r)
    q = dot(v, v) / dot(r, r) - u
    f = 1 - u * h**2 / 2 + u * p * h**3 / 2 + u * (u + 3 * q - 15 * p * p) * h**4 / 24
    return add(scaled(f, r), scaled(h - u * h**3 / 6 + u * p * h**4 / 4, v))


@kernel
def _downlink(place: Vec, state: Array, received_s: float) -> Vec:
    """From a place to where the vehicle was when it sent what arrives so long after its epoch."""
    line = sub(_coasted(state, received_s), place)
    for _ in range(3):
        line = sub(_coasted(state, received_s - norm(line) / SPEED_OF_LIGHT), place)
    return line


@kernel
def _two_way_range(site: Array, sky: Sky, t: float, state: Array, received_s: float) -> float:
    place, horizon = site_in_gcrf(site, sky, t + received_s)
    line = _downlink(place, state, received_s)
    vehicle, down = add(place, line), norm(line)
    up = down
    for _ in range(2):
        sent_s = t + received_s - (down + up) / SPEED_OF_LIGHT
        up = norm(sub(vehicle, site_in_gcrf(site, sky, sent_s)[0]))
    elevation = math.asin(min(dot(horizon[2], line) / down, 1.0))
    return (up + down) / 2 + tropospheric_delay(elevation, site[_HEIGHT])


@kernel
def _angle(axes: Mat, line: Vec, is_longitude: bool) -> tuple[float, Vec]:
    """A longitude or a latitude in these axes, and its gradient."""
    x, y, z = rotate(axes, line)
    level = math.hypot(x, y)
    if is_longitude:
        return math.atan2(y, x) % (2 * math.pi), rotate_back(
            axes, (-y / level**2, x / level**2, 0.0)
        )
    gradient = scaled(1 / dot(line, line), (-x * z / level, -y * z / level, level))
    return math.atan2(z, level), rotate_back(axes, gradient)


@kernel
def observe(
    site: Array, sky: Sky, t: float, state: Array, quantity: int, count_s: float, sent_at_t: bool
) -> tuple[float, Vec, Vec]:
    """A Quantity from the GCRF state at t, and its partials by position and by velocity.

    The signal comes back at t, or else leaves at t. A range rate is the change of the range over
    `count_s`, about t. The partials are those of the plain geometry.
    """
    place, horizon = site_in_gcrf(site, sky, t)
    line, none = sub(take(state, 0), place), (0.0, 0.0, 0.0)
    distance, towards = norm(line), unit(line)
    spin = scaled(EARTH_RATE, itrf_from_gcrf(sky, t)[2])
    closing = sub(take(state, 3), cross(spin, place))
    rate = dot(closing, towards)
    received_s = 2 * distance / (SPEED_OF_LIGHT - rate) if sent_at_t else 0.0
    if quantity == RANGE:
        return _two_way_range(site, sky, t, state, received_s), towards, none
    if quantity == RATE:
        half_s = max(count_s, _SHORTEST_COUNT_S) / 2
        change = _two_way_range(site, sky, t, state, received_s + half_s)
        change -= _two_way_range(site, sky, t, state, received_s - half_s)
        across = sub(closing, scaled(rate, towards))
        return change / (2 * half_s), scaled(1 / distance, across), towards
    place, horizon = site_in_gcrf(site, sky, t + received_s)
    axes = horizon if quantity <= ELEVATION else AXES
    is_longitude = quantity in (AZIMUTH, RIGHT_ASCENSION)
    angle, gradient = _angle(axes, _downlink(place, state, received_s), is_longitude)
    if quantity == ELEVATION:
        angle += refraction(angle, site[_HEIGHT])
    return angle, gradient, none


@kernel
def line_of_sight(
    site: Array, sky: Sky, t: float, longitude: float, latitude: float, local: bool
) -> tuple[Vec, Vec]:
    """The site's place and a unit vector, from azimuth and elevation if `local`, in the GCRF."""
    place, horizon = site_in_gcrf(site, sky, t)
    if local:
        latitude -= refraction(latitude, site[_HEIGHT])
    level = math.cos(latitude)
    direction = level * math.cos(longitude), level * math.sin(longitude), math.sin(latitude)
    return place, rotate_back(horizon if local else AXES, direction)
