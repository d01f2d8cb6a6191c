"""Rough orbits from two directions in which stations saw the vehicle.

A direction and a distance give a position, and two positions give an orbit. The distance is a range
of the same pass. Without one it is where the line meets a sphere, and several spheres are offered.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND
from gncd.astro.tracking import AZIMUTH, RANGE, RIGHT_ASCENSION, line_of_sight
from gncd.navigation.first_orbit import Fix, first_orbit

_RADII_M = 6.9e6, 42.164e6, 7.6e6, 26.56e6, 1e7, 1.6e7, 7e7
_WANTED_ARC_RAD = 0.6  # between the two: long enough to tell the velocity
_RANGES_WITHIN_RAD = 0.15  # of arc, from a direction to the nearest range
_FIRST_SIGHTINGS = 3  # tried in turn, in case one is an outlier or stands alone


class Measured(NamedTuple):
    """With an entry for each measurement, in order of time."""

    epochs_ns: IntArray
    stations: IntArray
    quantities: Array
    values: Array


class _Sighting(NamedTuple):
    epoch_ns: int
    station: int
    place: Array
    direction: Array


def orbits_from_sightings(measured: Measured, sites: Array) -> Iterator[tuple[Fix, int]]:
    """Each with the epoch of the second sighting."""
    sightings = _sightings(measured, sites)
    ranged = [(one, at) for one in sightings if (at := _by_range(one, measured)) is not None]
    for k in range(min(len(ranged), _FIRST_SIGHTINGS)):
        yield from _orbit_through(ranged[k:])
    for k in range(min(len(sightings), _FIRST_SIGHTINGS)):
        for radius_m in _RADII_M:
            yield from _orbit_through([(one, _on_sphere(one, radius_m)) for one in sightings[k:]])


def _sightings(measured: Measured, sites: Array) -> list[_Sighting]:
    sky = sky_between(measured.epochs_ns[0], measured.epochs_ns[-1])
    keys = zip(*(part.tolist() for part in measured[:3]), strict=True)
    values, found = dict(zip(keys, measured.values.tolist(), strict=True)), []
    for (epoch_ns, station, quantity), longitude in values.items():
        latitude = values.get((epoch_ns, station, quantity + 1))
        if quantity in (AZIMUTH, RIGHT_ASCENSION) and latitude is not None:
            t, local = sky.seconds(epoch_ns), quantity == AZIMUTH
            place, direction = line_of_sight(sites[station], sky, t, longitude, latitude, local)
            found.append(_Sighting(epoch_ns, station, np.array(place), np.array(direction)))
    return found


def _by_range(sighting: _Sighting, measured: Measured) -> Array | None:
    own = (measured.stations == sighting.station) & (measured.quantities == RANGE)
    if not own.any():
        return None
    offsets_s = (measured.epochs_ns[own] - sighting.epoch_ns) / SECOND
    position: Array = sighting.place + sighting.direction * np.interp(
        0, offsets_s, measured.values[own]
    )
    return position if np.abs(offsets_s).min() * _rate(position) < _RANGES_WITHIN_RAD else None


def _on_sphere(sighting: _Sighting, radius_m: float) -> Array:
    place, direction = sighting.place, sighting.direction
    along = place @ direction
    position: Array = place + direction * (np.sqrt(along**2 + radius_m**2 - place @ place) - along)
    return position


def _rate(position: Array) -> float:
    """Of a circular orbit through it."""
    return float(np.sqrt(GM_EARTH / np.linalg.norm(position) ** 3))


def _orbit_through(points: list[tuple[_Sighting, Array]]) -> Iterator[tuple[Fix, int]]:
    """Through the first, and the last within the wanted arc or else the next."""
    first, start = points[0]
    later = [point for point in points if point[0].epoch_ns > first.epoch_ns]
    end_ns = first.epoch_ns + _WANTED_ARC_RAD / _rate(start) * SECOND
    for last, end in [point for point in later if point[0].epoch_ns <= end_ns][-1:] or later[:1]:
        ends = (first.epoch_ns, start), (last.epoch_ns, end)
        if found := first_orbit([Fix(ns, np.append(r, np.zeros(3)), 0.0, 0.0) for ns, r in ends]):
            yield found, last.epoch_ns
