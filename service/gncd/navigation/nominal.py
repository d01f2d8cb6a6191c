"""Navigation's nominal step: both filters are tracking, and every sample is on time and is used.

The vehicle has a GNSS receiver, a gyro and a star tracker, and does not thrust.
"""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Matrix, Numbers, Shape
from gncd.astro.forces import Forces
from gncd.astro.vectors import Vec, put
from gncd.jit.kernel import kernel
from gncd.model.estimates import NavigationState, NavigationStatus
from gncd.navigation import service
from gncd.navigation.attitude_filter import LATEST_NS, AttitudeFilter, SampleTag
from gncd.navigation.attitude_kernels import (
    GYRO,
    INNOVATION,
    SENSOR,
    TIME,
    Interval,
    Sensors,
    filter_samples,
)
from gncd.navigation.late_fixes import Rollback
from gncd.navigation.measurements.gnss_fixes import (
    VELOCITY_SIGMA,
    GnssFixes,
    Receiver,
    filter_fixes,
)
from gncd.navigation.measurements.kind import Gate, History, Sweep
from gncd.navigation.orbit_filter import FilterState, Track
from gncd.navigation.orbit_states import POSITION, Estimate, ParameterDynamics
from gncd.navigation.orbit_time_update import Process, ProcessNoise, Thrust, predict
from gncd.solvers.kalman import OUTLIER

_LONGEST_STEP_NS = 60 * 10**9


class Settings(NamedTuple):
    drag_m2_kg: float
    radiation_m2_kg: float
    mass_kg: float
    noise: ProcessNoise
    dynamics: ParameterDynamics
    steady_sigmas: Numbers
    receiver: Receiver
    gate_sigma: float
    latency_ns: int
    longest_step_ns: int
    longest_without_fix_ns: int
    longest_without_star_ns: int
    sensors: Sensors
    mounting_variance: float


class Orbit(NamedTuple):
    """The parts of a Track that change."""

    epoch_ns: int
    x: Numbers
    covariance: Matrix
    last_used_ns: int
    fixes_used: int


class Attitude(NamedTuple):
    """Likewise, of an AttitudeTrack."""

    x: Numbers
    covariance: Matrix
    last_star_ns: int
    last_gyro_ns: int
    stars_used: int
    gyro_suspect: Numbers
    ringing: Numbers
    recent: Annotated[IntArray, Shape(None, 2)]


class State(NamedTuple):
    step_ns: int
    orbit: Orbit
    rollback: Orbit  # the same again, if there is none
    attitude: Attitude


class Measured(NamedTuple):
    """In order of time, all since the last step."""

    fix_epochs_ns: IntArray
    fixes: Array  # tables, as gnss_fixes.py has them
    sample_epochs_ns: IntArray
    samples: Array  # rows, as attitude_kernels.py has them


class Report(NamedTuple):
    used: int
    degrees_of_freedom: int
    innovation_squared: float


def applies(navigation: service.Navigation, state: service.State, last: NavigationState) -> bool:
    """Whether the next step may be nominal, after the one that gave this state and estimate."""
    design, orbit, attitude = navigation.design, state.orbit.track, state.attitude
    return bool(
        list(design.kinds) == [GnssFixes.name]
        and not (navigation.second or navigation.delay_ns or design.settings.thrust_angle_sigma_rad)
        and navigation.latency_ns
        and orbit
        and attitude
        and last.attitude
        and last.orbit_status is last.attitude.status is NavigationStatus.TRACKING
        and not (last.attitude.mountings_body_rad or state.orbit.waiting or state.orbit.lost_track)
        and not (orbit.outliers_in_a_row or attitude.outliers_in_a_row)
        and orbit.last_used_ns == state.last_fix_ns
    )


