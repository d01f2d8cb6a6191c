"""Reads a force model, whose rules have been applied."""

import math
from collections.abc import Sequence

import numpy as np

from gncd.astro.atmosphere import DensityModel, SpaceWeather
from gncd.astro.forces import ForceModel
from gncd.astro.tides import OceanTides
from gncd.errors import BadInput
from gncd.v1 import navigation_pb2
from gncd.v1.navigation_pb2 import ForceSettings, OceanTide


def read_ocean_tides(waves: Sequence[OceanTide]) -> OceanTides | None:
    if not waves:
        return None
    lists = [[wave.c_plus, wave.s_plus, wave.c_minus, wave.s_minus] for wave in waves]
    terms = len(lists[0][0])
    if math.isqrt(8 * terms + 1) ** 2 != 8 * terms + 1 or any(
        len(part) != terms for row in lists for part in row
    ):
        raise BadInput("forces.ocean_tides", "every list must hold every term up to one degree")
    return OceanTides.of([wave.doodson for wave in waves], np.array(lists))


def read_field(forces: ForceSettings) -> ForceModel:
    """For `Body.in_field`."""
    return ForceModel(
        forces.gravity_degree,
        forces.sun,
        forces.moon,
        float(forces.drag),
        float(forces.radiation),
        solid_tides=forces.solid_tides,
        ocean_tides=read_ocean_tides(forces.ocean_tides),
    )


def read_density_model(code: int) -> DensityModel:
    return DensityModel.GOST if code == navigation_pb2.DENSITY_MODEL_GOST else DensityModel.NRLMSISE


def read_weather(weather: navigation_pb2.SpaceWeather, model: DensityModel) -> SpaceWeather:
    if not weather.days:
        return SpaceWeather(weather.f107_sfu, weather.ap, density_model=model)
    starts_ns = np.array([day.start_tai_ns for day in weather.days])
    if (np.diff(starts_ns) <= 0).any():
        raise BadInput("weather.days", "must be in order of time")
    daily = np.array([(day.f107_sfu, day.f107_mean_sfu, day.ap) for day in weather.days])
    return SpaceWeather(weather.f107_sfu, weather.ap, starts_ns, daily, model)
