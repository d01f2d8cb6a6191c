"""When a ground target is in view."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.pointing import view_of
from gncd.astro.propagation import propagate
from gncd.astro.rotations import angle_between
from gncd.astro.sky import SUN, Sky, itrf_from_gcrf, look_up, sky_between
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, put, rotate_back
from gncd.astro.windows import windows_where_negative
from gncd.jit.kernel import kernel

SAMPLE_NS = 20 * SECOND
_COASTING = ForceModel(8, True, True)
_FINE_SAMPLES = 2000
_WIDEST_STEP = 0.35  # radians of elevation that a peak can hide between two samples


@dataclass(frozen=True)
class Pass:
    rise_ns: int
    set_ns: int
    peak_ns: int
    peak_elevation: float
    peak_radius_m: float
    closest_range_m: float
    peak_rate: float


@kernel
def _views(place: Vec, up: Vec, sky: Sky, times: Array, states: Array) -> Array:
    views = np.empty((len(times), 3))
    for k, t in enumerate(times):
        put(views[k], 0, view_of(place, up, sky, t, states[k]))
    return views


def views_along(place: Vec, up: Vec, epochs_ns: IntArray, states: Array) -> Array:
    """Rows of range, elevation and the rate of the line of sight."""
    sky = sky_between(int(epochs_ns[0]), int(epochs_ns[-1]))
    return _views(place, up, sky, sky.times(epochs_ns), states)


@kernel
def _sun_elevations(up: Vec, sky: Sky, times: Array) -> Array:
    elevations = np.empty(len(times))
    for k, t in enumerate(times):
        elevations[k] = np.pi / 2 - angle_between(
            look_up(sky, t, SUN), rotate_back(itrf_from_gcrf(sky, t), up)
        )
    return elevations


def sun_elevations(up: Vec, epochs_ns: IntArray) -> Array:
    sky = sky_between(int(epochs_ns[0]), int(epochs_ns[-1]))
    return _sun_elevations(up, sky, sky.times(epochs_ns))


def find_passes(
    place: Vec,
    up: Vec,
    least_elevation: float,
    epochs_ns: IntArray,
    states: Array,
    follow: Callable[[IntArray], Array] | None = None,
) -> Iterator[Pass]:
    """Along a track sampled every SAMPLE_NS. Each near miss is looked at again, more finely.

    That is by `follow`, which gives states at any epochs; or else by coasting from a sample.
    """
    margin = min(_WIDEST_STEP, 0.02 + least_elevation / 4)
    elevations = views_along(place, up, epochs_ns, states)[:, 1]
    for start_ns, end_ns in windows_where_negative(
        epochs_ns, least_elevation - margin - elevations
    ):
        first = max(int(epochs_ns.searchsorted(start_ns)) - 1, 0)
        step_ns = max((end_ns - start_ns) // _FINE_SAMPLES, SECOND)
        last_ns = min(end_ns + SAMPLE_NS, epochs_ns[-1])
        fine_ns = np.append(np.arange(epochs_ns[first], last_ns, step_ns), last_ns)
        track = follow(fine_ns) if follow else propagate(_COASTING, fine_ns, states[first])
        views = views_along(place, up, fine_ns, track)
        for rise_ns, set_ns in windows_where_negative(
            fine_ns, least_elevation - views[:, 1]
        ).tolist():
            seen = np.flatnonzero((fine_ns >= rise_ns) & (fine_ns <= set_ns))
            peak = seen[views[seen, 1].argmax()]
            radius_m = float(np.linalg.norm(track[peak, :3]))
            yield Pass(
                rise_ns,
                set_ns,
                int(fine_ns[peak]),
                views[peak, 1],
                radius_m,
                views[seen, 0].min(),
                views[seen, 2].max(),
            )
