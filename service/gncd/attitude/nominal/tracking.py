"""AttitudeTracking's nominal step: the default law follows one goal, and fills no wheel.

The vehicle is rigid, with no delay, safe modes or listed targets, and every wheel works.
"""

import math
from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix, Numbers, Shape
from gncd.astro.pointing import Goal, preview, tracking_errors, view_of
from gncd.astro.rotations import Quat, take_quaternion
from gncd.astro.sky import Sky
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import Vec, add, take
from gncd.attitude import delay, friction, monitor, sqp, wheel_failure
from gncd.attitude import state as general
from gncd.attitude.actions import fixed_axis, objective_of
from gncd.attitude.exposure import Errors, Optics, assess_view
from gncd.attitude.law import BodyState, Craft
from gncd.attitude.observer import observe
from gncd.attitude.oscillation import Thresholds, count_reversals
from gncd.attitude.regulator import with_friction
from gncd.attitude.sensing import ANY_ORBIT, needs_orbit
from gncd.attitude.service import AttitudeTracking
from gncd.attitude.unloading import unload
from gncd.attitude.wheel_drive import DriveState
from gncd.jit.kernel import kernel
from gncd.model.commands import AttitudeCommand
from gncd.model.estimates import sigma_across
from gncd.model.pointing import Aim
from gncd.model.trend import SETTLED, Trend, has_fallen, has_settled
from gncd.solvers.status import Status

_ZERO = 0.0, 0.0, 0.0


class Settings(NamedTuple):
    craft: Craft
    horizon: sqp.Horizon
    ahead_s: Numbers
    observer_rad_s: float
    thresholds: Thresholds
    period_s: float
    span_ns: int
    observes_friction: bool
    detects_faults: bool
    max_dipole: Numbers  # empty without magnetorquers
    unloading_time_s: float
    goal: Goal
    fixed_axis: Vec
    needs_orbit: bool
    tolerance_rad: float
    allowed_s: float
    has_target: bool
    place_itrf: Vec
    up_itrf: Vec
    optics: Optics


class Wheels(NamedTuple):
    """The parts of a DriveState that change."""

    momenta: Numbers
    impulses: Numbers
    sent: Matrix
    filters: Annotated[Array, Shape(None, None, None)]
    trials: Matrix


class Progress(NamedTuple):
    """A Trend, with a flag for its None."""

    settled: bool
    mark: float
    since_ns: int
    outside_ns: int


class Sensed(NamedTuple):
    momenta: Numbers
    has_field: bool
    field_t: Vec


class State(NamedTuple):
    plan: Numbers
    observer: Numbers
    wheels: Wheels
    reversals: Matrix
    error_rad: float
    progress: Progress
    has_field: bool
    field_t: Vec
    torque: Vec  # on the body, as commanded


class Estimate(NamedTuple):
    """What it takes from Navigation."""

    epoch_ns: int
    elapsed_s: float
    attitude: Quat
    rate: Vec
    attitude_sigmas: Vec
    orbit: Array
    position_sigma_m: float


class Command(NamedTuple):
    solves: int
    motors: Array
    friction: Array
    dipole: Vec
    wanted_attitude: Quat
    rate_error: float
    imaging: tuple[float, float, float, float, bool]  # as `assess_view` gives it


def applies(tracking: AttitudeTracking, state: general.State, last: AttitudeCommand) -> bool:
    """Whether the next step may be nominal, after the one that gave this state and command."""
    own, regulator = tracking.settings, tracking.regulator_without((), 0)
    return bool(
        regulator
        and isinstance(regulator.law, sqp.Sqp)
        and regulator.tuning.corner_rad_s == math.inf
        and not (regulator.drive.delay_s or own.sun_axis or state.agenda.tasks)
        and state.aimed_at == own.programme.at(last.valid[0]).key  # and so with every wheel
        and last.quality.status is Status.OPTIMAL
        and not (last.quality.detail or last.quality.limited or state.outliers)
    )


def settings_of(tracking: AttitudeTracking, aim: Aim) -> Settings:
    own, regulator = tracking.settings, tracking.regulator_without((), 0)
    assert regulator and isinstance(regulator.law, sqp.Sqp)
    law = regulator.law
    _, tolerance_rad, allowed_s, _ = objective_of(own, aim, 0.0, law)
    return Settings(
        regulator.craft,
        law.horizon,
        law.ahead_s,
        regulator.tuning.observer_rad_s,
        regulator.watch.thresholds,
        own.timing.period_s,
        nanoseconds(own.timing.command_span_s),
        own.drive.friction_observer,
        own.drive.fault_detection,
        np.zeros(0) if own.max_dipole is None else own.max_dipole,
        own.unloading_time_s,
        aim.goal,
        fixed_axis(aim),
        needs_orbit(aim),
        tolerance_rad,
        allowed_s,
        aim.target is not None,
        aim.target.place_itrf if aim.target else _ZERO,
        aim.target.up_itrf if aim.target else _ZERO,
        own.optics,
    )


def changing_part(state: general.State, last: AttitudeCommand) -> State:
    assert state.wheels
    mark, since_ns, outside_ns = state.trend
    return State(
        state.memory.plan,
        state.observer,
        Wheels(*state.wheels[:5]),
        state.oscillation.counts,
        state.error_rad,
        Progress(since_ns is None, mark, since_ns or 0, outside_ns),
        state.field_t is not None,
        state.field_t or _ZERO,
        last.torque_body_n_m,
    )


