"""Reads Navigation's estimates for the services that act on them."""

import numpy as np

from gncd.arrays import Array
from gncd.astro.rotations import Quat
from gncd.astro.vectors import Vec
from gncd.codec.values import read_number, read_quaternion, read_state, read_vector
from gncd.errors import BadInput, within
from gncd.model.estimates import OrbitEstimate
from gncd.v1 import drag_free_pb2, navigation_pb2

USABLE = navigation_pb2.NAVIGATION_STATUS_TRACKING, navigation_pb2.NAVIGATION_STATUS_COASTING
FASTEST_RAD_S = 10.0
_SCALES = "drag_scale", "radiation_scale", "thrust_scale"
LOWER_TRIANGLE = np.tril_indices(6)
_STATUS_LABELS = {
    code: name.rpartition("_")[2].lower()
    for name, code in navigation_pb2.NavigationStatus.items()
    if code
}


def status_label(code: int) -> str:
    return _STATUS_LABELS.get(code, "starting")


def read_orbit_state(navigation: navigation_pb2.NavigationState) -> Array | None:
    """In the GCRF, or None while Navigation does not vouch for it."""
    orbit = navigation.orbit
    if orbit.status not in USABLE:
        if not orbit.status:
            raise BadInput("orbit.status", "is required")
        return None
    try:
        epoch_ns, state = read_state(orbit.state)
    except BadInput as error:
        raise error.inside("orbit.state") from None
    if epoch_ns != navigation.epoch_tai_ns:
        raise BadInput("orbit.state.epoch_tai_ns", "must be the epoch of the step")
    return state


def read_orbit_estimate(
    navigation: navigation_pb2.NavigationState, mass_kg: float
) -> OrbitEstimate | None:
    """The same, with the mass and the scales of the forces."""
    orbit, state = navigation.orbit, read_orbit_state(navigation)
    if state is None:
        return None
    with within("orbit"):
        mass_kg = read_number(orbit, "mass_kg", mass_kg, 1e-4, 1e7)
        scales = [read_number(orbit, name, 1.0, -1e4, 1e4) for name in _SCALES]
    return OrbitEstimate(navigation.epoch_tai_ns, state, mass_kg, *scales)


def covariance_of(orbit: navigation_pb2.OrbitEstimate) -> Array:
    matrix = np.empty((6, 6))
    matrix[LOWER_TRIANGLE] = matrix.T[LOWER_TRIANGLE] = orbit.covariance_gcrf[:]
    return matrix


def read_attitude(navigation: navigation_pb2.NavigationState) -> tuple[Quat, Vec] | None:
    """The attitude and the rate, or None while Navigation does not vouch for them."""
    estimate = navigation.attitude
    if estimate.status not in USABLE:
        return None
    try:
        return read_quaternion(estimate, "attitude"), read_vector(
            estimate, "rate_body_rad_s", FASTEST_RAD_S
        )
    except BadInput as error:
        raise error.inside("attitude") from None


def read_sensed(estimate: drag_free_pb2.DisturbanceEstimate, field: str) -> Array:
    """Four vectors in a row, in micro-units and body axes."""
    message = getattr(estimate, field)
    try:
        values = np.array(
            read_vector(message, "disturbance", 1e4)
            + read_vector(message, "disturbance_change", 1e4)
            + read_vector(message, "commanded", 1e4)
            + read_vector(message, "measured", 1e4)
        )
    except BadInput as error:
        raise error.inside(f"navigation.disturbance.{field}") from None
    values *= 1e6
    return values
