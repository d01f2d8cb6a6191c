"""The shell of Navigation: each step's measurements go to the orbit and attitude filters."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.errors import BadInput, within
from gncd.model.estimates import (
    TRUSTED,
    AttitudeEstimate,
    MeasurementReport,
    NavigationState,
    NavigationStatus,
    OrbitEstimate,
)
from gncd.model.segments import Segment, Segments, clipped, timeline_of
from gncd.model.steps import LONGEST_STEP_S, NavigationStep, check_step_epoch
from gncd.navigation.attitude_filter import AttitudeFilter, AttitudeTrack, Sample
from gncd.navigation.attitude_kernels import COARSE_SUN, GYRO, SUN
from gncd.navigation.clock_check import check_clock
from gncd.navigation.coarse import CoarseTrack, follow
from gncd.navigation.drag_free import (
    AccelerometerSample,
    DragFreeFilter,
    DragFreeState,
    measured_force,
)
from gncd.navigation.late_fixes import Rollback
from gncd.navigation.measurements.kind import Batch, in_time_order
from gncd.navigation.orbit_design import OrbitFilterDesign
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Run, Track, report_of

_LABELS = {status: status.name.lower() for status in NavigationStatus}


class Measurements(NamedTuple):
    orbit: list[Batch]  # at most one of each kind
    attitude: list[Sample]  # in order of time
    accelerometer: list[AccelerometerSample]
    repeats: int  # epochs that were left out of `orbit`, as the message has them twice

    @property
    def newest_ns(self) -> int:
        newest_ns = self.attitude[-1].epoch_ns if self.attitude else -(2**62)
        for batch in self.orbit:
            newest_ns = max(newest_ns, int(batch.epochs_ns[-1]))
        return max(newest_ns, self.accelerometer[-1].epoch_ns) if self.accelerometer else newest_ns


class Reader(Protocol):
    """Reads a step's measurements. That is part of the step, so that a large one may be slow."""

    def is_large(self, message: Any) -> bool: ...

    def read(self, message: Any, epoch_ns: int) -> Measurements: ...


class SecondFilter(Protocol):
    """Estimates the thrust from what the orbit filter gives, as in cascade.py."""

    def corrected(self, state: FilterState, thrust: Segments) -> Segments: ...

    def step(
        self, state: FilterState, first: Track | None, mass_kg: float, thrust: Segments, now_ns: int
    ) -> FilterState: ...

    def published(self, state: FilterState, first: OrbitEstimate) -> OrbitEstimate: ...


@dataclass(frozen=True)
class State:
    mass_kg: float
    epoch_ns: int | None = None
    last_fix_ns: int | None = None
    orbit: FilterState = field(default_factory=FilterState)
    attitude: AttitudeTrack | None = None
    drag_free: DragFreeState | None = None
    rollback: Rollback | None = None  # None if it would be the track itself
    torque: Segments = ()  # that was commanded by the epoch, and acts after it
    coarse: CoarseTrack | None = None  # while the attitude is not trusted
    step_ns: int | None = None  # the length of the last step
    cascade: FilterState | None = None  # of the second filter, if there are two


