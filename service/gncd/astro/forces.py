"""The force model, and the equations of motion with their variational equations."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.atmosphere import static_density
from gncd.astro.constants import (
    ASTRONOMICAL_UNIT,
    EARTH_RATE,
    GM_MOON,
    GM_SUN,
    J2,
    SOLAR_PRESSURE,
)
from gncd.astro.earth_orientation import EarthOrientation
from gncd.astro.gravity import gravity_gradient_times, gravity_itrf, gravity_series
from gncd.astro.shadow import sunlit_fraction
from gncd.astro.sky import MOON, SUN, Sky, itrf_from_gcrf, look_up, sky_between
from gncd.astro.tides import OceanTides, ocean_tide_itrf, solid_tide
from gncd.astro.vectors import (
    AXES,
    Mat,
    Vec,
    add,
    cross,
    norm,
    orbit_axes,
    put,
    rotate,
    rotate_back,
    scaled,
    sub,
    take,
)
from gncd.cancellation import NEVER, check_cancelled
from gncd.jit.kernel import kernel

# Drag, radiation pressure and thrust are each multiplied by a scale that a filter may estimate.
# Partials are taken with respect to the initial state and these three, in that order.
PARTIALS = 9
NOMINAL_SCALES: Vec = (1.0, 1.0, 1.0)


class DensityRatio(NamedTuple):
    """True density over the static profile's, sampled along the track."""

    epochs_ns: IntArray
    values: Array


class Forces(NamedTuple):
    """A force model with its tables, as kernels take it. It is valid for one span of time."""

    sky: Sky
    gravity: Array
    gm_sun: float
    gm_moon: float
    drag_m2_kg: float
    radiation_m2_kg: float
    density_times: Array
    density_ratios: Array
    step_angle: float
    solid_tides: bool
    ocean_series: Array
    ocean_phases: Array
    cancelled: IntArray = NEVER.flag  # another thread may set it, to end an integration


_NO_SAMPLES, _NO_SERIES, _NO_PHASES = np.empty(0), np.empty((0,) * 5), np.empty((0, 2))


@dataclass(frozen=True)
class ForceModel:
    """The forces on a sphere. Each `m2_kg` is coefficient times area over mass; zero is off."""

    gravity_degree: int
    sun: bool = False
    moon: bool = False
    drag_m2_kg: float = 0.0
    radiation_m2_kg: float = 0.0
    orientation: EarthOrientation | None = None
    step_angle: float = 0.036  # the longest step, in radians: 32 s in low orbit, 490 s at GEO
    solid_tides: bool = False
    ocean_tides: OceanTides | None = None

    def between(self, start_ns: int, end_ns: int, density: DensityRatio | None = None) -> Forces:
        sky = sky_between(start_ns, end_ns, self.orientation)
        return Forces(
            sky,
            gravity_series(self.gravity_degree),
            GM_SUN * self.sun,
            GM_MOON * self.moon,
            float(self.drag_m2_kg),
            float(self.radiation_m2_kg),
            sky.times(density.epochs_ns) if density else _NO_SAMPLES,
            density.values if density else _NO_SAMPLES,
            self.step_angle,
            self.solid_tides,
            self.ocean_tides.series if self.ocean_tides else _NO_SERIES,
            self.ocean_tides.phases(sky) if self.ocean_tides else _NO_PHASES,
            check_cancelled(),
        )


@kernel
def with_areas(forces: Forces, drag_m2_kg: float, radiation_m2_kg: float) -> Forces:
    sky, gravity, gm_sun, gm_moon, _, _, times, ratios, angle, solid, series, phases, flag = forces
    return Forces(
        sky, gravity, gm_sun, gm_moon, drag_m2_kg, radiation_m2_kg,
        times, ratios, angle, solid, series, phases, flag,
    )  # fmt: skip


@kernel
def _third_body(gm: float, body: Vec, position: Vec) -> Vec:
    to_body = sub(body, position)
    return sub(scaled(gm / norm(to_body) ** 3, to_body), scaled(gm / norm(body) ** 3, body))


