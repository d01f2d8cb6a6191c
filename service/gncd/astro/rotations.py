"""Hamilton quaternions as (w, x, y, z) tuples. An attitude takes body components to inertial."""

import math

from gncd.arrays import Array
from gncd.astro.vectors import AXES, Mat, Vec, add, cross, dot, norm, orbit_axes, scaled
from gncd.jit.kernel import kernel

Quat = tuple[float, float, float, float]
IDENTITY: Quat = (1.0, 0.0, 0.0, 0.0)


@kernel
def take_quaternion(array: Array, start: int) -> Quat:
    return array[start], array[start + 1], array[start + 2], array[start + 3]


@kernel
def put_quaternion(array: Array, start: int, q: Quat) -> None:
    array[start], array[start + 1], array[start + 2], array[start + 3] = q


@kernel
def multiply(a: Quat, b: Quat) -> Quat:
    x, y, z = add(add(scaled(a[0], b[1:]), scaled(b[0], a[1:])), cross(a[1:], b[1:]))
    return a[0] * b[0] - dot(a[1:], b[1:]), x, y, z


@kernel
def conjugate(q: Quat) -> Quat:
    return q[0], -q[1], -q[2], -q[3]


@kernel
def normalised(q: Quat) -> Quat:
    """Of unit length, with the scalar part not negative: the short way round."""
    k = math.copysign(1 / math.sqrt(q[0] * q[0] + dot(q[1:], q[1:])), q[0])
    return k * q[0], k * q[1], k * q[2], k * q[3]


@kernel
def relative(q: Quat, to: Quat) -> Quat:
    """The attitude `q` as seen from the axes of `to`."""
    return normalised(multiply(conjugate(to), q))


@kernel
def outward(q: Quat, body: Vec) -> Vec:
    """A vector's components in the outer frame, from those in the body."""
    twice = scaled(2.0, cross(q[1:], body))
    return add(body, add(scaled(q[0], twice), cross(q[1:], twice)))


@kernel
def inward(q: Quat, outer: Vec) -> Vec:
    """A vector's components in the body, from those in the outer frame."""
    return outward(conjugate(q), outer)


@kernel
def from_rotation_vector(turn: Vec) -> Quat:
    angle = norm(turn)
    x, y, z = scaled(math.sin(angle / 2) / angle if angle else 0.5, turn)
    return math.cos(angle / 2), x, y, z


@kernel
def rotation_vector(q: Quat) -> Vec:
    sine = norm(q[1:])
    return scaled(2 * math.atan2(sine, q[0]) / sine if sine else 2.0, q[1:])


@kernel
def turned(q: Quat, turn_body: Vec) -> Quat:
    return normalised(multiply(q, from_rotation_vector(turn_body)))


@kernel
def angle_between(a: Vec, b: Vec) -> float:
    return math.atan2(norm(cross(a, b)), dot(a, b))


@kernel
def least_turn(start: Vec, end: Vec) -> Quat:
    """Between unit vectors (Elbeltagy, eqs. 54 and 55). Opposite ones get a fixed axis."""
    x, y, z = cross(start, end)
    w = 1 + dot(start, end)
    if w < 1e-14:
        x, y, z = cross(start, (0.0, 1.0, 0.0) if abs(start[1]) < 0.9 else (1.0, 0.0, 0.0))
        w = 0.0
    return normalised((w, x, y, z))


@kernel
def from_axes(axes: Mat) -> Quat:
    """The attitude of a body whose x, y and z axes are these (Shepperd's method)."""
    x, y, z = axes
    if z[2] < 0 and x[0] > y[1]:
        return normalised((y[2] - z[1], 1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2]))
    if z[2] < 0:
        return normalised((z[0] - x[2], x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1]))
    if x[0] < -y[1]:
        return normalised((x[1] - y[0], z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2]))
    return normalised((1 + x[0] + y[1] + z[2], y[2] - z[1], z[0] - x[2], x[1] - y[0]))


@kernel
def orbit_attitude(position: Vec, velocity: Vec) -> Quat:
    """x along track, y against the orbit normal, z to nadir (Elbeltagy, eq. 48)."""
    radial, along, normal = orbit_axes(position, velocity)
    return from_axes((along, scaled(-1.0, normal), scaled(-1.0, radial)))


@kernel
def sideways_of(vector: Vec) -> tuple[Vec, Vec]:
    """What a radian of each of two angles adds to a vector.

    They are the y and z axes of a body that yaws, and then pitches, to bring x onto the vector.
    """
    level = math.hypot(vector[0], vector[1])
    side = (-vector[1] / level, vector[0] / level, 0.0) if level else AXES[1]
    return scaled(norm(vector), side), cross(vector, side)


@kernel
def yaw_then_pitch(vector: Vec) -> Quat:
    """The turn of `sideways_of`, which brings x onto the vector."""
    level = math.hypot(vector[0], vector[1])
    yaw = from_rotation_vector((0.0, 0.0, math.atan2(vector[1], vector[0]) if level else 0.0))
    return turned(yaw, (0.0, math.atan2(-vector[2], level), 0.0))
