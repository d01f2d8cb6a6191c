"""Keeping with few, whole burns, for thrusters that cannot throttle.

Nothing is done until the forecast is about to leave the tube. Then the burns are chosen that keep
it inside for longest, for their cost, whether the drag turns out weaker or stronger than estimated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import eclipses_ahead, free_spans
from gncd.model.tube import Tube
from gncd.orbit.min_fuel.burn_search import ALONG, Choice, Search, Thrust
from gncd.orbit.min_fuel.drift import EX, EY, INCLINATION, Drift

RETURN_S = 23 * 3600.0  # from when it is found outside
RETURN_AIM = 0.75  # of that time; the rest is for errors of the drag
_HORIZON_S = 30 * 86400.0
_LOOK_ORBITS = 1.5
# A scale of the estimated drag, and the time in which it may stray that far. A vehicle with no
# brake cannot mend a burn that was too large, so it allows for more, and sooner.
_WEAK_DRAG, _STRONG_DRAG, _ESTIMATED_DRAG = (0.7, 129600.0), (1.3, 129600.0), (1.0, 1.0)
_WEAK_DRAG_WITH_NO_BRAKE = 0.35, 21600.0
_UNWATCHED = 0.003  # drag times the square of the time between decisions, in radii
_MOST_BORNE = 0.99  # of the radius, while an error cannot yet be mended
_LIGHT_LOAD = 0.1  # of the thrust; with more drag than this, a return must not be put off
_PHASES = 16
_GUARD_NS = 5 * SECOND  # beyond ThrustPlanning's own for eclipses, so that it cuts no burn
_WIDENING, _MOST_WIDENINGS = 1.25, 25
_LOOSE_ECCENTRICITY = 10.0  # radii; a tube across the track hardly feels it


class Schedule(NamedTuple):
    """What an operator asks of the burns."""

    spacing_s: float = 0.0
    notice_s: float = 0.0


class Course(NamedTuple):
    """What is kept from one plan to the next."""

    last_burn_ns: int | None = None  # the end of the last one that was planned
    return_by_ns: int | None = None  # while it is outside the tube
    radius_m: float | None = None  # if the tube's own cannot be held
    has_left: bool = False  # the tube's own, since then; until it has, that is only a forecast
    displaced: bool = False  # by an avoidance, so to leave the tube does not show it too small


class Decision(NamedTuple):
    force_rtn_n: Timeline
    course: Course
    due_ns: int


def suits(drift: Drift) -> bool:
    """The model needs a node, and an orbit that is nearly a circle."""
    reference = drift.reference
    return (
        math.sin(reference[INCLINATION]) > 0.1 and math.hypot(reference[EX], reference[EY]) < 0.02
    )


def settled_ns(burn_end_ns: int, drift: Drift) -> int:
    """When Navigation will have seen a burn."""
    return burn_end_ns + nanoseconds(drift.period_s / 4)


def drag_load(drift: Drift, tube: Tube) -> float:
    """The part of the forward thrust that drag takes, of what can be used.

    Thrust on one side of the orbit alone builds up eccentricity, which a same-instant tube feels.
    An eclipse then costs the arc opposite it as well, but for about half, which the denser air of
    the day side makes good.
    """
    estimate, limits = drift.situation.estimate, drift.situation.limits
    shadow = 0.0
    if limits.no_burn.in_eclipse:
        end_ns = estimate.epoch_ns + nanoseconds(drift.period_s)
        eclipses_ns = eclipses_ahead(estimate.epoch_ns, estimate.state, end_ns)
        shadow = float(np.diff(eclipses_ns).sum()) / SECOND / drift.period_s
    usable = max(1 - shadow * (1 if tube.cross_track_only else 1.5), 0.01)
    forward_m_s2 = usable * limits.highest_n[ALONG] * estimate.thrust_scale / estimate.mass_kg
    return float(drift.drag_m_s2 / forward_m_s2) if forward_m_s2 > 0 else 0.0


@dataclass(frozen=True)
class PlannedKeeping:
    drift: Drift
    tube: Tube
    schedule: Schedule
    course: Course

    @property
    def is_inside(self) -> bool:
        """All round an orbit."""
        return self._size_now_m <= self._level * self.tube.radius_m

    def decide(self) -> Decision | None:
        """None if a few burns cannot bring it back, so that it is a matter for acquisition."""
        course = self.course
        left = bool(course.radius_m) and (course.has_left or self._size_now_m > self.tube.radius_m)
        course = course._replace(radius_m=course.radius_m if left else None, has_left=left)
        radius_m = course.radius_m or self.tube.radius_m
        if course.return_by_ns is not None and self._size_now_m < self._level * radius_m:
            course = course._replace(return_by_ns=None)
        if course.return_by_ns is None and self._size_now_m <= radius_m:
            if self._about_to_leave(radius_m):
                return self._keeping(course)
            return self._decision(None, course)
        return self._returning(course, radius_m)

    def _keeping(self, course: Course) -> Decision | None:
        """In the smallest tube that can be held, be it by doing nothing."""
        may_leave = course.displaced and drag_load(self.drift, self.tube) < _LIGHT_LOAD
        for widening in range(_MOST_WIDENINGS):
            radius_m = self.tube.radius_m * _WIDENING**widening
            course = course._replace(radius_m=radius_m if widening else None)
            choice = self._staying(radius_m)
            if choice or may_leave or self._soon_m.max() < radius_m:
                return self._decision(choice, course)
        return None

    def _returning(self, course: Course, radius_m: float) -> Decision | None:
        late = (
            course.return_by_ns is not None
            and course.return_by_ns <= self._now_ns + nanoseconds(self._look_s)
        )
        if course.return_by_ns is None or late:
            return_s = (RETURN_S + self._first_s) / (4 if late else 1) + 2 * self._look_s * late
            course = course._replace(return_by_ns=self._now_ns + nanoseconds(return_s))
        assert course.return_by_ns is not None
        left_s, seconds = (course.return_by_ns - self._now_ns) / SECOND, self._seconds
        nominal = self._forecast(seconds, [_ESTIMATED_DRAG])
        if (self._sizes(nominal)[seconds <= left_s] < self._level * radius_m).any():
            return self._decision(None, course)
        back_s = max(left_s - (1 - RETURN_AIM) * RETURN_S, left_s / 2, self._look_s)
        bounds_m = np.where(seconds < back_s, np.inf, self.tube.aim_fraction * radius_m)
        choice = self._search(nominal, bounds_m, radius_m).best(back_s)
        return self._decision(choice, course) if choice else None

    def _about_to_leave(self, radius_m: float) -> bool:
        worst_m, level_m = self._soon_m[1:].max(), self._level * radius_m
        # On its way back in, the burn that stays longest is an early one outwards, with no margin.
        if self._soon_m[-1] < level_m < self._soon_m[0] and worst_m < _MOST_BORNE * radius_m:
            return False
        return bool(worst_m > max(level_m, self._soon_m[0]) or worst_m > (level_m + radius_m) / 2)

    def _staying(self, radius_m: float) -> Choice | None:
        """What cannot be mended in the first orbits is borne for a while."""
        seconds, level_m = self._seconds, self._level * radius_m
        sizes_m = self._sizes(self._free)
        unmended_m = sizes_m[seconds <= self._first_s + self.drift.period_s].max()
        borne_m = min(max(level_m, 1.005 * unmended_m), _MOST_BORNE * radius_m)
        bounds_m = np.interp(seconds, np.array([2, 6]) * self._look_s, [borne_m, level_m])
        bounds_m[seconds <= self._first_s] = np.inf
        coasting_s = seconds[sizes_m > bounds_m].min(initial=seconds[-1])  # a burn must beat this
        return self._search(self._free, bounds_m, radius_m).best(max(self._look_s, coasting_s))

    def _search(self, free: Array, bounds_m: Array, radius_m: float) -> Search:
        loose = _LOOSE_ECCENTRICITY if self.tube.cross_track_only else 1.0
        own = radius_m, loose * radius_m, self._first_s
        return Search(self.drift, self._thrust, self._seconds, free, self._views, bounds_m, *own)

    def _decision(self, choice: Choice | None, course: Course) -> Decision:
        """The next is due within half an orbit, or once Navigation has seen the burns."""
        half_orbit_ns = nanoseconds(self.drift.period_s / 2)
        if choice is None:
            moved_s = math.sqrt(_UNWATCHED * self.tube.radius_m / (self.drift.drag_m_s2 + 1e-12))
            wait_ns = min(max(nanoseconds(moved_s), half_orbit_ns // 5), half_orbit_ns)
            return Decision(Timeline(), course, self._now_ns + wait_ns)
        limits, starts_ns, ends_ns, forces_n = self.drift.situation.limits, [], [], []
        for burn in choice.burns:
            length_s = self._thrust.length_s(burn)
            starts_ns.append(self._now_ns + nanoseconds(burn.middle_s - length_s / 2))
            ends_ns.append(starts_ns[-1] + nanoseconds(length_s) + 1)
            most_n = limits.highest_n if burn.delta_v_m_s > 0 else limits.lowest_n
            forces_n.append(most_n * np.eye(3)[burn.axis])
        force = Timeline.summing(np.array(starts_ns), np.array(ends_ns), np.array(forces_n))
        course = course._replace(last_burn_ns=ends_ns[-1], displaced=False)
        return Decision(force, course, settled_ns(ends_ns[-1], self.drift))

    def _forecast(self, seconds: Array, drags: Sequence[tuple[float, float]]) -> Array:
        """[time, drag, element]. The drag strays from its estimate as the root of the time."""
        furthest, within_s = np.transpose(drags)
        scales = 1 + (furthest - 1) * np.sqrt(np.minimum(seconds[:, None] / within_s, 1.0))
        dragged = self.drift.dragged(seconds)[:, None] * scales[:, :, None]
        states: Array = self.drift.coasting(seconds)[:, None] + dragged
        return states

    def _sizes(self, states: Array) -> Array:
        """The largest error round an orbit, at each time."""
        errors = np.einsum("pej,kdj->kdpe", self._views, states)
        sizes: Array = np.hypot(errors[..., 0], errors[..., 1]).max(axis=(1, 2))
        return sizes

    @cached_property
    def _size_now_m(self) -> float:
        return float(self._sizes(self.drift.state[None, None])[0])

    @cached_property
    def _soon_m(self) -> Array:
        """The errors from now until a later decision could take effect, with no burn."""
        return self._sizes(self._forecast(np.linspace(0, self._look_s, 7), self._drags))

    @cached_property
    def _free(self) -> Array:
        return self._forecast(self._seconds, self._drags)

    @cached_property
    def _seconds(self) -> Array:
        """Evenly at first, and then each 3 % later than the last."""
        step_s = self.drift.period_s / 6
        even_s = np.arange(33) * step_s
        last_s = _HORIZON_S + self._first_s
        return np.append(
            even_s, np.geomspace(33 * step_s, last_s, int(33 * math.log(last_s / (33 * step_s))))
        )

    @cached_property
    def _views(self) -> Array:
        return self.drift.errors_by_phase(self.tube.cross_track_only, _PHASES)

    @cached_property
    def _thrust(self) -> Thrust:
        situation, now_ns = self.drift.situation, self._now_ns
        estimate, limits = situation.estimate, situation.limits
        first_ns = now_ns + nanoseconds(self._first_s)
        end_ns = first_ns + nanoseconds(self.schedule.spacing_s + 3 * self.drift.period_s)
        closed_ns = limits.no_burn.ahead(now_ns, estimate.state, end_ns) + np.array(
            [-_GUARD_NS, _GUARD_NS]
        )
        spans = [
            ((a - now_ns) / SECOND, (b - now_ns) / SECOND)
            for a, b in free_spans(closed_ns, first_ns, end_ns)
        ]
        gain = float(np.clip(estimate.thrust_scale, 0.1, 10)) / estimate.mass_kg
        shortest_s = limits.on_off_min_on_time_s or 0.0
        return Thrust(
            gain * limits.lowest_n,
            gain * limits.highest_n,
            shortest_s,
            spans,
            self.schedule.spacing_s,
        )

    @cached_property
    def _first_s(self) -> float:
        """From now until a burn may start: after the notice and the spacing."""
        first_s, last_ns = self.schedule.notice_s, self.course.last_burn_ns
        if last_ns is not None:
            first_s = max(first_s, (last_ns - self._now_ns) / SECOND + self.schedule.spacing_s)
        return first_s

    @property
    def _look_s(self) -> float:
        """What leaves the tube by then must be dealt with now, and not at the next decision."""
        situation = self.drift.situation
        step_s = (situation.valid_until_ns - self._now_ns) / SECOND / 2
        return self._first_s + _LOOK_ORBITS * self.drift.period_s + step_s

    @property
    def _drags(self) -> Sequence[tuple[float, float]]:
        brakes = self.drift.situation.limits.lowest_n[ALONG] < 0
        return _WEAK_DRAG if brakes else _WEAK_DRAG_WITH_NO_BRAKE, _STRONG_DRAG

    @property
    def _level(self) -> float:
        """Of the radius. The drag has margins of its own, so this is above the tube's aim."""
        return self.tube.aim_fraction + (1 - self.tube.aim_fraction) / 3

    @property
    def _now_ns(self) -> int:
        return self.drift.situation.estimate.epoch_ns
