"""AttitudeTracking in drag-free flight: the MPCs of roll with yaw, and of pitch."""

import math
import operator
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat, inward, orbit_attitude, relative, rotation_vector
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec, cross, dot, scaled, sub, take
from gncd.codec.estimates import read_attitude, read_orbit_state, read_sensed
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve
from gncd.codec.values import read_step_epoch, read_vector, write_vector
from gncd.codec.vehicle import read_inertia
from gncd.errors import BadInput, within
from gncd.jit.kernel import kernel
from gncd.model.drag_free import MICRO, NO_ESTIMATE, PAPER_RATE_WEIGHT, AxisGroup, quality_of
from gncd.solvers.disturbance_mpc import Channels
from gncd.v1 import attitude_tracking_pb2 as pb

_ORBIT_RATE = 1.17e-3  # the paper's; it sets only the coupling of roll and yaw
_LEVEL = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@dataclass(frozen=True)
class State:
    epoch_ns: int | None = None


def _models(moments: Array, paper: bool) -> list[tuple[list[int], Array]]:
    """(roll, its rate, yaw, its rate) and (pitch, its rate).

    The paper's eqs. 17 to 19 hold the gravity gradient and the gyroscopic torque. The gradiometer
    measures those, so the observer design needs only the kinematics of eqs. 14 to 16.
    """
    n, (x, y, z) = _ORBIT_RATE, moments if paper else (1.0, 1.0, 1.0)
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

    def __init__(self, settings: pb.AttitudeTrackingSettings) -> None:
        settings = resolve(settings)
        own, moments = settings.drag_free, read_inertia(settings.vehicle).diagonal()
        self._span_ns, self._per_micro = nanoseconds(own.mpc.period_s), (moments / MICRO).tolist()
        paper = own.mpc.HasField("paper")
        weights = (
            [1.0, PAPER_RATE_WEIGHT] if paper else [own.bandwidth_rad_s**4, own.bandwidth_rad_s**2]
        )
        with within("drag_free"):
            most = np.divide(read_vector(own, "max_torque_n_m", 1e6), self._per_micro)
            if most.min() <= 0:
                raise BadInput("max_torque_n_m", "must be positive on every axis")
            self.groups = []
            for axes, a in _models(moments, paper):
                limits = -most[axes], most[axes], 2 * most[axes], MICRO * own.max_residual_rad_s2
                channels = Channels(
                    *limits,
                    a,
                    np.eye(len(a))[:, 1::2],
                    np.tile(weights, len(axes)),
                    own.mpc.period_s,
                )
                self.groups.append(AxisGroup(axes, channels, moments[axes], own.mpc))

    def start(self) -> State:
        return State()

    def is_slow(self, state: State, step: pb.AttitudeTrackingStep) -> bool:
        return False

    def outcome(self, result: pb.AttitudeCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.AttitudeTrackingStep) -> tuple[State, pb.AttitudeCommand]:
        """Until attitude and orbit are trusted, it cancels angular acceleration and no more."""
        navigation = step.navigation
        with within("navigation"):
            epoch_ns = read_step_epoch(navigation, state.epoch_ns)
            attitude, orbit = read_attitude(navigation), read_orbit_state(navigation)
        result, quality, command = pb.AttitudeCommand(), NO_ESTIMATE, np.zeros(3)
        result.goal, angles, rates = "steady", *_LEVEL
        if attitude and orbit is not None:
            result.goal, angles, rates = "orbit frame", *against_orbit_frame(orbit, *attitude)
        if navigation.HasField("disturbance"):
            sensed = read_sensed(navigation.disturbance, "angular_body_rad_s2")
            result.pointing_error_rad = math.hypot(*angles) / MICRO
            result.rate_error_rad_s = math.hypot(*rates) / MICRO
            motions = np.array([angles[0], rates[0], angles[2], rates[2], angles[1], rates[1]])
            roll_yaw, pitch = self.groups
            quality = quality_of(
                [
                    roll_yaw.command(sensed, motions[:4], command),
                    pitch.command(sensed, motions[4:], command),
                ]
            )
        write_vector(result.torque_body_n_m, map(operator.mul, command.tolist(), self._per_micro))
        write_quality(result.quality, quality, epoch_ns, epoch_ns + self._span_ns)
        return State(epoch_ns), result
