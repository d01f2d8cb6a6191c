"""Attitude from the gradiometer and the star tracker.

The angular acceleration is integrated, and each star sample corrects angle, rate and bias. The
gains start as those of a least-squares parabola through all samples so far, and fall until they
reach those of a third-order Butterworth filter.
"""

from gncd.arrays import Array
from gncd.astro.rotations import (
    Quat,
    put_quaternion,
    relative,
    rotation_vector,
    take_quaternion,
    turned,
)
from gncd.astro.vectors import Vec, add, put, scaled, sub, take
from gncd.jit.kernel import kernel

SIZE = 10
RATE, BIAS = 4, 7


@kernel
def coast(x: Array, acceleration: Vec, h: float) -> Array:
    x = x.copy()
    change = scaled(h, sub(acceleration, take(x, BIAS)))
    put_quaternion(
        x, 0, turned(take_quaternion(x, 0), scaled(h, add(take(x, RATE), scaled(0.5, change))))
    )
    put(x, RATE, add(take(x, RATE), change))
    return x


@kernel
def take_star(
    x: Array, star: Quat, age: float, count: int, h: float, bandwidth: float, gate: float
) -> bool:
    """In place. `count` samples came before, the last `h` ago. False if it is an outlier."""
    then = turned(take_quaternion(x, 0), scaled(-age, take(x, RATE)))
    error = rotation_vector(relative(star, then))
    if max(abs(error[0]), abs(error[1]), abs(error[2])) > gate:
        return False
    n, frequency = float(count), min(bandwidth * h, 0.3)
    scale = (n + 1) * (n + 2) * (n + 3)
    angle = max(3 * (3 * n * n + 3 * n + 2) / scale, 2 * frequency)
    rate, bias = (
        max(18 * (2 * n + 1) / scale, 2 * frequency**2) / h,
        max(60 / scale, frequency**3) / h**2,
    )
    put_quaternion(x, 0, turned(take_quaternion(x, 0), scaled(angle, error)))
    put(x, RATE, add(take(x, RATE), scaled(rate, error)))
    put(x, BIAS, sub(take(x, BIAS), scaled(bias, error)))
    return True
