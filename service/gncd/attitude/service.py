"""The shell of AttitudeTracking: the goal, the working wheels, the mode and the unloading."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec
from gncd.attitude import monitor, observer
from gncd.attitude.actions import Action, follow, keep_safe
from gncd.attitude.exposure import is_sharp
from gncd.attitude.law import Airframe, Craft, Law
from gncd.attitude.oscillation import MOST_BACK_OFFS, OscillationDetector
from gncd.attitude.regulator import Regulator, WheelTorques
from gncd.attitude.safe_mode import POINTING, Mode, SafeLaw, choose_mode
from gncd.attitude.schedule import Agenda, Task, changed
from gncd.attitude.sensing import Sensed, orbit_of, sense
from gncd.attitude.settings import Settings
from gncd.attitude.state import State
from gncd.attitude.tuning import Tuning, check_delay
from gncd.attitude.unloading import rate_across_field, unload
from gncd.attitude.wheel_drive import WheelDrive
from gncd.errors import BadInput
from gncd.model.commands import AttitudeCommand, AttitudeMode, TargetStatus
from gncd.model.pointing import Aim, burn_aim
from gncd.model.quality import Quality
from gncd.model.segments import Span
from gncd.model.steps import AttitudeTrackingStep, check_step_epoch
from gncd.solvers.status import Status

_DETUMBLING_LEADS = 50  # its time constant, where the magnetorquers have the strength


class _Choice(NamedTuple):
    """What to point at now, and the schedule behind it."""

    aim: Aim
    agenda: Agenda
    task: Task | None = None
    reserved: tuple[Span, ...] = ()
    targets: tuple[TargetStatus, ...] = ()


class AttitudeTracking:
    def __init__(
        self, name: str, make_law: Callable[[Airframe], tuple[Tuning, Law]], settings: Settings
    ) -> None:
        self.law, self._make_law, self.settings = name, make_law, settings
        wheels, timing, delay_s = (
            settings.wheels,
            settings.timing,
            settings.structure.command_delay_s,
        )
        check_delay(delay_s, timing.period_s)
        self._span_ns, self._scheduler = nanoseconds(timing.command_span_s), settings.scheduler
        craft = Craft.of(settings.structure.inertia, wheels, wheels.max_torque_n_m)
        self._drive = WheelDrive(settings.drive, wheels.names, craft, timing, delay_s)
        self._idle = WheelTorques(none := np.zeros(len(wheels.names)), none, none)
        self.regulator_without = lru_cache(maxsize=4)(self._regulator)
        if not (whole := self.regulator_without((), 0)):
            raise BadInput("vehicle.wheels", "must span three axes")
        agenda = changed(Agenda(), [], settings.targets, "imaging.targets")
        nothing_observed = np.zeros(observer.WHEELS + len(wheels.names))
        self._first = State(whole.law.start(), nothing_observed, agenda=agenda)

    def start(self) -> State:
        return self._first

    def is_slow(self, state: State, step: AttitudeTrackingStep) -> bool:
        changes = bool(step.add_targets or step.drop_targets)
        return changes or self._scheduler.is_due(state.agenda, step.epoch_ns)

    def outcome(self, command: AttitudeCommand) -> tuple[str, bool]:
        return command.quality.outcome

    def step(self, last: State, step: AttitudeTrackingStep) -> tuple[State, AttitudeCommand]:
        own, state = self.settings, State(**vars(last))
        state.epoch_ns = epoch_ns = check_step_epoch(step.epoch_ns, last.epoch_ns)
        choice = self._choose(last.agenda, step)
        sensed = sense(last, step, choice.aim, self._drive, own.max_dipole is not None)
        state.agenda, state.outliers, state.field_t = choice.agenda, sensed.outliers, sensed.field_t
        found = sensed.wheels.found_failed
        regulator = self.regulator_without(
            (*step.failed_wheels, *found), last.oscillation.back_offs
        )
        action = self._act(regulator, last, state, sensed, choice)

        motors, friction, net, _ = action.torques
        state.wheels = self._drive.send(sensed.wheels, motors, net)
        if state.oscillation.reported_until_ns != last.oscillation.reported_until_ns:
            state.wheels = self._drive.forgetting_friction(state.wheels)
        dipole, torque = self._with_unloading(action, sensed, state.mode)
        return state, AttitudeCommand(
            action.quality.noting(monitor.why_out_of_use(found)) if found else action.quality,
            (epoch_ns, epoch_ns + self._span_ns),
            torque,
            tuple(motors.tolist()),
            "safe mode" if state.mode.kind.is_safe_mode else choice.aim.name,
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
            tuple(friction.tolist()) if own.drive.friction_observer else (),
        )

    def _choose(self, agenda: Agenda, step: AttitudeTrackingStep) -> _Choice:
        """A listed target, or else a burn, or else the goal of the settings."""
        epoch_ns, scheduler = step.epoch_ns, self._scheduler
        agenda = changed(agenda, step.drop_targets, step.add_targets, "add_targets")
        aim = burn_aim(step.burn_pointing, epoch_ns) or self.settings.programme.at(epoch_ns)
        if not agenda.tasks:
            return _Choice(aim, agenda)
        targets: tuple[TargetStatus, ...] = ()
        if scheduler.is_due(agenda, epoch_ns) and (orbit := orbit_of(step)) is not None:
            agenda = scheduler.plan(agenda, epoch_ns, orbit)
            targets = scheduler.statuses(agenda, epoch_ns)
        task, reserved = scheduler.under_way(agenda, epoch_ns), scheduler.reserved(agenda, epoch_ns)
        return _Choice(scheduler.aim(task) if task else aim, agenda, task, reserved, targets)

    def _act(
        self,
        regulator: Regulator | None,
        last: State,
        state: State,
        sensed: Sensed,
        choice: _Choice,
    ) -> Action:
        """Chooses the mode, and acts in it. Changes `state`."""
        lack, senses = sensed.lack(regulator is not None), None
        if self.settings.sun_axis is None:
            state.mode = Mode(AttitudeMode.IDLE, f"{lack}, so torque is off") if lack else POINTING
        else:
            senses, law = sensed.senses(lack), regulator.safe_law if regulator else None
            epoch_ns, momenta = sensed.navigation.epoch_ns, sensed.wheels.momenta
            state.mode = choose_mode(last.mode, epoch_ns, senses, law, momenta)
        state.acted = state.mode is POINTING
        if regulator and state.acted:
            action = follow(self.settings, regulator, last, state, sensed, choice.aim)
            return self._exposing(action, choice.task, state, sensed.elapsed_s * last.acted)
        rate = senses.rate if senses else None
        if regulator and senses and rate:
            return keep_safe(regulator, last, state, sensed, senses)
        if senses and not rate and last.field_t and sensed.field_t:
            rate = rate_across_field(last.field_t, sensed.field_t, sensed.elapsed_s)
        return Action(Quality(Status.INHIBITED, state.mode.reason), self._idle, rate)

    def _exposing(
        self, action: Action, task: Task | None, state: State, elapsed_s: float
    ) -> Action:
        """Runs the camera if a listed target is in its dwell, and sharp. Changes `state`."""
        own, imaging = self.settings, action.imaging
        in_dwell = task and state.epoch_ns is not None and state.epoch_ns >= task.start_ns
        if not (task and in_dwell and imaging and is_sharp(own.camera, imaging, action.errors[0])):
            return action
        exposed_s = min(elapsed_s, own.timing.period_s)
        state.agenda = self._scheduler.exposed(state.agenda, task, exposed_s)
        return action._replace(imaging=imaging._replace(exposing=True))

    def _regulator(self, failed: tuple[str, ...], back_offs: int) -> Regulator | None:
        own, wheels = self.settings, self.settings.wheels
        working = wheels.all_but(failed, "failed_wheels")
        if working.sum() < 3 or np.linalg.svd(wheels.axes_body[working])[1][2] < 1e-3:
            return None
        if not 0 <= back_offs <= MOST_BACK_OFFS:
            raise BadInput("", "the checkpoint is corrupt: it has too many back-offs")
        craft = Craft.of(own.structure.inertia, wheels, wheels.max_torque_n_m * working)
        tuning, law = self._make_law(Airframe(craft, own.structure, own.timing, back_offs))
        safe_law = SafeLaw(craft, tuning, own.timing, own.sun_axis or own.camera.boresight)
        watch = OscillationDetector(craft, tuning, own.tolerance_rad)
        return Regulator(craft, tuning, law, safe_law, self._drive, watch, failed, back_offs)

    def _with_unloading(self, action: Action, sensed: Sensed, mode: Mode) -> tuple[Vec | None, Vec]:
        """The dipole, and the whole torque on the body.

        To the law the dipole's torque is one more disturbance, which the observer sees.
        """
        own, craft, field_t = self.settings, self._drive.craft, sensed.field_t
        x, y, z = action.torques.on_body
        if own.max_dipole is None or field_t is None or action.rate is None:
            return None, (x, y, z)
        time_s, lead_s = own.unloading_time_s, self._drive.delay_s + own.timing.period_s / 2
        if mode.kind is AttitudeMode.DETUMBLING:
            time_s = min(time_s, _DETUMBLING_LEADS * lead_s)
        momenta, most = sensed.wheels.momenta, own.max_dipole
        dipole, torque = unload(craft, action.rate, momenta, field_t, most, time_s, lead_s)
        return dipole, (x + torque[0], y + torque[1], z + torque[2])
