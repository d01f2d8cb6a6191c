"""The ground calls' requests from arrays, and their answers as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gncd.arrays import IntArray
from gncd.astro.frames import Frame
from gncd.v1 import navigation_pb2 as pb
from gncd.wire.estimates import covariance_of
from gncd.wire.values import read_frame, state_values, write_state

_EXTRAPOLATED = (
    "Some epochs are outside the Earth-orientation table, so its nearest values are held; "
    "a newer astropy-iers-data extends it."
)


@dataclass(frozen=True)
class DeterminedOrbit:
    ephemeris: Ephemeris
    outliers_ns: IntArray
    restarts: int
    innovation_ratio: float  # near 1 when the stated errors of the fixes are right


def determination_request(
    fixes: Ephemeris, settings: pb.NavigationSettings | None, smooth: bool
) -> pb.DetermineOrbitRequest:
    request = pb.DetermineOrbitRequest(settings=settings, smooth=smooth)
    for epoch_ns, row in zip(fixes.epochs_ns.tolist(), fixes.states, strict=True):
        write_state(request.gnss_fixes.add(), epoch_ns, row, fixes.frame)
    return request


def determined_orbit(
    fixes: Ephemeris, responses: Iterable[pb.DetermineOrbitResponse]
) -> DeterminedOrbit:
    states, covariances, extrapolated = [], [], False
    report = pb.MeasurementReport()
    for response in responses:
        report.MergeFrom(response.report)
        for estimate in response.estimates:
            states.append(state_values(estimate.state))
            covariances.append(covariance_of(estimate))
            extrapolated |= estimate.earth_orientation_extrapolated
    ephemeris = replace(
        fixes,
        states=np.array(states),
        frame=Frame.GCRF,
        covariances_gcrf=np.array(covariances),
        notes=(_EXTRAPOLATED,) * extrapolated,
    )
    ratio = report.innovation_squared / max(report.degrees_of_freedom, 1)
    outliers_ns = np.array(report.outliers_tai_ns, dtype=np.int64)
    return DeterminedOrbit(ephemeris.in_frame(fixes.frame), outliers_ns, report.restarts, ratio)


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
