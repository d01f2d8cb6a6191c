"""The AttitudeTracking stream: messages in, a law, messages out."""

import math
import operator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.astro.imaging import geolocation_error
from gncd.astro.pointing import INERTIAL_ATTITUDE, INERTIAL_DIRECTION, tracking_errors, view_of
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.attitude.law import Craft, Demand, Law, Situation
from gncd.attitude.laws import DEFAULT_LAW, LAWS
from gncd.attitude.observer import observe
from gncd.attitude.schedule import Agenda, Scheduler, Task, changed
from gncd.attitude.unloading import unload
from gncd.codec.estimates import read_attitude, read_orbit_state
from gncd.codec.pointing import burn_aim, read_camera, read_programme
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve_with_law
from gncd.codec.values import read_step_epoch, read_vector, write_quaternion, write_vector
from gncd.codec.vehicle import read_dipole, read_inertia, read_slew_ns, read_wheels
from gncd.errors import BadInput, within
from gncd.model.pointing import Aim
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.v1 import attitude_tracking_pb2 as pb

_ANY_ORBIT = np.array([7e6, 0, 0, 0, 7.5e3, 0])  # for goals that do not depend on it
_EXPOSING_PART = 0.6  # of the pointing limit; the rest is for the error of the estimate
_STRONGEST_FIELD_T = 1e-3


@dataclass(frozen=True)
class State:
    memory: Any
    observer: Numbers
    epoch_ns: int | None = None
    acted: bool = False  # at that epoch
    aimed_at: str = ""
    restarts: int = 0
    agenda: Agenda = field(default_factory=Agenda)


