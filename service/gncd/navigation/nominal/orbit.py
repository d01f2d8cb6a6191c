"""The orbit filter's nominal step, on a receiver's fixes."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Matrix, Numbers, Rows3, Shape
from gncd.astro.forces import Forces, with_areas
from gncd.jit.kernel import kernel
from gncd.model.estimates import NavigationState, NavigationStatus
from gncd.model.segments import Segment
from gncd.navigation import service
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
from gncd.solvers.dense import copy_into
from gncd.solvers.kalman import OUTLIER


class Settings(NamedTuple):
    drag_m2_kg: float
    radiation_m2_kg: float
    least_mass_kg: float  # for which those hold
    noise: ProcessNoise
    dynamics: ParameterDynamics
    steady_sigmas: Numbers
    receiver: Receiver
    gate_sigma: float
    latency_ns: int
    coasting_ns: int


class Orbit(NamedTuple):
    """The parts of a Track that change."""

    epoch_ns: int
    x: Numbers
    covariance: Matrix
    last_used_ns: int
    fixes_used: int


class Acted(NamedTuple):
    """The segments of a Rollback's thrust."""

    spans_ns: Annotated[IntArray, Shape(None, 2)]
    forces_rtn: Rows3


class State(NamedTuple):
    step_ns: int
    mass_kg: float
    track: Orbit
    rollback: Orbit  # the same again, if there is none
    acted: Acted


class Fixes(NamedTuple):
    """In order of time, all since the last step."""

    epochs_ns: IntArray
    tables: Array  # as gnss_fixes.py has them


class Report(NamedTuple):
    used: int
    degrees_of_freedom: int
    innovation_squared: float


def applies(navigation: service.Navigation, state: service.State, last: NavigationState) -> bool:
    """Whether the next step may be nominal, after the one that gave this state and estimate."""
    design, track = navigation.design, state.orbit.track
    return bool(
        list(design.kinds) == [GnssFixes.name]
        and not (navigation.second or navigation.delay_ns or design.settings.thrust_angle_sigma_rad)
        and not (last.coarse or state.coarse)
        and navigation.latency_ns
        and last.orbit_status is NavigationStatus.TRACKING
        and track
        and track.last_used_ns == state.last_fix_ns
        and len((state.rollback or Rollback(track)).track.x) == design.size
        and not (track.outliers_in_a_row or state.orbit.waiting or state.orbit.lost_track)
    )


def settings_of(navigation: service.Navigation, mass_kg: float) -> Settings:
    design = navigation.design
    model, fixes = design.force_model(mass_kg), design.kinds[GnssFixes.name]
    assert isinstance(fixes, GnssFixes)
    return Settings(
        model.drag_m2_kg,
        model.radiation_m2_kg,
        design.least_with_same_model(mass_kg),
        design.noise,
        design.dynamics,
        design.sigmas,
        fixes.receiver,
        design.settings.gate_sigma,
        navigation.latency_ns,
        navigation.coasting_ns,
    )


def changing_part(state: service.State) -> State:
    def of(track: Track) -> Orbit:
        return Orbit(*(getattr(track, name) for name in Orbit._fields))

    track = state.orbit.track
    assert track
    rollback = state.rollback or Rollback(track)
    acted = Acted(
        np.array([one[:2] for one in rollback.thrust], np.int64).reshape(-1, 2),
        np.array([one.vector for one in rollback.thrust]).reshape(-1, 3),
    )
    return State(state.step_ns or 0, state.mass_kg, of(track), of(rollback.track), acted)


