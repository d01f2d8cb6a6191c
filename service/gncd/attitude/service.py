"""The shell of AttitudeTracking: the goal, the working wheels, the mode, the unloading, and whether
the vehicle is doing what is asked.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.astro.imaging import Camera
from gncd.astro.pointing import INERTIAL_ATTITUDE, INERTIAL_DIRECTION, preview, tracking_errors
from gncd.astro.rotations import IDENTITY, Quat, inward, turned
from gncd.astro.sky import SUN, look_up, sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import Vec
from gncd.attitude import monitor, observer, oscillation
from gncd.attitude.exposure import imaging_status, is_sharp
from gncd.attitude.law import Airframe, Craft, Law, Situation, Timing
from gncd.attitude.oscillation import Oscillation
from gncd.attitude.regulator import Observed, Regulator, WheelTorques
from gncd.attitude.safe_mode import POINTING, Mode, SafeLaw, Senses, choose_mode
from gncd.attitude.schedule import Agenda, Scheduler, Task, changed
from gncd.attitude.tuning import Tuning, check_delay
from gncd.attitude.unloading import rate_across_field, unload
from gncd.attitude.wheel_drive import DriveSettings, DriveState, WheelDrive
from gncd.errors import BadInput
from gncd.model.agility import slew_ns
from gncd.model.commands import AttitudeCommand, AttitudeMode, ImagingStatus, TargetStatus
from gncd.model.estimates import NavigationState
from gncd.model.pointing import Aim, Programme, Target, burn_aim
from gncd.model.quality import Quality
from gncd.model.segments import Span
from gncd.model.steps import AttitudeTrackingStep, check_step_epoch
from gncd.model.trend import SETTLED, Objective, Trend
from gncd.model.vectors import bounded, direction_of
from gncd.model.vehicle import Structure, Wheels
from gncd.solvers.status import Status

_ANY_ORBIT = np.array([7e6, 0, 0, 0, 7.5e3, 0])  # for goals that do not depend on it
_NOW, _ZERO = np.zeros(1), (0.0, 0.0, 0.0)
_STRONGEST_FIELD_T = 1e-3  # beyond this the unit is wrong
_DETUMBLING_PERIODS = 25  # its time constant, where the magnetorquers have the strength
_MOMENTA, _FIELD = "wheel_momentum_n_m_s", "magnetic_field_body_t"


@dataclass(frozen=True)
class Settings:
    structure: Structure
    wheels: Wheels
    drive: DriveSettings
    max_dipole: Array | None
    unloading_time_s: float
    tolerance_rad: float
    timing: Timing
    sun_axis: Vec | None  # None if there are no safe modes
    camera: Camera
    programme: Programme
    scheduler: Scheduler
    targets: tuple[Target, ...]


@dataclass
class State:
    """A step changes its own copy."""

    memory: Any
    observer: Numbers
    epoch_ns: int | None = None
    acted: bool = False  # on the goals, at that epoch
    aimed_at: str = ""
    restarts: int = 0
    agenda: Agenda = field(default_factory=Agenda)
    error_rad: float = 0.0  # of the pointing, at that epoch
    trend: Trend = SETTLED
    outliers: tuple[str, ...] = ()  # at that epoch
    lags: Numbers = field(default_factory=lambda: np.zeros(0))  # see observer.py
    wheels: DriveState | None = None
    oscillation: Oscillation = field(default_factory=Oscillation)
    mode: Mode = POINTING
    heading: Quat = IDENTITY  # in a safe mode: the attitude by the gyro, from wherever it began
    field_t: Vec | None = None  # at that epoch


class _Choice(NamedTuple):
    """What to point at now, and the schedule behind it."""

    aim: Aim
    agenda: Agenda
    task: Task | None = None
    reserved: tuple[Span, ...] = ()
    targets: tuple[TargetStatus, ...] = ()


class _Sensed(NamedTuple):
    step: AttitudeTrackingStep
    elapsed_s: float  # since the last step; 0 on the first
    hub: tuple[Quat, Vec] | None
    orbit: Array | None
    wheels: DriveState
    field_t: Vec | None


class _Action(NamedTuple):
    quality: Quality
    torques: WheelTorques
    rate: Vec | None = None  # for the magnetorquers to go by
    errors: tuple[float, float] = (0.0, 0.0)  # of the pointing and the rate
    wanted_attitude: Quat | None = None
    residual: float | None = None
    imaging: ImagingStatus | None = None


class AttitudeTracking:
    def __init__(
        self, name: str, make_law: Callable[[Airframe], tuple[Tuning, Law]], settings: Settings
    ) -> None:
        self.law, self._make_law, self._settings = name, make_law, settings
        wheels, structure, timing = settings.wheels, settings.structure, settings.timing
        check_delay(structure.command_delay_s, timing.period_s)
        self._span_ns, self._scheduler = nanoseconds(timing.command_span_s), settings.scheduler
        self._whole = Craft.of(structure.inertia, wheels, wheels.max_torque_n_m)
        self._drive = WheelDrive(
            settings.drive, wheels.names, self._whole, timing, structure.command_delay_s
        )
        self._idle = WheelTorques(*np.zeros((3, len(wheels.names))))
        self.regulator_without = lru_cache(maxsize=4)(self._regulator)
        if not (whole := self.regulator_without((), 0)):
            raise BadInput("vehicle.wheels", "must span three axes")
        self._slew_s = slew_ns(structure, wheels, timing.period_s) / SECOND
        agenda = changed(Agenda(), [], settings.targets, "imaging.targets")
        self._first = State(
            whole.law.start(), np.zeros(observer.WHEELS + len(wheels.names)), agenda=agenda
        )

    def start(self) -> State:
        return self._first

    def is_slow(self, state: State, step: AttitudeTrackingStep) -> bool:
        changes = bool(step.add_targets or step.drop_targets)
        return changes or self._scheduler.is_due(state.agenda, step.epoch_ns)

    def outcome(self, command: AttitudeCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, last: State, step: AttitudeTrackingStep) -> tuple[State, AttitudeCommand]:
        state = State(**vars(last))
        state.epoch_ns = epoch_ns = check_step_epoch(step.epoch_ns, last.epoch_ns)
        choice = self._choose(last.agenda, step)
        sensed, state.outliers = self._sense(last, step, choice.aim)
        found = sensed.wheels.found_failed
        failed = (*step.failed_wheels, *found)
        regulator = self.regulator_without(failed, last.oscillation.back_offs)
        state.mode, senses = self._mode(last.mode, sensed, regulator)
        state.acted, state.agenda = state.mode is POINTING, choice.agenda

        if regulator and state.acted:
            action = self._point(last, state, sensed, regulator, choice, failed)
        elif regulator and senses and senses.rate:
            action = self._keep_safe(last, state, sensed, regulator, senses)
        else:
            rate = senses and (senses.rate or _rate_by_field(last.field_t, sensed))
            action = _Action(Quality(Status.INHIBITED, state.mode.reason), self._idle, rate)
        motors, friction, net = action.torques
        state.wheels, state.field_t = self._drive.send(sensed.wheels, motors, net), sensed.field_t
        if state.oscillation.reported_until_ns != last.oscillation.reported_until_ns:
            state.wheels = self._drive.forgetting_friction(state.wheels)
        dipole, torque = self._with_unloading(action, sensed, state.mode)
        quality = action.quality
        if found and quality.status is Status.OPTIMAL:
            quality = replace(quality, detail=monitor.why_out_of_use(found))
        return state, AttitudeCommand(
            quality,
            (epoch_ns, epoch_ns + self._span_ns),
            torque,
            tuple(motors.tolist()),
            choice.aim.name,
            choice.reserved,
            choice.targets,
            state.restarts,
            *action.errors,
            action.wanted_attitude,
            action.residual,
            action.imaging,
            dipole,
            state.outliers,
            state.mode.kind,
            state.mode.reason,
            found,
            state.oscillation.back_offs,
            tuple(friction.tolist()) if self._settings.drive.friction_observer else (),
        )

    def _sense(
        self, last: State, step: AttitudeTrackingStep, aim: Aim
    ) -> tuple[_Sensed, tuple[str, ...]]:
        """With the outliers' names. The last momenta stand in for one, but not twice running."""
        elapsed_s = 0.0 if last.epoch_ns is None else (step.epoch_ns - last.epoch_ns) / SECOND
        momenta, field_t, outliers = self._wheel_momenta(step), None, list[str]()
        if len(last.observer) != observer.WHEELS + len(momenta):
            raise BadInput("", "the checkpoint was not made for these wheels")
        if (
            last.wheels
            and _MOMENTA not in last.outliers
            and len(last.wheels.momenta) == len(momenta)
        ):
            working = self.regulator_without(
                (*step.failed_wheels, *last.wheels.found_failed), last.oscillation.back_offs
            )
            if working and monitor.is_tachometer_outlier(
                working.craft, momenta, last.wheels.momenta, elapsed_s
            ):
                momenta, outliers = last.wheels.momenta, [_MOMENTA]
        if self._settings.max_dipole is not None and step.magnetic_field_body_t:
            field_t = bounded(step.magnetic_field_body_t, _FIELD, _STRONGEST_FIELD_T)
            if monitor.is_field_outlier(field_t):
                field_t, outliers = None, [*outliers, _FIELD]
        inertial = aim.goal.kind in (INERTIAL_ATTITUDE, INERTIAL_DIRECTION)
        hub, orbit = step.navigation.trusted_attitude(), _ANY_ORBIT if inertial else _orbit_of(step)
        wheels = self._drive.observe(last.wheels, elapsed_s, momenta)
        return _Sensed(step, elapsed_s, hub, orbit, wheels, field_t), tuple(outliers)

    def _mode(
        self, last: Mode, sensed: _Sensed, regulator: Regulator | None
    ) -> tuple[Mode, Senses | None]:
        lack, (step, _, hub, orbit, wheels, field_t) = "", sensed
        if regulator is None:
            lack = "the working wheels do not span three axes"
            if wheels.found_failed:
                lack = f"{monitor.why_out_of_use(wheels.found_failed)}, and {lack}"
        elif hub is None or orbit is None:
            lack = f"navigation has no trusted {'orbit' if hub else 'attitude'}"
        if self._settings.sun_axis is None:
            return Mode(AttitudeMode.IDLE, f"{lack}, so torque is off") if lack else POINTING, None
        rate, sun_body = hub[1] if hub else None, None
        if hub and lack:
            sky = sky_between(step.epoch_ns, step.epoch_ns)
            sun_body = inward(hub[0], look_up(sky, sky.seconds(step.epoch_ns), SUN))
        elif not hub and (coarse := step.navigation.coarse_estimate()):
            rate, sun_body = coarse
        sun_body = direction_of(sun_body) if sun_body and any(sun_body) else None
        senses = Senses(lack, rate, sun_body, field_t is not None)
        safe_law = regulator.safe_law if regulator else None
        return choose_mode(last, step.epoch_ns, senses, safe_law, wheels.momenta), senses

    def _point(
        self,
        last: State,
        state: State,
        sensed: _Sensed,
        regulator: Regulator,
        choice: _Choice,
        failed: tuple[str, ...],
    ) -> _Action:
        """Changes `state`."""
        (step, elapsed_s, hub, orbit, wheels, _), aim, epoch_ns = (
            sensed,
            choice.aim,
            sensed.step.epoch_ns,
        )
        assert hub is not None and orbit is not None
        elapsed_s, delay_s, sky = (
            elapsed_s * last.acted,
            self._drive.delay_s,
            sky_between(epoch_ns, epoch_ns),
        )
        (state.observer, state.lags), body = regulator.body(
            Observed(last.observer, last.lags), elapsed_s, hub, wheels, learns=True
        )
        state.aimed_at = f"{aim.key}{list(failed) or ''}{last.oscillation.back_offs or ''}"
        same_aim = state.aimed_at == last.aimed_at
        now = Situation(
            body,
            elapsed_s if same_aim else None,
            aim.goal,
            sky,
            sky.seconds(epoch_ns),
            orbit,
            delay_s,
        )
        state.memory, demand = regulator.law.step(last.memory, now)
        state.restarts += demand.restarted
        wanted_torque, quality = regulator.checked(demand)

        wanted = preview(aim.goal, sky, now.t, orbit, _NOW)[0] if delay_s else demand.wanted
        errors, sigma_rad = tracking_errors(aim.goal, wanted, *hub), _sigma_of(step.navigation, aim)
        state.error_rad, objective = errors[0], self._objective(aim, errors[0], regulator.law)
        new_goal = not last.acted or (
            not same_aim and errors[0] > last.error_rad + objective.tolerance
        )
        state.trend = (SETTLED if new_goal else last.trend).after(epoch_ns, objective)
        state.oscillation = regulator.watch.after(
            last.oscillation, epoch_ns, elapsed_s, wanted_torque, new_goal
        )
        if why := state.oscillation.report(epoch_ns):
            quality = quality.unmet(why)
        if stalled_s := state.trend.stalled_s(epoch_ns, objective):
            own = self._settings.wheels, wheels.momenta, wanted_torque
            quality = quality.unmet(monitor.why_stalled(errors[0], stalled_s, *own))
        if 2 * sigma_rad > objective.tolerance:
            quality = quality.unmet(monitor.why_unknown(sigma_rad))

        camera, task, imaging = self._settings.camera, choice.task, None
        if aim.target:
            imaging = imaging_status(
                camera, aim.target, now, errors, step.navigation.orbit, sigma_rad
            )
            if task and epoch_ns >= task.start_ns and is_sharp(camera, imaging, errors[0]):
                exposed_s = min(elapsed_s, self._settings.timing.period_s)
                imaging = imaging._replace(exposing=True)
                state.agenda = self._scheduler.exposed(state.agenda, task, exposed_s)
        report = errors, tuple(wanted.tolist()[:4]), demand.residual, imaging
        return _Action(quality, regulator.torques(wanted_torque, body, wheels), hub[1], *report)

    def _keep_safe(
        self, last: State, state: State, sensed: _Sensed, regulator: Regulator, senses: Senses
    ) -> _Action:
        """Changes `state`."""
        assert senses.rate is not None
        elapsed_s, (x, y, z) = sensed.elapsed_s * last.mode.kind.is_safe_mode, senses.rate
        state.heading = turned(last.heading, (x * elapsed_s, y * elapsed_s, z * elapsed_s))
        (state.observer, state.lags), body = regulator.body(
            Observed(last.observer, last.lags),
            elapsed_s,
            (state.heading, senses.rate),
            sensed.wheels,
            learns=False,
        )
        to_sun = senses.sun_body if state.mode.kind is AttitudeMode.SUN_POINTING else None
        wanted_torque = regulator.safe_law.torque(body, to_sun)
        state.oscillation = regulator.watch.after(
            last.oscillation,
            sensed.step.epoch_ns,
            elapsed_s,
            wanted_torque,
            not elapsed_s or state.mode.kind is AttitudeMode.DETUMBLING,
        )
        quality = Quality(Status.INHIBITED, f"in a safe mode, as {state.mode.reason}")
        return _Action(quality, regulator.torques(wanted_torque, body, sensed.wheels), senses.rate)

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

    def _wheel_momenta(self, step: AttitudeTrackingStep) -> Array:
        values, count = step.wheel_momentum_n_m_s, len(self._whole.axes)
        if len(values) != count:
            raise BadInput(_MOMENTA, f"has {len(values)} entries for {count} wheels")
        if not math.hypot(*values) < 1e7:
            cause = f"is {list(values)}, which is not finite or far too large"
            raise BadInput(_MOMENTA, cause)
        return np.array(values)

    def _regulator(self, failed: tuple[str, ...], back_offs: int) -> Regulator | None:
        own, wheels = self._settings, self._settings.wheels
        working = wheels.all_but(failed, "failed_wheels")
        if working.sum() < 3 or np.linalg.svd(wheels.axes_body[working])[1][2] < 1e-3:
            return None
        craft = Craft.of(own.structure.inertia, wheels, wheels.max_torque_n_m * working)
        tuning, law = self._make_law(
            Airframe(
                craft, own.structure, own.timing, min(max(back_offs, 0), oscillation.MOST_BACK_OFFS)
            )
        )
        safe_law = SafeLaw(craft, tuning, own.timing, own.sun_axis or _ZERO)
        watch = oscillation.Watch(craft, tuning, own.tolerance_rad)
        return Regulator(craft, tuning, law, safe_law, self._drive, watch, bool(working.all()))

    def _with_unloading(
        self, action: _Action, sensed: _Sensed, mode: Mode
    ) -> tuple[Vec | None, Vec]:
        """The dipole, and the whole torque on the body.

        To the law the dipole's torque is one more disturbance, which the observer sees.
        """
        own, (x, y, z) = self._settings, (-action.torques.net.dot(self._whole.axes)).tolist()
        if own.max_dipole is None or sensed.field_t is None or action.rate is None:
            return None, (x, y, z)
        time_s, lead_s = own.unloading_time_s, self._drive.delay_s + own.timing.period_s / 2
        if mode.kind is AttitudeMode.DETUMBLING:
            time_s = min(time_s, _DETUMBLING_PERIODS * 2 * lead_s)
        dipole, torque = unload(
            self._whole,
            action.rate,
            sensed.wheels.momenta,
            sensed.field_t,
            own.max_dipole,
            time_s,
            lead_s,
        )
        return dipole, (x + torque[0], y + torque[1], z + torque[2])


def _rate_by_field(last_t: Vec | None, sensed: _Sensed) -> Vec | None:
    if last_t is None or sensed.field_t is None:
        return None
    return rate_across_field(last_t, sensed.field_t, sensed.elapsed_s)


def _orbit_of(step: AttitudeTrackingStep) -> Array | None:
    estimate = step.navigation.trusted_orbit()
    return estimate.state if estimate else None


def _sigma_of(navigation: NavigationState, aim: Aim) -> float:
    """Of the part of the attitude that the goal fixes."""
    whole = aim.goal.kind == INERTIAL_ATTITUDE
    axis = (0.0, 0.0, 0.0) if whole else aim.goal.boresight
    return navigation.attitude.sigma_across(axis) if navigation.attitude else 0.0
