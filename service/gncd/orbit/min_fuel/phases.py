"""The default law: when to acquire, when to keep, and when to plan again."""

from dataclasses import dataclass, replace

import numpy as np

from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.gravity import MAX_DEGREE
from gncd.astro.ground_track import cross_track_error, ground_track_error_at
from gncd.astro.time import SECOND, TimeScale, format_epoch, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.model.quality import Quality
from gncd.model.segments import clipped, segments_of
from gncd.model.trend import Objective
from gncd.model.tube import Tube
from gncd.model.vehicle import Body
from gncd.orbit.law import Demand, Situation
from gncd.orbit.min_fuel import acquisition, keeping
from gncd.orbit.min_fuel.acquisition import Acquisition, Plan
from gncd.orbit.min_fuel.drift import Drift
from gncd.orbit.min_fuel.horizon import Forecaster
from gncd.orbit.min_fuel.keeping import Keeping
from gncd.orbit.min_fuel.memory import Memory
from gncd.orbit.min_fuel.planned import (
    RETURN_AIM,
    RETURN_S,
    Course,
    PlannedKeeping,
    Schedule,
    drag_load,
    settled_ns,
    suits,
)
from gncd.solvers.status import Status

_KEEPING_REACH_M = 100e3  # beyond this, keeping's linear model means nothing
_PLANNED_REACH_M = 500e3
_KEEPING_REACH_TUBES = 4.0
_HANDOVER_REACH_TUBES = 1.5  # a vehicle that arrives faster may overshoot the tube
_STALLED_ORBITS = 2.0
_WELL_INSIDE = 0.5
_LEAST_DISTURBANCE_M_S2 = 3e-8
_ARRIVAL_TOLERANCE = 0.02  # of the tube's radius, in each element
_PLANE_TOLERANCE = 0.5  # the same for the inclination and the node, with no thrust across track
_ANY_TIME = Schedule()
_MOST_LOAD, _LOAD_TO_RESUME = 0.57, 0.52  # of the usable thrust, for planned burns
_MAY_LEAVE = "no burn can hold the tube against every drag that is allowed for"
_NONE_TO_SPARE = "drag leaves too little thrust to spare for few burns, so it is given in pulses"


