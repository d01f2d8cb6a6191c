"""Taking up a slot: waiting for the node to drift, choosing when to arrive, and flying there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import element_difference, mean_motion, wrap_angle
from gncd.astro.mean_elements import field_for_differences, mean_elements
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.errors import BadInput
from gncd.model.mission import SlotApproachPhase, slot_distance_m
from gncd.model.quality import Quality
from gncd.model.trend import Objective
from gncd.solvers.status import Status
from gncd.thrust.mission.drift_orbit import DriftOrbits, Wait
from gncd.thrust.mission.operation import Craft, Progress, within_time
from gncd.thrust.mission.rendezvous import (
    EX,
    EY,
    INCLINATION,
    LATITUDE,
    NODE,
    A,
    Rendezvous,
    Solution,
)
from gncd.thrust.mission.whole_burns import after_least_burn, whole_burns

_DAY_S = 86400.0
_ARRIVED = 0.6  # of the distance
_ON_COURSE = 0.4  # a plan that ends further off than this part of it needs another arrival
_MOST_E, _LEAST_SINE = 0.03, 0.05
_LONGEST_APPROACH_S = 400 * _DAY_S
_LATER = 1.25  # from one arrival that is tried to the next
_REPLAN_ORBITS = 4.0
_WAITING_REPLAN_NS = DAY // 4
_SAG_M, _LOOSE_E = 1500.0, 0.002  # how nearly the orbit of the wait is held
_LEISURELY = 0.15  # a part of the time for thrust, in which even eclipses cost nothing
_ABOVE_FLOOR_M = 20e3  # for the eccentricity of that orbit
_TURN = 2 * math.pi


class Course(NamedTuple):
    """Kept in the notes of the phase, before the costate. Times are from the phase's start."""

    arrival_s: float = 0.0  # none while it waits
    planned_s: float = 0.0
    node_gap: float = 0.0  # then, with the whole turns that it has chosen to make up
    u_gap: float = 0.0


class Choice(NamedTuple):
    rendezvous: Rendezvous
    solution: Solution


@dataclass(frozen=True)
class SlotApproach:
    settings: SlotApproachPhase
    reference: Reference

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        target = self.reference.at(craft.epoch_ns)
        planner = _Planner(self.settings, self.reference, target, progress, craft, span_ns)
        planner.check_orbits()
        distance_m = slot_distance_m(craft.epoch_ns, craft.state, target)
        if distance_m <= _ARRIVED * self.settings.distance_m:
            return Progress(progress.start_ns, end_ns=craft.epoch_ns)
        return planner.plan()


