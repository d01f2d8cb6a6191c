"""The attitude and rate that a pointing goal asks for, now and over the next minutes.

Lines of sight are geometric: light time, aberration and refraction are left out.
"""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RATE, GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.rotations import (
    IDENTITY,
    Quat,
    angle_between,
    from_rotation_vector,
    inward,
    least_turn,
    multiply,
    orbit_attitude,
    outward,
    put_quaternion,
    relative,
    rotation_vector,
    take_quaternion,
)
from gncd.astro.sky import Sky, itrf_from_gcrf
from gncd.astro.vectors import Vec, add, cross, dot, norm, put, rotate_back, scaled, sub, take, unit
from gncd.jit.kernel import kernel

GROUND_TARGET, ORBIT_DIRECTION, INERTIAL_DIRECTION, INERTIAL_ATTITUDE, ORBIT_ATTITUDE = range(5)
NADIR: Vec = (0.0, 0.0, 1.0)
WANTED_RATE = 4  # in a row of `preview`, after the attitude

_HALF_DIFFERENCE_S = 0.02


class Goal(NamedTuple):
    """`vector` is a place in the ITRF, or a unit vector in the orbit frame or the GCRF.

    `attitude` is against the GCRF or, for ORBIT_ATTITUDE, against the orbit frame.
    """

    kind: int
    boresight: Vec
    vector: Vec = NADIR
    attitude: Quat = IDENTITY


@kernel
def _coasted(state: Array, pole: Vec, t: float) -> tuple[Vec, Vec]:
    """A Taylor series with J2: good to a centimetre over 20 s in a low orbit."""
    r, v = take(state, 0), take(state, 3)
    r2, z = dot(r, r), dot(r, pole)
    pull = GM_EARTH / (r2 * math.sqrt(r2))
    oblate = 1.5 * J2 * GRAVITY_RADIUS**2 * pull / r2
    a = add(scaled(oblate * (5 * z * z / r2 - 1) - pull, r), scaled(-2 * oblate * z, pole))
    jerk = scaled(-pull, sub(v, scaled(3 * dot(r, v) / r2, r)))
    series = (v, a, jerk)
    snap = -pull * t * t / 12
    position = rotate_back(series, (t, t * t / 2 * (1 + snap), t**3 / 6))
    return add(r, position), rotate_back(series, (1.0, t * (1 + 2 * snap), t * t / 2))


@kernel
def _wanted(goal: Goal, state: Array, pole: Vec, target: Vec, t: float) -> Quat:
    if goal.kind == INERTIAL_ATTITUDE:
        return goal.attitude
    if goal.kind == INERTIAL_DIRECTION:
        return least_turn(goal.boresight, goal.vector)
    r, v = _coasted(state, pole, t)
    frame = orbit_attitude(r, v)
    if goal.kind == ORBIT_ATTITUDE:
        return multiply(frame, goal.attitude)
    if goal.kind == ORBIT_DIRECTION:
        return multiply(frame, least_turn(goal.boresight, goal.vector))
    place = outward(from_rotation_vector(scaled(EARTH_RATE * t, pole)), target)
    sight = inward(frame, unit(sub(place, r)))
    if goal.boresight[2] > 0.5:
        return multiply(frame, least_turn(goal.boresight, sight))
    # The least turn is singular where the target is opposite the boresight, so go by way of nadir.
    return multiply(multiply(frame, least_turn(NADIR, sight)), least_turn(goal.boresight, NADIR))


@kernel
def preview(goal: Goal, sky: Sky, t: float, state: Array, ahead_s: Array) -> Array:
    """Rows of the wanted attitude and its rate in its own axes.

    The rate is the derivative of the attitude. Elbeltagy's eq. 44 lacks the spin about the
    boresight that eq. 54 implies.
    """
    earth = itrf_from_gcrf(sky, t)
    pole, target = earth[2], rotate_back(earth, goal.vector)
    rows = np.empty((len(ahead_s), 7))
    for k, offset in enumerate(ahead_s):
        before = _wanted(goal, state, pole, target, offset - _HALF_DIFFERENCE_S)
        after = _wanted(goal, state, pole, target, offset + _HALF_DIFFERENCE_S)
        put_quaternion(rows[k], 0, _wanted(goal, state, pole, target, offset))
        put(
            rows[k],
            WANTED_RATE,
            scaled(0.5 / _HALF_DIFFERENCE_S, rotation_vector(relative(after, before))),
        )
    return rows


@kernel
def tracking_errors(goal: Goal, wanted: Array, attitude: Quat, rate: Vec) -> tuple[float, float]:
    """The angle of the boresight from its place, and the size of the rate error."""
    error = relative(attitude, take_quaternion(wanted, 0))
    angle = angle_between(goal.boresight, outward(error, goal.boresight))
    if goal.kind == INERTIAL_ATTITUDE:
        angle = norm(rotation_vector(error))
    return angle, norm(sub(rate, inward(error, take(wanted, WANTED_RATE))))


@kernel
def view_of(place_itrf: Vec, up_itrf: Vec, sky: Sky, t: float, state: Array) -> Vec:
    """A target's range, the vehicle's elevation there, and the rate of the line of sight."""
    earth = itrf_from_gcrf(sky, t)
    place = rotate_back(earth, place_itrf)
    sight = sub(take(state, 0), place)
    closing = sub(take(state, 3), cross(scaled(EARTH_RATE, earth[2]), place))
    elevation = math.pi / 2 - angle_between(sight, rotate_back(earth, up_itrf))
    return norm(sight), elevation, norm(cross(sight, closing)) / dot(sight, sight)
