"""The ground calls' requests from arrays, and their answers as arrays."""

import math
import warnings
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gnc_client.ephemeris import ORIENTATION_HELD, Ephemeris
from gncd.astro.frames import Frame
from gncd.astro.propagation import REENTRY_HEIGHT_M
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.estimates import covariance_of
from gncd.codec.values import read_frame, state_values, write_state
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.attitude_tracking_pb2 import FindPassesResponse, Pass
from gncd.v1.gnss_pb2 import GnssRanges


@dataclass(frozen=True)
class DeterminedOrbit:
    ephemeris: Ephemeris
    report: pb.MeasurementReport

    @property
    def residual_ratio(self) -> float:
        """Near 1 when the stated errors of the measurements are right."""
        return math.sqrt(self.report.innovation_squared / max(self.report.degrees_of_freedom, 1))


def determination_request(
    measured: Ephemeris | Sequence[GnssRanges],
    settings: pb.NavigationSettings | None,
    **options: Any,
) -> pb.DetermineOrbitRequest:
    request = pb.DetermineOrbitRequest(settings=settings, **options)
    if not isinstance(measured, Ephemeris):
        request.gnss_ranges.extend(measured)
        ranging = request.settings.orbit.ranging
        ranging.channels = ranging.channels or max(16, *(len(epoch.ranges) for epoch in measured))
        return request
    measured = measured.useable()
    for epoch_ns, row in zip(measured.epochs_ns.tolist(), measured.states, strict=True):
        write_state(request.gnss_fixes.add(), epoch_ns, row, measured.frame)
    return request


def determined_orbit(
    responses: Iterable[pb.DetermineOrbitResponse], like: Ephemeris | None
) -> DeterminedOrbit:
    """With the name, time scale and frame of the fixes; from ranges, in the GCRF."""
    epochs_ns, states, covariances = array("q"), array("d"), array("d")
    report, notes = pb.MeasurementReport(), list[str]()
    scale = like.time_scale if like else TimeScale.UTC
    for response in responses:
        report.MergeFrom(response.report)
        for estimate in response.estimates:
            epochs_ns.append(estimate.state.epoch_tai_ns)
            states.frombytes(state_values(estimate.state).tobytes())
            covariances.frombytes(covariance_of(estimate).tobytes())
            if estimate.earth_orientation_extrapolated and not notes:
                notes.append(ORIENTATION_HELD)
        if response.HasField("reentry_after_tai_ns"):
            when = format_epoch(response.reentry_after_tai_ns, scale)[:19]
            notes.append(f"The prediction stops at {when} {scale}, as the vehicle then re-enters.")
    ephemeris = Ephemeris(
        np.frombuffer(epochs_ns, np.int64),
        np.frombuffer(states).reshape(-1, 6),
        Frame.GCRF,
        covariances_gcrf=np.frombuffer(covariances).reshape(-1, 6, 6),
        notes=tuple(notes),
    )
    return DeterminedOrbit(
        ephemeris.labelled_as(like).in_frame(like.frame) if like else ephemeris, report
    )


def predicted_orbit(responses: Iterable[pb.PropagateResponse]) -> Ephemeris:
    """In time order, whichever way the propagation went."""
    epochs_ns, states, extrapolated = [], [], False
    for response in responses:
        epochs_ns.append(np.array([state.epoch_tai_ns for state in response.states]))
        states.append(np.array([state_values(state) for state in response.states]))
        extrapolated |= response.earth_orientation_extrapolated
        frame = read_frame(response.states[0].frame)
    order = np.concatenate(epochs_ns).argsort()
    orbit = Ephemeris(np.concatenate(epochs_ns)[order], np.vstack(states)[order], frame)
    if response.HasField("reentry_tai_ns"):
        orbit = replace(orbit, reentry_ns=response.reentry_tai_ns)
        orbit = orbit.noting(f"{reentry_note(response.reentry_tai_ns)}, and the states end there.")
    return orbit.noting(*[ORIENTATION_HELD] * extrapolated)


def found_passes(responses: Iterable[FindPassesResponse]) -> list[Pass]:
    """A re-entry that ends the search is given as a warning."""
    passes: list[Pass] = []
    for response in responses:
        passes += response.passes
        if response.HasField("reentry_tai_ns"):
            note = f"{reentry_note(response.reentry_tai_ns)}, and there is no pass after that."
            warnings.warn(note, stacklevel=3)
    return passes


def reentry_note(epoch_ns: int) -> str:
    when = format_epoch(epoch_ns, TimeScale.UTC)[:19]
    return f"The vehicle re-enters at {when} UTC, on sinking through {REENTRY_HEIGHT_M / 1e3:g} km"
