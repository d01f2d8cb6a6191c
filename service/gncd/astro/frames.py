"""Conversions between Earth-centred frames, and the frames that follow an orbit."""

import math
from enum import StrEnum
from typing import Any

import erfa
import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.earth_orientation import EarthOrientation
from gncd.astro.sky import SPIN, Sky, intermediate_from_gcrf, itrf_from_gcrf, look_up, sky_between
from gncd.astro.vectors import AXES, Mat, Vec, add, orbit_axes, put, rotate, rotate_back, sub, take
from gncd.errors import BadInput
from gncd.jit.kernel import also_in_kernels, kernel


class Frame(StrEnum):
    """An Earth-centred frame."""

    GCRF = "GCRF"
    EME2000 = "EME2000"
    ITRF = "ITRF"
    TOD = "TOD"
    TEME = "TEME"

    @classmethod
    def named(cls, name: str) -> "Frame":
        """Also takes the usual aliases. Realisations of the ITRF differ by centimetres.

        A near spelling is never offered: GRC turns with the Earth, and GCRF does not.
        """
        key = name.strip().upper()
        if key.startswith(("ITRF", "IGS", "IGB")) or key in ("ECEF", "ECF", "WGS84", "ITRS", "GRC"):
            return cls.ITRF
        key = {"J2000": "EME2000", "MEME": "EME2000", "ICRF": "GCRF", "GCRS": "GCRF"}.get(key, key)
        if key not in cls.__members__:
            raise BadInput("", f"'{name}' is not a supported frame: {', '.join(cls)}")
        return cls[key]


@also_in_kernels
def lvlh_from_rtn(rtn: Vec) -> Vec:
    """RTN is radial, along, cross. LVLH is x along track, y against the normal and z to nadir."""
    radial, along, cross = rtn
    return along, -cross, -radial


@also_in_kernels
def rtn_from_lvlh(lvlh: Vec) -> Vec:
    x, y, z = lvlh
    return -z, x, -y


RTN_FROM_LVLH = np.column_stack([rtn_from_lvlh(axis) for axis in AXES]) + 0.0

FRAME_NUMBERS = {frame: number for number, frame in enumerate(Frame)}  # as kernels take them
_EME2000, _ITRF, _TOD, _TEME = (
    FRAME_NUMBERS[Frame[name]] for name in ("EME2000", "ITRF", "TOD", "TEME")
)
_FRAME_BIAS = np.ascontiguousarray(erfa.bp06(2451545.0, 0.0)[0])


@kernel
def _from_gcrf(sky: Sky, t: float, code: int) -> Mat:
    if code == _ITRF:
        return itrf_from_gcrf(sky, t)
    if code == _TOD:
        return intermediate_from_gcrf(sky, t, look_up(sky, t, SPIN)[1])
    if code == _TEME:
        return intermediate_from_gcrf(sky, t, look_up(sky, t, SPIN)[2])
    if code == _EME2000:
        return take(_FRAME_BIAS[0], 0), take(_FRAME_BIAS[1], 0), take(_FRAME_BIAS[2], 0)
    return (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@kernel
def convert_rows(sky: Sky, times: Array, states: Array, source: int, target: int) -> Array:
    """Through the GCRF. A frame's own motion comes from its rotation half a second either side."""
    result = np.empty_like(states)

    def drift(t: float, code: int, r: tuple[float, float, float]) -> tuple[float, float, float]:
        return sub(
            rotate(_from_gcrf(sky, t + 0.5, code), r), rotate(_from_gcrf(sky, t - 0.5, code), r)
        )

    for k, t in enumerate(times):
        leave, enter = _from_gcrf(sky, t, source), _from_gcrf(sky, t, target)
        r = rotate_back(leave, take(states[k], 0))
        v = rotate_back(leave, sub(take(states[k], 3), drift(t, source, r)))
        put(result[k], 0, rotate(enter, r))
        put(result[k], 3, add(rotate(enter, v), drift(t, target, r)))
    return result


def convert_states(
    epochs_ns: IntArray,
    states: Array,
    source: Frame,
    target: Frame,
    orientation: EarthOrientation | None = None,
) -> Array:
    """Rows of position and velocity, one per epoch, in another frame."""
    states = np.array(states, dtype=float, order="C").reshape(len(epochs_ns), 6)
    if source is target or not len(states):
        return states
    sky = sky_between(int(epochs_ns.min()), int(epochs_ns.max()), orientation)
    return convert_rows(
        sky, sky.times(epochs_ns), states, FRAME_NUMBERS[source], FRAME_NUMBERS[target]
    )


def convert_state(epoch_ns: int, state: Array, source: Frame, target: Frame) -> Array:
    result: Array = convert_states(np.array([epoch_ns]), state, source, target)[0]
    return result


def rotation_from_gcrf(epoch_ns: int, frame: Frame) -> Array:
    """The matrix that takes a vector's GCRF components to those in `frame`."""
    sky = sky_between(epoch_ns, epoch_ns)
    return np.array(_from_gcrf(sky, sky.seconds(epoch_ns), FRAME_NUMBERS[frame]))


def sidereal_angle(epoch_ns: int) -> float:
    """From the true equinox to Greenwich, about the axis of spin."""
    x, y, _ = rotation_from_gcrf(epoch_ns, Frame.TOD) @ rotation_from_gcrf(epoch_ns, Frame.ITRF)[0]
    return math.atan2(y, x)


@kernel
def rtn_from_inertial(state: Array) -> Array:
    """The matrix that takes inertial components to radial, along-track and cross-track."""
    return np.array(orbit_axes(take(state, 0), take(state, 3)))


def geodetic_from_itrf(positions: Array) -> tuple[Array, Array, Array]:
    """Longitude, latitude and height on the WGS 84 ellipsoid."""
    longitude, latitude, height = erfa.gc2gd(erfa.WGS84, positions)
    return longitude, latitude, height


def axes_of_date(epoch_ns: int) -> Mat:
    """The rotation from the GCRF to the true equator and equinox, as kernels take it."""
    rows: Any = tuple(map(tuple, rotation_from_gcrf(epoch_ns, Frame.TOD).tolist()))
    return rows[0], rows[1], rows[2]
