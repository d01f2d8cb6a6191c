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
from gncd.astro.mean_elements import field_for_differences, mean_elements, secular_rates
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.errors import BadInput
from gncd.model.mission import SlotApproachPhase, slot_distance_m
from gncd.model.quality import Quality
from gncd.model.trend import SETTLED, Objective
from gncd.solvers.status import Status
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
    decay_m_s2,
)
from gncd.thrust.mission.steering import Target
from gncd.thrust.mission.transfer import Transfer
from gncd.thrust.mission.whole_burns import after_least_burn, whole_burns

_DAY_S = 86400.0
_ARRIVED = 0.6  # of the distance
_ON_COURSE = 0.4  # a plan that ends further off than this part of it needs another arrival
_MOST_E, _LEAST_SINE = 0.03, 0.05
_SUNLIT_PART = 0.6
_LONGEST_WAIT_S, _LONGEST_APPROACH_S = 1500 * _DAY_S, 400 * _DAY_S
_LATER = 1.25  # from one arrival that is tried to the next
_REPLAN_ORBITS = 4.0
_SAG_M = 1500.0  # that drag may take off the height of the wait
_TURN = 2 * math.pi


class Course(NamedTuple):
    """Kept in the notes of the phase, before the costate. Times are from the phase's start."""

    wait_a_m: float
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
        if not self._course.arrival_s and (wait_s := self._wait_s()):
            return self._waiting(wait_s)
        if choice := self._on_course() or self._cheapest():
            return self._flying(choice)
        detail = (
            f"the slot cannot be reached within {_LONGEST_APPROACH_S / _DAY_S:.0f} days with this "
            f"thrust and the {self.craft.delta_v_left_m_s:.4g} m/s in the tank, so thrust is off"
        )
        quality = Quality(Status.INFEASIBLE, detail, True)
        return Progress(self.progress.start_ns, self.craft.epoch_ns + DAY, quality=quality)

    def _wait_s(self) -> float:
        """Until the climb itself would close the gap in the node; or none, if thrust is cheaper.

        It leaves a lap early, so that the approach can choose between the laps either side.
        """
        gap, (node_rate, u_rate) = self._gap[NODE], self._gap_rates
        if not node_rate:
            return 0.0
        gap = wrap_angle(gap + node_rate * self._climb_s / 2)
        wait_s = -gap / node_rate % (_TURN / abs(node_rate))
        a, i = self._own[A], self._own[INCLINATION]
        turning_m_s = math.pi / 2 * abs(gap) * math.sin(i) * a * mean_motion(a)
        at_once_m_s = math.hypot(turning_m_s, self._climb_m_s)
        price = self._price_m_s2 + decay_m_s2(self.craft.model.drag_m2_kg, a, i)
        cheaper = at_once_m_s - self._climb_m_s < price * wait_s
        if wait_s > _LONGEST_WAIT_S or (cheaper and at_once_m_s < self.craft.delta_v_left_m_s):
            return 0.0
        return float(max(wait_s - min(_TURN / abs(u_rate), 3 * _DAY_S), 0.0))

    def _waiting(self, wait_s: float) -> Progress:
        """Drag is made up meanwhile, or a long wait would end in the air."""
        now_ns, (a, ex, ey, i, _, _) = self.craft.epoch_ns, self._own.tolist()
        course, held = Course(self._course.wait_a_m), Progress(now_ns, now_ns + DAY // 4)
        if a < course.wait_a_m - _SAG_M:
            tolerances = _SAG_M / 5, 0.01, 0.01
            height = Target(course.wait_a_m, math.hypot(ex, ey), i, tolerances, 0.0, 0.0, True)
            span_ns = self.span_ns or nanoseconds(self._period_s)
            held = Transfer(height).plan(held, self.craft, span_ns)
            held = replace(held, due_ns=now_ns + max(span_ns, DAY // 4))
        remark = f"waiting {wait_s / _DAY_S:.1f} days more for the node to drift"
        return Progress(
            self.progress.start_ns,
            held.due_ns,
            None,
            held.directions,
            self._judged(Quality(detail=remark, solved=True), wait_s + self._climb_s),
            np.array(course),
            self._climb_m_s,
        )

    def _on_course(self) -> Choice | None:
        """To the arrival and on the lap that were chosen, if that can still be done."""
        course, costate = self._course, self.progress.notes[len(Course._fields) :]
        if (left_s := course.arrival_s - self._now_s) < self._period_s / 2:
            return None
        gap = self._gap.copy()
        carried = course[-2:] + self._gap_rates * (self._now_s - course.planned_s)
        gap[NODE:] = carried + wrap_angle(gap[NODE:] - carried)
        rendezvous = self._rendezvous(gap, left_s)
        solution = rendezvous.solve(costate if len(costate) == len(gap) else None)
        return Choice(rendezvous, solution) if solution.miss < _ON_COURSE else None

    def _cheapest(self) -> Choice | None:
        """In delta-v and the price of its time, over later and later arrivals."""
        best, least_m_s, worse = None, math.inf, 0
        duration_s = self._climb_m_s / self.craft.acceleration + 3 * self._period_s
        while duration_s < _LONGEST_APPROACH_S and worse < 3:
            worse += best is not None
            for choice in filter(self._can_be_flown, self._laps(duration_s)):
                cost_m_s = choice.solution.delta_v_m_s + self._price_m_s2 * duration_s
                if cost_m_s < least_m_s:
                    best, least_m_s, worse = choice, cost_m_s, 0
            duration_s *= _LATER
        return best

    def _laps(self, duration_s: float) -> Iterator[Choice]:
        """The two either side of where the vehicle would end if its phase were free."""
        gap, turned = self._gap.copy(), self._gap_rates[0] * duration_s / 2
        gap[NODE] = wrap_angle(gap[NODE] + turned) - turned
        free = self._rendezvous(gap, duration_s).solve(any_phase=True)
        if free.miss < _ON_COURSE:
            behind = math.floor(free.gap[LATITUDE] / _TURN)
            for laps in (behind, behind + 1):
                rendezvous = self._rendezvous(gap - _TURN * laps * np.eye(6)[LATITUDE], duration_s)
                yield Choice(rendezvous, rendezvous.solve())

    def _can_be_flown(self, choice: Choice) -> bool:
        solution = choice.solution
        floor_m = min(EARTH_RADIUS + self.settings.min_perigee_height_m, self._own[A] - 5 * _SAG_M)
        return (
            solution.miss < _ON_COURSE / 2
            and solution.lowest_m >= min(floor_m, self._target[A] - _SAG_M)
            and solution.delta_v_m_s <= self.craft.delta_v_left_m_s
        )

    def _flying(self, choice: Choice) -> Progress:
        (rendezvous, solution), craft = choice, self.craft
        left_s, now_ns = rendezvous.duration_s, craft.epoch_ns
        edges_ns = now_ns + np.rint(rendezvous.edges_s * SECOND).astype(np.int64)
        near = edges_ns.searchsorted(now_ns + nanoseconds(rendezvous.near_s) + SECOND) - 1
        directions = whole_burns(craft, edges_ns[: near + 1], solution.delta_vs[:near])
        quality = self._judged(Quality(solved=True, iterations=solution.iterations), left_s)
        objective = Objective(left_s, 0.0, max(3 * _DAY_S, left_s / 2))
        trend = (self.progress.trend if self._course.arrival_s else SETTLED).after(
            now_ns, objective
        )
        if stalled_s := trend.stalled_s(now_ns, objective):
            quality = quality.unmet(f"the arrival has kept slipping for {stalled_s:.0f} s")
        course = Course(
            self._course.wait_a_m, self._now_s + left_s, self._now_s, *rendezvous.gap[NODE:]
        )
        return Progress(
            self.progress.start_ns,
            after_least_burn(directions, now_ns + nanoseconds(self._replan_s(left_s)), craft),
            None,
            directions,
            quality,
            np.append(course, solution.costate),
            solution.delta_v_m_s,
            trend,
        )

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
        notes = self.progress.notes[: len(Course._fields)].tolist()
        return Course(*notes or [self._own[A]])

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

    @cached_property
    def _gap_rates(self) -> Array:
        """Of the node and of u."""
        own, target = (secular_rates(x[A], 0.0, x[INCLINATION]) for x in (self._own, self._target))
        return np.array([own.node - target.node, own.latitude - target.latitude])

    @cached_property
    def _climb_m_s(self) -> float:
        """Edelbaum's delta-v for the height and the inclination, with that of the eccentricity."""
        speeds_m_s = [x[A] * mean_motion(x[A]) for x in (self._own, self._target)]
        parts = 0.65 * self._gap[EX], 0.65 * self._gap[EY], math.pi / 2 * self._gap[INCLINATION]
        return math.hypot(speeds_m_s[0] - speeds_m_s[1], speeds_m_s[1] * math.hypot(*parts))

    @property
    def _climb_s(self) -> float:
        duty = _SUNLIT_PART if self.craft.no_burn.in_eclipse else 1.0
        return self._climb_m_s / self.craft.acceleration / duty

    @property
    def _price_m_s2(self) -> float:
        return self.settings.delta_v_per_day_m_s / _DAY_S

    @property
    def _now_s(self) -> float:
        return (self.craft.epoch_ns - self.progress.start_ns) / SECOND

    @property
    def _period_s(self) -> float:
        return _TURN / mean_motion(self._own[A])
