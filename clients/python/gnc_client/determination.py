"""DetermineOrbit's requests from arrays, and its answers as arrays."""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gnc_client.ephemeris import ORIENTATION_HELD, Ephemeris
from gncd.astro.frames import Frame
from gncd.astro.time import DAY, TimeScale, format_epoch
from gncd.codec.estimates import covariance_of
from gncd.codec.values import state_values, write_state
from gncd.errors import BadInput
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.gnss_pb2 import GnssRanges
from gncd.v1.tracking_pb2 import StationEpoch

Measured = Ephemeris | Sequence[GnssRanges] | Sequence[StationEpoch]
Call = Callable[[pb.DetermineOrbitRequest], Iterable[pb.DetermineOrbitResponse]]


@dataclass(frozen=True)
class DeterminedOrbit:
    """A fitted orbit, and what became of its measurements."""

    ephemeris: Ephemeris
    report: pb.MeasurementReport
    biases: Sequence[pb.Bias] = ()  # as they are estimated at the last measurement
    residuals: Sequence[pb.Residuals] = ()  # if asked for: a series for each quantity and source

    @property
    def residual_ratio(self) -> float:
        """Near 1 when the stated errors of the measurements are right."""
        return math.sqrt(self.report.innovation_squared / max(self.report.degrees_of_freedom, 1))


def determine_orbit(
    call: Call,
    measured: Measured,
    shared: pb.DetermineOrbitRequest,
    guess: Ephemeris | OrbitState | None,
) -> DeterminedOrbit:
    """With the name, time scale and frame of the fixes; from any other kind, in the GCRF.

    Each segment of fixes is a call of its own, since a burn may lie between. `shared` has the rest.
    """
    if not isinstance(measured, Ephemeris):
        request = _started(shared, guess, measured[0].epoch_tai_ns if measured else None)
        request.gnss_ranges.extend(one for one in measured if isinstance(one, GnssRanges))
        request.station_tracking.extend(one for one in measured if isinstance(one, StationEpoch))
        if request.gnss_ranges or not measured:
            ranging, counts = (
                request.settings.orbit.ranging,
                (len(one.ranges) for one in request.gnss_ranges),
            )
            ranging.channels = ranging.channels or max([16, *counts])
        return _gathered([call(request)], TimeScale.UTC)
    fixes = measured.useable()

    def answer(first: int, end: int) -> Iterable[pb.DetermineOrbitResponse]:
        epochs_ns = fixes.epochs_ns[first:end].tolist()
        request = _started(shared, guess, epochs_ns[0])
        for epoch_ns, row in zip(epochs_ns, fixes.states[first:end], strict=True):
            write_state(request.gnss_fixes.add(), epoch_ns, row, fixes.frame)
        if end < len(fixes.states):
            request.ClearField("predict_s")
        return call(request)

    found = _gathered((answer(*rows) for rows in fixes.segments), fixes.time_scale)
    return replace(found, ephemeris=found.ephemeris.labelled_as(fixes).in_frame(fixes.frame))


def _started(
    shared: pb.DetermineOrbitRequest, guess: Ephemeris | OrbitState | None, first_ns: int | None
) -> pb.DetermineOrbitRequest:
    request = pb.DetermineOrbitRequest()
    request.CopyFrom(shared)
    if guess is not None and first_ns is not None:
        state = guess.near(first_ns).state() if isinstance(guess, Ephemeris) else guess
        if abs(state.epoch_tai_ns - first_ns) > DAY:
            cause = "the guess is more than a day from the first measurement; propagate it"
            raise BadInput("first_orbit", cause)
        request.first_orbit.CopyFrom(state)
    return request


def _gathered(
    arcs: Iterable[Iterable[pb.DetermineOrbitResponse]], scale: TimeScale
) -> DeterminedOrbit:
    epochs_ns, states, covariances = array("q"), array("d"), array("d")
    report, notes, starts = pb.MeasurementReport(), list[str](), list[int]()
    biases: Sequence[pb.Bias] = ()
    residuals: dict[tuple[str, str], pb.Residuals] = {}
    for responses in arcs:
        starts.append(len(epochs_ns))
        for response in responses:
            _add(report, response.report)
            biases = list(response.biases) or biases
            for series in response.residuals:
                residuals.setdefault((series.quantity, series.source), pb.Residuals()).MergeFrom(
                    series
                )
            for estimate in response.estimates:
                epochs_ns.append(estimate.state.epoch_tai_ns)
                states.frombytes(state_values(estimate.state).tobytes())
                covariances.frombytes(covariance_of(estimate).tobytes())
                if estimate.earth_orientation_extrapolated and not notes:
                    notes.append(ORIENTATION_HELD)
            if response.HasField("reentry_after_tai_ns"):
                when = f"{format_epoch(response.reentry_after_tai_ns, scale)[:19]} {scale}"
                notes.append(f"The prediction stops at {when}, as the vehicle then re-enters.")
    ephemeris = Ephemeris(
        np.frombuffer(epochs_ns, np.int64),
        np.frombuffer(states).reshape(-1, 6),
        Frame.GCRF,
        covariances_gcrf=np.frombuffer(covariances).reshape(-1, 6, 6),
        segment_starts=tuple(starts[1:]),
        notes=tuple(notes),
    )
    return DeterminedOrbit(ephemeris, report, biases, list(residuals.values()))


def _add(total: pb.MeasurementReport, part: pb.MeasurementReport) -> None:
    """Every field is a count, a sum or a list."""
    for field, value in part.ListFields():
        if field.is_repeated:
            getattr(total, field.name).extend(value)
        else:
            setattr(total, field.name, getattr(total, field.name) + value)
