"""ThrustPlanning when it flies a mission: estimates in, pointed firings out."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.rotations import sideways_of
from gncd.astro.time import nanoseconds
from gncd.astro.timeline import Timeline
from gncd.codec.estimates import read_orbit_estimate
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve
from gncd.codec.values import read_step_epoch, write_rtn
from gncd.errors import BadInput, within
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.firings import Firing, propellant_left, within_tank
from gncd.thrust.mission.operation import Progress
from gncd.thrust.mission.phases import Mission, MissionState, lack_of_propellant
from gncd.v1 import thrust_planning_pb2 as pb


@dataclass(frozen=True)
class State:
    propellant_kg: float
    epoch_ns: int | None = None
    standing: MissionState | None = None
    firings: tuple[Firing, ...] = ()


class MissionThrust:
    law = "mission"

    def __init__(self, settings: pb.ThrustPlanningSettings) -> None:
        settings = resolve(settings)
        self._mission = Mission(settings.mission, settings.vehicle, settings.no_burn)
        self._span_ns = nanoseconds(settings.mission.command_span_s)
        self._flow_per_n = 1 / self._mission.thrusters.exhaust_speed_m_s

    def start(self) -> State:
        return State(self._mission.body.propellant_kg)

    def is_slow(self, state: State, step: pb.ThrustPlanningStep) -> bool:
        return True

    def outcome(self, result: pb.ThrustCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.ThrustPlanningStep) -> tuple[State, pb.ThrustCommand]:
        mission, body = self._mission, self._mission.body
        with within("navigation"):
            epoch_ns = read_step_epoch(step.navigation, state.epoch_ns)
            estimate, angles = (
                read_orbit_estimate(step.navigation, body.mass_kg),
                np.array(step.navigation.orbit.thrust_angles_rad or [0.0, 0.0]),
            )
            if len(angles) != 2 or not np.abs(angles).max() < 1:
                raise BadInput(
                    "orbit.thrust_angles_rad", "must be two angles of less than a radian"
                )
        working = mission.thrusters.all_but(step.failed_thrusters, "failed_thrusters").all()
        propellant_kg = propellant_left(
            state.propellant_kg, state.firings, self._flow_per_n, epoch_ns
        )
        mass_kg = body.mass_kg - (body.propellant_kg - propellant_kg)

        standing, directions = (
            state.standing or MissionState(0, Progress(epoch_ns, epoch_ns)),
            Timeline(),
        )
        why = "navigation has no trusted orbit" if working else "the thruster has failed"
        quality = Quality(Status.INHIBITED, f"{why}, so thrust is off")
        if estimate and working:
            craft = mission.craft(estimate, mass_kg)
            standing, planned = mission.advance(standing, craft, self._span_ns)
            quality, directions = standing.progress.quality, standing.progress.directions
            quality = lack_of_propellant(
                craft, standing.progress.to_go_m_s * planned, propellant_kg
            ) or (quality if planned else quality.reread())

        result = pb.ThrustCommand(
            mass_kg=mass_kg, propellant_kg=propellant_kg, phases_done=standing.phases_done
        )
        firings = self._fire(result, directions, angles, epoch_ns)
        write_quality(
            result.quality,
            quality,
            epoch_ns,
            max([epoch_ns + self._span_ns, *(f.end_ns for f in firings)]),
        )
        return State(propellant_kg, epoch_ns, standing, firings), result

    def _fire(
        self, result: pb.ThrustCommand, directions: Timeline, angles: Array, epoch_ns: int
    ) -> tuple[Firing, ...]:
        """The burns that start within the span, each pointed off by the estimated misalignment."""
        thrusters, edges_ns = self._mission.thrusters, directions.edges_ns
        due = (edges_ns[1:] > np.maximum(edges_ns[:-1], epoch_ns)) & (
            edges_ns[:-1] < epoch_ns + self._span_ns
        )
        chosen, thrust_n = (
            np.flatnonzero(due & directions.values.any(axis=1)),
            float(thrusters.max_thrust_n[0]),
        )
        wanted = [
            Firing(0, max(int(edges_ns[k]), epoch_ns), int(edges_ns[k + 1]), thrust_n)
            for k in chosen
        ]
        firings = within_tank(wanted, self._flow_per_n, result.propellant_kg)
        for firing, direction in zip(firings, directions.values[chosen], strict=False):
            pointed = direction - RTN_FROM_LVLH @ (
                angles @ sideways_of(tuple(direction @ RTN_FROM_LVLH))
            )
            pointed /= np.linalg.norm(pointed)
            span = {"start_tai_ns": firing.start_ns, "end_tai_ns": firing.end_ns}
            write_rtn(
                result.firings.add(
                    thruster=thrusters.names[0], thrust_n=thrust_n, **span
                ).direction_rtn,
                pointed,
            )
            write_rtn(result.expected_force.add(**span).force_rtn_n, thrust_n * pointed)
        return tuple(firings)