def settings_of(navigation: service.Navigation, mass_kg: float) -> Settings:
    design, attitude = navigation.design, navigation.attitude
    model, fixes = design.force_model(mass_kg), design.kinds[GnssFixes.name]
    assert isinstance(fixes, GnssFixes) and isinstance(attitude, AttitudeFilter)
    return Settings(
        model.drag_m2_kg,
        model.radiation_m2_kg,
        mass_kg,
        design.noise,
        design.dynamics,
        design.sigmas,
        fixes.receiver,
        design.settings.gate_sigma,
        navigation.latency_ns,
        min(navigation.longest_ns, _LONGEST_STEP_NS),
        navigation.coasting_ns,
        attitude.coasting_ns,
        attitude.sensors,
        attitude.mounting_variance,
    )


def changing_part(state: service.State) -> State:
    def of(track: Track) -> Orbit:
        return Orbit(*(getattr(track, name) for name in Orbit._fields))

    track, own = state.orbit.track, state.attitude
    assert track and own
    recent = np.array([(epoch_ns, int(sensor)) for epoch_ns, sensor in own.recent]).reshape(-1, 2)
    counts = own.last_star_ns, own.last_gyro_ns, own.stars_used
    return State(
        state.step_ns or 0,
        of(track),
        of(state.rollback.track if state.rollback else track),
        Attitude(own.x, own.covariance, *counts, own.gyro_suspect, np.array([own.ringing]), recent),
    )


def whole(before: service.State, now: State) -> service.State:
    """From the state of which `now` is the changing part, some nominal steps later."""
    track, epoch_ns = before.orbit.track, now.orbit.epoch_ns
    assert track and before.attitude
    earlier = now.rollback.epoch_ns < epoch_ns
    attitude = now.attitude._asdict() | {
        "ringing": now.attitude.ringing.item(),
        "recent": tuple(SampleTag(ns, float(code)) for ns, code in now.attitude.recent.tolist()),
    }
    return replace(
        before,
        epoch_ns=epoch_ns,
        last_fix_ns=now.orbit.last_used_ns,
        orbit=FilterState(replace(track, **now.orbit._asdict()), None, before.orbit.was_lost),
        attitude=replace(before.attitude, epoch_ns=epoch_ns, **attitude),
        rollback=Rollback(replace(track, **now.rollback._asdict())) if earlier else None,
        step_ns=now.step_ns,
    )


@kernel
def _process(own: Settings, shared: Forces) -> Process:
    """The vehicles of a batch share all of their forces but the areas."""
    forces = Forces(*shared[:4], own.drag_m2_kg, own.radiation_m2_kg, *shared[6:])
    no_thrust = Thrust(np.zeros(1, np.int64), np.zeros((0, 3)), own.mass_kg)
    return Process(forces, no_thrust, own.noise, own.dynamics)


@kernel
def _estimate(own: Settings, orbit: Orbit) -> Estimate:
    return Estimate(orbit.x, orbit.covariance, own.steady_sigmas, np.zeros(0, np.int64))


@kernel
def _seconds(process: Process, epoch_ns: int) -> float:
    return (epoch_ns - process.forces.sky.origin_ns) / 1e9


@kernel
def _coast(own: Settings, process: Process, orbit: Orbit, epoch_ns: int) -> Orbit:
    start, end = _seconds(process, orbit.epoch_ns), _seconds(process, epoch_ns)
    predict(process, start, end, _estimate(own, orbit))
    return Orbit(epoch_ns, *orbit[1:])


