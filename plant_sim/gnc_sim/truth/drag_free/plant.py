"""The drag-free vehicle: commands in, sensor frames out."""

import math

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.attitude import first_motion
from gnc_sim.truth.attitude_sensors import StarTracker
from gnc_sim.truth.burns import BurnBook, Leg
from gnc_sim.truth.drag_free import dynamics
from gnc_sim.truth.drag_free.linear import LinearMotion
from gnc_sim.truth.drag_free.model import build_model
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.gnss import GnssReceiver
from gnc_sim.truth.plant import Truth
from gnc_sim.truth.random_streams import random_stream
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.frames import RTN_FROM_LVLH, rtn_from_lvlh
from gncd.astro.propagation import DENSITY_SPAN_NS, density_ahead
from gncd.astro.time import nanoseconds
from gncd.codec.values import write_vector
from gncd.codec.vehicle import read_body, read_thrusters
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame
from gncd.v1.navigation_pb2 import Measurements

_TOLERANCE = 1e-6


class Gradiometer(Sensor):
    def __init__(self, scenario: Scenario, reach: float) -> None:
        super().__init__(scenario, "accelerometer", scenario.setup.step_s)
        self._reach, self._last = reach, [0.0] * 6

    def measure(self, epoch_ns: int, sensed: Array, into: Measurements) -> None:
        values = sensed[None].copy()
        (given,) = self._spoil(range(epoch_ns, epoch_ns + 1), values)
        if not any(t.fault.kind.endswith("stuck") and t.lasts_at(epoch_ns) for t in self._faults):
            self._last = [
                min(max(value, -self._reach), self._reach) for value in values[0].tolist()
            ]
        if given:
            sample = into.accelerometer.add(epoch_tai_ns=epoch_ns)
            write_vector(sample.linear_body_m_s2, self._last[:3])
            write_vector(sample.angular_body_rad_s2, self._last[3:])


class LitThrusters:
    """A thrust outside its range, off its steps or beyond its slew counts as a violation."""

    def __init__(self, scenario: Scenario) -> None:
        self._all = thrusters = read_thrusters(scenario.vehicle)
        limits = (
            thrusters.min_thrust_n,
            thrusters.max_thrust_n,
            thrusters.thrust_step_n,
            thrusters.max_slew_n_s * scenario.setup.step_s,
        )
        self._limits = np.transpose(limits).tolist()
        # Force and torque, the flow of propellant, and the sum of the thrusts
        self.effects = np.column_stack(
            [thrusters.wrenches_body, 1 / thrusters.exhaust_speed_m_s, np.ones(len(self._limits))]
        )
        self._failures = [
            (thrusters.index(t.fault.name, "faults.name"), t)
            for t in faults_of(scenario, "thruster")
        ]
        self._thrusts, self._span_ns = [0.0] * len(self._limits), range(0)
        self.violations = 0

    def failed(self, epoch_ns: int) -> list[str]:
        return [self._all.names[k] for k, timed in self._failures if timed.announced_at(epoch_ns)]

    def command(self, commands: FlightCommands) -> None:
        last, self._thrusts = self._thrusts, [0.0] * len(self._limits)
        for firing in commands.thrust.firings:
            k, thrust_n = self._all.index(firing.thruster, "firings.thruster"), firing.thrust_n
            least, most, step, slew = self._limits[k]
            allowed = min(
                max(thrust_n, least, last[k] - slew), most, max(last[k] + slew, least + step)
            )
            self._thrusts[k] = round(allowed / step) * step if step else allowed
            self.violations += abs(self._thrusts[k] - thrust_n) > _TOLERANCE * most
            self._span_ns = range(firing.start_tai_ns, firing.end_tai_ns)

    def thrusts_at(self, epoch_ns: int) -> Array:
        thrusts: Array = np.array(self._thrusts) * (epoch_ns in self._span_ns)
        for k, timed in self._failures:
            thrusts[k] *= not timed.lasts_at(epoch_ns)
        return thrusts