@dataclass(frozen=True)
class _Planner:
    settings: SlotApproachPhase
    reference: Reference
    reference_state: Array
    progress: Progress
    craft: Craft
    span_ns: int

    def check_orbits(self) -> None:
        for name, elements in (("reference", self._target), ("vehicle", self._own)):
            if math.hypot(elements[EX], elements[EY]) > _MOST_E:
                cause = f"the {name}'s eccentricity is over {_MOST_E}; a transfer must come first"
                raise BadInput("", cause)
            if math.sin(elements[INCLINATION]) < _LEAST_SINE:
                raise BadInput(
                    "", f"the {name} is within 3 degrees of the equator, and has no node"
                )

    def plan(self) -> Progress:
        choice = self._on_course()
        if not choice and (wait := self._drift.cheapest()):
            return self._waiting(wait)
        if choice := choice or self._cheapest():
            return self._flying(choice)
        detail = (
            f"the slot cannot be reached within {_LONGEST_APPROACH_S / _DAY_S:.0f} days with this "
            f"thrust and the {self.craft.delta_v_left_m_s:.4g} m/s in the tank, so thrust is off"
        )
        quality = Quality(Status.INFEASIBLE, detail, True)
        return Progress(self.progress.start_ns, self.craft.epoch_ns + DAY, quality=quality)

    def _waiting(self, wait: Wait) -> Progress:
        """Going to the height of the wait, and making up the drag there."""
        directions, due_ns = Timeline(), self.craft.epoch_ns + _WAITING_REPLAN_NS
        if abs(self._own[A] - wait.a_m) > _SAG_M:
            e = self._gap[EX : EY + 1]
            excess = e * max(1 - _LOOSE_E / (math.hypot(*e) + 1e-12), 0.0)
            gap, a = np.array([self._own[A] - wait.a_m, *excess, 0, 0, 0]), self._own[A]
            delta_v_m_s = (abs(gap[A]) + a * math.hypot(*excess)) * mean_motion(a) / 2
            duration_s = delta_v_m_s / self.craft.acceleration / _LEISURELY + _DAY_S / 2
            rendezvous = replace(self._rendezvous(gap, duration_s), reference=self._own - gap)
            directions, due_ns = self._burns(rendezvous, rendezvous.solve(free_from=NODE))
        remark = (
            f"waiting for the node to drift, at {(wait.a_m - EARTH_RADIUS) / 1e3:.0f} km "
            f"for {wait.leave_s / _DAY_S:.1f} days more"
        )
        quality = self._judged(Quality(detail=remark, solved=True), wait.arrive_s)
        start_ns = self.progress.start_ns
        return Progress(start_ns, due_ns, None, directions, quality, to_go_m_s=wait.delta_v_m_s)

    def _on_course(self) -> Choice | None:
        """To the arrival and on the lap that were chosen, if that can still be done."""
        course, costate = self._course, self.progress.notes[len(Course._fields) :]
        if (left_s := course.arrival_s - self._now_s) < self._period_s / 2:
            return None
        gap = self._gap.copy()
        drifted = self._drift.gap_rates(self._own[A]) * (self._now_s - course.planned_s)
        carried = np.add([course.node_gap, course.u_gap], drifted)
        gap[NODE:] = carried + wrap_angle(gap[NODE:] - carried)
        rendezvous = self._rendezvous(gap, left_s)
        solution = rendezvous.solve(costate if len(costate) == len(gap) else None)
        return Choice(rendezvous, solution) if self._can_be_flown(solution, _ON_COURSE) else None

    def _cheapest(self) -> Choice | None:
        """In delta-v and the price of its time, over later and later arrivals."""
        best, least_m_s, worse = None, math.inf, 0
        duration_s = (
            self._drift.climb_m_s(self._own[A]) / self.craft.acceleration + 3 * self._period_s
        )
        while duration_s < _LONGEST_APPROACH_S and worse < 3:
            worse += best is not None
            for choice in self._laps(duration_s):
                cost_m_s = choice.solution.delta_v_m_s + self._price_m_s2 * duration_s
                if cost_m_s < least_m_s and self._can_be_flown(choice.solution, _ON_COURSE / 2):
                    best, least_m_s, worse = choice, cost_m_s, 0
            duration_s *= _LATER
        return best

    def _laps(self, duration_s: float) -> Iterator[Choice]:
        """The two either side of where the vehicle would end if its phase were free."""
        gap, turned = self._gap.copy(), self._drift.gap_rates(self._own[A])[0] * duration_s / 2
        gap[NODE] = wrap_angle(gap[NODE] + turned) - turned
        free = self._rendezvous(gap, duration_s).solve(free_from=LATITUDE)
        if free.miss < _ON_COURSE:
            behind = math.floor(free.gap[LATITUDE] / _TURN)
            for laps in (behind, behind + 1):
                rendezvous = self._rendezvous(gap - _TURN * laps * np.eye(6)[LATITUDE], duration_s)
                yield Choice(rendezvous, rendezvous.solve())

    def _can_be_flown(self, solution: Solution, most_miss: float) -> bool:
        floor_m = min(EARTH_RADIUS + self.settings.min_perigee_height_m, self._own[A] - 5 * _SAG_M)
        return (
            solution.miss < most_miss
            and solution.lowest_m >= min(floor_m, self._target[A] - _SAG_M)
            and solution.delta_v_m_s <= self.craft.delta_v_left_m_s
        )

    def _flying(self, choice: Choice) -> Progress:
        (rendezvous, solution), now_ns = choice, self.craft.epoch_ns
        left_s, (directions, due_ns) = rendezvous.duration_s, self._burns(*choice)
        quality = self._judged(Quality(solved=True, iterations=solution.iterations), left_s)
        objective = Objective(left_s, 0.0, max(3 * _DAY_S, left_s / 2))
        trend = self.progress.trend.after(now_ns, objective)
        if stalled_s := trend.stalled_s(now_ns, objective):
            quality = quality.unmet(f"the arrival has kept slipping for {stalled_s:.0f} s")
        course = Course(self._now_s + left_s, self._now_s, *rendezvous.gap[NODE:])
        notes, start_ns = np.append(course, solution.costate), self.progress.start_ns
        to_go_m_s = solution.delta_v_m_s
        return Progress(start_ns, due_ns, None, directions, quality, notes, to_go_m_s, trend)

    def _burns(self, rendezvous: Rendezvous, solution: Solution) -> tuple[Timeline, int]:
        """Those that may be flown, and when to plan again."""
        craft, near = self.craft, rendezvous.edges_s.searchsorted(rendezvous.near_s + 1) - 1
        edges_ns = craft.epoch_ns + (rendezvous.edges_s[: near + 1] * SECOND).astype(np.int64)
        directions = whole_burns(craft, edges_ns, solution.delta_vs[:near])
        due_ns = craft.epoch_ns + nanoseconds(self._replan_s(rendezvous.duration_s))
        return directions, after_least_burn(directions, due_ns, craft)

    def _rendezvous(self, gap: Array, duration_s: float) -> Rendezvous:
        replan_s, span_s = self._replan_s(duration_s), self.span_ns / SECOND
        times_s = duration_s, replan_s + span_s, max(replan_s, span_s / 2)
        return Rendezvous(self.craft, self._target, gap, *times_s, self.settings.distance_m)

    def _replan_s(self, left_s: float) -> float:
        return min(max(left_s / 12, self._period_s / 2), _REPLAN_ORBITS * self._period_s)

    def _judged(self, quality: Quality, left_s: float) -> Quality:
        return within_time(quality, self._now_s + left_s, self.settings.max_duration_s)

    @cached_property
    def _course(self) -> Course:
        return Course(*self.progress.notes[: len(Course._fields)].tolist())

    @cached_property
    def _drift(self) -> DriftOrbits:
        lowest_a_m = EARTH_RADIUS + self.settings.min_perigee_height_m + _ABOVE_FLOOR_M
        return DriftOrbits(self.craft, self._own, self._target, self._price_m_s2, lowest_a_m)

    @cached_property
    def _target(self) -> Array:
        field = field_for_differences(self.reference.gravity_degree)
        return mean_elements(self.craft.epoch_ns, self.reference_state, field)

    @cached_property
    def _own(self) -> Array:
        field = field_for_differences(self.reference.gravity_degree)
        model = replace(
            self.craft.model, gravity_degree=field.gravity_degree, step_angle=field.step_angle
        )
        return mean_elements(self.craft.epoch_ns, self.craft.state, model)

    @cached_property
    def _gap(self) -> Array:
        return element_difference(self._own, self._target)

    @property
    def _price_m_s2(self) -> float:
        return self.settings.delta_v_per_day_m_s / _DAY_S

    @property
    def _now_s(self) -> float:
        return (self.craft.epoch_ns - self.progress.start_ns) / SECOND

    @property
    def _period_s(self) -> float:
        return _TURN / mean_motion(self._own[A])
