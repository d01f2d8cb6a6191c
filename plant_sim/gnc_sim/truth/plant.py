"""The whole vehicle: commands in, sensor frames out."""

from dataclasses import dataclass

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.gnss import GnssReceiver
from gnc_sim.truth.orbit import TrueOrbit
from gnc_sim.truth.propulsion import Propulsion
from gncd.arrays import Array, IntArray
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.time import SECOND
from gncd.astro.windows import eclipses_along
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame
from gncd.wire.limits import read_no_burn
from gncd.wire.values import within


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


class Plant:
    def __init__(self, scenario: Scenario) -> None:
        self._orbit = TrueOrbit(scenario)
        self._propulsion = Propulsion(scenario)
        self._gnss = GnssReceiver(scenario)
        self._thrust_rtn_n: Array = np.zeros(3)
        with within("thrust_planning"):
            self._no_burn = read_no_burn(scenario.settings.thrust_planning.no_burn)
        self._forbidden_burn_s = 0.0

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
        )

    def first_frame(self) -> SensorFrame:
        frame = self._frame(self._orbit.epoch_ns)
        self._gnss.measure(np.array([frame.epoch_tai_ns]), self._orbit.state, frame.measurements)
        return frame

    def command(self, commands: FlightCommands) -> None:
        if commands.HasField("thrust"):
            self._propulsion.command(self._orbit.epoch_ns, commands.thrust.firings)

    def advance(self, until_ns: int) -> SensorFrame:
        """Fly to this epoch, and give what the sensors saw on the way."""
        frame, start_ns = self._frame(until_ns), self._orbit.epoch_ns
        impulse: Array = np.zeros(3)
        while self._orbit.epoch_ns < until_ns:
            impulse = impulse + self._fly_leg(self._orbit.prepare(until_ns), frame)
        self._thrust_rtn_n = impulse / ((until_ns - start_ns) / SECOND)
        return frame

    def _frame(self, epoch_ns: int) -> SensorFrame:
        return SensorFrame(
            epoch_tai_ns=epoch_ns, failed_thrusters=self._propulsion.failed(epoch_ns)
        )

    def _fly_leg(self, end_ns: int, frame: SensorFrame) -> Array:
        start_ns, mass_kg = self._orbit.epoch_ns, self._propulsion.mass_kg
        fix_epochs_ns = self._gnss.epochs(start_ns, end_ns)
        changes_ns = self._propulsion.changes(start_ns, end_ns)
        edges_ns = np.array(sorted({start_ns, end_ns, *fix_epochs_ns.tolist(), *changes_ns}))
        forces, accelerations = self._propulsion.burn(edges_ns)
        states = self._orbit.fly(edges_ns, accelerations @ RTN_FROM_LVLH.T, mass_kg)
        self._gnss.measure(
            fix_epochs_ns, states[edges_ns.searchsorted(fix_epochs_ns)], frame.measurements
        )
        if forces.any():
            self._watch_windows(edges_ns, states, forces)
        impulse: Array = RTN_FROM_LVLH @ (np.diff(edges_ns) / SECOND @ forces)
        return impulse

    def _watch_windows(self, edges_ns: IntArray, states: Array, forces: Array) -> None:
        closed_ns = self._no_burn.windows_ns
        if self._no_burn.in_eclipse:
            closed_ns = np.vstack([closed_ns, eclipses_along(edges_ns, states)])
        for opens_ns, closes_ns in closed_ns:
            inside_ns = np.diff(np.clip(edges_ns, opens_ns, closes_ns))[forces.any(axis=1)]
            self._forbidden_burn_s += sum(inside_ns.tolist()) / SECOND
