"""Orbit propagation in the GCRF, with or without the state transition matrix."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.atmosphere import SpaceWeather, air_density, static_density
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.density_gap import GapSearch
from gncd.astro.elements import elements_from_state
from gncd.astro.forces import NOMINAL_SCALES, PARTIALS, DensityRatio, ForceModel
from gncd.astro.frames import Frame, convert_states, geodetic_from_itrf, rotation_from_gcrf
from gncd.astro.integrator import integrate, with_unit_partials
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.cancellation import check_cancelled
from gncd.errors import BadInput

REENTRY_HEIGHT_M = 100e3  # above the ellipsoid; from there a fall takes minutes

_MAY_FALL_BELOW_M = EARTH_RADIUS + 250e3  # of the perigee
_HEIGHT_SAMPLE_NS = 10 * SECOND
_DENSITY_SAMPLES = 60
_DENSITY_SAMPLE_NS = 30 * SECOND
DENSITY_SPAN_NS = _DENSITY_SAMPLES * _DENSITY_SAMPLE_NS


class Impact(BadInput):
    """The orbit meets the ground."""

    def __init__(self, epoch_ns: int) -> None:
        when = format_epoch(epoch_ns, TimeScale.UTC)
        super().__init__("", f"the orbit meets the ground before {when} UTC")


def _rows(
    model: ForceModel,
    epochs_ns: IntArray,
    start: Array,
    thrusts_rtn: Array | None,
    density: DensityRatio | None,
) -> Array:
    forces = model.between(int(epochs_ns.min()), int(epochs_ns.max()), density)
    thrusts = np.zeros((len(epochs_ns) - 1, 3)) if thrusts_rtn is None else thrusts_rtn
    thrusts = np.array(thrusts, dtype=float, order="C").reshape(len(epochs_ns) - 1, 3)
    rows = integrate(forces, NOMINAL_SCALES, thrusts, forces.sky.times(epochs_ns), start)
    check_cancelled()
    return rows


def _airborne(epochs_ns: IntArray, rows: Array) -> Array:
    if np.isnan(rows[-1, 0]):
        raise Impact(int(epochs_ns[np.isnan(rows[:, 0]).argmax()]))
    return rows


def propagate(
    model: ForceModel,
    epochs_ns: IntArray,
    state: Array,
    thrusts_rtn: Array | None = None,
    density: DensityRatio | None = None,
) -> Array:
    """The state at each epoch, given that at the first.

    `thrusts_rtn` holds one acceleration for each interval, steady in the orbit frame.
    """
    start = np.array(state, dtype=float).reshape(6)
    return _airborne(epochs_ns, _rows(model, epochs_ns, start, thrusts_rtn, density))


def propagate_with_transition(
    model: ForceModel, epochs_ns: IntArray, state: Array
) -> tuple[Array, Array]:
    """States, and their 6x9 partials by the first state and the drag, radiation, thrust scales."""
    start = with_unit_partials(np.array(state, dtype=float).reshape(6))
    rows = _airborne(epochs_ns, _rows(model, epochs_ns, start, None, None))
    return rows[:, :6], rows[:, 6:].reshape(-1, PARTIALS, 6).transpose(0, 2, 1)


def density_ahead(
    model: ForceModel, epoch_ns: int, state: Array, weather: SpaceWeather, direction: int = 1
) -> DensityRatio:
    """The weather's density along the next DENSITY_SPAN_NS of coasting, over the static profile.

    Its model cannot be called from a kernel. The ratio varies slowly, and the static profile
    accounts for the height gained or lost against this forecast.
    """
    epochs_ns = epoch_ns + direction * np.arange(_DENSITY_SAMPLES + 1) * _DENSITY_SAMPLE_NS
    forecast = ForceModel(min(model.gravity_degree, 2), orientation=model.orientation)
    track = _rows(forecast, epochs_ns, np.array(state, dtype=float), None, None)
    airborne = ~np.isnan(track[:, 0])
    epochs_ns, track = epochs_ns[airborne], track[airborne]
    places = convert_states(epochs_ns, track, Frame.GCRF, Frame.ITRF, model.orientation)[:, :3]
    static = np.array([static_density(tuple(place)) for place in places])
    # Thousands of kilometres up, both densities are nothing and their ratio means nothing.
    ratios = air_density(epochs_ns, places, weather) / np.maximum(static, 1e-22)
    return DensityRatio(epochs_ns, ratios)


def propagate_in_weather(
    model: ForceModel, epochs_ns: IntArray, state: Array, weather: SpaceWeather
) -> Array:
    """As `propagate`, with the weather's density model for the air. The epochs run one way."""
    return _in_legs(model, epochs_ns, state, weather, False, None).states


