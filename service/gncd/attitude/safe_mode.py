"""The safe modes: which one is called for, and their law.

They need no attitude. The rate comes from the gyro or else from the magnetic field, and the Sun's
direction from a Sun sensor.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import least_turn, rotation_vector
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec
from gncd.attitude.law import BodyState, Craft, Timing
from gncd.attitude.tuning import Tuning
from gncd.model.commands import AttitudeMode

_FULL, _ROOMY = 0.94, 0.7  # of a wheel's momentum
_PATIENCE_NS = 60 * SECOND  # for navigation to come back, before the turn to the Sun
_AT_REST_RAD_S, _TUMBLING_RAD_S = math.radians(0.5), math.radians(2)
_TURN_RAD_S = math.radians(0.4)  # slow enough for a star tracker
_ROLL_RAD_S = math.radians(0.1)  # about the Sun line, which sweeps the tracker over the sky
_ANGLE_LAGS = 6.0  # the time constant of the angle, over that of the rate


class Senses(NamedTuple):
    """What there is to go by."""

    lack: str  # why the goals cannot be followed; empty if they can
    rate: Vec | None
    sun_body: Vec | None
    has_field: bool  # and magnetorquers


@dataclass(frozen=True)
class Mode:
    kind: AttitudeMode = AttitudeMode.POINTING
    reason: str = ""
    since_ns: int = 0  # when the goals were left


POINTING = Mode()


class SafeLaw:
    """Rate feedback, J w' = J (wanted - w) / T. With no rate wanted, energy can only fall."""

    def __init__(self, craft: Craft, tuning: Tuning, timing: Timing, sun_axis: Vec) -> None:
        self._craft, self._sun_axis, self._span_s = craft, sun_axis, timing.command_span_s
        self._lag_s = max(tuning.time_scale_s, 2 * timing.period_s)
        self._inertia, self._working = np.array(craft.inertia), craft.max_torque > 0
        self._shares = np.linalg.pinv((craft.axes * self._working[:, None]).T)
        self._fills = self._shares / craft.max_momentum[:, None]
        self._worst_fill = np.linalg.norm(self._fills, axis=1).max()

    def fills(self, rate: Vec, wheels: Array) -> tuple[float, float]:
        """Of the fullest wheel, were the body at rest: at this attitude, and at the worst."""
        momentum = self._momentum(rate, wheels)
        worst = self._worst_fill * np.linalg.norm(momentum)
        return float(np.abs(self._fills @ momentum).max()), float(worst)

    def torque(self, body: BodyState, sun_body: Vec | None) -> Array:
        """For each wheel. It turns to the Sun if it is given one."""
        craft, wheels = self._craft, body.wheel_momentum
        momentum = self._momentum(body.rate, wheels)
        if np.abs(self._fills @ momentum).max() > _FULL:
            wanted = self._towards_room(momentum)
        else:
            wanted = self._towards_sun(sun_body) if sun_body else np.zeros(3)
        on_body = self._inertia @ (wanted - body.rate) / self._lag_s + np.cross(body.rate, momentum)
        torques = -self._shares @ on_body
        room = _FULL * craft.max_momentum
        lowest, highest = np.minimum(-room - wheels, 0), np.maximum(room - wheels, 0)
        torques = np.clip(torques, lowest / self._span_s, highest / self._span_s)
        used = np.abs(torques[self._working] / craft.max_torque[self._working]).max()
        scaled_down: Array = torques * self._working / max(used * (1 + 1e-12), 1.0)
        return scaled_down

    def _momentum(self, rate: Vec, wheels: Array) -> Array:
        momentum: Array = self._inertia @ rate + wheels @ self._craft.axes
        return momentum

    def _towards_sun(self, sun_body: Vec) -> Array:
        turn = np.array(rotation_vector(least_turn(self._sun_axis, sun_body)))
        seconds = max(_ANGLE_LAGS * self._lag_s, float(np.linalg.norm(turn)) / _TURN_RAD_S)
        rate: Array = turn / seconds + _ROLL_RAD_S * np.array(sun_body)
        return rate

    def _towards_room(self, momentum: Array) -> Array:
        """The turn that brings the momentum to where every wheel can take a full share of it."""
        craft = self._craft
        signs = np.where(craft.axes @ momentum < 0, -1.0, 1.0) * self._working
        corner = (signs * craft.max_momentum) @ craft.axes
        turn = np.cross(corner, momentum) / np.linalg.norm(corner) / np.linalg.norm(momentum)
        rate: Array = turn * min(1 / (_ANGLE_LAGS * self._lag_s), 2 * _TUMBLING_RAD_S)
        return rate


def choose_mode(
    last: Mode, epoch_ns: int, senses: Senses, law: SafeLaw | None, wheels: Array
) -> Mode:
    """`law` is None if the working wheels do not span three axes."""
    lack, rate, sun_body, has_field = senses
    since_ns = epoch_ns if last.kind is AttitudeMode.POINTING else last.since_ns
    if law is None or rate is None:
        lack += ", and there is no gyro" * (rate is None)
        if has_field:
            return Mode(AttitudeMode.DETUMBLING, f"{lack}; only the magnetorquers act", since_ns)
        return Mode(
            AttitudeMode.IDLE, f"{lack}; with no magnetorquers or no field, torque is off", since_ns
        )

    fill, worst_fill = law.fills(rate, wheels)
    if last.kind is AttitudeMode.DETUMBLING:
        too_much = worst_fill > _ROOMY
    else:
        too_much = worst_fill > _FULL if lack else fill > 1
    if too_much and has_field:
        why = "the wheels cannot hold the momentum"
        return Mode(AttitudeMode.DETUMBLING, f"{lack}, and {why}" if lack else why, since_ns)
    if not lack:
        return POINTING
    slow = _TUMBLING_RAD_S if last.kind is AttitudeMode.SUN_POINTING else _AT_REST_RAD_S
    if fill > _FULL:
        lack += "; the wheels cannot hold the momentum, and there are no magnetorquers or no field"
    elif sun_body is None:
        lack += "; no Sun sensor has seen the Sun, so it cannot be pointed at"
    elif math.hypot(*rate) < slow and epoch_ns - since_ns >= _PATIENCE_NS:
        return Mode(AttitudeMode.SUN_POINTING, lack, since_ns)
    return Mode(AttitudeMode.RATE_DAMPING, lack, since_ns)
