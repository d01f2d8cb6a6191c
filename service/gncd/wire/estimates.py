"""Reads Navigation's estimates for the services that act on them."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.v1 import navigation_pb2
from gncd.wire.values import read_number, read_quaternion, read_state, read_vector, within

USABLE = navigation_pb2.NAVIGATION_STATUS_TRACKING, navigation_pb2.NAVIGATION_STATUS_COASTING
FASTEST_RAD_S = 10.0
LOWER_TRIANGLE = np.tril_indices(6)
_STATUS_LABELS = {
    code: name.rpartition("_")[2].lower()
    for name, code in navigation_pb2.NavigationStatus.items()
    if code
}


def status_label(code: int) -> str:
    return _STATUS_LABELS.get(code, "starting")


@dataclass(frozen=True)
class OrbitEstimate:
    epoch_ns: int
    state: Array  # GCRF
    mass_kg: float
    drag_scale: float
    radiation_scale: float
    thrust_scale: float


def read_orbit(navigation: navigation_pb2.NavigationState, mass_kg: float) -> OrbitEstimate | None:
    """The orbit, or None while Navigation does not vouch for it."""
    orbit = navigation.orbit
    with within("orbit"):
        if not orbit.status:
            raise BadInput("status", "is required")
        if orbit.status not in USABLE:
            return None
        with within("state"):
            epoch_ns, state = read_state(orbit.state)
            if epoch_ns != navigation.epoch_tai_ns:
                raise BadInput("epoch_tai_ns", "must be the epoch of the step")
        return OrbitEstimate(
            epoch_ns,
            state,
            read_number(orbit, "mass_kg", mass_kg, 1e-4, 1e7),
            *(
                read_number(orbit, f"{name}_scale", 1.0, -1e4, 1e4)
                for name in ("drag", "radiation", "thrust")
            ),
        )


def covariance_of(orbit: navigation_pb2.OrbitEstimate) -> Array:
    matrix = np.empty((6, 6))
    matrix[LOWER_TRIANGLE] = matrix.T[LOWER_TRIANGLE] = orbit.covariance_gcrf[:]
    return matrix


def read_attitude(navigation: navigation_pb2.NavigationState) -> tuple[Quat, Vec] | None:
    """The attitude and the rate, or None while Navigation does not vouch for them."""
    estimate = navigation.attitude
    if estimate.status not in USABLE:
        return None
    with within("attitude"):
        return read_quaternion(estimate, "attitude"), read_vector(
            estimate, "rate_body_rad_s", FASTEST_RAD_S
        )
