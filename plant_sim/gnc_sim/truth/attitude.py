"""The true attitude, with the wheels and the magnetorquers."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.error_model import ErrorModel
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.magnetism import Magnetometer, field_gcrf, igrf_series
from gnc_sim.truth.random_streams import random_stream
from gnc_sim.truth.rotation import WHEELS, Body, Loads, Rotors, turn
from gnc_sim.truth.structure import true_structure
from gncd.arrays import Array, IntArray
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.rotations import inward, orbit_attitude, sideways_of, take_quaternion, turned
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import Vec, take
from gncd.codec.values import vector_values, write_vector
from gncd.codec.vehicle import read_dipole, read_wheels
from gncd.errors import BadInput
from gncd.model.vehicle import Structure, with_inverse
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from gncd.v1.flight_loop_pb2 import SensorFrame

_RUN_DOWN_S = 300.0  # the time constant of a failed wheel's friction
_LONGEST_STEP_S = 0.25
_STEP_ANGLE = 0.3  # of the fastest mode; the integrator then damps it by a ratio of 2e-5


class _Order(NamedTuple):
    start_ns: int
    end_ns: int
    torques: Array
    dipole: Array


def first_motion(scenario: Scenario) -> Array:
    """The quaternion and the rate. Both start from those of the orbit frame."""
    plant, (position, velocity) = scenario.setup.plant, np.split(scenario.initial_state, 2)
    turn_rad = np.radians(plant.initial_rotation_deg)
    attitude = turned(orbit_attitude(tuple(position), tuple(velocity)), tuple(turn_rad))
    rate = inward(attitude, tuple(np.cross(position, velocity) / (position @ position)))
    return np.append(attitude, rate + np.radians(plant.initial_rate_deg_s))


def _body(scenario: Scenario, structure: Structure) -> Body:
    plant, modes = scenario.setup.plant, structure.modes
    couplings = structure.couplings
    rad_s = np.array([mode.rad_s for mode in modes])
    torques: Any = tuple(plant.steady_torque_n_m), tuple(plant.swinging_torque_n_m)
    fastest_rad_s = structure.free_modes()[0].max(initial=_STEP_ANGLE / _LONGEST_STEP_S)
    return Body(
        with_inverse(structure.inertia)[0],
        with_inverse(structure.hub_inertia)[1],
        couplings,
        rad_s,
        np.array([mode.damping_ratio for mode in modes]),
        _STEP_ANGLE / fastest_rad_s,
        torques[0],
        torques[1],
        2 * mean_motion(elements_from_state(scenario.initial_state)[0]),
    )


def _tilted(axes: Array, angle_rad: float, rng: np.random.Generator) -> Array:
    towards = rng.uniform(0, 2 * np.pi, len(axes))
    sides = [
        np.array([np.cos(a), np.sin(a)]) @ sideways_of(tuple(axis))
        for a, axis in zip(towards, axes, strict=True)
    ]
    tilted: Array = np.cos(angle_rad) * axes + np.sin(angle_rad) * np.reshape(sides, (-1, 3))
    return tilted


class TrueAttitude:
    """Actuators follow a command to the end of its span, all of it later by the delay."""

    def __init__(self, scenario: Scenario) -> None:
        self._errors = errors = scenario.setup.plant
        self.wheels, structure = read_wheels(scenario.vehicle), true_structure(scenario)
        self._noise = random_stream(scenario.setup.seed, "wheels")
        self.body = _body(scenario, structure)
        self.rotors = Rotors(
            _tilted(self.wheels.axes_body, np.radians(errors.wheel_misalignment_deg), self._noise),
            self.wheels.max_momentum_n_m_s,
            errors.wheel_coulomb_friction_n_m,
            errors.wheel_viscous_friction_n_m,
        )
        idealised = errors.attitude_dynamics == "error_model"
        self._error_model = ErrorModel(scenario, self.body, self.rotors) if idealised else None
        count = len(self.wheels.names)
        momenta = errors.initial_wheel_momentum_n_m_s or [0.0] * count
        if len(momenta) != count or (np.abs(momenta) > self.wheels.max_momentum_n_m_s).any():
            cause = "needs one value for each wheel, within its limit"
            raise BadInput("plant.initial_wheel_momentum_n_m_s", cause)
        at_rest = np.zeros(2 * len(structure.modes))
        self.state: Array = np.concatenate([first_motion(scenario), momenta, at_rest])
        self._size = WHEELS + count

        self._start_ns, self._delay_ns = scenario.epoch_ns, nanoseconds(structure.command_delay_s)
        self._orders, self._most_dipole = deque[_Order](), read_dipole(scenario.vehicle)
        self._igrf, self._magnetometer = igrf_series(scenario.epoch_ns), Magnetometer(scenario)
        self._field_t: Vec = (0.0, 0.0, 0.0)
        self._failures = [
            (self.wheels.index(timed.fault.name, "faults.name"), timed)
            for timed in faults_of(scenario, "wheel")
        ]

    @property
    def motion(self) -> Array:
        return self.state[: self._size]

    def command(self, epoch_ns: int, command: AttitudeCommand) -> None:
        most = self.wheels.max_torque_n_m
        torques, dipole = (
            np.minimum(np.maximum(command.wheel_torque_n_m[:], -most), most),
            np.zeros(3),
        )
        if (most_dipole := self._most_dipole) is not None:
            wanted = vector_values(command.dipole_body_a_m2)
            dipole = np.minimum(np.maximum(wanted, -most_dipole), most_dipole)
        end_ns = command.quality.valid.end_tai_ns + self._delay_ns
        self._orders.append(_Order(epoch_ns + self._delay_ns, end_ns, torques, dipole))
        while len(self._orders) > 1 and self._orders[1].start_ns <= epoch_ns:
            self._orders.popleft()

    def sense(self, frame: SensorFrame, orbit: Array) -> None:
        """The field that is found here also acts through the next step, fixed in space."""
        epoch_ns, momenta = frame.epoch_tai_ns, self.motion[WHEELS:]
        if sigma := self._errors.tachometer_sigma_n_m_s:
            momenta = self._noise.normal(momenta, sigma)
        frame.wheel_momentum_n_m_s.extend(momenta.tolist())
        frame.failed_wheels.extend(
            self.wheels.names[k] for k, timed in self._failures if timed.announced_at(epoch_ns)
        )
        if self._most_dipole is not None:
            sky = sky_between(epoch_ns, epoch_ns)
            self._field_t = field_gcrf(self._igrf, sky, sky.seconds(epoch_ns), take(orbit, 0))
            reading = self._magnetometer.read(inward(take_quaternion(self.state, 0), self._field_t))
            write_vector(frame.magnetic_field_body_t, reading.tolist())

    def changes(self, after_ns: int, before_ns: int) -> list[int]:
        return [ns for order in self._orders for ns in order[:2] if after_ns < ns < before_ns]

    def fly(self, edges_ns: IntArray, orbit: Array, torques_body: Array) -> Array:
        """The motion at each edge, of which the first is now."""
        rows = len(edges_ns) - 1
        motors, dipoles = np.zeros((rows, len(self.wheels.names))), np.zeros((rows, 3))
        for start_ns, end_ns, torques, dipole in self._orders:
            first, last = edges_ns.searchsorted((start_ns, max(start_ns, end_ns)))
            motors[first:], dipoles[first:] = 0.0, 0.0
            motors[first:last], dipoles[first:last] = torques, dipole
        for k, timed in self._failures:
            if timed.lasts_at(edges_ns[0]):
                motors[:, k] = -self.state[WHEELS + k] / _RUN_DOWN_S
        if self._error_model:
            states = self._error_model.turn(edges_ns, motors, self.state, orbit)
        else:
            loads = Loads(torques_body, motors, dipoles, self._field_t)
            times = (edges_ns - self._start_ns) / SECOND
            states = turn(self.body, self.rotors, loads, times, self.state, orbit)
        self.state = states[-1]
        return states[:, : self._size]
