"""When and where a flight starts."""

import math
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.orbit import read_orbit
from gnc_sim.scenario.schema import Orbit, Setup
from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_keplerian, elements_from_state, state_from_elements
from gncd.astro.frames import Frame, convert_state
from gncd.astro.reference_design import (
    Cycle,
    Design,
    design_at_height,
    design_repeat,
    node_at_local_time,
    read_local_time,
)
from gncd.astro.station import state_at_station
from gncd.astro.time import parse_scaled_epoch
from gncd.errors import BadInput, within

_OWN_KEYS = {
    "osculating": ("frame", "raan_deg", "perigee_argument_deg", "mean_anomaly_deg"),
    "station": ("longitude_deg", "drift_deg_day", "ex", "ey", "ix_deg", "iy_deg"),
    "file": ("file", "satellite", "frame"),
    "design": ("repeat", "height_m", "node_time", "raan_deg"),
}


def read_start(setup: Setup, folder: Path) -> tuple[int, Array, Array]:
    """The epoch, and the GCRF states of the nominal orbit and of the vehicle."""
    orbit, error = setup.orbit, setup.injection
    stored = _read_file(orbit, folder) if orbit.elements == "file" else None
    epoch_ns = stored.span_ns[0] if stored and not setup.epoch else _read_epoch(setup.epoch)
    if design := designed(setup):
        frame = Frame.TOD
        nominal = elements_from_state(convert_state(epoch_ns, design.state, Frame.GCRF, frame))
    else:
        nominal, frame = _nominal_elements(orbit, stored, epoch_ns)
        nominal = _reshaped(nominal, orbit)
    offset = [
        error.a_m,
        error.ex,
        error.ey,
        *np.radians([error.i_deg, error.raan_deg, error.u_deg]),
    ]
    states = []
    for field, elements in [("orbit.a_m", nominal), ("injection", nominal + offset)]:
        perigee_m = elements[0] * (1 - math.hypot(*elements[1:3]))
        if perigee_m <= EARTH_RADIUS or elements[0] <= 0:
            raise BadInput(
                field,
                f"puts the perigee {perigee_m:.0f} m from the centre, "
                "inside the Earth (the unit is metres)",
            )
        states.append(convert_state(epoch_ns, state_from_elements(elements), frame, Frame.GCRF))
    return epoch_ns, states[0], states[1]


def _reshaped(elements: Array, orbit: Orbit) -> Array:
    """The size, shape and tilt may be given with any kind of elements. No key is passed over."""
    given = orbit.model_fields_set
    for key in sorted(given - {"elements", "a_m", "e", "i_deg", *_OWN_KEYS[orbit.elements]}):
        raise BadInput(f"orbit.{key}", f'has no meaning with elements = "{orbit.elements}"')
    if orbit.elements == "osculating":
        return elements
    a_m, ex, ey, i, raan, u = elements
    if "e" in given:
        ex, ey = orbit.e * np.array([np.cos(perigee := np.arctan2(ey, ex)), np.sin(perigee)])
    return np.array(
        [
            orbit.a_m if "a_m" in given else a_m,
            ex,
            ey,
            math.radians(orbit.i_deg) if "i_deg" in given else i,
            raan,
            u,
        ]
    )


def _read_file(orbit: Orbit, folder: Path) -> Ephemeris:
    if not orbit.file:
        raise BadInput("orbit.file", "is required")
    return read_orbit(
        folder / orbit.file,
        frame=Frame(orbit.frame) if orbit.frame else None,
        satellite=orbit.satellite,
    )


def _read_epoch(text: str) -> int:
    with within("epoch"):
        if not text:
            raise BadInput("", "is required")
        return parse_scaled_epoch(text)


def designed(setup: Setup) -> Design | None:
    orbit, given = setup.orbit, setup.orbit.model_fields_set
    if orbit.elements != "design":
        return None
    for key in sorted(given - {"elements", "i_deg", *_OWN_KEYS["design"]}):
        raise BadInput(f"orbit.{key}", 'has no meaning with elements = "design"')
    if bool(orbit.repeat) == (orbit.height_m is not None):
        raise BadInput("orbit.repeat", "or else height_m is needed, and not both")
    if orbit.node_time and "raan_deg" in given:
        raise BadInput("orbit.raan_deg", "cannot be used with node_time")
    if "i_deg" in given and not 5 <= orbit.i_deg <= 175:
        raise BadInput("orbit.i_deg", "must be from 5 to 175, for the orbit to have a node")
    if not (orbit.node_time or given & {"raan_deg", "i_deg"}):
        raise BadInput("orbit.node_time", "is needed for a Sun-synchronous orbit")
    epoch_ns, raan = _read_epoch(setup.epoch), math.radians(orbit.raan_deg)
    if orbit.node_time:
        with within("orbit.node_time"):
            raan = node_at_local_time(epoch_ns, read_local_time(orbit.node_time))
    with within("orbit.repeat"):
        size = orbit.height_m or Cycle.named(orbit.repeat)
    i, degree = (
        math.radians(orbit.i_deg) if "i_deg" in given else None,
        max(setup.environment.gravity_degree, 2),
    )
    with within("orbit"):
        return _design(epoch_ns, size, i, raan, degree)


@lru_cache(maxsize=8)
def _design(
    epoch_ns: int, size: Cycle | float, i: float | None, raan: float, degree: int
) -> Design:
    if isinstance(size, Cycle):
        return design_repeat(epoch_ns, size, i, raan, degree)
    return design_at_height(epoch_ns, size, i, raan, degree)


def _nominal_elements(orbit: Orbit, stored: Ephemeris | None, epoch_ns: int) -> tuple[Array, Frame]:
    if stored:
        with within("epoch"):
            then = stored.at(np.array([epoch_ns])).in_frame(Frame.TOD)
        for note in then.notes:
            warnings.warn(note, stacklevel=2)
        return elements_from_state(then.states[0]), Frame.TOD
    if orbit.elements == "station":
        tilt, drift = (
            np.radians([orbit.ix_deg, orbit.iy_deg]),
            math.radians(orbit.drift_deg_day) / 86400,
        )
        state = state_at_station(
            epoch_ns,
            math.radians(orbit.longitude_deg),
            np.array([0, drift, orbit.ex, orbit.ey, *tilt]),
        )
        return elements_from_state(convert_state(epoch_ns, state, Frame.GCRF, Frame.TOD)), Frame.TOD
    if orbit.frame in (None, "ITRF"):
        raise BadInput("orbit.frame", "is required, is never assumed, and for elements is not ITRF")
    angles = orbit.i_deg, orbit.raan_deg, orbit.perigee_argument_deg, orbit.mean_anomaly_deg
    return elements_from_keplerian(orbit.a_m, orbit.e, *map(math.radians, angles)), Frame(
        str(orbit.frame)
    )
