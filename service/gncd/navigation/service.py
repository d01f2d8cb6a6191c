"""The shell of Navigation: each step's measurements go to the orbit and attitude filters."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.errors import BadInput, within
from gncd.model.estimates import TRUSTED, NavigationState, NavigationStatus
from gncd.model.segments import timeline_of
from gncd.model.steps import NavigationStep, check_step_epoch
from gncd.navigation.attitude_filter import AttitudeFilter, AttitudeTrack, Sample
from gncd.navigation.drag_free import (
    AccelerometerSample,
    DragFreeFilter,
    DragFreeState,
    measured_force,
)
from gncd.navigation.measurements.kind import Batch, in_time_order
from gncd.navigation.orbit_design import OrbitFilterDesign
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Run, report_of

_LATEST_FIX_NS = 10 * SECOND
_LABELS = {status: status.name.lower() for status in NavigationStatus}


class Measurements(NamedTuple):
    orbit: list[Batch]  # at most one of each kind
    attitude: list[Sample]  # in order of time
    accelerometer: list[AccelerometerSample]


class Reader(Protocol):
    """Reads a step's measurements. That is part of the step, so that a large one may be slow."""

    def is_large(self, message: Any) -> bool: ...

    def read(self, message: Any, epoch_ns: int) -> Measurements: ...


@dataclass(frozen=True)
class State:
    mass_kg: float
    epoch_ns: int | None = None
    last_fix_ns: int | None = None
    orbit: FilterState = field(default_factory=FilterState)
    attitude: AttitudeTrack | None = None
    drag_free: DragFreeState | None = None


class Navigation:
    law = "ekf"

    def __init__(
        self, design: OrbitFilterDesign, attitude: AttitudeFilter | DragFreeFilter, reader: Reader
    ) -> None:
        self._design, self._attitude, self._reader = design, attitude, reader
        self._coasting_ns = nanoseconds(design.settings.coasting_after_s)

    def start(self) -> State:
        return State(self._design.body.mass_kg)

    def is_slow(self, state: State, step: NavigationStep) -> bool:
        if state.epoch_ns is None or self._reader.is_large(step.measurements):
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
            if measured.orbit:
                last_fix_ns = max(_last_epoch(batch, state, epoch_ns) for batch in measured.orbit)

        track = drag_free = attitude = disturbance = None
        if isinstance(self._attitude, DragFreeFilter):
            elapsed_ns = 0 if state.epoch_ns is None else epoch_ns - state.epoch_ns
            drag_free, attitude, disturbance = self._attitude.step(
                state.drag_free or DragFreeState(),
                step._replace(mass_kg=mass_kg),
                elapsed_ns,
                measured.accelerometer,
                measured.attitude,
            )
            thrust = measured_force(disturbance, mass_kg, epoch_ns - elapsed_ns, epoch_ns)
        else:
            thrust = timeline_of(step.thrust)

        orbit, runs = self._filter_orbit(state.orbit, measured.orbit, mass_kg, thrust, epoch_ns)
        status, estimate = self._status(orbit, epoch_ns), None
        if orbit.track:
            x, covariance = orbit.track.x, orbit.track.covariance
            estimate = self._design.published(epoch_ns, x, covariance, mass_kg)
        if isinstance(self._attitude, AttitudeFilter):
            trusted = estimate.state if estimate and status in TRUSTED else None
            track, attitude = self._attitude.step(
                state.attitude, measured.attitude, timeline_of(step.torque), trusted, epoch_ns
            )
        report = report_of(runs) if runs else None
        return State(mass_kg, epoch_ns, last_fix_ns, orbit, track, drag_free), NavigationState(
            epoch_ns, mass_kg, status, estimate, report, attitude, disturbance
        )

    def _filter_orbit(
        self,
        state: FilterState,
        batches: list[Batch],
        mass_kg: float,
        thrust: Timeline,
        epoch_ns: int,
    ) -> tuple[FilterState, list[Run]]:
        orbit_filter, runs = OrbitFilter(self._design, mass_kg, thrust), []
        for batch in in_time_order(batches):
            state, more = orbit_filter.take(state, batch)
            runs += more
        return orbit_filter.coast(state, epoch_ns), runs

    def _status(self, orbit: FilterState, epoch_ns: int) -> NavigationStatus:
        if orbit.track is None or not orbit.track.trusted:
            return NavigationStatus.LOST if orbit.was_lost else NavigationStatus.STARTING
        if epoch_ns - orbit.track.last_used_ns > self._coasting_ns:
            return NavigationStatus.COASTING
        return NavigationStatus.TRACKING


def _last_epoch(batch: Batch, state: State, epoch_ns: int) -> int:
    """Of a batch whose epochs fit this step."""
    first_ns, last_ns = int(batch.epochs_ns[0]), int(batch.epochs_ns[-1])
    if last_ns > epoch_ns:
        raise BadInput(f"{batch.kind}[{len(batch) - 1}].epoch_tai_ns", "is after the step's epoch")
    with within(f"{batch.kind}[0].epoch_tai_ns"):
        if state.last_fix_ns is not None and first_ns <= state.last_fix_ns:
            raise BadInput("", "time must run forwards, and a later fix has been taken")
        if state.epoch_ns is not None and first_ns < state.epoch_ns - _LATEST_FIX_NS:
            raise BadInput("", "is more than 10 s older than the last step")
        if first_ns < epoch_ns - 30 * DAY:
            raise BadInput("", "is more than 30 days older than the step")
    return last_ns
