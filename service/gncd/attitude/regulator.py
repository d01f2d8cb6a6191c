"""From the estimate to the actuators, for one set of working wheels.

It filters the rate, observes the disturbance and predicts through the delay. A law then gives the
wheels' torques, and their friction is added.
"""

import math
import operator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.astro.rotations import Quat
from gncd.astro.vectors import Vec, scaled
from gncd.attitude import delay, oscillation
from gncd.attitude.law import BodyState, Craft, Demand, Law, along_axes
from gncd.attitude.observer import observe, rigid_rate
from gncd.attitude.safe_mode import SafeLaw
from gncd.attitude.tuning import Tuning
from gncd.attitude.wheel_drive import DriveState, WheelDrive
from gncd.jit.kernel import kernel
from gncd.model.quality import Quality
from gncd.solvers.status import Status


class Observed(NamedTuple):
    """The memories of observer.py."""

    disturbance: Numbers
    lags: Numbers


class WheelTorques(NamedTuple):
    motors: Array
    friction: Array
    net: Array  # the first less the second
    on_body: Vec = (0.0, 0.0, 0.0)


@kernel
def with_friction(craft: Craft, wanted: Array, friction: Array) -> tuple[Array, Array, Array, Vec]:
    """The fields of WheelTorques."""
    motors, net = np.empty(len(wanted)), np.empty(len(wanted))
    for k, most in enumerate(craft.max_torque):
        motors[k] = min(max(wanted[k] + friction[k], -most), most)
        net[k] = motors[k] - friction[k]
    return motors, friction, net, scaled(-1.0, along_axes(craft, net))


@dataclass(frozen=True)
class Regulator:
    craft: Craft
    tuning: Tuning
    law: Law
    safe_law: SafeLaw
    drive: WheelDrive
    watch: oscillation.OscillationDetector
    failed: tuple[str, ...]
    back_offs: int

    @cached_property
    def key(self) -> str:
        """Equal for regulators between which a law's memory can be carried."""
        return f"{list(self.failed) or ''}{self.back_offs or ''}"

    def body(
        self,
        last: Observed,
        elapsed_s: float,
        hub: tuple[Quat, Vec],
        wheels: DriveState,
        learns: bool,
    ) -> tuple[Observed, BodyState]:
        """As it will be when a command acts. With no time elapsed only the disturbance is kept."""
        craft, tuning, (attitude, rate), lags = self.craft, self.tuning, hub, last.lags
        body = BodyState(attitude, rate, wheels.momenta, tuple(last.disturbance.tolist()[:3]))
        if tuning.corner_rad_s < math.inf:
            body = body._replace(wheel_momentum=self.drive.smoothed_momenta(wheels))
            lags, rate = rigid_rate(craft, lags, elapsed_s, tuning.corner_rad_s, body)
            body = body._replace(rate=rate)
        memory = observe(craft, last.disturbance, elapsed_s, tuning.observer_rad_s * learns, body)
        body = BodyState(attitude, rate, wheels.momenta, tuple(memory.tolist()[:3]))
        if self.drive.delay_s:
            body = delay.predict(craft, body, wheels.sent, self.drive.delay_s)
        if self.failed:  # a wheel that runs down turns the body with it
            drag = self.drive.friction(wheels, body.wheel_momentum, 0 * wheels.momenta)
            x, y, z = ((drag * (craft.max_torque == 0)) @ craft.axes + body.disturbance).tolist()
            body = body._replace(disturbance=(x, y, z))
        return Observed(memory, lags), body

    def checked(self, demand: Demand) -> tuple[Array, Quality]:
        most = self.craft.max_torque
        if all(map(operator.le, map(abs, demand.wheel_torque.tolist()), most.tolist())):
            return demand.wheel_torque, demand.quality
        if not np.isfinite(demand.wheel_torque).all():
            detail = "the law gave a torque that is not finite, so torque is off"
            return np.zeros(len(most)), Quality(Status.FAILED, detail, solved=True)
        return np.clip(demand.wheel_torque, -most, most), replace(demand.quality, limited=True)

    def torques(self, wanted: Array, body: BodyState, wheels: DriveState) -> WheelTorques:
        friction = self.drive.friction(wheels, body.wheel_momentum, wanted)
        return WheelTorques(*with_friction(self.craft, wanted, friction))
