"""The law that flies a mission.

Where attitude is flown it asks for each burn's direction, and fires only while it has it. Elsewhere
each firing names its direction, and the vehicle is trusted to take it up. A bus with several
thrusters does not turn at all.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array, Vector3
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.rotations import sideways_of
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.model.commands import Firing
from gncd.model.quality import Quality
from gncd.model.segments import timeline_of
from gncd.model.steps import ThrustPlanningStep
from gncd.solvers.status import Status
from gncd.thrust.law import NO_THRUSTER, Demand, Hardware, Law, Reach, Situation
from gncd.thrust.mission.fixed_thrusters import firings_of, while_level
from gncd.thrust.mission.operation import Craft, Progress
from gncd.thrust.mission.phases import Mission, MissionState, lack_of_propellant
from gncd.thrust.mission.settings import MissionSettings
from gncd.thrust.mission.whole_burns import whole_burns
from gncd.thrust.pointing import Burn, Pointer, due_ns

_GENTLE_TURN_RAD = np.radians(20)  # from one direction to the next, within one burn
_SPAN_PERIODS = 3  # of attitude control: how long a pointed firing goes on if no step follows
_LEAST_SPAN_NS = 30 * SECOND
_STANDBY = Reach(np.zeros(3), np.zeros(3), math.inf, standby=True)
_NO_ORBIT = Quality(Status.INHIBITED, "navigation has no trusted orbit, so thrust is off")


@dataclass(frozen=True)
class Memory:
    mission: MissionState | None = None
    direction_rtn: Vector3 | None = None  # that was last asked for
    out_of_use: tuple[int, ...] = ()  # the thrusters that the plan does without


class MissionLaw(Law):
    def __init__(self, settings: MissionSettings, hardware: Hardware) -> None:
        self._mission = Mission(settings, hardware.body, hardware.thrusters)
        self._span_ns = nanoseconds(settings.command_span_s)
        self._thrusters, self._max_error_rad = hardware.thrusters, settings.max_pointing_error_rad
        self._thrust_n = float(hardware.thrusters.max_thrust_n[0])
        self._isp_s = max(hardware.thrusters.exhaust_speed_m_s.item(0) / STANDARD_GRAVITY, 1.0)
        self._min_on_s = hardware.thrusters.min_on_time_s.item(0)
        self._pointer = Pointer(
            hardware, settings.max_pointing_error_rad, settings.slew_s, yaw_then_pitch=True
        )

    def start(self) -> Memory:
        return Memory()

    def slew_ns(self, step: ThrustPlanningStep) -> int | None:
        turns = self._mission.turns and step.attitude_period_s
        return self._pointer.slew_ns(step.attitude_period_s) if turns else None

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        return True

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        now_ns, orbit = situation.epoch_ns, situation.step.navigation.trusted_orbit()
        state = memory.mission or MissionState(0, Progress(now_ns, now_ns))
        until_ns = now_ns + self._span_ns
        if not (orbit and situation.working.any()):
            quality = _NO_ORBIT if situation.working.any() else NO_THRUSTER
            idle = Demand([], quality, until_ns)
            return Memory(state, None, memory.out_of_use), self._with_phase(idle, state, situation)

        angles = np.array(orbit.thrust_angles_rad or (0.0, 0.0))
        if len(angles) != 2 or not np.abs(angles).max() < 1:
            cause = "must be two angles of less than a radian"
            raise BadInput("navigation.orbit.thrust_angles_rad", cause)
        craft = self._mission.craft(
            orbit, situation.mass_kg, situation.propellant_kg, situation.no_burn, situation.working
        )
        out_of_use = tuple(np.flatnonzero(~situation.working).tolist())
        if out_of_use != memory.out_of_use:
            state = replace(state, progress=state.progress.given_up(now_ns))
        slew_ns = self.slew_ns(situation.step) or 0  # a turn must be seen coming
        state, planned = self._mission.advance(state, craft, self._span_ns + 2 * slew_ns)
        progress = state.progress
        quality = lack_of_propellant(craft, progress.to_go_m_s * planned) or (
            progress.quality if planned else progress.quality.reread()
        )
        asked, directions = memory.direction_rtn, progress.directions
        if self._is_handed_over(state):
            directions = _following(situation, craft, progress.due_ns)
        if craft.banks:
            firings = firings_of(craft.banks, self._thrusters, directions, now_ns, until_ns)
            limits = self._max_error_rad, max(bank.min_on_ns for bank in craft.banks)
            demand = while_level(
                Demand(firings, quality, until_ns), situation.attitude, now_ns, *limits
            )
        elif slew_ns:
            burns = _burns(directions, angles, now_ns, until_ns + slew_ns)
            if burns and burns[0].start_ns == now_ns and situation.lit and asked is not None:
                burns[0] = self._pointer.eased(burns[0], asked, situation.elapsed_ns / slew_ns)
            demand = self._turning(burns, situation, quality, slew_ns)
            asked = burns[0].direction_rtn if burns else None
        else:
            firings = self._firings(directions, angles, now_ns, until_ns)
            demand = Demand(firings, quality, until_ns)
        return Memory(state, asked, out_of_use), self._with_phase(demand, state, situation)

    def _with_phase(self, demand: Demand, state: MissionState, situation: Situation) -> Demand:
        return demand._replace(reach=self._reach(state, situation), phases_done=state.phases_done)

    def _is_handed_over(self, state: MissionState) -> bool:
        phases = self._mission.phases
        return state.phases_done < len(phases) and bool(phases[state.phases_done].keep_slot)

    def _reach(self, state: MissionState, situation: Situation) -> Reach | None:
        """Whole burns, either way along or across the track, since the vehicle turns."""
        if not any(phase.keep_slot for phase in self._mission.phases):
            return None
        if not self._is_handed_over(state):
            return _STANDBY
        most_n = np.array([0.0, 1.0, 1.0]) * self._thrust_n * situation.working[0]
        slew_s = (self.slew_ns(situation.step) or 0) / SECOND
        return Reach(-most_n, most_n, self._isp_s, None, self._min_on_s, slew_s)

    def _turning(
        self, burns: list[Burn], situation: Situation, quality: Quality, slew_ns: int
    ) -> Demand:
        period_ns = nanoseconds(situation.step.attitude_period_s or 0.0)
        span_ns = max(_SPAN_PERIODS * period_ns, _LEAST_SPAN_NS)
        firings, pointing = self._pointer.fire(burns, situation, span_ns)
        if pointing.status is not Status.OPTIMAL:
            quality = quality.with_trouble(pointing.status, pointing.detail)
        requests = self._pointer.requests(burns, slew_ns)
        until_ns = situation.epoch_ns + span_ns
        return Demand(firings, quality, until_ns, None, requests, due_ns=due_ns(burns, span_ns))

    def _firings(
        self, directions: Timeline, angles: Array, now_ns: int, until_ns: int
    ) -> list[Firing]:
        """The burns that start before `until_ns`."""
        edges_ns = directions.edges_ns
        return [
            Firing(
                0,
                max(int(edges_ns[k]), now_ns),
                int(edges_ns[k + 1]),
                self._thrust_n,
                _corrected(directions.values[k], angles),
            )
            for k in directions.pieces(now_ns, until_ns)
        ]


def _following(situation: Situation, craft: Craft, end_ns: int) -> Timeline:
    """The burns that give the force that OrbitControl wants, until the end of the phase."""
    wanted = timeline_of(situation.step.force)
    end_ns = min(end_ns, int(wanted.edges_ns[-1]), craft.epoch_ns + DAY)
    if end_ns <= craft.epoch_ns:
        return Timeline()
    wanted = wanted.between(craft.epoch_ns, end_ns)
    impulses_n_s = wanted.values * wanted.durations_s[:, None] * craft.thrust_scale
    return whole_burns(craft, wanted.edges_ns, impulses_n_s / craft.mass_kg, bool(situation.lit))


def _burns(directions: Timeline, angles: Array, now_ns: int, until_ns: int) -> list[Burn]:
    """Pieces that follow on with a gentle turn are one burn, which the body steers through.

    Its direction is that of now, or of its start: linear in time through the two nearest middles.
    """
    edges_ns, values, middles_ns = directions.edges_ns, directions.values, directions.middles_ns
    follows = np.append(False, (values[1:] * values[:-1]).sum(axis=1) > np.cos(_GENTLE_TURN_RAD))
    burns: list[Burn] = []
    for k in directions.pieces(now_ns, until_ns):
        if burns and edges_ns[k] < burns[-1].end_ns:
            continue
        first, last, start_ns = k - follows[k], k, max(int(edges_ns[k]), now_ns)
        while last + 1 < len(values) and follows[last + 1]:
            last += 1
        direction = values[k]
        if first < last:
            j = k - 1 if k == last or (first < k and start_ns < middles_ns[k]) else k
            part = (start_ns - middles_ns[j]) / max(middles_ns[j + 1] - middles_ns[j], 1)
            direction = values[j] + part * (values[j + 1] - values[j])
        pointed = _corrected(direction / np.linalg.norm(direction), angles)
        burns.append(Burn(start_ns, int(edges_ns[last + 1]), np.array(pointed)))
    return burns


def _corrected(direction_rtn: Array, angles: Array) -> Vec:
    """Where to point a thruster that is misaligned by these angles, for it to push as wanted."""
    sideways = sideways_of(tuple(direction_rtn @ RTN_FROM_LVLH))
    pointed = direction_rtn - RTN_FROM_LVLH @ (angles @ sideways)
    radial, along, cross = (pointed / np.linalg.norm(pointed)).tolist()
    return radial, along, cross