@kernel
def _earth_tides(forces: Forces, t: float, earth: Mat, position: Vec) -> Vec:
    total = rotate_back(
        earth, ocean_tide_itrf(forces.ocean_series, forces.ocean_phases, t, rotate(earth, position))
    )
    if forces.solid_tides:
        total = add(total, solid_tide(GM_SUN, look_up(forces.sky, t, SUN), position))
        total = add(total, solid_tide(GM_MOON, look_up(forces.sky, t, MOON), position))
    return total


@kernel
def _radiation(m2_kg: float, sun: Vec, position: Vec) -> Vec:
    from_sun = sub(position, sun)
    pressure = SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2 * sunlit_fraction(position, sun)
    return scaled(pressure * m2_kg / norm(from_sun) ** 3, from_sun)


@kernel
def _density_ratio(times: Array, ratios: Array, t: float) -> float:
    """Linear between evenly spaced samples, and level beyond them."""
    if len(times) < 2:
        return 1.0
    place = min(max((t - times[0]) / (times[1] - times[0]), 0.0), len(times) - 1.0)
    k = min(int(place), len(times) - 2)
    return float(ratios[k] + (place - k) * (ratios[k + 1] - ratios[k]))


@kernel
def drag(forces: Forces, t: float, earth: Mat, position: Vec, velocity: Vec) -> Vec:
    """In air that turns with the Earth, whose axes are the rows of `earth`."""
    if forces.drag_m2_kg == 0:
        return 0.0, 0.0, 0.0
    airspeed = sub(velocity, cross(scaled(EARTH_RATE, earth[2]), position))
    ratio = _density_ratio(forces.density_times, forces.density_ratios, t)
    density = ratio * static_density(rotate(earth, position))
    return scaled(-0.5 * density * forces.drag_m2_kg * norm(airspeed), airspeed)


@kernel
def derivative(
    forces: Forces, scales: Vec, thrust_rtn: Vec, t: float, y: Array, rate: Array
) -> None:
    """Fill `rate` for `y`: a GCRF state, optionally followed by its PARTIALS, six numbers each."""
    r, v = take(y, 0), take(y, 3)
    tides = forces.solid_tides or len(forces.ocean_phases) > 0
    turning = forces.gravity.shape[1] > 2 or forces.drag_m2_kg or tides  # more than a point mass
    earth = itrf_from_gcrf(forces.sky, t) if turning else AXES
    total = rotate_back(earth, gravity_itrf(forces.gravity, rotate(earth, r)))
    light = (0.0, 0.0, 0.0)
    if forces.gm_sun or forces.radiation_m2_kg:
        sun = look_up(forces.sky, t, SUN)
        total = add(total, _third_body(forces.gm_sun, sun, r))
        light = _radiation(forces.radiation_m2_kg, sun, r)
    if forces.gm_moon:
        total = add(total, _third_body(forces.gm_moon, look_up(forces.sky, t, MOON), r))
    if tides:
        total = add(total, _earth_tides(forces, t, earth, r))
    scalable = drag(forces, t, earth, r, v), light, rotate_back(orbit_axes(r, v), thrust_rtn)
    put(rate, 0, v)
    put(rate, 3, add(total, rotate_back(scalable, scales)))
    if len(y) > 6:
        _variations(earth[2], J2 if forces.gravity.shape[1] > 3 else 0.0, scalable, y, rate)


@kernel
def _variations(pole: Vec, j2: float, scalable: Mat, y: Array, rate: Array) -> None:
    """The gradient keeps the central and J2 terms; in LEO the rest is 1e-4 of them."""
    for column in range(PARTIALS):
        at = 6 + 6 * column
        change = gravity_gradient_times(take(y, 0), pole, j2, take(y, at))
        if column >= 6:
            change = add(change, scalable[column - 6])
        put(rate, at, take(y, at + 3))
        put(rate, at + 3, change)
