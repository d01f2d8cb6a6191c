"""The Earth's magnetic field, by IGRF-14 (IAGA, doi:10.5281/zenodo.14012302), and its sensor."""

from importlib import resources

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.random_streams import random_stream
from gncd.arrays import Array
from gncd.astro.constants import GM_EARTH, GRAVITY_RADIUS
from gncd.astro.gravity import acceleration_series, gravity_itrf
from gncd.astro.rotations import from_rotation_vector, inward
from gncd.astro.sky import Sky, itrf_from_gcrf
from gncd.astro.time import DAY, TimeScale, parse_epoch
from gncd.astro.vectors import Vec, rotate, rotate_back
from gncd.jit.kernel import kernel

_DEGREE = 13
_RADIUS_M = 6371.2e3


def igrf_series(epoch_ns: int) -> Array:
    """The field in tesla, as a series for `gravity_itrf`: both are gradients of a potential.

    B = -grad V, with V = a sum (a / r)^(n + 1) (g cos m lon + h sin m lon) P and Schmidt's P.
    Before 1970 and after 2030 the nearest model is held.
    """
    with (resources.files("gnc_sim.truth") / "igrf14.npy").open("rb") as file:
        table = np.load(file).astype(float)
    year = 2000 + (epoch_ns - parse_epoch("2000-01-01T00:00:00", TimeScale.UTC)) / DAY / 365.25
    stokes = np.zeros((2, _DEGREE + 1, _DEGREE + 1))
    for n, m, *values in table[1:]:
        tesla = 1e-9 * np.interp(year, table[0, 2:], values)
        scale = (_RADIUS_M / GRAVITY_RADIUS) ** (n + 2) * GRAVITY_RADIUS**2 / GM_EARTH
        stokes[int(m < 0), int(n), int(abs(m))] = -tesla * scale / np.sqrt(2 * n + 1)
    return acceleration_series(_DEGREE, *(part[np.tril_indices(_DEGREE + 1)] for part in stokes))


@kernel
def field_gcrf(series: Array, sky: Sky, t: float, position: Vec) -> Vec:
    earth = itrf_from_gcrf(sky, t)
    return rotate_back(earth, gravity_itrf(series, rotate(earth, position)))


class Magnetometer:
    def __init__(self, scenario: Scenario) -> None:
        self._model = model = scenario.setup.magnetometer
        self._mounting = from_rotation_vector(tuple(np.radians(model.misalignment_deg)))
        self._scales = 1 + np.array(model.scale_error)
        self._noise = random_stream(scenario.setup.seed, "magnetometer")

    def read(self, field_body_t: Vec) -> Array:
        errors = self._noise.normal(self._model.bias_t, self._model.sigma_t)
        reading: Array = self._scales * inward(self._mounting, field_body_t) + errors
        return reading
