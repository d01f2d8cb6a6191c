"""The whole vehicle: commands in, sensor frames out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.attitude import TrueAttitude
from gnc_sim.truth.attitude_sensors import CoarseSunSensor, DirectionSensor, Gyro, StarTracker
from gnc_sim.truth.burns import BurnBook
from gnc_sim.truth.gnss import GnssReceiver
from gnc_sim.truth.orbit import TrueOrbit
from gnc_sim.truth.propulsion import Propulsion
from gnc_sim.truth.ranging import RangingReceiver
from gnc_sim.truth.stations import StationNetwork
from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.frames import RTN_FROM_LVLH, rtn_from_inertial
from gncd.astro.propagation import propagate
from gncd.astro.rotations import orbit_attitude, outward, put_quaternion
from gncd.astro.time import SECOND
from gncd.astro.vectors import AXES, cross, dot, norm, take
from gncd.astro.windows import eclipses_along
from gncd.codec.limits import read_no_burn
from gncd.errors import within
from gncd.jit.kernel import kernel
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame


@dataclass(frozen=True)
class Truth:
    """The vehicle at one epoch, for scoring."""

    epoch_ns: int
    state: Array
    mass_kg: float
    delta_v_m_s: float
    thrust_rtn_n: Array  # the mean over the last step
    violations: int
    forbidden_burn_s: float  # so far, in no-burn windows
    motion: Array  # quaternion, rate and wheel momenta
    satellites_in_view: int = 0
    track: tuple[tuple[IntArray, Array], ...] = ()  # epochs and states through the last step
    burns: int = 0  # so far
    accelerations: Array | None = None  # in drag-free flight; see drag_free/dynamics.py
    reentered: bool = False


class Plant:
    acts_late = False

    def __init__(self, scenario: Scenario) -> None:
        self._orbit = TrueOrbit(scenario)
        self._propulsion = Propulsion(scenario)
        self.burns, setup = BurnBook(self._propulsion.thrusters), scenario.setup
        self._orbit_sensors = _orbit_sensors(scenario)
        self._attitude = (
            TrueAttitude(scenario) if scenario.vehicle.HasField("inertia_kg_m2") else None
        )
        self._star_tracker = StarTracker(scenario)
        self._attitude_sensors: list[StarTracker | Gyro | DirectionSensor | CoarseSunSensor] = [
            DirectionSensor(scenario, name, model)
            for name in ("sun_sensor", "earth_sensor")
            if (model := getattr(setup, name))
        ]
        self._attitude_sensors += [self._star_tracker] if scenario.senses_attitude else []
        self._attitude_sensors += [Gyro(scenario)] if self._attitude else []
        if setup.coarse_sun_sensor:
            self._attitude_sensors.append(CoarseSunSensor(scenario, setup.coarse_sun_sensor))
        self._thrust_rtn_n: Array = np.zeros(3)
        with within("thrust_planning"):
            self._no_burn = read_no_burn(scenario.settings.thrust_planning.no_burn)
        self._assumes_pointing, self._forbidden_burn_s = scenario.assumes_pointing, 0.0
        self._track: list[tuple[IntArray, Array]] = []

    @property
    def reentered(self) -> bool:
        return self._orbit.reentered

    def truth(self) -> Truth:
        orbit, propulsion = self._orbit, self._propulsion
        return Truth(
            orbit.epoch_ns,
            orbit.state,
            propulsion.mass_kg,
            propulsion.delta_v_m_s,
            self._thrust_rtn_n,
            propulsion.violations,
            self._forbidden_burn_s,
            self._motion(),
            getattr(self._orbit_sensors[0], "in_view", 0),
            tuple(self._track),
            propulsion.burns,
            reentered=orbit.reentered,
        )

    def first_frame(self) -> SensorFrame:
        now_ns = self._orbit.epoch_ns
        frame, now = SensorFrame(epoch_tai_ns=now_ns), range(now_ns, now_ns + 1)
        for own in self._orbit_sensors:
            own.measure(now, self._orbit.state, frame.measurements)
        for sensor in self._attitude_sensors:
            sensor.measure(
                now, np.append(self._orbit.state, self._motion())[None], frame.measurements
            )
        return self._finished(frame)

    def command(self, commands: FlightCommands) -> None:
        if commands.HasField("thrust"):
            self._propulsion.command(self._orbit.epoch_ns, commands.thrust.firings)
        if self._attitude and commands.HasField("attitude"):
            self._attitude.command(self._orbit.epoch_ns, commands.attitude)

    def advance(self, until_ns: int) -> SensorFrame:
        """Fly to this epoch or to re-entry, and give what the sensors saw on the way."""
        frame, orbit, start_ns = SensorFrame(), self._orbit, self._orbit.epoch_ns
        impulse: Array = np.zeros(3)
        self._track.clear()
        while orbit.epoch_ns < until_ns and not orbit.reentered:
            end_ns = orbit.prepare(until_ns, self._propulsion.mass_kg)
            impulse = impulse + self._fly_leg(end_ns, frame)
        frame.epoch_tai_ns = orbit.epoch_ns
        self._thrust_rtn_n = impulse / ((orbit.epoch_ns - start_ns) / SECOND)
        return self._finished(frame)

    def _motion(self) -> Array:
        return (
            self._attitude.motion if self._attitude else _level_motions(self._orbit.state[None])[0]
        )

    def _finished(self, frame: SensorFrame) -> SensorFrame:
        frame.failed_thrusters.extend(self._propulsion.failed(frame.epoch_tai_ns))
        self._orbit_sensors[0].deliver(frame.epoch_tai_ns, frame.measurements)
        self._star_tracker.deliver(frame.epoch_tai_ns, frame.measurements)
        if self._attitude:
            self._attitude.sense(frame, self._orbit.state)
        return frame

    def _fly_leg(self, end_ns: int, frame: SensorFrame) -> Array:
        """Cut the leg wherever a sensor samples or an actuator changes. Gives the impulse."""
        start_ns, mass_kg = self._orbit.epoch_ns, self._propulsion.mass_kg
        sensors = *self._orbit_sensors, *self._attitude_sensors
        samples = [sensor.epochs(start_ns, end_ns) for sensor in sensors]
        changes = [
            part.changes(start_ns, end_ns) for part in (self._propulsion, self._attitude) if part
        ]
        edges_ns = np.array(sorted({start_ns, end_ns}.union(*samples, *changes)))

        forces, accelerations, torques = self._propulsion.burn(edges_ns)
        motions = (
            self._attitude.fly(edges_ns, self._orbit.state, torques) if self._attitude else None
        )
        burning = forces.any()
        if leg := self._propulsion.last_leg:
            turns = (
                RTN_FROM_LVLH
                if motions is None or self._assumes_pointing
                else _rtn_from_body(edges_ns, motions, self._orbit.state)
            )
            forces, accelerations = (
                (turns @ body[:, :, None])[:, :, 0] for body in (forces, accelerations)
            )
            self.burns.add(leg._replace(directions=leg.directions @ turns.swapaxes(-1, -2)))
        states = self._orbit.fly(edges_ns, accelerations, mass_kg)

        self._track.append((edges_ns, states))
        if self._attitude_sensors:
            motions = np.hstack([states, _level_motions(states) if motions is None else motions])
        for sensor, epochs_ns in zip(sensors, samples, strict=True):
            if epochs_ns:
                rows = states if sensor in self._orbit_sensors or motions is None else motions
                sensor.measure(
                    epochs_ns, rows[edges_ns.searchsorted(epochs_ns)], frame.measurements
                )
        if not burning:
            return np.zeros(3)
        self._watch_windows(edges_ns, states, forces)
        impulse: Array = np.diff(edges_ns) / SECOND @ forces
        return impulse

    def _watch_windows(self, edges_ns: IntArray, states: Array, forces: Array) -> None:
        closed_ns = self._no_burn.windows_ns
        if self._no_burn.in_eclipse:
            closed_ns = np.vstack([closed_ns, eclipses_along(edges_ns, states)])
        for opens_ns, closes_ns in closed_ns:
            inside_ns = np.diff(np.clip(edges_ns, opens_ns, closes_ns))[forces.any(axis=1)]
            self._forbidden_burn_s += sum(inside_ns.tolist()) / SECOND


def _orbit_sensors(scenario: Scenario) -> Sequence[GnssReceiver | RangingReceiver | StationNetwork]:
    """A receiver comes first. It gives fixes only if there are neither ranges nor stations."""
    ranging, tracking = scenario.setup.ranging, scenario.setup.tracking
    stations = [StationNetwork(scenario, tracking)] if tracking else []
    if ranging:
        return [RangingReceiver(scenario, ranging), *stations]
    return stations or [GnssReceiver(scenario)]


def _rtn_from_body(edges_ns: IntArray, motions: Array, start: Array) -> Array:
    """For each interval, the mean of the rotations at its ends."""
    states = propagate(ForceModel(2), edges_ns, start)
    turns = np.array(
        [
            rtn_from_inertial(state)
            @ np.array([outward(tuple(motion[:4]), axis) for axis in AXES]).T
            for state, motion in zip(states, motions, strict=True)
        ]
    )
    means: Array = (turns[1:] + turns[:-1]) / 2
    return means


@kernel
def _level_motions(states: Array) -> Array:
    """Of a body that holds the orbit frame."""
    motions = np.zeros((len(states), 7))
    for k, state in enumerate(states):
        r, v = take(state, 0), take(state, 3)
        put_quaternion(motions[k], 0, orbit_attitude(r, v))
        motions[k, 5] = -norm(cross(r, v)) / dot(r, r)
    return motions
