"""Which listed target to image when: each on its first pass that has light and room."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.imaging import Camera
from gncd.astro.passes import SAMPLE_NS, Pass, find_passes, sun_elevations
from gncd.astro.propagation import Impact, propagate
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import Vec
from gncd.astro.windows import free_spans
from gncd.attitude.keep_out import KeepOut
from gncd.errors import BadInput, suggest, within
from gncd.model.commands import TargetStatus
from gncd.model.pointing import Aim, Target
from gncd.model.segments import Span

_HORIZON_H = 12
_REPLAN_NS = 3600 * SECOND
_NOTICE_NS = 60 * SECOND  # for ThrustPlanning to end a burn
_REACQUIRING_NS = 15 * SECOND  # for the estimate, and then the body, to settle after a blind time
_LONGEST_DWELLS = 3  # a dwell that has not given enough exposure goes on for up to this many
_MOST_TARGETS = 200


@dataclass(frozen=True)
class ImagingSettings:
    dwell_s: float
    min_exposure_s: float
    min_sun_elevation_rad: float | None
    keep_out: KeepOut | None


@dataclass(frozen=True)
class Task:
    target: Target
    start_ns: int = 0
    end_ns: int = 0  # the same as the start if there is no dwell
    exposed_s: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class Agenda:
    tasks: tuple[Task, ...] = ()
    due_ns: int | None = None


@lru_cache(maxsize=4096)
def _aim(target: Target, boresight: Vec) -> Aim:
    return Aim.at(target, boresight)


def changed(agenda: Agenda, drop: Sequence[str], add: Sequence[Target], field: str) -> Agenda:
    if not (drop or add):
        return agenda
    tasks = {task.target.name: task for task in agenda.tasks}
    for name in drop:
        if not tasks.pop(name, None):
            raise BadInput("drop_targets", f"no target is named '{name}'; {suggest(name, tasks)}")
    for index, target in enumerate(add):
        with within(f"{field}[{index}]"):
            if target.name in tasks:
                raise BadInput("name", f"'{target.name}' is in use")
            if len(tasks) == _MOST_TARGETS:
                raise BadInput("", f"is beyond the limit of {_MOST_TARGETS} targets")
            tasks[target.name] = Task(target)
    return Agenda(tuple(tasks.values()))


class Scheduler:
    def __init__(self, settings: ImagingSettings, camera: Camera, slew_ns: int) -> None:
        if settings.min_exposure_s > settings.dwell_s:
            raise BadInput("imaging.min_exposure_s", "is more than dwell_s")
        if settings.keep_out and not any(settings.keep_out.axis_body):
            raise BadInput("imaging.keep_out.axis_body", "is zero, so it has no direction")
        self._settings, self._camera, self._slew_ns = settings, camera, slew_ns
        self._dwell_ns = nanoseconds(settings.dwell_s)

    @staticmethod
    def is_due(agenda: Agenda, epoch_ns: int) -> bool:
        return bool(agenda.tasks) and (agenda.due_ns is None or epoch_ns >= agenda.due_ns)

    def under_way(self, agenda: Agenda, epoch_ns: int) -> Task | None:
        """In its dwell, or being turned to."""
        return next(
            (
                t
                for t in agenda.tasks
                if t.start_ns < t.end_ns and t.start_ns - self._slew_ns <= epoch_ns < t.end_ns
            ),
            None,
        )

    def aim(self, task: Task) -> Aim:
        return _aim(task.target, self._camera.boresight)

    def plan(self, agenda: Agenda, epoch_ns: int, state: Array) -> Agenda:
        """A dwell that is near stays as it is. The rest are placed anew, the earliest first."""
        free_ns = epoch_ns + _NOTICE_NS
        epochs_ns = epoch_ns + np.arange(0, _HORIZON_H * 3600 * SECOND, SAMPLE_NS)
        try:
            track = propagate(ForceModel(8, True, True), epochs_ns, state)
        except Impact:
            return replace(agenda, due_ns=epoch_ns + _REPLAN_NS)
        tasks = [self._prolonged(task, agenda, epochs_ns, track) for task in agenda.tasks]
        candidates = []
        for k, task in enumerate(tasks):
            if (
                task.start_ns < task.end_ns
                and task.start_ns - self._slew_ns - _NOTICE_NS <= epoch_ns < task.end_ns
            ):
                free_ns = max(free_ns, task.end_ns)
            elif not self._is_imaged(task):
                passes, reason = self._passes(task, epochs_ns, track)
                tasks[k] = Task(task.target, reason=reason)
                candidates += [(one.peak_ns, k, one) for one in passes]
        for _, k, one in sorted(candidates, key=lambda candidate: candidate[:2]):
            span = max(one.rise_ns, free_ns + self._slew_ns), one.set_ns
            if tasks[k].reason and span[0] + self._dwell_ns <= span[1]:
                start_ns = self._start_in(span, one.peak_ns, tasks[k], epochs_ns, track)
                free_ns = start_ns + self._dwell_ns
                tasks[k] = Task(tasks[k].target, start_ns, free_ns)
        ends_ns = [task.end_ns for task in tasks if task.start_ns < task.end_ns > epoch_ns]
        return Agenda(tuple(tasks), min([epoch_ns + _REPLAN_NS, *ends_ns]))

    def _prolonged(self, task: Task, agenda: Agenda, epochs_ns: IntArray, track: Array) -> Task:
        """By half a dwell, if it ends now with too little exposure, in view and in nobody's way."""
        now_ns, end_ns = int(epochs_ns[0]), task.end_ns + self._dwell_ns // 2
        ends_now = task.start_ns < task.end_ns <= now_ns < end_ns
        if (
            not ends_now
            or self._is_imaged(task)
            or end_ns - task.start_ns > _LONGEST_DWELLS * self._dwell_ns
        ):
            return task
        if any(start_ns < end_ns for start_ns, _ in self.reserved(agenda, now_ns)):
            return task
        place, least = task.target, self._camera.min_elevation_rad
        passes = find_passes(place.place_itrf, place.up_itrf, least, epochs_ns, track)
        in_view = any(one.rise_ns <= now_ns and end_ns <= one.set_ns for one in passes)
        return replace(task, end_ns=end_ns) if in_view else task

    def _start_in(
        self, span: Span, peak_ns: int, task: Task, epochs_ns: IntArray, track: Array
    ) -> int:
        """Of the dwell nearest the peak, among those in which the star tracker sees if any does."""
        spans = [span]
        if keep_out := self._settings.keep_out:
            blind_ns = keep_out.blind(self.aim(task).goal, span, epochs_ns, track)
            seeing = free_spans(blind_ns + np.array([0, _REACQUIRING_NS]), *span)
            spans = [(a, b) for a, b in seeing if b - a >= self._dwell_ns] or spans
        wanted_ns = peak_ns - self._dwell_ns // 2
        starts_ns = (max(min(wanted_ns, b - self._dwell_ns), a) for a, b in spans)
        return min(starts_ns, key=lambda start_ns: abs(start_ns - wanted_ns))

    def exposed(self, agenda: Agenda, task: Task, seconds: float) -> Agenda:
        longer = replace(task, exposed_s=task.exposed_s + seconds)
        return replace(agenda, tasks=tuple(longer if one is task else one for one in agenda.tasks))

    def reserved(self, agenda: Agenda, epoch_ns: int) -> tuple[Span, ...]:
        """The dwells that are not over, with the turns to them."""
        return tuple(
            (task.start_ns - self._slew_ns, task.end_ns)
            for task in agenda.tasks
            if task.start_ns < task.end_ns > epoch_ns
        )

    def statuses(self, agenda: Agenda, epoch_ns: int) -> tuple[TargetStatus, ...]:
        return tuple(
            TargetStatus(
                task.target.name,
                self._is_imaged(task),
                (task.start_ns, task.end_ns) if task.start_ns < task.end_ns > epoch_ns else None,
                task.reason,
            )
            for task in agenda.tasks
        )

    def _is_imaged(self, task: Task) -> bool:
        return task.exposed_s >= self._settings.min_exposure_s

    def _passes(self, task: Task, epochs_ns: IntArray, track: Array) -> tuple[list[Pass], str]:
        """Those that would do, and the reason to give if none of them is taken."""
        place, least = task.target, self._camera.min_elevation_rad
        found = find_passes(place.place_itrf, place.up_itrf, least, epochs_ns, track)
        passes = [one for one in found if one.set_ns - one.rise_ns >= self._dwell_ns]
        if not passes:
            return (
                [],
                f"it has no pass above {math.degrees(least):.3g} deg in the next {_HORIZON_H} h",
            )
        if self._settings.min_sun_elevation_rad is not None:
            suns = sun_elevations(place.up_itrf, np.array([one.peak_ns for one in passes]))
            passes = [
                one
                for one, sun in zip(passes, suns, strict=True)
                if sun >= self._settings.min_sun_elevation_rad
            ]
        return (
            passes,
            f"its passes in the next {_HORIZON_H} h "
            f"{'leave no time to turn to it' if passes else 'are too dark'}",
        )
