"""What an attitude law is given, and what it gives back."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from gncd.arrays import Array, Numbers, Rows3
from gncd.astro.pointing import Goal, preview
from gncd.astro.rotations import Quat, turned
from gncd.astro.sky import Sky
from gncd.astro.vectors import Mat, Vec, add, cross, rotate, scaled, sub, take
from gncd.jit.kernel import kernel
from gncd.model.quality import Quality
from gncd.model.vehicle import Structure, Wheels, with_inverse


class Timing(NamedTuple):
    period_s: float
    command_span_s: float


class Craft(NamedTuple):
    """The body and its wheels, as kernels take them. A failed wheel has no torque."""

    inertia: Mat
    inverse_inertia: Mat
    axes: Rows3
    max_torque: Numbers
    max_momentum: Numbers

    @classmethod
    def of(cls, inertia: Array, wheels: Wheels, max_torque: Array) -> "Craft":
        return cls(*with_inverse(inertia), wheels.axes_body, max_torque, wheels.max_momentum_n_m_s)

    @property
    def least_acceleration(self) -> float:
        """With the torque shared by least squares, in the direction where a wheel fills first."""
        shares = np.linalg.pinv((self.axes * self.max_torque[:, None]).T) @ np.array(self.inertia)
        return float(1 / np.linalg.norm(shares, axis=1).max())


class Airframe(NamedTuple):
    """What a law is made for."""

    craft: Craft
    structure: Structure
    timing: Timing
    back_offs: int = 0


@kernel
def along_axes(craft: Craft, values: Array) -> Vec:
    """The sum of one value for each wheel, along its axis."""
    total = (0.0, 0.0, 0.0)
    for k in range(len(craft.axes)):
        total = add(total, scaled(values[k], take(craft.axes[k], 0)))
    return total


@kernel
def fly(
    craft: Craft, q: Quat, rate: Vec, momentum: Vec, torque: Vec, wheel_torque: Vec, h: float
) -> tuple[Quat, Vec]:
    """By the midpoint rule. `momentum` is the wheels', at the start."""
    net = sub(torque, wheel_torque)
    first = rotate(
        craft.inverse_inertia, sub(net, cross(rate, add(rotate(craft.inertia, rate), momentum)))
    )
    middle = add(rate, scaled(h / 2, first))
    total = add(rotate(craft.inertia, middle), add(momentum, scaled(h / 2, wheel_torque)))
    change = scaled(h, rotate(craft.inverse_inertia, sub(net, cross(middle, total))))
    return turned(q, scaled(h, add(rate, scaled(0.5, change)))), add(rate, change)


class BodyState(NamedTuple):
    """Of the rigid body, as estimated for when the command will act. Vectors are in body axes."""

    attitude: Quat
    rate: Vec
    wheel_momentum: Array
    disturbance: Vec


@dataclass(slots=True)
class Situation:
    body: BodyState
    elapsed_s: float | None  # since the law's last step towards this goal
    goal: Goal
    sky: Sky
    t: float
    orbit: Array
    delay_s: float = 0.0  # from `t` and `orbit` to `body`

    def wanted(self, ahead_s: Array) -> Array:
        return preview(
            self.goal,
            self.sky,
            self.t,
            self.orbit,
            ahead_s + self.delay_s if self.delay_s else ahead_s,
        )


@dataclass(slots=True)
class Demand:
    wheel_torque: Array
    quality: Quality
    wanted: Array  # the attitude and rate for now
    residual: float | None = None
    restarted: bool = False


class Law(Protocol):
    """Made for one set of working wheels. Its memory is a frozen dataclass."""

    horizon_s: float

    def start(self) -> Any: ...

    def step(self, memory: Any, situation: Situation) -> tuple[Any, Demand]: ...
