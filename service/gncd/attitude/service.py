"""The shell of AttitudeTracking: the goal, the working wheels, the observer, the unloading,
and whether the vehicle is doing what is asked.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.astro.imaging import Camera, geolocation_error
from gncd.astro.pointing import INERTIAL_ATTITUDE, INERTIAL_DIRECTION, tracking_errors, view_of
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import Vec
from gncd.attitude import monitor
from gncd.attitude.law import BodyState, Craft, Demand, Law, Situation, Timing
from gncd.attitude.observer import observe
from gncd.attitude.schedule import Agenda, Scheduler, Task, changed
from gncd.attitude.unloading import unload
from gncd.errors import BadInput
from gncd.model.agility import slew_ns
from gncd.model.commands import AttitudeCommand, ImagingStatus, TargetStatus
from gncd.model.estimates import NavigationState
from gncd.model.pointing import Aim, Programme, Target, burn_aim
from gncd.model.quality import Quality
from gncd.model.segments import Span
from gncd.model.steps import AttitudeTrackingStep, check_step_epoch
from gncd.model.trend import SETTLED, Objective, Trend
from gncd.model.vectors import bounded
from gncd.model.vehicle import Wheels
from gncd.solvers.status import Status

_ANY_ORBIT = np.array([7e6, 0, 0, 0, 7.5e3, 0])  # for goals that do not depend on it
_EXPOSING_PART = 0.6  # of the pointing limit, for the estimated error must stay in it for a period
_STRONGEST_FIELD_T = 1e-3  # beyond this the unit is wrong
_MOMENTA, _FIELD = "wheel_momentum_n_m_s", "magnetic_field_body_t"


@dataclass(frozen=True)
class Settings:
    inertia: Array
    wheels: Wheels
    max_dipole: Array | None
    unloading_time_s: float
    tolerance_rad: float
    timing: Timing
    camera: Camera
    programme: Programme
    scheduler: Scheduler
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class State:
    memory: Any
    observer: Numbers
    epoch_ns: int | None = None
    acted: bool = False  # at that epoch
    aimed_at: str = ""
    restarts: int = 0
    agenda: Agenda = field(default_factory=Agenda)
    error_rad: float = 0.0  # of the pointing, at that epoch
    trend: Trend = SETTLED
    outliers: tuple[str, ...] = ()  # at that epoch


class _Choice(NamedTuple):
    """What to point at now, and the schedule behind it."""

    aim: Aim
    agenda: Agenda
    task: Task | None = None
    reserved: tuple[Span, ...] = ()
    targets: tuple[TargetStatus, ...] = ()


class AttitudeTracking:
    def __init__(self, name: str, make_law: Callable[[Craft], Law], settings: Settings) -> None:
        self.law, self._make_law, self._settings = name, make_law, settings
        self._span_ns = nanoseconds(settings.timing.command_span_s)
        self._reactions, self._scheduler = -settings.wheels.axes_body, settings.scheduler
        self.design_without = lru_cache(maxsize=4)(self._design)
        if not (whole := self.design_without(())):
            raise BadInput("vehicle.wheels", "must span three axes")
        self._slew_s = slew_ns(settings.inertia, settings.wheels, settings.timing.period_s) / SECOND
        agenda = changed(Agenda(), [], settings.targets, "imaging.targets")
        self._first = State(whole[1].start(), np.zeros(6 + len(self._reactions)), agenda=agenda)

    def start(self) -> State:
        return self._first

    def is_slow(self, state: State, step: AttitudeTrackingStep) -> bool:
        changes = bool(step.add_targets or step.drop_targets)
        return changes or self._scheduler.is_due(state.agenda, step.epoch_ns)

    def outcome(self, command: AttitudeCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, state: State, step: AttitudeTrackingStep) -> tuple[State, AttitudeCommand]:
        epoch_ns = check_step_epoch(step.epoch_ns, state.epoch_ns)
        estimate, failed = step.navigation.trusted_attitude(), step.failed_wheels
        wheels, design = self._wheel_momenta(step), self.design_without(failed)
        if len(state.observer) != 6 + len(wheels):
            raise BadInput("", "the checkpoint was not made for these wheels")
        aim, agenda, task, reserved, targets = self._choose(state.agenda, step)
        inertial = aim.goal.kind in (INERTIAL_ATTITUDE, INERTIAL_DIRECTION)
        orbit, valid = (
            _ANY_ORBIT if inertial else _orbit_of(step),
            (epoch_ns, epoch_ns + self._span_ns),
        )

        if estimate is None or orbit is None or design is None:
            why = f"navigation has no trusted {'orbit' if estimate else 'attitude'}"
            why = why if design else "the working wheels do not span three axes"
            quality = Quality(Status.INHIBITED, f"{why}, so torque is off")
            idle = (0.0, 0.0, 0.0), (0.0,) * len(wheels)
            return replace(state, epoch_ns=epoch_ns, acted=False, agenda=agenda), AttitudeCommand(
                quality, valid, *idle, aim.name, reserved, targets, state.restarts
            )

        craft, law = design
        last_ns = state.epoch_ns if state.acted else None
        elapsed_s = 0.0 if last_ns is None else (epoch_ns - last_ns) / SECOND
        wheels, field_t, outliers = self._gated(state, step, craft, wheels, elapsed_s)
        observer = observe(craft, state.observer, elapsed_s, law.observer_rad_s, *estimate, wheels)
        sky, aimed_at = sky_between(epoch_ns, epoch_ns), f"{aim.key}{list(failed) or ''}"
        now = Situation(
            BodyState(*estimate, wheels, tuple(observer.tolist()[:3])),
            elapsed_s if aimed_at == state.aimed_at else None,
            aim.goal,
            sky,
            sky.seconds(epoch_ns),
            orbit,
        )
        memory, demand = law.step(state.memory, now)

        wheel_torque, quality = _checked(demand, craft)
        dipole, torque = self._with_unloading(wheel_torque, field_t, craft, now)
        errors = tracking_errors(aim.goal, demand.wanted, now.body.attitude, now.body.rate)
        sigma_rad = _sigma_of(step.navigation, aim)
        objective = self._objective(aim, errors[0], law)
        new_goal = aimed_at != state.aimed_at and errors[0] > state.error_rad + objective.tolerance
        trend = (SETTLED if new_goal or not state.acted else state.trend).after(epoch_ns, objective)
        if stalled_s := trend.stalled_s(epoch_ns, objective):
            own = self._settings.wheels, wheels, wheel_torque
            quality = quality.unmet(monitor.why_stalled(errors[0], stalled_s, *own))
        if 2 * sigma_rad > objective.tolerance:
            quality = quality.unmet(monitor.why_unknown(sigma_rad))

        imaging = self._imaging(aim.target, now, errors, step, sigma_rad) if aim.target else None
        if task and epoch_ns >= task.start_ns and imaging and self._is_sharp(imaging, errors[0]):
            exposed_s = min(elapsed_s, self._settings.timing.period_s)
            imaging = imaging._replace(exposing=True)
            agenda = self._scheduler.exposed(agenda, task, exposed_s)
        restarts = state.restarts + demand.restarted
        after = State(
            memory, observer, epoch_ns, True, aimed_at, restarts, agenda, errors[0], trend, outliers
        )
        return after, AttitudeCommand(
            quality,
            valid,
            torque,
            tuple(wheel_torque.tolist()),
            aim.name,
            reserved,
            targets,
            restarts,
            *errors,
            tuple(demand.wanted.tolist()[:4]),
            demand.residual,
            imaging,
            dipole,
            outliers,
        )

    def _gated(
        self,
        state: State,
        step: AttitudeTrackingStep,
        craft: Craft,
        wheels: Array,
        elapsed_s: float,
    ) -> tuple[Array, Vec | None, tuple[str, ...]]:
        """The wheels' momenta and the magnetic field to go by, and the names of the outliers.

        The last momenta stand in for an outlier, but never twice running.
        """
        field_t, last, outliers = None, state.observer[6:], list[str]()
        gated = elapsed_s and _MOMENTA not in state.outliers
        if gated and monitor.is_tachometer_outlier(craft, wheels, last, elapsed_s):
            wheels, outliers = last.copy(), [_MOMENTA]
        if self._settings.max_dipole is not None and step.magnetic_field_body_t:
            field_t = bounded(step.magnetic_field_body_t, _FIELD, _STRONGEST_FIELD_T)
            if monitor.is_field_outlier(field_t):
                field_t, outliers = None, [*outliers, _FIELD]
        return wheels, field_t, tuple(outliers)

    def _objective(self, aim: Aim, error_rad: float, law: Law) -> Objective:
        tolerance_rad = self._settings.tolerance_rad
        if aim.name == "burn":
            tolerance_rad = max(tolerance_rad, monitor.BURN_TOLERANCE_RAD)
        return Objective(error_rad, tolerance_rad, max(self._slew_s, 2 * law.horizon_s))

    def _choose(self, agenda: Agenda, step: AttitudeTrackingStep) -> _Choice:
        """A listed target, or else a burn, or else the goal of the settings."""
        epoch_ns, scheduler = step.epoch_ns, self._scheduler
        agenda = changed(agenda, step.drop_targets, step.add_targets, "add_targets")
        aim = burn_aim(step.burn_pointing, epoch_ns) or self._settings.programme.at(epoch_ns)
        if not agenda.tasks:
            return _Choice(aim, agenda)
        targets: tuple[TargetStatus, ...] = ()
        if scheduler.is_due(agenda, epoch_ns) and (orbit := _orbit_of(step)) is not None:
            agenda = scheduler.plan(agenda, epoch_ns, orbit)
            targets = scheduler.statuses(agenda, epoch_ns)
        task, reserved = scheduler.under_way(agenda, epoch_ns), scheduler.reserved(agenda, epoch_ns)
        return _Choice(scheduler.aim(task) if task else aim, agenda, task, reserved, targets)

    def _design(self, failed: tuple[str, ...]) -> tuple[Craft, Law] | None:
        wheels = self._settings.wheels
        working = wheels.all_but(failed, "failed_wheels")
        if working.sum() < 3 or np.linalg.svd(wheels.axes_body[working])[1][2] < 1e-3:
            return None
        craft = Craft.of(self._settings.inertia, wheels, wheels.max_torque_n_m * working)
        return craft, self._make_law(craft)

    def _wheel_momenta(self, step: AttitudeTrackingStep) -> Array:
        values, count = step.wheel_momentum_n_m_s, len(self._reactions)
        if len(values) != count:
            raise BadInput(_MOMENTA, f"has {len(values)} entries for {count} wheels")
        if not math.hypot(*values) < 1e7:
            cause = f"is {list(values)}, which is not finite or far too large"
            raise BadInput(_MOMENTA, cause)
        return np.array(values)

    def _with_unloading(
        self, wheel_torque: Array, field_t: Vec | None, craft: Craft, now: Situation
    ) -> tuple[Vec | None, Vec]:
        """The dipole, and the whole torque on the body.

        To the law the dipole's torque is one more disturbance, which the observer sees.
        """
        x, y, z = wheel_torque.dot(self._reactions).tolist()
        most, time_s = self._settings.max_dipole, self._settings.unloading_time_s
        if most is None or field_t is None:
            return None, (x, y, z)
        dipole, torque = unload(
            craft, now.body.rate, now.body.wheel_momentum, field_t, most, time_s
        )
        return dipole, (x + torque[0], y + torque[1], z + torque[2])

    def _imaging(
        self,
        target: Target,
        now: Situation,
        errors: tuple[float, float],
        step: AttitudeTrackingStep,
        attitude_sigma_rad: float,
    ) -> ImagingStatus:
        range_m, elevation, _ = view_of(
            target.place_itrf, target.up_itrf, now.sky, now.t, now.orbit
        )
        radius_m, camera = math.hypot(*now.orbit.tolist()[:3]), self._settings.camera
        orbit, (pointing, rate) = step.navigation.orbit, errors
        sigma_rad = math.hypot(attitude_sigma_rad, orbit.position_sigma_m / range_m if orbit else 0)
        return ImagingStatus(
            elevation,
            camera.rate_limit(radius_m),
            geolocation_error(range_m, elevation, pointing) if elevation > 0 else None,
            sigma_rad,
            camera.is_ready(radius_m, elevation, pointing + 2 * sigma_rad, rate),
        )

    def _is_sharp(self, imaging: ImagingStatus, pointing_error_rad: float) -> bool:
        limit = _EXPOSING_PART * self._settings.camera.max_pointing_error_rad
        return imaging.ready and pointing_error_rad < limit


def _checked(demand: Demand, craft: Craft) -> tuple[Array, Quality]:
    sizes = map(abs, demand.wheel_torque.tolist())
    if all(map(operator.le, sizes, craft.max_torque.tolist())):
        return demand.wheel_torque, demand.quality
    if not np.isfinite(demand.wheel_torque).all():
        detail = "the law gave a torque that is not finite, so torque is off"
        return np.zeros(len(craft.axes)), Quality(Status.FAILED, detail, solved=True)
    clipped = np.clip(demand.wheel_torque, -craft.max_torque, craft.max_torque)
    return clipped, replace(demand.quality, limited=True)


def _orbit_of(step: AttitudeTrackingStep) -> Array | None:
    estimate = step.navigation.trusted_orbit()
    return estimate.state if estimate else None


def _sigma_of(navigation: NavigationState, aim: Aim) -> float:
    """Of the part of the attitude that the goal fixes."""
    whole = aim.goal.kind == INERTIAL_ATTITUDE
    axis = (0.0, 0.0, 0.0) if whole else aim.goal.boresight
    return navigation.attitude.sigma_across(axis) if navigation.attitude else 0.0