class Flown(NamedTuple):
    epochs_ns: IntArray
    states: Array
    reentered: bool  # at the last epoch


def propagate_until_reentry(
    model: ForceModel,
    epochs_ns: IntArray,
    state: Array,
    weather: SpaceWeather | None = None,
    gaps: GapSearch | None = None,
) -> Flown:
    """In the weather's density model, if there is weather; `gaps` is shown the track through it.

    Forwards, it ends at the epoch of a re-entry.
    """
    return _in_legs(model, epochs_ns, state, weather, epochs_ns[-1] > epochs_ns[0], gaps)


def _in_legs(
    model: ForceModel,
    epochs_ns: IntArray,
    state: Array,
    weather: SpaceWeather | None,
    ends: bool,
    gaps: GapSearch | None,
) -> Flown:
    weather = weather if model.drag_m2_kg else None
    if epochs_ns[0] == epochs_ns[-1] or not (weather or ends):
        return Flown(epochs_ns, propagate(model, epochs_ns, state), False)
    direction = 1 if epochs_ns[-1] > epochs_ns[0] else -1
    elapsed = direction * (epochs_ns - epochs_ns[0])
    stops = np.union1d(elapsed, np.arange(0, elapsed[-1], DENSITY_SPAN_NS))
    renewals = [*np.flatnonzero(stops[:-1] % DENSITY_SPAN_NS == 0), len(stops) - 1]
    states: Array = np.tile(state, (len(stops), 1))
    for first, last in pairwise(renewals):
        leg, start = epochs_ns[0] + direction * stops[first : last + 1], states[first]
        density = density_ahead(model, int(leg[0]), start, weather, direction) if weather else None
        reentry_ns = (
            reentry_ahead(model, int(leg[0]), start, int(leg[-1]), density) if ends else None
        )
        if density and gaps and gaps.searching:
            samples_ns, track = _sampled(model, int(leg[0]), start, int(leg[-1]), density)
            airborne = ~np.isnan(track[:, 0])
            gaps.along(samples_ns[airborne], track[airborne])
        if reentry_ns is not None:
            leg = np.append(leg[leg < reentry_ns], reentry_ns)
            states[first : first + len(leg)] = propagate(model, leg, start, density=density)
            before = epochs_ns < reentry_ns
            rows = np.append(np.searchsorted(stops, elapsed[before]), first + len(leg) - 1)
            return Flown(np.append(epochs_ns[before], reentry_ns), states[rows], True)
        states[first : last + 1] = propagate(model, leg, start, density=density)
    return Flown(epochs_ns, states[np.searchsorted(stops, elapsed)], False)


def _sampled(
    model: ForceModel, epoch_ns: int, state: Array, end_ns: int, density: DensityRatio | None
) -> tuple[IntArray, Array]:
    """A leg's epochs and states, close together and in a coarse field; NaN below the ground."""
    model = replace(model, gravity_degree=min(model.gravity_degree, 2), ocean_tides=None)
    step_ns = _HEIGHT_SAMPLE_NS if end_ns >= epoch_ns else -_HEIGHT_SAMPLE_NS
    epochs_ns = np.append(np.arange(epoch_ns, end_ns, step_ns), end_ns)
    return epochs_ns, _rows(model, epochs_ns, np.array(state, dtype=float), None, density)


def reentry_ahead(
    model: ForceModel, epoch_ns: int, state: Array, end_ns: int, density: DensityRatio | None = None
) -> int | None:
    """When a coasting vehicle first sinks through REENTRY_HEIGHT_M, if that is by `end_ns`."""
    if not may_reenter(state):
        return None
    epochs_ns, track = _sampled(model, epoch_ns, state, end_ns, density)
    places = np.nan_to_num(track[:, :3]) @ rotation_from_gcrf(epoch_ns, Frame.ITRF).T
    margins_m = geodetic_from_itrf(places)[2] - REENTRY_HEIGHT_M
    rising = np.einsum("ki,ki->k", track[:, :3], track[:, 3:]) > 0  # as from a launch
    if not len(below := np.flatnonzero((margins_m < 0) & ~rising)):
        return None
    after, before = below[0], max(below[0] - 1, 0)
    part = (
        margins_m[before] / (margins_m[before] - margins_m[after]) if margins_m[before] > 0 else 0.0
    )
    return int(epochs_ns[before]) + int(part * (epochs_ns[after] - epochs_ns[before]))


def may_reenter(state: Array) -> bool:
    """Within about half an hour."""
    a, ex, ey = elements_from_state(np.array(state, dtype=float))[:3].tolist()
    return bool(a * (1 - math.hypot(ex, ey)) < _MAY_FALL_BELOW_M)
