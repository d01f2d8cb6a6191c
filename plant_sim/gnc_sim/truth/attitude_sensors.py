"""The attitude sensors. Each is given rows of the true orbit state, quaternion and rate."""

import math
from typing import Any

import numpy as np

from gnc_sim.scenario import schema
from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.earth_orientation import ARCSECOND
from gncd.astro.rotations import (
    angle_between,
    from_rotation_vector,
    inward,
    outward,
    sideways_of,
    turned,
)
from gncd.astro.shadow import sunlit_fraction
from gncd.astro.sky import SUN, look_up, sky_between
from gncd.astro.vectors import Vec, dot, sub, unit
from gncd.codec.values import write_quaternion, write_vector
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import Measurements


def read_axis(values: list[float], table: str) -> Vec:
    if not any(values):
        raise BadInput(f"{table}.axis_body", "is zero, so it has no direction")
    return unit((float(values[0]), float(values[1]), float(values[2])))


def sky_in_body(epoch_ns: int, row: Any) -> tuple[Vec, Vec, float, bool]:
    """Where the Sun and the Earth are, the Earth's angular radius, and whether it is day."""
    sky, position, attitude = sky_between(epoch_ns, epoch_ns), tuple(row[:3]), tuple(row[6:10])
    sun = look_up(sky, sky.seconds(epoch_ns), SUN)
    to_sun, to_earth = (
        inward(attitude, unit(sub(body, position))) for body in (sun, (0.0, 0.0, 0.0))
    )
    return (
        to_sun,
        to_earth,
        math.asin(min(EARTH_RADIUS / math.hypot(*position), 1)),
        sunlit_fraction(position, sun) > 0.5,
    )


class DirectionSensor(Sensor):
    """A Sun sensor, which is dark in eclipse, or an Earth sensor, which the Sun blinds."""

    def __init__(self, scenario: Scenario, name: str, model: schema.DirectionSensor) -> None:
        super().__init__(scenario, name, model.period_s)
        self._name, self._model, self._axis = name, model, read_axis(model.axis_body, name)
        self._mounting = from_rotation_vector(tuple(np.radians(model.misalignment_deg)))
        self._bias = np.radians(model.bias_deg) @ np.array(sideways_of(self._axis))

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        model = self._model
        errors = self._bias + self._noise.normal(
            0, math.radians(model.sigma_deg), (len(epochs_ns), 3)
        )
        for epoch_ns, row, error in zip(epochs_ns, motions.tolist(), errors, strict=True):
            sun, earth, earth_radius, lit = sky_in_body(epoch_ns, row)
            dazzled = lit and angle_between(sun, earth) < earth_radius + math.radians(
                model.blinded_within_deg
            )
            body, works = (sun, lit) if self._name == "sun_sensor" else (earth, not dazzled)
            if works and angle_between(self._axis, body) < math.radians(model.half_angle_deg):
                sample = getattr(into, self._name).add(epoch_tai_ns=epoch_ns)
                write_vector(sample.direction_body, outward(self._mounting, body) + error)


class CoarseSunSensor(Sensor):
    """It sees the sum of sunlight and of the Earth's, taken as from a Lambert disc below."""

    def __init__(self, scenario: Scenario, model: schema.CoarseSunSensor) -> None:
        super().__init__(scenario, "coarse_sun_sensor", model.period_s)
        self._model = model

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        errors = self._noise.normal(0, math.radians(self._model.sigma_deg), (len(epochs_ns), 3))
        for epoch_ns, row, error in zip(epochs_ns, motions.tolist(), errors, strict=True):
            sun, earth, earth_radius, lit = sky_in_body(epoch_ns, row)
            if lit:
                earthshine = math.sin(earth_radius) ** 2 * max(-dot(sun, earth), 0.0)
                seen = error + sun + self._model.albedo * earthshine * np.array(earth)
                write_vector(into.coarse_sun_sensor.add(epoch_tai_ns=epoch_ns).direction_body, seen)


class StarTracker(Sensor):
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.star_tracker
        super().__init__(scenario, "star_tracker", model.period_s, model.latency_s)
        self._axis = read_axis(model.axis_body, "star_tracker")
        self._fastest_rad_s = math.radians(model.max_rate_deg_s or math.inf)
        about = np.outer(self._axis, self._axis)
        self._mounting, self._blinded = (
            ARCSECOND * np.array(model.misalignment_arcsec),
            math.radians(model.blinded_within_deg),
        )
        self._spread = ARCSECOND * (
            model.about_sigma_arcsec * about + model.across_sigma_arcsec * (np.eye(3) - about)
        )

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        errors = self._noise.standard_normal((len(epochs_ns), 3)) @ self._spread + self._mounting
        given = self._spoil(epochs_ns, errors)
        for epoch_ns, seen, motion, error in zip(
            epochs_ns, given, motions.tolist(), errors.tolist(), strict=True
        ):
            slow = math.hypot(*motion[10:13]) <= self._fastest_rad_s
            if seen and slow and not (self._blinded and self._is_blinded(epoch_ns, motion)):
                self._waiting.append((epoch_ns, turned(tuple(motion[6:10]), tuple(error))))

    def _is_blinded(self, epoch_ns: int, row: list[float]) -> bool:
        sun, earth, earth_radius, lit = sky_in_body(epoch_ns, row)
        from_limb = angle_between(self._axis, earth) - earth_radius
        return from_limb < self._blinded or (lit and angle_between(self._axis, sun) < self._blinded)

    def deliver(self, now_ns: int, into: Measurements) -> None:
        for epoch_ns, attitude in self._arrived(now_ns):
            write_quaternion(into.star_tracker.add(epoch_tai_ns=epoch_ns).attitude, attitude)


class Gyro(Sensor):
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.setup.gyro
        super().__init__(scenario, "gyro", model.period_s)
        self._sigma, self._scales = model.sigma_rad_s, 1 + 1e-6 * np.array(model.scale_error_ppm)
        self._walk = (
            math.radians(model.bias_hourly_walk_deg_h) / 3600 * math.sqrt(model.period_s / 3600)
        )
        self._bias = self._noise.normal(0, math.radians(model.bias_sigma_deg_h) / 3600, 3)

    def measure(self, epochs_ns: range, motions: Array, into: Measurements) -> None:
        white, walk = self._noise.standard_normal((2, len(epochs_ns), 3))
        biases = self._bias + self._walk * walk.cumsum(axis=0)
        self._bias = biases[-1]
        rates = self._scales * motions[:, 10:13] + biases + self._sigma * white
        for epoch_ns, given, rate in zip(
            epochs_ns, self._spoil(epochs_ns, rates), rates.tolist(), strict=True
        ):
            if given:
                write_vector(into.gyro.add(epoch_tai_ns=epoch_ns).rate_body_rad_s, rate)
