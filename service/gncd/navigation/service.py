"""The Navigation stream: messages in, the filters, messages out."""

from dataclasses import dataclass, field
from typing import Any

from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.codec.estimates import status_label
from gncd.codec.rules import resolve
from gncd.codec.values import read_number, read_step_epoch, read_timeline
from gncd.errors import BadInput, within
from gncd.navigation.attitude_filter import AttitudeFilter, AttitudeTrack, read_samples
from gncd.navigation.drag_free import DragFreeFilter, DragFreeState
from gncd.navigation.fixes import NO_FIXES, Fixes, read_gnss
from gncd.navigation.orbit_filter import FilterState
from gncd.navigation.orbit_messages import FilterDesign, write_estimate, write_report
from gncd.v1 import navigation_pb2 as pb

_LATEST_FIX_NS = 10 * SECOND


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

    def __init__(self, settings: pb.NavigationSettings) -> None:
        settings = resolve(settings)
        self._drag_free = DragFreeFilter(settings) if settings.HasField("drag_free") else None
        if self._drag_free:
            settings.orbit.forces.drag = settings.orbit.forces.radiation = False
        self._design, self._attitude = FilterDesign(settings), AttitudeFilter(settings)
        self._coasting_ns = nanoseconds(settings.orbit.coasting_after_s)

    def start(self) -> State:
        return State(self._design.body.mass_kg)

    def is_slow(self, state: State, step: pb.NavigationStep) -> bool:
        if state.epoch_ns is None or step.measurements.ByteSize() > 4000:
            return True
        return step.epoch_tai_ns - state.epoch_ns > 300 * SECOND

    def outcome(self, result: pb.NavigationState) -> tuple[str, bool]:
        return status_label(max(result.orbit.status, result.attitude.status)), True

    def step(self, state: State, step: pb.NavigationStep) -> tuple[State, pb.NavigationState]:
        epoch_ns = read_step_epoch(step, state.epoch_ns)
        mass_kg = read_number(step, "mass_kg", state.mass_kg, 1e-4, 1e7)
        with within("measurements"):
            measurements = step.measurements
            fixes = self._read_fixes(state, measurements, epoch_ns)
            samples = read_samples(measurements, epoch_ns)
            felt = self._drag_free.read_sample(measurements, epoch_ns) if self._drag_free else []

        result, attitude, drag_free = pb.NavigationState(epoch_tai_ns=epoch_ns), None, None
        estimate = result.orbit
        estimate.mass_kg = mass_kg
        if self._drag_free:
            elapsed_ns = 0 if state.epoch_ns is None else epoch_ns - state.epoch_ns
            drag_free, thrust = self._drag_free.step(
                state.drag_free or DragFreeState(), elapsed_ns, felt, samples, step, result
            )
        else:
            thrust = read_timeline(step.thrust, "thrust")

        orbit_filter = self._design.filter(mass_kg, thrust)
        orbit, runs = orbit_filter.take(state.orbit, fixes)
        orbit = orbit_filter.coast(orbit, epoch_ns)
        estimate.status = self._status(orbit, epoch_ns)
        if runs:
            write_report(estimate.report, runs)
        if orbit.track:
            write_estimate(estimate, epoch_ns, orbit.track.x, orbit.track.covariance)
        if not self._drag_free:
            torque = read_timeline(step.torque, "torque", torque=True)
            trusted = orbit.track.x[:6] if orbit.track and orbit.track.trusted else None
            attitude = self._attitude.step(
                state.attitude, samples, torque, trusted, epoch_ns, result.attitude
            )
        last_fix_ns = int(fixes.epochs_ns[-1]) if len(fixes) else state.last_fix_ns
        return State(mass_kg, epoch_ns, last_fix_ns, orbit, attitude, drag_free), result

    def _read_fixes(self, state: State, measurements: pb.Measurements, epoch_ns: int) -> Fixes:
        if not (measurements.gnss_fixes or measurements.gnss_ranges):
            return NO_FIXES
        fixes, name = read_gnss(measurements, self._design.settings)
        if not len(fixes):
            return fixes
        if fixes.epochs_ns[-1] > epoch_ns:
            raise BadInput(f"{name}[{len(fixes) - 1}].epoch_tai_ns", "is after the step's epoch")
        with within(f"{name}[0].epoch_tai_ns"):
            first_ns = fixes.epochs_ns[0]
            if state.last_fix_ns is not None and first_ns <= state.last_fix_ns:
                raise BadInput("", "time must run forwards, and a later fix has been taken")
            if state.epoch_ns is not None and first_ns < state.epoch_ns - _LATEST_FIX_NS:
                raise BadInput("", "is more than 10 s older than the last step")
            if first_ns < epoch_ns - 30 * DAY:
                raise BadInput("", "is more than 30 days older than the step")
        return fixes

    def _status(self, orbit: FilterState, epoch_ns: int) -> Any:
        if orbit.track is None or not orbit.track.trusted:
            return pb.NAVIGATION_STATUS_LOST if orbit.was_lost else pb.NAVIGATION_STATUS_STARTING
        if epoch_ns - orbit.track.last_used_ns > self._coasting_ns:
            return pb.NAVIGATION_STATUS_COASTING
        return pb.NAVIGATION_STATUS_TRACKING