class DragFreePlant:
    reentered = False

    def __init__(self, scenario: Scenario) -> None:
        setup, body = scenario.setup, read_body(scenario.vehicle)
        assert setup.drag_free is not None
        self._step_ns = nanoseconds(setup.step_s)
        periods = {
            "duration_s": setup.duration_s,
            "gnss.period_s": setup.gnss.period_s,
            "star_tracker.period_s": setup.star_tracker.period_s,
        }
        for key, seconds in {**periods, "plant.step_jitter_s": setup.plant.step_jitter_s}.items():
            if nanoseconds(seconds) % self._step_ns:
                raise BadInput(key, "must be a multiple of step_s in drag-free flight")
        self._model, air = build_model(scenario, setup.drag_free), setup.environment
        self._field, self._weather = (
            ForceModel(air.gravity_degree, air.sun, air.moon, drag_m2_kg=1.0),
            scenario.weather,
        )
        self._epoch_ns = self._air_until_ns = scenario.epoch_ns
        self._orbit, self._motion = scenario.initial_state.copy(), first_motion(scenario)
        self._linear, self.acts_late = None, not setup.drag_free.linear
        if setup.drag_free.linear:
            self._linear = LinearMotion(self._model, self._orbit, setup.plant)
            self._model = self._linear.model
        self._noise, self._lags = np.zeros(dynamics.COLOURED), np.zeros((6, 4))
        self._out: Array = np.zeros(24)
        self._mass_kg, self._delta_v_m_s = body.mass_kg * setup.plant.mass_scale, 0.0
        self._dry_kg = self._mass_kg - body.propellant_kg
        self._rng, self._surges = (
            random_stream(setup.seed, "drag-free"),
            faults_of(scenario, "density"),
        )
        self._thrusters, self._gradiometer = (
            LitThrusters(scenario),
            Gradiometer(scenario, setup.drag_free.sensor_range),
        )
        self._gnss, self._star_tracker = GnssReceiver(scenario), StarTracker(scenario)
        thrusters = read_thrusters(scenario.vehicle)
        self.burns = BurnBook(thrusters)
        self._directions_rtn = thrusters.directions_body[None] @ RTN_FROM_LVLH.T  # of a level body

    def truth(self) -> Truth:
        x, y, z = self._out[dynamics.COMMANDED :][:3].tolist()
        thrust_rtn_n = np.array(rtn_from_lvlh((x, y, z))) * self._model.thrust_scale
        return Truth(
            self._epoch_ns,
            self._orbit,
            self._mass_kg,
            self._delta_v_m_s,
            thrust_rtn_n,
            self._thrusters.violations,
            0.0,
            self._motion,
            accelerations=self._out,
        )

    def first_frame(self) -> SensorFrame:
        return self._frame(self._epoch_ns - 1)

    def command(self, commands: FlightCommands) -> None:
        self._thrusters.command(commands)

    def advance(self, until_ns: int) -> SensorFrame:
        now_ns, model = self._epoch_ns, self._model
        if until_ns > self._air_until_ns:
            self._air_until_ns = now_ns + DENSITY_SPAN_NS
            density = density_ahead(self._field, now_ns, self._orbit, self._weather)
            self._forces = self._field.between(now_ns, self._air_until_ns, density)
        thrusts_n = self._thrusters.thrusts_at(now_ns)
        effect, left_kg = (
            thrusts_n @ self._thrusters.effects,
            max(self._mass_kg - self._dry_kg, 0.0),
        )
        if (wanted_kg := effect[6] * model.thrust_scale * model.period_s) > left_kg:
            effect, thrusts_n = (whole * (left_kg / wanted_kg) for whole in (effect, thrusts_n))
        surge = math.prod((t.fault.size for t in self._surges if t.lasts_at(now_ns)), start=1.0)
        before, self._orbit, self._motion = self._motion, self._orbit.copy(), self._motion.copy()
        inputs = dynamics.Inputs(
            self._forces.sky.seconds(now_ns),
            self._mass_kg,
            surge,
            effect[:6],
            self._rng.standard_normal(dynamics.DRAWS),
        )
        state = dynamics.State(self._orbit, self._motion, self._noise, self._lags)
        self._out = dynamics.step(model, self._forces, inputs, state)
        if self._linear:
            self._motion = self._linear.advance(self._orbit, before, self._out)
        flow, thrust_n = (effect[6:] * model.thrust_scale * model.period_s).tolist()
        self._epoch_ns, self._mass_kg = until_ns, self._mass_kg - flow
        self._delta_v_m_s += thrust_n / self._mass_kg
        given_n = thrusts_n[None] * model.thrust_scale
        self.burns.add(Leg((now_ns, until_ns), given_n, self._directions_rtn, [self._mass_kg]))
        frame = self._frame(now_ns)
        self._gradiometer.measure(until_ns, self._out[dynamics.SENSED :], frame.measurements)
        if self._linear and frame.measurements.accelerometer:
            self._linear.hand_over(frame.measurements.accelerometer[0])
        return frame

    def _frame(self, after_ns: int) -> SensorFrame:
        now_ns = self._epoch_ns
        frame = SensorFrame(epoch_tai_ns=now_ns, failed_thrusters=self._thrusters.failed(now_ns))
        if epochs_ns := self._gnss.epochs(after_ns, now_ns):
            self._gnss.measure(epochs_ns, self._orbit, frame.measurements)
        if epochs_ns := self._star_tracker.epochs(after_ns, now_ns):
            self._star_tracker.measure(
                epochs_ns, np.append(self._orbit, self._motion)[None], frame.measurements
            )
        self._gnss.deliver(now_ns, frame.measurements)
        self._star_tracker.deliver(now_ns, frame.measurements)
        return frame