@dataclass(frozen=True)
class MinFuel:
    body: Body
    tube: Tube
    deadline_ns: int | None
    min_perigee_height_m: float
    schedule: Schedule = _ANY_TIME
    exact: bool = False  # for a plan that is flown as it stands, with no later one to correct it

    @property
    def tolerance_m(self) -> float:
        return self.tube.radius_m

    def start(self) -> Memory:
        return Memory()

    def is_slow(self, memory: Memory, epoch_ns: int) -> bool:
        return memory.due_ns is None or epoch_ns >= memory.due_ns

    def step(self, memory: Memory, situation: Situation) -> tuple[Memory, Demand]:
        if self.is_slow(memory, situation.estimate.epoch_ns):
            was_kept, memory = memory.has_been_kept, self._replan(memory, situation)
            memory = replace(memory, planned_for=situation.limits.digest, was_kept=was_kept)
            quality = memory.quality
        else:
            quality = memory.quality.reread()
            if memory.planned_for != situation.limits.digest:
                memory = replace(
                    memory, due_ns=None
                )  # the next step, which is then known to be slow
        mode = "return" if memory.return_by_ns else "keeping" if memory.keeping else "acquisition"
        objective = self._objective(memory, situation)
        now_ns = situation.estimate.epoch_ns
        burns = clipped(segments_of(memory.plan), now_ns, 2**62) if memory.course else ()
        arrival_ns = memory.return_by_ns or memory.arrival_ns
        return memory, Demand(memory.plan, mode, quality, arrival_ns, objective, burns)

    def resumed(self, memory: Memory, situation: Situation, has_burned: bool) -> Memory:
        """After an avoidance has had the thrusters. What that has done is undone at leisure."""
        now_ns, back_by_ns = situation.estimate.epoch_ns, memory.back_by_ns
        if has_burned or self._error_m(situation) > self.tube.aim_fraction * self.tube.radius_m:
            back_by_ns = now_ns + nanoseconds(RETURN_AIM * RETURN_S)
        if course := memory.course:
            last_ns = course.last_burn_ns and min(course.last_burn_ns, now_ns)
            course = Course(now_ns if has_burned else last_ns, displaced=True)
        return replace(memory, due_ns=None, plan=Timeline(), course=course, back_by_ns=back_by_ns)

    def _is_before_deadline(self, epoch_ns: int) -> bool:
        return self.deadline_ns is not None and epoch_ns < self.deadline_ns

    def _error_m(self, situation: Situation) -> float:
        if not self.tube.cross_track_only:
            return ground_track_error_at(situation.estimate.state, situation.reference_state)
        states = situation.estimate.state[None], situation.reference_state[None]
        pole = rotation_from_gcrf(situation.estimate.epoch_ns, Frame.TOD)[2]
        return float(abs(cross_track_error(*states, pole)[0]))

    def _objective(self, memory: Memory, situation: Situation) -> tuple[Objective, str] | None:
        """A plan returns to the tube within an orbit, and an arrival draws nearer."""
        allowed_s = _STALLED_ORBITS * situation.period_s
        if memory.keeping:
            allowed_s += RETURN_S * bool(memory.return_by_ns)
            objective = Objective(self._error_m(situation), self.tube.radius_m, allowed_s)
            return objective, "the vehicle is outside its tube, and the error of {:.0f} m"
        if memory.arrival_ns is None:
            return None
        left_s = (memory.arrival_ns - situation.estimate.epoch_ns) / SECOND
        objective = Objective(left_s, 0.0, max(allowed_s, left_s / 3))
        return objective, "the arrival keeps slipping, and the {:.0f} s to go"

    def acquire(self, situation: Situation, last: Memory) -> tuple[Plan, Quality]:
        """By the deadline if it can be; else by the time last planned; else as soon as can be."""
        ahead = Forecaster(
            situation, self.body, MAX_DEGREE if self.exact else acquisition.GRAVITY_DEGREE
        )
        tolerance_m = max(_ARRIVAL_TOLERANCE * min(self.tube.radius_m, 500.0), 0.5)
        plane_m = 0.0 if situation.limits.turns_plane else _PLANE_TOLERANCE * self.tube.radius_m
        planner = Acquisition(ahead, tolerance_m, self.min_perigee_height_m, self.exact, plane_m)
        latest_ns = ahead.now_ns + acquisition.LONGEST_ORBITS * ahead.period_ns
        for arrival_ns in dict.fromkeys([self.deadline_ns, last.arrival_ns]):
            if arrival_ns is not None and arrival_ns > ahead.now_ns:
                plan = planner.by(min(arrival_ns, latest_ns), last.plan)
                if plan.status is not Status.INFEASIBLE:
                    break
        else:
            plan = planner.soonest(last.plan)
            if (
                plan.status.usable
                and self.deadline_ns is not None
                and plan.arrival_ns < self.deadline_ns
            ):
                relaxed = planner.by(min(self.deadline_ns, latest_ns), plan.force_rtn_n)
                plan = relaxed if relaxed.status.usable else plan
        return plan, self._judge(plan, situation)

    def _judge(self, plan: Plan, situation: Situation) -> Quality:
        status, detail = plan.status, ""
        now_ns = situation.estimate.epoch_ns
        if status is Status.INFEASIBLE:
            detail = (
                f"the reference cannot be reached within {acquisition.LONGEST_ORBITS} "
                "orbits with this thrust "
                f"and {situation.limits.propellant_kg:.4g} kg of propellant, so thrust is off"
            )
            if not situation.limits.turns_plane:
                detail += "; no thruster acts across track, as a change of plane would need"
        elif status is Status.FAILED:
            detail = "the acquisition plan failed, so thrust is off"
        elif self.deadline_ns is not None and now_ns < self.deadline_ns < plan.arrival_ns:
            status = Status.INFEASIBLE
            detail = (
                "the deadline cannot be met with this thrust and "
                "propellant; the earliest arrival is "
                f"{format_epoch(plan.arrival_ns, TimeScale.UTC)[:19]} UTC, "
                f"{(plan.arrival_ns - self.deadline_ns) / SECOND:.0f} "
                "s later, and is planned instead"
            )
        elif status is Status.UNFINISHED:
            detail = "the plan was still changing at the iteration limit"
        return Quality(status, detail, True, plan.iterations)

    def _replan(self, memory: Memory, situation: Situation) -> Memory:
        now_ns = situation.estimate.epoch_ns
        ahead = Forecaster(situation, self.body, keeping.GRAVITY_DEGREE)
        acquiring = memory.arrival_ns is not None and now_ns < memory.arrival_ns
        # Coarse thrusters may never hit the reference exactly, so a vehicle that is not on time
        # for a deadline stops trying once it is well inside the tube and can be kept there.
        on_time = memory.arrival_ns == self.deadline_ns
        if not (acquiring and on_time) and (kept := self._keep(ahead, memory, acquiring)):
            return kept
        last = memory if acquiring else Memory()
        was_kept = memory.has_been_kept
        far_out = self._error_m(situation) > _KEEPING_REACH_TUBES * self.tube.radius_m
        if was_kept and (far_out or memory.back_by_ns) and not acquiring:
            last = Memory(arrival_ns=now_ns + nanoseconds(RETURN_S))
        plan, quality = self.acquire(situation, last)
        quality = _on_its_way_back(quality) if was_kept and plan.status.usable else quality
        if not plan.status.usable:
            retry_ns = now_ns + ahead.period_ns if plan.status is Status.INFEASIBLE else None
            return Memory(due_ns=retry_ns, quality=quality)
        left_ns = plan.arrival_ns - now_ns
        interval_ns = max(ahead.period_ns // 10, left_ns // 40)
        due_ns = now_ns + interval_ns if left_ns > 1.5 * interval_ns else plan.arrival_ns
        return Memory(plan.arrival_ns, False, due_ns, plan.force_rtn_n, quality)

    def _keep(self, ahead: Forecaster, memory: Memory, acquiring: bool) -> Memory | None:
        """None if the vehicle is too far out for keeping."""
        situation = ahead.situation
        if acquiring and self._error_m(situation) > _WELL_INSIDE * self.tube.radius_m:
            return None
        first_approach = self._is_before_deadline(ahead.now_ns) and not memory.has_been_kept
        if first_approach and self._error_m(situation) > self.tube.radius_m:
            return None  # keeping would hurry in, and there is time to come cheaply
        distance_m = ground_track_error_at(situation.estimate.state, situation.reference_state)
        limits, remark = situation.limits, ""
        on_off = limits.on_off_min_on_time_s is not None and not limits.body
        if on_off and distance_m < _PLANNED_REACH_M and suits(drift := Drift(situation, self.body)):
            if self._has_thrust_to_spare(drift, memory):
                return self._keep_with_few_burns(drift, memory, acquiring)
            remark = _NONE_TO_SPARE
        if distance_m > _KEEPING_REACH_M:
            return None
        away = memory.keeping and memory.back_by_ns and memory.back_by_ns > ahead.now_ns
        planner = Keeping(ahead, self.tube, back_by_ns := memory.back_by_ns if away else None)
        reach_tubes = _HANDOVER_REACH_TUBES if acquiring else _KEEPING_REACH_TUBES
        if not (away or planner.next_orbit_error_m < reach_tubes * self.tube.radius_m):
            return None
        plan = planner.plan()
        if plan.status is Status.INFEASIBLE and (acquiring or not len(plan.force_rtn_n.values)):
            return None
        detail = {
            Status.INFEASIBLE: (
                "the tube cannot be held with this thrust; the soonest return is planned"
            ),
            Status.FAILED: "the keeping plan failed, so thrust is off",
        }.get(plan.status, remark)
        # An error in the drag moves the vehicle as time squared, and must fit in the tube's margin.
        margin_m = (1 - self.tube.aim_fraction) * self.tube.radius_m
        interval_ns = SECOND * np.sqrt(
            0.15 * margin_m / (ahead.drag_m_s2 + _LEAST_DISTURBANCE_M_S2)
        )
        interval_ns = int(np.clip(interval_ns, ahead.period_ns / 20, ahead.period_ns / 2))
        due_ns = None if plan.status is Status.FAILED else ahead.now_ns + interval_ns
        quality = Quality(plan.status, detail, True, plan.iterations)
        if away and planner.next_orbit_error_m > self.tube.radius_m:
            quality = _on_its_way_back(quality)
        return Memory(None, True, due_ns, plan.force_rtn_n, quality, back_by_ns=back_by_ns)

    def _has_thrust_to_spare(self, drift: Drift, memory: Memory) -> bool:
        """Waiting to burn needs room to catch up. Pulses cannot keep to a notice or a spacing."""
        if self.schedule != _ANY_TIME or drift.situation.limits.slew_s:
            return True
        pulsing = memory.keeping and not memory.course
        return drag_load(drift, self.tube) < (_LOAD_TO_RESUME if pulsing else _MOST_LOAD)

    def _keep_with_few_burns(self, drift: Drift, memory: Memory, acquiring: bool) -> Memory | None:
        """Burns that are fixed stand when the limits change, unless they no longer fit."""
        schedule = Schedule(*(max(s, drift.situation.limits.slew_s) for s in self.schedule))
        course, now_ns = memory.course or Course(), drift.situation.estimate.epoch_ns
        if course.last_burn_ns is not None and course.last_burn_ns > now_ns:
            if drift.situation.limits.allow(memory.plan.between(now_ns, course.last_burn_ns)):
                return replace(memory, due_ns=settled_ns(course.last_burn_ns, drift))
            course = course._replace(last_burn_ns=now_ns)
        planner = PlannedKeeping(drift, self.tube, schedule, course)
        bound_by_deadline = self._is_before_deadline(now_ns)
        if (acquiring or bound_by_deadline) and not planner.is_inside:
            return None
        if not (decision := planner.decide()):
            return None
        quality, (force, course, due_ns) = Quality(solved=True), decision
        if course.return_by_ns is not None:
            quality = _on_its_way_back(quality)
        if course.radius_m and not course.has_left:
            quality = replace(quality.noting(_MAY_LEAVE), status=Status.UNFINISHED)
        elif course.radius_m:
            quality = quality.unmet(
                f"these thrusters cannot hold a tube of {self.tube.radius_m:g} m; the smallest "
                f"that they can is {course.radius_m:.3g} m, and is flown"
            )
        return Memory(None, True, due_ns, force, quality, course=course)


def _on_its_way_back(quality: Quality) -> Quality:
    """A return may take a day, and all that time the tube is not being kept."""
    noted = quality.noting("the vehicle is not in its tube, and is on its way back")
    return replace(noted, status=max(quality.status, Status.UNFINISHED))
