"""Spans of time, as rows of start and end epochs, and the eclipses of an orbit."""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RADIUS, SUN_RADIUS
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.sky import SUN, Sky, look_up, sky_between
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, dot, norm, sub, take
from gncd.jit.kernel import kernel

NO_WINDOWS = np.zeros((0, 2), dtype=np.int64)

_SAMPLE_NS = 30 * SECOND
_GUARD_ANGLE = 1e-3  # radians, or about a second: covers the interpolation and the forecast


def free_spans(windows_ns: IntArray, start_ns: int, end_ns: int) -> list[tuple[int, int]]:
    """The parts of a span that no window covers."""
    spans = []
    near = windows_ns[(windows_ns[:, 1] > start_ns) & (windows_ns[:, 0] < end_ns)]
    for opens, closes in sorted(near.tolist()):
        if opens > start_ns:
            spans.append((start_ns, opens))
        start_ns = max(start_ns, closes)
    return [*spans, (start_ns, end_ns)] if start_ns < end_ns else spans


def windows_where_negative(epochs_ns: IntArray, margins: Array) -> IntArray:
    """Where a sampled function is below zero, with its crossings interpolated."""
    inside = margins < 0
    k = np.flatnonzero(inside[1:] != inside[:-1])
    part = margins[k] / (margins[k] - margins[k + 1])
    crossings = epochs_ns[k] + (part * (epochs_ns[k + 1] - epochs_ns[k])).astype(np.int64)
    ends = epochs_ns[:1][inside[:1]], crossings, epochs_ns[-1:][inside[-1:]]
    return np.concatenate(ends).reshape(-1, 2)


@kernel
def sunlight_margin(position: Vec, sun: Vec) -> float:
    """The angle between the limbs of the Sun and the Earth: negative in the penumbra."""
    to_sun = sub(sun, position)
    cosine = -dot(position, to_sun) / (norm(position) * norm(to_sun))
    radii = np.arcsin(min(EARTH_RADIUS / norm(position), 1.0)) + SUN_RADIUS / norm(to_sun)
    return float(np.arccos(min(max(cosine, -1.0), 1.0)) - radii)


@kernel
def _sunlight_margins(sky: Sky, times: Array, states: Array) -> Array:
    margins = np.empty(len(times))
    for k, t in enumerate(times):
        margins[k] = sunlight_margin(take(states[k], 0), look_up(sky, t, SUN))
    return margins


def eclipses_along(epochs_ns: IntArray, states: Array, guard_angle: float = 0.0) -> IntArray:
    sky = sky_between(int(epochs_ns[0]), int(epochs_ns[-1]))
    margins = _sunlight_margins(sky, sky.times(epochs_ns), np.ascontiguousarray(states))
    return windows_where_negative(epochs_ns, margins - guard_angle)


def eclipses_ahead(start_ns: int, state: Array, end_ns: int) -> IntArray:
    """The eclipses of a coasting vehicle, each widened by about a second."""
    epochs_ns = np.arange(start_ns, end_ns + _SAMPLE_NS, _SAMPLE_NS)
    return eclipses_along(epochs_ns, propagate(ForceModel(2), epochs_ns, state), _GUARD_ANGLE)
