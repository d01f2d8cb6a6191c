"""The ground calls' requests from arrays, and their answers as arrays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gncd.astro.frames import Frame
from gncd.codec.estimates import covariance_of
from gncd.codec.values import read_frame, state_values, write_state
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.gnss_pb2 import GnssRanges

_EXTRAPOLATED = (
    "Some epochs are outside the Earth-orientation table, so its nearest values are held; "
    "a newer astropy-iers-data extends it."
)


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
    for epoch_ns, row in zip(measured.epochs_ns.tolist(), measured.states, strict=True):
        write_state(request.gnss_fixes.add(), epoch_ns, row, measured.frame)
    return request


def determined_orbit(
    responses: Iterable[pb.DetermineOrbitResponse], like: Ephemeris | None
) -> DeterminedOrbit:
    """With the name, time scale and frame of the fixes; from ranges, in the GCRF."""
    epochs_ns, states, covariances, extrapolated = [], [], [], False
    report = pb.MeasurementReport()
    for response in responses:
        report.MergeFrom(response.report)
        for estimate in response.estimates:
            epochs_ns.append(estimate.state.epoch_tai_ns)
            states.append(state_values(estimate.state))
            covariances.append(covariance_of(estimate))
            extrapolated |= estimate.earth_orientation_extrapolated
    ephemeris = Ephemeris(
        np.array(epochs_ns),
        np.array(states),
        Frame.GCRF,
        covariances_gcrf=np.array(covariances),
        notes=(_EXTRAPOLATED,) * extrapolated,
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
    notes = (_EXTRAPOLATED,) * extrapolated
    return Ephemeris(np.concatenate(epochs_ns)[order], np.vstack(states)[order], frame, notes=notes)
