"""Reads and gates what a step tells of the vehicle, and says what is lacking."""

import math
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.pointing import INERTIAL_ATTITUDE, INERTIAL_DIRECTION
from gncd.astro.rotations import Quat, inward
from gncd.astro.sky import SUN, look_up, sky_between
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec
from gncd.attitude import monitor, observer
from gncd.attitude.safe_mode import Senses
from gncd.attitude.state import State
from gncd.attitude.wheel_drive import DriveState, WheelDrive
from gncd.errors import BadInput
from gncd.model.estimates import NavigationState
from gncd.model.pointing import Aim
from gncd.model.steps import AttitudeTrackingStep
from gncd.model.vectors import bounded, direction_of

ANY_ORBIT = np.array([7e6, 0, 0, 0, 7.5e3, 0])  # for goals that do not depend on it
_STRONGEST_FIELD_T = 1e-3  # beyond this the unit is wrong
_MOMENTA, _FIELD = "wheel_momentum_n_m_s", "magnetic_field_body_t"


class Sensed(NamedTuple):
    navigation: NavigationState
    elapsed_s: float  # since the last step; 0 on the first
    hub: tuple[Quat, Vec] | None  # the attitude and the rate, if they are trusted
    orbit: Array | None  # likewise, or if the goal needs none
    wheels: DriveState
    field_t: Vec | None  # None without magnetorquers
    outliers: tuple[str, ...]

    def lack(self, spans_three_axes: bool) -> str:
        """Why the goals cannot be followed; empty if they can."""
        if not spans_three_axes:
            return "the working wheels do not span three axes"
        if self.hub is None or self.orbit is None:
            return f"navigation has no trusted {'orbit' if self.hub else 'attitude'}"
        return ""

    def senses(self, lack: str) -> Senses:
        """For the safe modes: from the attitude if there is one, or else the coarse estimate."""
        navigation, hub = self.navigation, self.hub
        rate, sun_body = hub[1] if hub else None, None
        if hub and lack:
            sky = sky_between(navigation.epoch_ns, navigation.epoch_ns)
            sun_body = inward(hub[0], look_up(sky, sky.seconds(navigation.epoch_ns), SUN))
        elif not hub and (coarse := navigation.coarse_estimate()):
            rate, sun_body = coarse
        sun_body = direction_of(sun_body) if sun_body and any(sun_body) else None
        return Senses(lack, rate, sun_body, self.field_t is not None)


def sense(
    last: State, step: AttitudeTrackingStep, aim: Aim, drive: WheelDrive, has_torquers: bool
) -> Sensed:
    """The last momenta stand in for an outlier, but never twice running."""
    elapsed_s = 0.0 if last.epoch_ns is None else (step.epoch_ns - last.epoch_ns) / SECOND
    momenta, field_t, outliers = _wheel_momenta(step, len(drive.names)), None, list[str]()
    if len(last.observer) != observer.WHEELS + len(momenta):
        raise BadInput("", "the checkpoint was not made for these wheels")
    drive.check(last.wheels)
    if last.wheels and _MOMENTA not in last.outliers:
        failed = *step.failed_wheels, *last.wheels.found_failed
        jumps = monitor.tachometer_jumps(drive.craft, momenta, last.wheels.momenta, elapsed_s)
        if any(
            jumped and name not in failed
            for name, jumped in zip(drive.names, jumps.tolist(), strict=True)
        ):
            momenta, outliers = last.wheels.momenta, [_MOMENTA]
    if has_torquers and step.magnetic_field_body_t:
        field_t = bounded(step.magnetic_field_body_t, _FIELD, _STRONGEST_FIELD_T)
        if monitor.is_field_outlier(field_t):
            field_t, outliers = None, [*outliers, _FIELD]
    hub = step.navigation.trusted_attitude()
    orbit = orbit_of(step) if needs_orbit(aim) else ANY_ORBIT
    wheels = drive.observe(last.wheels, elapsed_s, momenta)
    return Sensed(step.navigation, elapsed_s, hub, orbit, wheels, field_t, tuple(outliers))


def needs_orbit(aim: Aim) -> bool:
    return aim.goal.kind not in (INERTIAL_ATTITUDE, INERTIAL_DIRECTION)


def orbit_of(step: AttitudeTrackingStep) -> Array | None:
    estimate = step.navigation.trusted_orbit()
    return estimate.state if estimate else None


def _wheel_momenta(step: AttitudeTrackingStep, count: int) -> Array:
    values = step.wheel_momentum_n_m_s
    if len(values) != count:
        raise BadInput(_MOMENTA, f"has {len(values)} entries for {count} wheels")
    if not math.hypot(*values) < 1e7:
        raise BadInput(_MOMENTA, f"is {list(values)}, which is not finite or far too large")
    return np.array(values)
