"""The true attitude, with the wheels and the magnetorquers."""

from typing import Any

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.magnetism import field_in_body
from gnc_sim.truth.random_streams import random_stream
from gnc_sim.truth.rigid_body import WHEELS, RigidBody, turn
from gncd.arrays import Array, IntArray
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.rotations import inward, orbit_attitude, turned
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND
from gncd.astro.vectors import Mat, Vec, cross
from gncd.codec.values import write_vector
from gncd.codec.vehicle import read_dipole, read_inertia, read_wheels
from gncd.errors import BadInput
from gncd.model.vehicle import with_inverse
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from gncd.v1.flight_loop_pb2 import SensorFrame

_RUN_DOWN_S = 300.0  # the time constant of a failed wheel's friction
_MAGNETOMETER_SIGMA_T = 1e-7


def true_inertia(scenario: Scenario) -> tuple[Mat, Mat]:
    """With its inverse."""
    root = np.sqrt(scenario.setup.plant.inertia_scale)
    return with_inverse(root[:, None] * read_inertia(scenario.vehicle) * root)


def first_motion(scenario: Scenario) -> Array:
    """The quaternion and the rate. The body starts turning with the orbit frame."""
    position, velocity = np.split(scenario.initial_state, 2)
    turn_rad = np.radians(scenario.setup.plant.initial_rotation_deg)
    attitude = turned(orbit_attitude(tuple(position), tuple(velocity)), tuple(turn_rad))
    return np.array(
        [*attitude, *inward(attitude, tuple(np.cross(position, velocity) / (position @ position)))]
    )


class TrueAttitude:
    """Actuators follow a command to the end of its span."""

    def __init__(self, scenario: Scenario) -> None:
        errors, state = scenario.setup.plant, scenario.initial_state
        self.wheels = read_wheels(scenario.vehicle)
        torques: Any = tuple(errors.steady_torque_n_m), tuple(errors.swinging_torque_n_m)
        swing_rate = 2 * mean_motion(elements_from_state(state)[0])
        self._body = RigidBody(
            *true_inertia(scenario),
            self.wheels.axes_body,
            self.wheels.max_momentum_n_m_s,
            torques[0],
            torques[1],
            swing_rate,
        )

        momenta = errors.initial_wheel_momentum_n_m_s or [0.0] * len(self.wheels.names)
        if (
            len(momenta) != len(self.wheels.names)
            or (np.abs(momenta) > self.wheels.max_momentum_n_m_s).any()
        ):
            raise BadInput(
                "plant.initial_wheel_momentum_n_m_s",
                "needs one value for each wheel, within its limit",
            )
        self.motion: Array = np.append(first_motion(scenario), momenta)

        self._start_ns = self._until_ns = scenario.epoch_ns
        self._torques: Array = np.zeros(len(momenta))
        self._most_dipole, self._dipole = read_dipole(scenario.vehicle), np.zeros(3)
        self._field_t: Vec = (0.0, 0.0, 0.0)
        self._magnetometer = random_stream(scenario.setup.seed, "magnetometer")
        self._failures = [
            (self.wheels.index(t.fault.name, "faults.name"), t)
            for t in faults_of(scenario, "wheel")
        ]

    def failed(self, epoch_ns: int) -> list[str]:
        return [self.wheels.names[k] for k, timed in self._failures if timed.lasts_at(epoch_ns)]

    def command(self, command: AttitudeCommand) -> None:
        most = self.wheels.max_torque_n_m
        self._torques = np.minimum(np.maximum(command.wheel_torque_n_m[:], -most), most)
        self._until_ns = command.quality.valid.end_tai_ns
        if (most_dipole := self._most_dipole) is not None:
            wanted = command.dipole_body_a_m2
            self._dipole = np.minimum(
                np.maximum((wanted.x, wanted.y, wanted.z), -most_dipole), most_dipole
            )

    def sense(self, frame: SensorFrame, orbit: Array) -> None:
        """The field that is found here also acts through the next step."""
        frame.wheel_momentum_n_m_s.extend(self.motion[WHEELS:].tolist())
        frame.failed_wheels.extend(self.failed(frame.epoch_tai_ns))
        if self._most_dipole is not None:
            sky = sky_between(frame.epoch_tai_ns, frame.epoch_tai_ns)
            self._field_t = field_in_body(
                sky,
                sky.seconds(frame.epoch_tai_ns),
                tuple(orbit[:3].tolist()),
                tuple(self.motion[:4].tolist()),
            )
            write_vector(
                frame.magnetic_field_body_t,
                self._magnetometer.normal(self._field_t, _MAGNETOMETER_SIGMA_T).tolist(),
            )

    def changes(self, after_ns: int, before_ns: int) -> list[int]:
        return [self._until_ns] if after_ns < self._until_ns < before_ns else []

    def fly(self, edges_ns: IntArray, orbit: Array, torques_body: Array) -> Array:
        """The motion at each edge, of which the first is now."""
        commanded = edges_ns[:-1, None] < self._until_ns
        wheel_torques = commanded * self._torques
        if self._most_dipole is not None:
            x, y, z = self._dipole.tolist()
            torques_body = torques_body + commanded * np.array(cross((x, y, z), self._field_t))
        for k, timed in self._failures:
            if timed.lasts_at(edges_ns[0]):
                wheel_torques[:, k] = -self.motion[WHEELS + k] / _RUN_DOWN_S
        times = (edges_ns - self._start_ns) / SECOND
        motions = turn(self._body, times, self.motion, orbit, torques_body, wheel_torques)
        self.motion = motions[-1]
        return motions