def whole(before: service.State, now: State) -> service.State:
    """From the state of which `now` is the changing part, some nominal steps later."""
    track, earlier = before.orbit.track, now.rollback.epoch_ns < now.track.epoch_ns
    assert track
    spans_ns, forces = now.acted.spans_ns.tolist(), map(tuple, now.acted.forces_rtn.tolist())
    thrust = tuple(Segment(a, b, force) for (a, b), force in zip(spans_ns, forces, strict=True))
    return replace(
        before,
        mass_kg=now.mass_kg,
        epoch_ns=now.track.epoch_ns,
        last_fix_ns=now.track.last_used_ns,
        orbit=FilterState(replace(track, **now.track._asdict()), None, before.orbit.was_lost),
        rollback=Rollback(replace(track, **now.rollback._asdict()), thrust) if earlier else None,
        step_ns=now.step_ns,
    )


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
    own: Settings, process: Process, orbit: Orbit, fixes: Fixes
) -> tuple[Orbit, Report]:
    """It stops at an outlier, which the report's count then lacks."""
    epochs_ns, count = fixes.epochs_ns, len(fixes.tables)
    times, rows, matrices = np.empty(count), np.empty((0, 0)), np.empty((0, 0, 0))
    for k in range(count):
        times[k] = _seconds(process, epochs_ns[k])
    sweep = Sweep(
        _seconds(process, orbit.epoch_ns),
        times,
        fixes.tables,
        Gate(own.gate_sigma, 1, 1),
        np.zeros((count, 1, 0)),
        History(rows, matrices, rows, matrices, matrices),
    )
    used, freedom, total = 0, 0, 0.0
    for innovation in filter_fixes(own.receiver, process, sweep, _estimate(own, orbit)):
        if innovation != OUTLIER:
            freedom += 6 if fixes.tables[used, 0, VELOCITY_SIGMA] else 3
            used, total = used + 1, total + innovation
    after = Orbit(epochs_ns[-1], orbit.x, orbit.covariance, epochs_ns[-1], orbit.fixes_used + used)
    return after, Report(used, freedom, total)


@kernel
def _extended(acted: Acted, thrust: Thrust, start_ns: int, end_ns: int) -> Acted:
    """By the part of a steady thrust that acted."""
    start_ns, end_ns = max(start_ns, thrust.edges_ns[0]), min(end_ns, thrust.edges_ns[-1])
    if start_ns >= end_ns:
        return acted
    count = len(acted.spans_ns)
    spans_ns, forces = np.empty((count + 1, 2), np.int64), np.empty((count + 1, 3))
    copy_into(spans_ns[:count], acted.spans_ns)
    copy_into(forces[:count], acted.forces_rtn)
    copy_into(forces[count:], thrust.forces_rtn)
    spans_ns[count, 0], spans_ns[count, 1] = start_ns, end_ns
    return Acted(spans_ns, forces)


@kernel
def filter_orbit(
    own: Settings, shared: Forces, last: State, fixes: Fixes, thrust: Thrust, epoch_ns: int
) -> tuple[bool, State, Report]:
    """The first result is whether it was nominal. It changes the arrays of `last`.

    The thrust has one piece, or none.
    """
    forces = with_areas(shared, own.drag_m2_kg, own.radiation_m2_kg)
    process, report = Process(forces, thrust, own.noise, own.dynamics), Report(0, 0, 0.0)
    track, rollback, acted = last.track, last.rollback, last.acted
    if len(fixes.tables):
        track, report = _take_fixes(own, process, track, fixes)
        rollback = Orbit(track.epoch_ns, track.x.copy(), track.covariance.copy(), *track[3:])
        acted = Acted(acted.spans_ns[:0], acted.forces_rtn[:0])
    acted = _extended(acted, thrust, track.epoch_ns, epoch_ns)
    track = _coast(own, process, track, epoch_ns)
    stale = rollback.epoch_ns < epoch_ns - 2 * own.latency_ns
    if stale:
        rollback = _coast(own, process, rollback, epoch_ns - own.latency_ns)
    nominal = (
        report.used == len(fixes.tables)
        and epoch_ns - track.last_used_ns <= own.coasting_ns
        and np.isfinite(track.x[POSITION] + rollback.x[POSITION])
        and thrust.mass_kg >= own.least_mass_kg
        and not (stale and len(acted.spans_ns))
    )
    step_ns = epoch_ns - last.track.epoch_ns
    return nominal, State(step_ns, thrust.mass_kg, track, rollback, acted), report