def whole(before: general.State, now: State, epoch_ns: int) -> general.State:
    """From the state of which `now` is the changing part, some nominal steps later."""
    return replace(
        before,
        memory=sqp.Memory(now.plan),
        observer=now.observer,
        epoch_ns=epoch_ns,
        error_rad=now.error_rad,
        trend=SETTLED if now.progress.settled else Trend(*now.progress[1:]),
        wheels=DriveState(*now.wheels),
        oscillation=replace(before.oscillation, counts=now.reversals),
        field_t=now.field_t if now.has_field else None,
    )


@kernel
def _observe_wheels(own: Settings, last: Wheels, momenta: Array, h: float) -> tuple[bool, Wheels]:
    """Nominal if the readings move, but none jumps, and no wheel has failed."""
    craft, filters, trials = own.craft, last.filters, last.trials
    sent, impulses = delay.advance(last.sent, h)
    changes, moved, jumped = np.empty(len(momenta)), False, False
    for k, jumps in enumerate(monitor.tachometer_jumps(craft, momenta, last.momenta, h)):
        changes[k] = impulses[k] - last.impulses[k]
        moved, jumped = moved or momenta[k] != last.momenta[k], jumped or jumps
    if own.observes_friction:
        filters = friction.update(craft, filters, h, impulses, changes, momenta)
    if own.detects_faults:
        trials = wheel_failure.try_wheels(craft, trials, h, impulses, momenta)
    nominal = moved and not (jumped or len(wheel_failure.failed_wheels(trials)))
    return nominal, Wheels(momenta, impulses, sent, filters, trials)


@kernel
def _progress(own: Settings, last: Progress, epoch_ns: int, error_rad: float) -> Progress:
    if error_rad <= own.tolerance_rad:
        settled = last.settled or has_settled(epoch_ns - last.outside_ns, own.allowed_s)
        return Progress(settled, *last[1:])
    if last.settled or has_fallen(error_rad, last.mark, 0.0):
        return Progress(False, error_rad, epoch_ns, epoch_ns)
    return Progress(False, last.mark, last.since_ns, epoch_ns)


@kernel
def track(
    own: Settings, last: State, now: Estimate, sensed: Sensed, sky: Sky
) -> tuple[bool, State, Command]:
    """The first result is whether the step was nominal. If not, the others mean nothing."""
    craft, h, t = own.craft, now.elapsed_s, (now.epoch_ns - sky.origin_ns) / 1e9
    momenta, has_field = sensed.momenta, sensed.has_field and len(own.max_dipole) > 0
    nominal, wheels = _observe_wheels(own, last.wheels, momenta, h)
    nominal &= not (has_field and monitor.is_field_outlier(sensed.field_t))

    body = BodyState(now.attitude, now.rate, momenta, take(last.observer, 0))
    observer = observe(craft, last.observer, h, own.observer_rad_s, body)
    body = BodyState(now.attitude, now.rate, momenta, take(observer, 0))
    orbit = now.orbit if own.needs_orbit else ANY_ORBIT.copy()
    wanted = preview(own.goal, sky, t, orbit, own.ahead_s)
    solves, plan, _, _, _ = sqp.iterate(craft, own.horizon, last.plan, wanted, body)
    torques = plan[: len(momenta)] * craft.max_torque

    error_rad, rate_error = tracking_errors(own.goal, wanted[0], now.attitude, now.rate)
    sigma_rad = sigma_across(now.attitude_sigmas, own.fixed_axis)
    progress = _progress(own, last.progress, now.epoch_ns, error_rad)
    reversals, oscillates = count_reversals(own.thresholds, last.reversals, h, torques, momenta)
    stalled = not progress.settled and (now.epoch_ns - progress.since_ns) / 1e9 > own.allowed_s
    nominal &= solves > 0 and not (oscillates or stalled) and 2 * sigma_rad <= own.tolerance_rad

    imaging = 0.0, 0.0, 0.0, 0.0, False
    if own.has_target:
        errors = Errors(error_rad, rate_error, sigma_rad, now.position_sigma_m)
        seen = view_of(own.place_itrf, own.up_itrf, sky, t, orbit)
        imaging = assess_view(own.optics, seen, orbit, errors)

    drag = friction.expected(craft, wheels.filters, np.zeros(len(momenta)), torques, own.period_s)
    motors, drag, net, torque = with_friction(craft, torques, drag)
    sent = delay.with_command(wheels.sent, 0.0, own.horizon.span_s, motors, net)
    dipole = _ZERO
    if has_field:
        unloading = own.max_dipole, own.unloading_time_s, own.period_s / 2
        dipole, magnetic = unload(craft, now.rate, momenta, sensed.field_t, *unloading)
        torque = add(torque, magnetic)
    wheels = Wheels(momenta, wheels.impulses, sent, wheels.filters, wheels.trials)
    after = State(
        plan, observer, wheels, reversals, error_rad, progress, has_field, sensed.field_t, torque
    )
    command = Command(
        solves, motors, drag, dipole, take_quaternion(wanted[0], 0), rate_error, imaging
    )
    return nominal, after, command