class AttitudeTracking:
    def __init__(self, settings: pb.AttitudeTrackingSettings) -> None:
        settings, self.law = resolve_with_law(settings, DEFAULT_LAW)
        if not settings.HasField("command_span_s"):
            settings.command_span_s = 3 * settings.period_s
        self._settings, self._span_ns = settings, nanoseconds(settings.command_span_s)
        self._inertia, self._wheels = read_inertia(settings.vehicle), read_wheels(settings.vehicle)
        self._reactions = -self._wheels.axes_body
        self._camera = read_camera(settings.camera)
        self._programme = read_programme(settings.goals, self._camera)
        self.design_without = lru_cache(maxsize=4)(self._design)
        if not (whole := self.design_without(())):
            raise BadInput("vehicle.wheels", "must span three axes")
        self._dipole = read_dipole(settings.vehicle)
        self._scheduler = Scheduler(
            settings.imaging,
            self._camera,
            read_slew_ns(settings.vehicle, settings.imaging.slew_s, settings.period_s),
        )
        agenda = changed(Agenda(), [], settings.imaging.targets, "imaging.targets")
        self._first = State(whole[1].start(), np.zeros(6 + len(self._wheels.names)), agenda=agenda)

    def start(self) -> State:
        return self._first

    def is_slow(self, state: State, step: pb.AttitudeTrackingStep) -> bool:
        return bool(step.add_targets or step.drop_targets) or self._scheduler.is_due(
            state.agenda, step.navigation.epoch_tai_ns
        )

    def outcome(self, result: pb.AttitudeCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.AttitudeTrackingStep) -> tuple[State, pb.AttitudeCommand]:
        with within("navigation"):
            epoch_ns = read_step_epoch(step.navigation, state.epoch_ns)
            estimate = read_attitude(step.navigation)
        failed = step.failed_wheels[:]
        wheels, design = self._read_momentum(step), self.design_without(tuple(failed))
        if len(state.observer) != 6 + len(wheels):
            raise BadInput("", "the checkpoint was not made for these wheels")
        result = pb.AttitudeCommand()
        agenda, task, aim = self._choose(state.agenda, step, result)
        orbit = (
            _ANY_ORBIT
            if aim.goal.kind in (INERTIAL_ATTITUDE, INERTIAL_DIRECTION)
            else _orbit_of(step)
        )

        if estimate is None or orbit is None or design is None:
            why = f"navigation has no trusted {'orbit' if estimate else 'attitude'}"
            why = why if design else "the working wheels do not span three axes"
            self._write(
                result,
                np.zeros(len(wheels)),
                Quality(Status.INHIBITED, f"{why}, so torque is off"),
                epoch_ns,
            )
            result.restarts = state.restarts
            return replace(state, epoch_ns=epoch_ns, acted=False, agenda=agenda), result

        craft, law = design
        elapsed_s = (
            (epoch_ns - state.epoch_ns) / SECOND
            if state.acted and state.epoch_ns is not None
            else 0.0
        )
        observer = observe(craft, state.observer, elapsed_s, law.observer_rad_s, *estimate, wheels)
        sky = sky_between(epoch_ns, epoch_ns)
        aimed_at = f"{aim.key}{failed or ''}"
        going_on_s = elapsed_s if aimed_at == state.aimed_at else None
        now = Situation(
            *estimate,
            wheels,
            tuple(observer.tolist()[:3]),
            going_on_s,
            aim.goal,
            sky,
            sky.seconds(epoch_ns),
            orbit,
        )
        memory, demand = law.step(state.memory, now)

        self._write(result, *self._checked(demand, craft), epoch_ns)
        self._unload(result, step, craft, now)
        self._describe(result, aim, now, demand)
        result.restarts = restarts = state.restarts + demand.restarted
        if task and epoch_ns >= task.start_ns and self._is_sharp(result):
            result.imaging.exposing = True
            agenda = self._scheduler.exposed(agenda, task, min(elapsed_s, self._settings.period_s))
        return State(memory, observer, epoch_ns, True, aimed_at, restarts, agenda), result

    def _choose(
        self, agenda: Agenda, step: pb.AttitudeTrackingStep, result: pb.AttitudeCommand
    ) -> tuple[Agenda, Task | None, Aim]:
        """A listed target, or else a burn, or else the goal of the settings."""
        epoch_ns, scheduler, task = step.navigation.epoch_tai_ns, self._scheduler, None
        agenda = changed(agenda, step.drop_targets, step.add_targets, "add_targets")
        if agenda.tasks:
            orbit = _orbit_of(step) if scheduler.is_due(agenda, epoch_ns) else None
            if orbit is not None:
                agenda = scheduler.plan(agenda, epoch_ns, orbit)
            scheduler.write(result, agenda, epoch_ns, orbit is not None)
            task = scheduler.under_way(agenda, epoch_ns)
        aim = (
            scheduler.aim(task)
            if task
            else burn_aim(step.burn_pointing, epoch_ns) or self._programme.at(epoch_ns)
        )
        result.goal = aim.name
        return agenda, task, aim

    def _is_sharp(self, result: pb.AttitudeCommand) -> bool:
        limit = _EXPOSING_PART * self._camera.max_pointing_error_rad
        return result.imaging.ready and result.pointing_error_rad < limit

    def _unload(
        self,
        result: pb.AttitudeCommand,
        step: pb.AttitudeTrackingStep,
        craft: Craft,
        now: Situation,
    ) -> None:
        """To the law its torque is one more disturbance, which the observer sees."""
        if self._dipole is not None and step.HasField("magnetic_field_body_t"):
            field_t = read_vector(step, "magnetic_field_body_t", _STRONGEST_FIELD_T)
            dipole, torque = unload(
                craft,
                now.rate,
                now.wheel_momentum,
                field_t,
                self._dipole,
                self._settings.unloading_time_s,
            )
            write_vector(result.dipole_body_a_m2, dipole)
            felt = result.torque_body_n_m
            write_vector(felt, (felt.x + torque[0], felt.y + torque[1], felt.z + torque[2]))

    def _design(self, failed: tuple[str, ...]) -> tuple[Craft, Law] | None:
        working = self._wheels.all_but(failed, "failed_wheels")
        if working.sum() < 3 or np.linalg.svd(self._wheels.axes_body[working])[1][2] < 1e-3:
            return None
        craft = Craft.of(self._inertia, self._wheels, self._wheels.max_torque_n_m * working)
        return craft, LAWS[self.law](self._settings, craft)

    def _read_momentum(self, step: pb.AttitudeTrackingStep) -> Array:
        values, count = step.wheel_momentum_n_m_s[:], len(self._wheels.names)
        if len(values) != count:
            raise BadInput("wheel_momentum_n_m_s", f"has {len(values)} entries for {count} wheels")
        if not math.hypot(*values) < 1e7:
            raise BadInput(
                "wheel_momentum_n_m_s", f"is {values}, which is not finite or far too large"
            )
        return np.array(values)

    def _checked(self, demand: Demand, craft: Craft) -> tuple[Array, Quality]:
        sizes = map(abs, demand.wheel_torque.tolist())
        if all(map(operator.le, sizes, craft.max_torque.tolist())):
            return demand.wheel_torque, demand.quality
        if not np.isfinite(demand.wheel_torque).all():
            detail = "the law gave a torque that is not finite, so torque is off"
            return np.zeros(len(craft.axes)), Quality(Status.FAILED, detail, solved=True)
        return np.clip(demand.wheel_torque, -craft.max_torque, craft.max_torque), replace(
            demand.quality, limited=True
        )

    def _write(
        self, result: pb.AttitudeCommand, torque: Array, quality: Quality, epoch_ns: int
    ) -> None:
        result.wheel_torque_n_m.extend(torque.tolist())
        write_vector(result.torque_body_n_m, torque.dot(self._reactions).tolist())
        write_quality(result.quality, quality, epoch_ns, epoch_ns + self._span_ns)

    def _describe(
        self, result: pb.AttitudeCommand, aim: Aim, now: Situation, demand: Demand
    ) -> None:
        write_quaternion(result.wanted_attitude, demand.wanted.tolist()[:4])
        errors = tracking_errors(aim.goal, demand.wanted, now.attitude, now.rate)
        result.pointing_error_rad, result.rate_error_rad_s = errors
        if demand.residual is not None:
            result.optimality_residual = demand.residual
        if aim.target:
            range_m, elevation, _ = view_of(
                aim.target.place_itrf, aim.target.up_itrf, now.sky, now.t, now.orbit
            )
            radius_m, imaging = math.hypot(*now.orbit.tolist()[:3]), result.imaging
            imaging.elevation_rad, imaging.below_horizon = elevation, elevation <= 0
            imaging.rate_limit_rad_s = self._camera.rate_limit(radius_m)
            imaging.ready = self._camera.is_ready(radius_m, elevation, *errors)
            if elevation > 0:
                imaging.geolocation_error_m = geolocation_error(range_m, elevation, errors[0])


def _orbit_of(step: pb.AttitudeTrackingStep) -> Array | None:
    with within("navigation"):
        return read_orbit_state(step.navigation)
