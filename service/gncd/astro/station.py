"""Orbits near the geostationary one, as offsets from a station.

Station elements are the longitude offset, its drift, the eccentricity vector and the inclination
vector, the last two from the equinox and equator of date. They are means over the sidereal day
about an epoch, for a vehicle that coasts under the Earth, the Sun and the Moon: osculating
elements swing by more than a station's tolerances.
"""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RATE, GM_EARTH
from gncd.astro.elements import elements_from_equinoctial, state_from_elements, wrap_angle
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_state, convert_states, rotation_from_gcrf
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, nanoseconds

GEO_RADIUS_M = (GM_EARTH / EARTH_RATE**2) ** (1 / 3)
GEO_SPEED_M_S = GEO_RADIUS_M * EARTH_RATE
SIDEREAL_DAY_NS = nanoseconds(2 * np.pi / EARTH_RATE)

NATURAL = ForceModel(4, sun=True, moon=True, step_angle=0.27)
_HALF_DAY_NS = np.arange(13) * (SIDEREAL_DAY_NS // 24)


def sky_places(epochs_ns: IntArray, states: Array) -> tuple[Array, Array, Array]:
    """Longitude, geocentric latitude and right ascension of date."""
    x, y, z = convert_states(epochs_ns, states, Frame.GCRF, Frame.ITRF)[:, :3].T
    of_date = states[:, :3] @ rotation_from_gcrf(int(epochs_ns[0]), Frame.TOD).T
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), np.arctan2(of_date[:, 1], of_date[:, 0])


def _day_about(epoch_ns: int, state: Array) -> tuple[IntArray, Array]:
    before, after = (propagate(NATURAL, epoch_ns + sign * _HALF_DAY_NS, state) for sign in (-1, 1))
    return epoch_ns + np.append(-_HALF_DAY_NS[:0:-1], _HALF_DAY_NS), np.vstack(
        [before[:0:-1], after]
    )


def station_elements(epoch_ns: int, state: Array, longitude: float) -> Array:
    epochs_ns, states = _day_about(epoch_ns, state)
    east, north, ascension = sky_places(epochs_ns, states)
    east, t = np.unwrap(east), (epochs_ns - epoch_ns) / SECOND
    drift = (east[-1] - east[0]) / (t[-1] - t[0])
    waves = np.column_stack([np.ones(len(t)), np.sin(ascension), -np.cos(ascension)])[:-1]
    fit = np.linalg.lstsq(waves, np.column_stack([east - drift * t, north])[:-1], rcond=None)[0]
    return np.array([wrap_angle(fit[0, 0] - longitude), drift, *fit[1:, 0] / 2, *fit[1:, 1]])


def lowest_radius(epoch_ns: int, state: Array) -> float:
    return float(np.linalg.norm(_day_about(epoch_ns, state)[1][:, :3], axis=1).min())


def state_at_station(epoch_ns: int, longitude: float, elements: Array) -> Array:
    """The GCRF state that has these station elements."""
    greenwich = (
        rotation_from_gcrf(epoch_ns, Frame.TOD) @ rotation_from_gcrf(epoch_ns, Frame.ITRF)[0]
    )
    trial = elements.copy()
    for _ in range(6):
        offset, drift, ex, ey, ix, iy = trial
        a = (GM_EARTH / (EARTH_RATE + drift) ** 2) ** (1 / 3)
        mean_longitude = np.arctan2(greenwich[1], greenwich[0]) + longitude + offset
        of_date = state_from_elements(
            elements_from_equinoctial(np.array([a, ex, ey, ix / 2, iy / 2, mean_longitude]))
        )
        state = convert_state(epoch_ns, of_date, Frame.TOD, Frame.GCRF)
        trial += elements - station_elements(epoch_ns, state, longitude)
    return state


def burn_response(ascension: Array, burn_s: Array, later_s: Array) -> Array:
    """[..., element, axis]: the effect of 1 m/s spread over a burn, `later_s` after its middle."""
    spread = np.sinc(EARTH_RATE * burn_s / (2 * np.pi))
    c, s, zero = spread * np.cos(ascension), spread * np.sin(ascension), 0 * ascension
    rows = [
        [zero - 2, zero - 3 * EARTH_RATE * later_s, zero],
        [zero, zero - 3 * EARTH_RATE, zero],
        [s, 2 * c, zero],
        [-c, 2 * s, zero],
        [zero, zero, c],
        [zero, zero, s],
    ]
    response: Array = np.moveaxis(np.array(rows), (0, 1), (-2, -1)) / GEO_SPEED_M_S
    return response