@kernel
def _take_fixes(
    own: Settings, process: Process, orbit: Orbit, measured: Measured
) -> tuple[Orbit, Report]:
    """It stops at an outlier, which the report's count then lacks."""
    epochs_ns, count = measured.fix_epochs_ns, len(measured.fixes)
    times, rows, matrices = np.empty(count), np.empty((0, 0)), np.empty((0, 0, 0))
    for k in range(count):
        times[k] = _seconds(process, epochs_ns[k])
    sweep = Sweep(
        _seconds(process, orbit.epoch_ns),
        times,
        measured.fixes,
        Gate(own.gate_sigma, 1, 1),
        np.zeros((count, 1, 0)),
        History(rows, matrices, rows, matrices, matrices),
    )
    used, freedom, total = 0, 0, 0.0
    for innovation in filter_fixes(own.receiver, process, sweep, _estimate(own, orbit)):
        if innovation != OUTLIER:
            freedom += 6 if measured.fixes[used, 0, VELOCITY_SIGMA] else 3
            used, total = used + 1, total + innovation
    after = Orbit(epochs_ns[-1], orbit.x, orbit.covariance, epochs_ns[-1], orbit.fixes_used + used)
    return after, Report(used, freedom, total)


@kernel
def filter_orbit(
    own: Settings, shared: Forces, state: State, measured: Measured, epoch_ns: int
) -> tuple[bool, Orbit, Orbit, Report]:
    """Whether it was nominal, the orbit and its rollback. It changes the arrays of `state`."""
    process, report = _process(own, shared), Report(0, 0, 0.0)
    orbit, rollback = state.orbit, state.rollback
    if len(measured.fixes):
        orbit, report = _take_fixes(own, process, orbit, measured)
        rollback = Orbit(orbit.epoch_ns, orbit.x.copy(), orbit.covariance.copy(), *orbit[3:])
    orbit = _coast(own, process, orbit, epoch_ns)
    if rollback.epoch_ns < epoch_ns - 2 * own.latency_ns:
        rollback = _coast(own, process, rollback, epoch_ns - own.latency_ns)
    nominal = (
        report.used == len(measured.fixes)
        and epoch_ns - orbit.last_used_ns <= own.longest_without_fix_ns
        and np.isfinite(orbit.x[POSITION] + rollback.x[POSITION])
    )
    return nominal, orbit, rollback, report


@kernel
def _recent(last: IntArray, measured: Measured, epoch_ns: int) -> IntArray:
    tags, count = np.empty((len(last) + len(measured.samples), 2), np.int64), 0
    for k in range(len(tags)):
        new = k - len(last)
        tags[count, 0] = last[k, 0] if new < 0 else measured.sample_epochs_ns[new]
        tags[count, 1] = last[k, 1] if new < 0 else int(measured.samples[new, SENSOR])
        count += tags[count, 0] >= epoch_ns - LATEST_NS
    return tags[:count]


@kernel
def filter_attitude(
    own: Settings, state: State, measured: Measured, epoch_ns: int, torque: Vec, span_ns: int
) -> tuple[bool, Attitude, Report]:
    """Likewise. The torque was commanded at the last step, for that span."""
    x, covariance, star_ns, gyro_ns, stars_used, suspect, ringing, recent = state.attitude
    start_ns, samples, torques = state.orbit.epoch_ns, measured.samples, np.empty((1, 3))
    put(torques[0], 0, torque)
    for k, sample_ns in enumerate(measured.sample_epochs_ns):
        samples[k, TIME] = (sample_ns - start_ns) / 1e9
    edges_ns = np.array([start_ns, start_ns + span_ns])
    interval = Interval(start_ns, epoch_ns, gyro_ns, edges_ns, torques, samples, suspect, ringing)
    filter_samples(own.sensors, interval, x, covariance)

    nominal, used, total = True, 0, 0.0
    for k, sample_ns in enumerate(measured.sample_epochs_ns):
        nominal &= samples[k, INNOVATION] != OUTLIER
        if samples[k, SENSOR] == GYRO:
            gyro_ns = sample_ns
        else:
            star_ns, used, total = sample_ns, used + 1, total + samples[k, INNOVATION]
    nominal &= epoch_ns - star_ns <= own.longest_without_star_ns
    recent = _recent(recent, measured, epoch_ns)
    after = Attitude(x, covariance, star_ns, gyro_ns, stars_used + used, suspect, ringing, recent)
    return nominal, after, Report(used, 3 * used, total)
