"""Tables of the Earth's orientation and of the Sun and Moon, for kernels to interpolate.

Nodes lie on a fixed grid, so the same span always gives the same table. Cubic interpolation over
three hours is good to a millimetre for the frames and to ten metres for the Moon, whose series
(Meeus, in ERFA) is itself good to a few kilometres.
"""

from functools import lru_cache
from typing import NamedTuple

import erfa
import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import ASTRONOMICAL_UNIT, EARTH_RATE
from gncd.astro.earth_orientation import EarthOrientation, bundled_earth_orientation
from gncd.astro.time import DAY, SECOND
from gncd.astro.vectors import Mat, Vec, about_z, compose
from gncd.cancellation import check_cancelled
from gncd.jit.kernel import kernel

NODE_S = 10800
_BLOCK_DAYS = 2
_BLOCK_NS = _BLOCK_DAYS * DAY
_BLOCK_NODES = _BLOCK_DAYS * 86400 // NODE_S
_MARGIN_NODES = 2
_JD_OF_DAY_ZERO = 2451544.5

# First columns of the table's five triples.
CELESTIAL_POLE = 0  # X, Y, s
TERRESTRIAL_POLE = 3  # xp, yp, s'
SPIN = 6  # UT1 - TAI; the angles from the celestial origin to the TOD and TEME x axes
SUN = 9
MOON = 12


class Sky(NamedTuple):
    """Kernels count time in seconds from `origin_ns`."""

    origin_ns: int
    origin_angle: float  # the Earth rotation angle there, were UT1 equal to TAI
    nodes: Array

    def seconds(self, epoch_ns: int) -> float:
        return (epoch_ns - self.origin_ns) / SECOND

    def times(self, epochs_ns: IntArray) -> Array:
        return (epochs_ns - self.origin_ns) / SECOND


def sky_between(start_ns: int, end_ns: int, orientation: EarthOrientation | None = None) -> Sky:
    """A table that covers both epochs, and three hours to either side."""
    return _window(int(start_ns) // _BLOCK_NS, int(end_ns) // _BLOCK_NS, orientation)


def block_of(epoch_ns: int) -> tuple[int, int]:
    """The start and the end of the time in which every span has the same table as this epoch."""
    start_ns = epoch_ns - epoch_ns % _BLOCK_NS
    return start_ns, start_ns + _BLOCK_NS


@lru_cache(maxsize=32)
def _window(one: int, other: int, orientation: EarthOrientation | None) -> Sky:
    first, last = sorted((one, other))
    orientation = orientation or bundled_earth_orientation()
    blocks = np.vstack([_block(index, orientation) for index in range(first - 1, last + 2)])
    spare = _BLOCK_NODES - _MARGIN_NODES
    day = first * _BLOCK_DAYS
    return Sky(day * DAY, float(erfa.era00(_JD_OF_DAY_ZERO + day, 0.0)), blocks[spare : 1 - spare])


@lru_cache(maxsize=4096)
def _block(index: int, orientation: EarthOrientation) -> Array:
    check_cancelled()
    jd = _JD_OF_DAY_ZERO + index * _BLOCK_DAYS
    tai_s = np.arange(_BLOCK_NODES) * float(NODE_S)
    xp, yp, ut1_minus_tai, dx, dy = orientation.at(index * _BLOCK_DAYS * 86400.0 + tai_s).T
    tt, ut1 = (tai_s + 32.184) / 86400, (tai_s + ut1_minus_tai) / 86400
    true_of_date = erfa.pnm06a(jd, tt)
    x, y = erfa.bpn2xy(true_of_date)
    s = erfa.s06(jd, tt, x, y)
    to_teme = erfa.anpm(erfa.era00(jd, ut1) - erfa.gmst82(jd, ut1))
    sun = -erfa.ufunc.epv00(jd, tt)[0]["p"] * ASTRONOMICAL_UNIT
    moon = erfa.moon98(jd, tt)["p"] * ASTRONOMICAL_UNIT
    poles = [x + dx, y + dy, s, xp, yp, erfa.sp00(jd, tt)]
    return np.column_stack([*poles, ut1_minus_tai, erfa.eors(true_of_date, s), to_teme, sun, moon])


@kernel
def look_up(sky: Sky, t: float, column: int) -> Vec:
    """Three adjacent columns at time `t`."""
    nodes = sky.nodes
    place = t / NODE_S + _MARGIN_NODES
    k = min(max(int(place), 1), len(nodes) - 3)
    u = place - k
    w0, w1 = -u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2
    w2, w3 = -(u + 1) * u * (u - 2) / 2, (u + 1) * u * (u - 1) / 6

    def blend(c: int) -> float:
        return float(
            w0 * nodes[k - 1, c] + w1 * nodes[k, c] + w2 * nodes[k + 1, c] + w3 * nodes[k + 2, c]
        )

    return blend(column), blend(column + 1), blend(column + 2)


@kernel
def intermediate_from_gcrf(sky: Sky, t: float, angle: float) -> Mat:
    """Axes on the equator of date, `angle` east of the celestial origin (IERS 2010, eq. 5.10)."""
    x, y, s = look_up(sky, t, CELESTIAL_POLE)
    z = np.sqrt(1 - x * x - y * y)
    a = 1 / (1 + z)
    tilt = (1 - a * x * x, -a * x * y, -x), (-a * x * y, 1 - a * y * y, -y), (x, y, z)
    return compose(about_z(angle - s), tilt)


@kernel
def itrf_from_gcrf(sky: Sky, t: float) -> Mat:
    xp, yp, locator = look_up(sky, t, TERRESTRIAL_POLE)
    angle = sky.origin_angle + EARTH_RATE * (t + look_up(sky, t, SPIN)[0]) + locator
    cx, cy = 1 - xp * xp / 2, 1 - yp * yp / 2
    wobble = (cx, 0.0, xp), (xp * yp, cy, -yp), (-xp, yp, cx * cy)
    return compose(wobble, intermediate_from_gcrf(sky, t, angle))
