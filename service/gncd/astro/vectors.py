"""Three-vectors as tuples, which kernels keep in registers."""

import math

from gncd.arrays import Array
from gncd.jit.kernel import kernel

Vec = tuple[float, float, float]
Mat = tuple[Vec, Vec, Vec]  # rows
AXES: Mat = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@kernel
def take(array: Array, start: int) -> Vec:
    return array[start], array[start + 1], array[start + 2]


@kernel
def put(array: Array, start: int, v: Vec) -> None:
    array[start], array[start + 1], array[start + 2] = v


@kernel
def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(a: Vec) -> float:
    return math.sqrt(dot(a, a))


@kernel
def scaled(k: float, a: Vec) -> Vec:
    return k * a[0], k * a[1], k * a[2]


@kernel
def unit(a: Vec) -> Vec:
    return scaled(1.0 / norm(a), a)


@kernel
def add(a: Vec, b: Vec) -> Vec:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def sub(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def rotate(m: Mat, v: Vec) -> Vec:
    return dot(m[0], v), dot(m[1], v), dot(m[2], v)


@kernel
def rotate_back(m: Mat, v: Vec) -> Vec:
    """The transpose of `m` times `v`."""
    return add(add(scaled(v[0], m[0]), scaled(v[1], m[1])), scaled(v[2], m[2]))


@kernel
def compose(a: Mat, b: Mat) -> Mat:
    """The matrix product: `b` first, then `a`."""
    return rotate_back(b, a[0]), rotate_back(b, a[1]), rotate_back(b, a[2])


@kernel
def about_z(angle: float) -> Mat:
    """The rotation into axes that are turned by `angle` about z."""
    c, s = math.cos(angle), math.sin(angle)
    return (c, s, 0.0), (-s, c, 0.0), (0.0, 0.0, 1.0)


@kernel
def orbit_axes(position: Vec, velocity: Vec) -> Mat:
    """The radial, along-track and cross-track (orbit normal) unit vectors."""
    radial = unit(position)
    normal = unit(cross(position, velocity))
    return radial, cross(normal, radial), normal