class Navigation:
    law = "ekf"

    def __init__(
        self,
        design: OrbitFilterDesign,
        attitude: AttitudeFilter | DragFreeFilter,
        reader: Reader,
        command_delay_s: float = 0.0,
        max_step_s: float = LONGEST_STEP_S,
        second: SecondFilter | None = None,
    ) -> None:
        self.second = second
        self.delay_ns, self.longest_ns = nanoseconds(command_delay_s), nanoseconds(max_step_s)
        self.design, self.attitude, self._reader = design, attitude, reader
        self.coasting_ns = nanoseconds(design.settings.coasting_after_s)
        self.latency_ns = nanoseconds(design.settings.max_latency_s)

    def start(self) -> State:
        return State(self.design.body.mass_kg)

    def is_slow(self, state: State, step: NavigationStep) -> bool:
        if state.epoch_ns is None or self._reader.is_large(step.measurements):
            return True
        if self.design.starts_by_fit:  # any step may fit an arc, or compile what does
            return True
        return step.epoch_ns - state.epoch_ns > 300 * SECOND

    def outcome(self, result: NavigationState) -> tuple[str, bool]:
        attitude = result.attitude.status if result.attitude else NavigationStatus.STARTING
        return _LABELS[max(result.orbit_status, attitude)], True

    def step(self, state: State, step: NavigationStep) -> tuple[State, NavigationState]:
        epoch_ns = check_step_epoch(step.epoch_ns, state.epoch_ns, "epoch_tai_ns")
        mass_kg, last_fix_ns = step.mass_kg or state.mass_kg, state.last_fix_ns
        with within("measurements"):
            measured = self._reader.read(step.measurements, epoch_ns)
            batches, passed_over = self._usable(measured, state, epoch_ns)
        step_ns = None
        if state.epoch_ns is not None:
            step_ns, sampled_ns = epoch_ns - state.epoch_ns, measured.newest_ns - state.epoch_ns
            check_clock(step_ns, sampled_ns, state.step_ns, self.longest_ns)
        if batches:
            last_fix_ns = max(int(batch.epochs_ns[-1]) for batch in batches)

        track = drag_free = attitude = disturbance = None
        if isinstance(self.attitude, DragFreeFilter):
            elapsed_ns = step_ns or 0
            drag_free, attitude, disturbance = self.attitude.step(
                state.drag_free or DragFreeState(),
                step._replace(mass_kg=mass_kg),
                elapsed_ns,
                measured.accelerometer,
                measured.attitude,
            )
            thrust = measured_force(disturbance, mass_kg, epoch_ns - elapsed_ns, epoch_ns)
        else:
            thrust = step.thrust

        second, cascade, acting = self.second, state.cascade, thrust
        if second and cascade:
            acting = second.corrected(cascade, thrust)
        orbit, rollback, runs = self._filter_orbit(state, batches, mass_kg, acting, epoch_ns)
        estimate = None
        if orbit.track:
            x, covariance = orbit.track.x, orbit.track.covariance
            estimate = self.design.published(epoch_ns, x, covariance, mass_kg)
        status = self._status(orbit, estimate, epoch_ns)
        if second:
            measured_now = status in TRUSTED and any(run.report.used for run in runs)
            first = orbit.track if measured_now else None
            cascade = second.step(cascade or FilterState(), first, mass_kg, thrust, epoch_ns)
            estimate = second.published(cascade, estimate) if estimate else None
        torque, coarse = self._acting_torque(state, step), None
        if isinstance(self.attitude, AttitudeFilter):
            trusted = estimate.state if estimate and status in TRUSTED else None
            track, attitude = self.attitude.step(
                state.attitude, measured.attitude, timeline_of(torque), trusted, epoch_ns
            )
            coarse = _coarse_track(state.coarse, attitude, measured.attitude)
        report = report_of(runs) if runs else None
        if passed_over:
            report = (report or MeasurementReport())._replace(passed_over=passed_over)
        later = clipped(torque, epoch_ns, 2**62) if self.delay_ns else ()
        after = State(
            mass_kg,
            epoch_ns,
            last_fix_ns,
            orbit,
            track,
            drag_free,
            rollback,
            later,
            coarse,
            step_ns,
            cascade,
        )
        return after, NavigationState(
            epoch_ns,
            mass_kg,
            status,
            estimate,
            report,
            attitude,
            disturbance,
            coarse.estimate(epoch_ns) if coarse else None,
        )

    def _acting_torque(self, state: State, step: NavigationStep) -> Segments:
        if not (delay_ns := self.delay_ns):
            return step.torque
        commanded = clipped(step.torque, state.epoch_ns or -(2**62), step.epoch_ns)
        return state.torque + tuple(Segment(a + delay_ns, b + delay_ns, v) for a, b, v in commanded)

    def _usable(
        self, measured: Measurements, state: State, epoch_ns: int
    ) -> tuple[list[Batch], int]:
        """The epochs that are new and not too late, and a count of the others."""
        batches, passed_over = [], measured.repeats
        for batch in measured.orbit:
            _check_epochs(batch, epoch_ns)
            earliest_ns = -(2**62) if state.epoch_ns is None else state.epoch_ns - self.latency_ns
            if state.last_fix_ns is not None:
                earliest_ns = max(earliest_ns, state.last_fix_ns + 1)
            stale = int(batch.epochs_ns.searchsorted(earliest_ns))
            passed_over += stale
            if stale < len(batch):
                batches.append(batch[stale:] if stale else batch)
        return batches, passed_over

    def _filter_orbit(
        self, last: State, batches: list[Batch], mass_kg: float, thrust: Segments, epoch_ns: int
    ) -> tuple[FilterState, Rollback | None, list[Run]]:
        state, runs, last_ns = last.orbit, list[Run](), last.epoch_ns or -(2**62)
        rollback = last.rollback or (Rollback(state.track) if state.track else None)
        late = any(batch.epochs_ns[0] < last_ns for batch in batches)
        if rollback and (late or not batches):
            rollback = rollback.extended(thrust, last_ns, epoch_ns)
        if rollback and late:
            state, thrust = replace(state, track=rollback.track), rollback.thrust

        orbit_filter = OrbitFilter(self.design, mass_kg, timeline_of(thrust))
        for batch in in_time_order(batches):
            state, more = orbit_filter.take(state, batch)
            runs += more
        if batches:
            rollback = Rollback(state.track) if state.track else None
            rollback = rollback and rollback.extended(thrust, -(2**62), epoch_ns)
        state = orbit_filter.coast(state, epoch_ns)
        if not (rollback and state.track) or rollback.track is state.track:
            return state, None, runs
        if rollback.track.epoch_ns < epoch_ns - 2 * self.latency_ns:
            rollback = rollback.advanced(orbit_filter, epoch_ns - self.latency_ns)
        return state, rollback, runs

    def _status(
        self, orbit: FilterState, estimate: OrbitEstimate | None, epoch_ns: int
    ) -> NavigationStatus:
        if not (estimate and orbit.track and orbit.track.trusted):
            return NavigationStatus.LOST if orbit.was_lost else NavigationStatus.STARTING
        if epoch_ns - orbit.track.last_used_ns <= self.coasting_ns:
            return NavigationStatus.TRACKING
        known = estimate.position_sigma_m <= self.design.settings.lost_beyond_m
        return NavigationStatus.COASTING if known else NavigationStatus.LOST


def _coarse_track(
    last: CoarseTrack | None, attitude: AttitudeEstimate | None, samples: list[Sample]
) -> CoarseTrack | None:
    if attitude and attitude.status in TRUSTED:
        return None
    usable = [sample for sample in samples if sample.sensor in (GYRO, SUN, COARSE_SUN)]
    return follow(last, usable, (attitude and attitude.gyro_bias_rad_s) or (0.0, 0.0, 0.0))


def _check_epochs(batch: Batch, epoch_ns: int) -> None:
    if batch.epochs_ns[-1] > epoch_ns:
        raise BadInput(f"{batch.kind}[{len(batch) - 1}].epoch_tai_ns", "is after the step's epoch")
    if batch.epochs_ns[0] < epoch_ns - 30 * DAY:
        raise BadInput(f"{batch.kind}[0].epoch_tai_ns", "is more than 30 days older than the step")
