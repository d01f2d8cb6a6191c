"""AttitudeTracking in drag-free flight: the MPCs of roll with yaw, and of pitch."""

import operator
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat, inward, orbit_attitude, relative, rotation_vector
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec, cross, dot, norm, scaled, sub, take
from gncd.errors import BadInput, within
from gncd.jit.kernel import kernel
from gncd.model.commands import AttitudeCommand
from gncd.model.drag_free import (
    AT_LIMIT,
    MICRO,
    NO_ESTIMATE,
    ORBIT_RATE,
    DragFreeMpcSettings,
    quality_of,
    saturation,
    sensed_from,
)
from gncd.model.steps import AttitudeTrackingStep, check_step_epoch
from gncd.model.trend import SETTLED, Trend
from gncd.solvers.disturbance_mpc import Channels

# On the angle, its rate and the commanded acceleration. The paper prints none for attitude, and
# those of its eq. 29 give a limit cycle once the command is a period late.
_PAPER_WEIGHTS, _PAPER_COMMAND_WEIGHT = [1e-4, 1.0], 1.0
_LEVEL = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@dataclass(frozen=True)
class DragFreeTorqueSettings:
    mpc: DragFreeMpcSettings
    max_torque_n_m: Vec
    bandwidth_rad_s: float
    max_residual_rad_s2: float


@dataclass(frozen=True)
class State:
    epoch_ns: int | None = None
    trend: Trend = SETTLED


def _models(moments: Array, paper: bool) -> list[tuple[list[int], Array]]:
    """(roll, its rate, yaw, its rate) and (pitch, its rate).

    The paper's eqs. 17 to 19 hold the gravity gradient and the gyroscopic torque. The gradiometer
    measures those, so the observer design needs only the kinematics of eqs. 14 to 16.
    """
    n, (x, y, z) = ORBIT_RATE, moments if paper else (1.0, 1.0, 1.0)
    coupling = n * (x - y + z)
    roll_yaw = [
        [0, 1, 0, 0],
        [-4 * n * n * (y - z) / x, 0, 0, coupling / x],
        [0, 0, 0, 1],
        [0, -coupling / z, -n * n * (y - x) / z, 0],
    ]
    return [([0, 2], np.array(roll_yaw)), ([1], np.array([[0, 1], [-3 * n * n * (x - z) / y, 0]]))]


@kernel
def against_orbit_frame(orbit: Array, attitude: Quat, rate: Vec) -> tuple[Vec, Vec]:
    """Roll, pitch and yaw and their rates, in micro-units."""
    r, v = take(orbit, 0), take(orbit, 3)
    angles = rotation_vector(relative(attitude, orbit_attitude(r, v)))
    frame_rate = inward(attitude, scaled(1 / dot(r, r), cross(r, v)))
    return scaled(MICRO, angles), scaled(MICRO, sub(rate, frame_rate))


class DragFreeTorque:
    law = "drag_free"

    def __init__(self, own: DragFreeTorqueSettings, inertia: Array) -> None:
        moments = inertia.diagonal()
        self.span_ns, self.per_micro = nanoseconds(own.mpc.period_s), (moments / MICRO).tolist()
        self.paper = paper = bool(own.mpc.paper)
        weights = _PAPER_WEIGHTS if paper else [own.bandwidth_rad_s**4, own.bandwidth_rad_s**2]
        with within("drag_free"):
            most = np.divide(own.max_torque_n_m, self.per_micro)
            if most.min() <= 0:
                raise BadInput("max_torque_n_m", "must be positive on every axis")
            self.groups, self.at_limit = [], (AT_LIMIT * most).tolist()
            for axes, a in _models(moments, paper):
                limits = -most[axes], most[axes], 2 * most[axes], MICRO * own.max_residual_rad_s2
                channels = Channels(
                    *limits,
                    a,
                    np.eye(len(a))[:, 1::2],
                    np.tile(weights, len(axes)),
                    own.mpc.period_s,
                )
                self.groups.append(
                    own.mpc.paper_group(axes, channels, _PAPER_COMMAND_WEIGHT)
                    if paper
                    else own.mpc.observer_group(axes, channels)
                )

    def start(self) -> State:
        return State()

    def is_slow(self, state: State, step: AttitudeTrackingStep) -> bool:
        return False

    def outcome(self, command: AttitudeCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: AttitudeTrackingStep) -> tuple[State, AttitudeCommand]:
        """Until attitude and orbit are trusted, it cancels angular acceleration and no more."""
        epoch_ns, navigation = check_step_epoch(step.epoch_ns, state.epoch_ns), step.navigation
        attitude, orbit = navigation.trusted_attitude(), navigation.trusted_orbit()
        valid, goal, (angles, rates) = (epoch_ns, epoch_ns + self.span_ns), "steady", _LEVEL
        if attitude and orbit:
            goal, (angles, rates) = "orbit frame", against_orbit_frame(orbit.state, *attitude)
        angular = navigation.accelerations("angular_body_rad_s2")
        if angular is None:
            return State(epoch_ns), AttitudeCommand(NO_ESTIMATE, valid, (0.0, 0.0, 0.0), goal=goal)
        if self.paper and angular.motion:
            goal, (angles, rates) = "orbit frame", (scaled(MICRO, v) for v in angular.motion)
        sensed, command, (roll_yaw, pitch) = sensed_from(angular), np.zeros(3), self.groups
        motions = np.array([angles[0], rates[0], angles[2], rates[2], angles[1], rates[1]])
        moves = [
            roll_yaw.command(sensed, motions[:4], command),
            pitch.command(sensed, motions[4:], command),
        ]
        x, y, z = map(operator.mul, command.tolist(), self.per_micro)
        at_limit = any(map(operator.gt, map(abs, command.tolist()), self.at_limit))
        quality, trend = saturation(quality_of(moves), state.trend, epoch_ns, at_limit, "torque")
        return State(epoch_ns, trend), AttitudeCommand(
            quality,
            valid,
            (x, y, z),
            goal=goal,
            pointing_error_rad=norm(angles) / MICRO,
            rate_error_rad_s=norm(rates) / MICRO,
        )
