"""The law that flies a mission: estimates in, pointed firings out."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.rotations import sideways_of
from gncd.astro.time import nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.model.commands import Firing
from gncd.model.quality import Quality
from gncd.model.steps import ThrustPlanningStep
from gncd.solvers.status import Status
from gncd.thrust.law import Demand, Hardware, Law, Situation
from gncd.thrust.mission.operation import Progress
from gncd.thrust.mission.phases import Mission, MissionState, lack_of_propellant
from gncd.thrust.mission.settings import MissionSettings


@dataclass(frozen=True)
class Memory:
    mission: MissionState | None = None


class MissionLaw(Law):
    def __init__(self, settings: MissionSettings, hardware: Hardware) -> None:
        self._mission = Mission(settings, hardware.body, hardware.thrusters)
        self._span_ns = nanoseconds(settings.command_span_s)
        self._thrust_n = float(hardware.thrusters.max_thrust_n[0])

    def start(self) -> Memory:
        return Memory()

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        return True

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        now_ns, orbit = situation.epoch_ns, situation.step.navigation.trusted_orbit()
        state = memory.mission or MissionState(0, Progress(now_ns, now_ns))
        until_ns = now_ns + self._span_ns
        if not (orbit and situation.working[0]):
            why = "navigation has no trusted orbit"
            why = why if situation.working[0] else "the thruster has failed"
            quality = Quality(Status.INHIBITED, f"{why}, so thrust is off")
            return Memory(state), Demand([], quality, until_ns, phases_done=state.phases_done)

        angles = np.array(orbit.thrust_angles_rad or (0.0, 0.0))
        if len(angles) != 2 or not np.abs(angles).max() < 1:
            cause = "must be two angles of less than a radian"
            raise BadInput("navigation.orbit.thrust_angles_rad", cause)
        craft = self._mission.craft(orbit, situation.mass_kg, situation.no_burn)
        state, planned = self._mission.advance(state, craft, self._span_ns)
        progress = state.progress
        quality = lack_of_propellant(
            craft, progress.to_go_m_s * planned, situation.propellant_kg
        ) or (progress.quality if planned else progress.quality.reread())
        firings = self._firings(progress.directions, angles, now_ns, until_ns)
        return Memory(state), Demand(firings, quality, until_ns, phases_done=state.phases_done)

    def _firings(
        self, directions: Timeline, angles: Array, now_ns: int, until_ns: int
    ) -> list[Firing]:
        """The burns that start before `until_ns`."""
        edges_ns = directions.edges_ns
        due = (edges_ns[1:] > np.maximum(edges_ns[:-1], now_ns)) & (edges_ns[:-1] < until_ns)
        return [
            Firing(
                0,
                max(int(edges_ns[k]), now_ns),
                int(edges_ns[k + 1]),
                self._thrust_n,
                _corrected(directions.values[k], angles),
            )
            for k in np.flatnonzero(due & directions.values.any(axis=1))
        ]


def _corrected(direction_rtn: Array, angles: Array) -> Vec:
    """Where to point a thruster that is misaligned by these angles, for it to push as wanted."""
    sideways = sideways_of(tuple(direction_rtn @ RTN_FROM_LVLH))
    pointed = direction_rtn - RTN_FROM_LVLH @ (angles @ sideways)
    radial, along, cross = (pointed / np.linalg.norm(pointed)).tolist()
    return radial, along, cross
