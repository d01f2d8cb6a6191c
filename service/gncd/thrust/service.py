"""The shell of ThrustPlanning.

It owns what all laws share: the tank, the failed thrusters and the search for them, the
no-burn windows, the minimum on-time and the attitude.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gncd.astro.frames import rtn_from_lvlh
from gncd.errors import BadInput
from gncd.model.commands import Firing, ThrustCommand
from gncd.model.estimates import TRUSTED
from gncd.model.limits import Limits, NoBurn
from gncd.model.pointing import BurnPointing
from gncd.model.quality import Quality
from gncd.model.segments import Segment
from gncd.model.steps import ThrustPlanningStep, check_step_epoch
from gncd.solvers.status import Status
from gncd.thrust.attitude import LEVEL, Attitude, attitude_for
from gncd.thrust.firings import outside, part_after, part_before, summed
from gncd.thrust.flame_out import FlameOutDetector, Trial
from gncd.thrust.law import IN_WINDOW, SAFE_MODE, Demand, Hardware, Law, Situation
from gncd.thrust.min_on_time import Kept, MinOnTime
from gncd.thrust.orbit_residuals import OrbitResiduals, Watch
from gncd.thrust.tank import Tank

_EMPTY = Quality(Status.INFEASIBLE, "the propellant has run out, so thrust is off", limited=True)
_RUNS_OUT = "the propellant runs out, and thrust stops then"
_ZERO = 0.0, 0.0, 0.0


@dataclass(frozen=True)
class State:
    propellant_kg: float  # at the epoch
    memory: Any
    epoch_ns: int | None = None
    firings: tuple[Firing, ...] = ()  # from the epoch on
    commitments: tuple[Firing, ...] = ()  # see min_on_time.py
    pointed: BurnPointing | None = None  # for which the thruster was last lit
    watch: Watch = field(default_factory=Watch)
    trials: tuple[Trial, ...] = ()
    found_failed: tuple[int, ...] = ()


class ThrustPlanning:
    def __init__(
        self, name: str, law: Law, hardware: Hardware, fault_detection: bool = True
    ) -> None:
        self.law, self.thrust_law, self._no_burn = name, law, hardware.no_burn
        self._thrusters = thrusters = hardware.thrusters
        self.tank, self._min_on_time = Tank(hardware.body, thrusters), MinOnTime(thrusters)
        self.fault_detection, self.flame_out = fault_detection, FlameOutDetector(thrusters)
        self.orbit_residuals = OrbitResiduals(hardware.body, len(thrusters.names))
        self.has_min_on_time = bool(thrusters.min_on_time_s.any())
        self._all = thrusters.all_but((), "")
        self._level_rtn = [rtn_from_lvlh(row) for row in thrusters.directions_body.tolist()]
        self._levers_body = thrusters.wrenches_body[:, 3:].tolist()

    def start(self) -> State:
        return State(self.tank.full_kg, self.thrust_law.start())

    def is_slow(self, state: State, step: ThrustPlanningStep) -> bool:
        return self.thrust_law.is_slow(step, state.epoch_ns) or state.watch.is_due(step.epoch_ns)

    def outcome(self, command: ThrustCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: ThrustPlanningStep) -> tuple[State, ThrustCommand]:
        epoch_ns = check_step_epoch(step.epoch_ns, state.epoch_ns)
        start_ns = epoch_ns + self.thrust_law.latency_ns
        watch, trials, failed = self._search_for_failures(state, step)
        found = tuple(self._thrusters.names[k] for k in failed)
        if found:
            step = step._replace(failed_thrusters=step.failed_thrusters + found)
        now = self._situation(state, step, epoch_ns, start_ns)
        memory, demand = self.thrust_law.step(state.memory, now)

        # The last command goes on until this one takes over.
        lingering = part_before(part_after(state.firings, epoch_ns), start_ns)
        available_kg = self.tank.left_at(start_ns, now.propellant_kg, lingering)
        kept, quality = self._allowed(demand, now, start_ns, available_kg, state.commitments)
        firings = (*lingering, *kept.firings)
        pointed, demand = _holding_direction(state.pointed, demand, kept.commitments, start_ns)
        directed = self._directed(kept.firings, now.attitude)
        if watch.fix:
            watch = watch.commanding(directed if len(directed) >= len(kept.firings) else None)
        after = State(
            now.propellant_kg,
            memory,
            epoch_ns,
            firings,
            kept.commitments,
            pointed,
            watch,
            trials,
            failed,
        )
        command = self._command(now, demand, kept.firings, directed, quality, start_ns)
        return after, _naming(command, found) if found else command

    def _search_for_failures(
        self, state: State, step: ThrustPlanningStep
    ) -> tuple[Watch, tuple[Trial, ...], tuple[int, ...]]:
        """By the accelerometer in drag-free flight, and otherwise by the orbit."""
        navigation, watch, trials, known = (
            step.navigation,
            state.watch,
            state.trials,
            state.found_failed,
        )
        used = [*known, *[firing.thruster for firing in state.firings]]
        if not all(0 <= thruster < len(self._all) for thruster in used):
            raise BadInput("", "the checkpoint was not made for these thrusters")
        if not self.fault_detection:
            return watch, trials, known
        mass_kg, found = self.tank.mass_kg(state.propellant_kg), tuple[int, ...]()
        if not navigation.disturbance:
            orbit = navigation.orbit if navigation.orbit_status in TRUSTED else None
            watch, found = self.orbit_residuals.observe(watch, step.epoch_ns, orbit, mass_kg)
        elif linear := navigation.disturbance.linear_body_m_s2:
            trials, found = self.flame_out.observe(
                trials, step.epoch_ns, state.firings, linear.measured, mass_kg
            )
        return watch, trials, (*known, *(k for k in found if k not in known)) if found else known

    def _situation(
        self, state: State, step: ThrustPlanningStep, epoch_ns: int, start_ns: int
    ) -> Situation:
        propellant_kg, working = (
            self.tank.left_at(epoch_ns, state.propellant_kg, state.firings),
            self._all,
        )
        lit = frozenset([f.thruster for f in state.firings if f.start_ns < start_ns <= f.end_ns])
        if step.failed_thrusters or not propellant_kg:
            working = self._thrusters.all_but(step.failed_thrusters, "failed_thrusters")
            working &= propellant_kg > 0
            lit = frozenset(thruster for thruster in lit if working[thruster])
        return Situation(
            step,
            epoch_ns,
            0 if state.epoch_ns is None else epoch_ns - state.epoch_ns,
            self.tank.mass_kg(propellant_kg),
            propellant_kg,
            working,
            lit,
            self._windows(step),
            attitude_for(step),
        )

    def _windows(self, step: ThrustPlanningStep) -> NoBurn:
        """A law that turns the body cannot burn while it is taken, nor until it has turned back."""
        if not (step.reserved and (slew_ns := self.thrust_law.slew_ns(step))):
            return self._no_burn
        reserved_ns = np.array(step.reserved) + np.array([0, slew_ns])
        return replace(self._no_burn, windows_ns=np.vstack([self._no_burn.windows_ns, reserved_ns]))

    def _allowed(
        self,
        demand: Demand,
        now: Situation,
        start_ns: int,
        available_kg: float,
        commitments: tuple[Firing, ...],
    ) -> tuple[Kept, Quality]:
        """The part of a demand that the thrusters, the windows and the tank allow."""
        if not now.propellant_kg:
            return Kept([], (), False), _EMPTY
        firings, quality = (
            ([], SAFE_MODE) if now.step.safe_mode else (demand.firings, demand.quality)
        )
        if now.working is not self._all:
            firings = [firing for firing in firings if now.working[firing.thruster]]
        if firings and len(windows_ns := now.no_burn.windows_ns):
            planned, firings = firings, outside(firings, windows_ns)
            if firings != planned:
                quality = quality.with_trouble(Status.INFEASIBLE, IN_WINDOW)
        kept = self._min_on_time.keep(firings, start_ns, now.lit, commitments)
        if kept.dropped:
            quality = replace(quality, limited=True)
        if (possible := self.tank.until_dry(kept.firings, available_kg)) is not None:
            owed = tuple(c for c in kept.commitments if c.start_ns < start_ns)
            kept = self._min_on_time.keep(possible, start_ns, now.lit, ())
            kept = kept._replace(commitments=owed + kept.commitments)
            quality = quality.with_trouble(Status.INFEASIBLE, _RUNS_OUT)
        return kept, quality

    def _command(
        self,
        now: Situation,
        demand: Demand,
        firings: list[Firing],
        directed: list[Firing],
        quality: Quality,
        start_ns: int,
    ) -> ThrustCommand:
        valid = start_ns, max([demand.until_ns, *[firing.end_ns for firing in firings]])
        torque: tuple[Segment, ...] = ()
        if self.thrust_law.gives_torque:
            torque = summed(firings, [self._levers_body[f.thruster] for f in firings])
            torque = torque or (Segment(*valid, _ZERO),)
        reach = demand.reach
        return ThrustCommand(
            quality,
            valid,
            now.mass_kg,
            now.propellant_kg,
            summed(directed, [firing.direction_rtn or _ZERO for firing in directed]),
            torque,
            Limits(
                reach.lowest_n,
                reach.highest_n,
                now.no_burn,
                reach.isp_s,
                now.propellant_kg,
                reach.body,
                reach.on_off_min_on_time_s,
                reach.slew_s,
                reach.standby,
            )
            if reach
            else None,
            demand.burn_pointing,
            demand.due_ns,
            demand.phases_done,
            tuple(firings),
            self._thrusters.names,
        )

    def _directed(self, firings: list[Firing], attitude: Attitude | None) -> list[Firing]:
        """Along each thruster at the foreseen attitude, unless the vehicle is to point it."""
        if not firings or firings[0].direction_rtn:
            return firings
        if attitude is LEVEL:
            return [Firing(*firing[:4], self._level_rtn[firing.thruster]) for firing in firings]
        if attitude is None:  # only the end of a pulse, whose direction nobody knows
            return []
        axes = self._thrusters.directions_body
        return [
            Firing(k, start_ns, end_ns, thrust_n, tuple((turn @ axes[k]).tolist()))
            for k, first_ns, last_ns, thrust_n, _ in firings
            for start_ns, end_ns, turn in attitude.pieces(first_ns, last_ns)
        ]


def _naming(command: ThrustCommand, found: tuple[str, ...]) -> ThrustCommand:
    whys = [f"thruster '{name}' had no effect, and is out of use" for name in found]
    quality = command.quality.noting("; ".join(whys))
    return command._replace(quality=quality, found_failed_thrusters=found)


def _holding_direction(
    pointed: BurnPointing | None, demand: Demand, commitments: tuple[Firing, ...], start_ns: int
) -> tuple[BurnPointing | None, Demand]:
    """The body stays where it is while a thruster that cannot yet be put out is burning."""
    requests = demand.burn_pointing
    if not (commitments and commitments[0].start_ns < start_ns):
        return requests[0] if commitments and requests else None, demand
    if pointed is None:
        return None, demand
    held = pointed._replace(end_ns=commitments[0].end_ns)
    return pointed, demand._replace(burn_pointing=(held, *requests), due_ns=start_ns + 1)
