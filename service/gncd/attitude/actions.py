"""One step of following a goal, or of a safe mode: the torque, and how well it is going.

Each changes `state`, which is the step's own copy of `last`.
"""

from typing import NamedTuple

import numpy as np

from gncd.astro.pointing import INERTIAL_ATTITUDE, preview, tracking_errors
from gncd.astro.rotations import Quat, turned
from gncd.astro.sky import sky_between
from gncd.astro.vectors import Vec, scaled
from gncd.attitude import monitor
from gncd.attitude.exposure import Errors, imaging_status
from gncd.attitude.law import Law, Situation
from gncd.attitude.regulator import Observed, Regulator, WheelTorques
from gncd.attitude.safe_mode import Senses
from gncd.attitude.sensing import Sensed
from gncd.attitude.settings import Settings
from gncd.attitude.state import State
from gncd.model.commands import AttitudeMode, ImagingStatus
from gncd.model.estimates import NavigationState
from gncd.model.pointing import Aim
from gncd.model.quality import Quality
from gncd.model.trend import SETTLED, Objective
from gncd.solvers.status import Status

_NOW = np.zeros(1)


class Action(NamedTuple):
    quality: Quality
    torques: WheelTorques
    rate: Vec | None = None  # for the magnetorquers to go by
    errors: tuple[float, float] = (0.0, 0.0)  # of the pointing and the rate
    wanted_attitude: Quat | None = None
    residual: float | None = None
    imaging: ImagingStatus | None = None


def follow(
    own: Settings, regulator: Regulator, last: State, state: State, sensed: Sensed, aim: Aim
) -> Action:
    navigation, hub, orbit, wheels = sensed.navigation, sensed.hub, sensed.orbit, sensed.wheels
    assert hub is not None and orbit is not None
    epoch_ns, elapsed_s = navigation.epoch_ns, sensed.elapsed_s * last.acted
    observed = Observed(last.observer, last.lags)
    (state.observer, state.lags), body = regulator.body(observed, elapsed_s, hub, wheels, True)

    state.aimed_at = aim.key + regulator.key
    same_aim, delay_s = state.aimed_at == last.aimed_at, regulator.drive.delay_s
    sky = sky_between(epoch_ns, epoch_ns)
    t = sky.seconds(epoch_ns)
    now = Situation(body, elapsed_s if same_aim else None, aim.goal, sky, t, orbit, delay_s)
    state.memory, demand = regulator.law.step(last.memory, now)
    state.restarts += demand.restarted
    torque, quality = regulator.checked(demand)

    wanted = preview(aim.goal, sky, t, orbit, _NOW)[0] if delay_s else demand.wanted
    errors, sigma_rad = tracking_errors(aim.goal, wanted, *hub), _sigma_of(navigation, aim)
    state.error_rad, objective = errors[0], objective_of(own, aim, errors[0], regulator.law)
    jumped = not same_aim and errors[0] > last.error_rad + objective.tolerance
    afresh = jumped or not last.acted
    state.trend = (SETTLED if afresh else last.trend).after(epoch_ns, objective)
    state.oscillation = regulator.watch.after(
        last.oscillation, epoch_ns, 0.0 if afresh else elapsed_s, torque, wheels.momenta
    )
    if why := state.oscillation.report(epoch_ns):
        quality = quality.unmet(why)
    if stalled_s := state.trend.stalled_s(epoch_ns, objective):
        why = monitor.why_stalled(errors[0], stalled_s, own.wheels, wheels.momenta, torque)
        quality = quality.unmet(why)
    if 2 * sigma_rad > objective.tolerance:
        quality = quality.unmet(monitor.why_unknown(sigma_rad))

    imaging = None
    if aim.target:
        sigma_m = navigation.orbit.position_sigma_m if navigation.orbit else 0.0
        imaging = imaging_status(own.optics, aim.target, now, Errors(*errors, sigma_rad, sigma_m))
    torques, attitude = regulator.torques(torque, body, wheels), tuple(wanted.tolist()[:4])
    return Action(quality, torques, hub[1], errors, attitude, demand.residual, imaging)


def keep_safe(
    regulator: Regulator, last: State, state: State, sensed: Sensed, senses: Senses
) -> Action:
    assert senses.rate is not None
    kind, wheels, rate = state.mode.kind, sensed.wheels, senses.rate
    elapsed_s = sensed.elapsed_s * last.mode.kind.is_safe_mode
    state.heading = turned(last.heading, scaled(elapsed_s, rate))
    observed, hub = Observed(last.observer, last.lags), (state.heading, rate)
    (state.observer, state.lags), body = regulator.body(observed, elapsed_s, hub, wheels, False)
    to_sun = senses.sun_body if kind is AttitudeMode.SUN_POINTING else None
    torque = regulator.safe_law.torque(body, to_sun)
    watched_s = elapsed_s * (kind is not AttitudeMode.DETUMBLING)
    state.oscillation = regulator.watch.after(
        last.oscillation, sensed.navigation.epoch_ns, watched_s, torque, wheels.momenta
    )
    quality = Quality(Status.INHIBITED, f"in a safe mode, as {state.mode.reason}")
    return Action(quality, regulator.torques(torque, body, wheels), rate)


def objective_of(own: Settings, aim: Aim, error_rad: float, law: Law) -> Objective:
    tolerance_rad = own.tolerance_rad
    if aim.name == "burn":
        tolerance_rad = max(tolerance_rad, monitor.BURN_TOLERANCE_RAD)
    return Objective(error_rad, tolerance_rad, max(own.slew_s, 2 * law.horizon_s))


def fixed_axis(aim: Aim) -> Vec:
    """The body axis whose direction the goal fixes; zero if it fixes the whole attitude."""
    return (0.0, 0.0, 0.0) if aim.goal.kind == INERTIAL_ATTITUDE else aim.goal.boresight


def _sigma_of(navigation: NavigationState, aim: Aim) -> float:
    return navigation.attitude.sigma_across(fixed_axis(aim)) if navigation.attitude else 0.0
