"""Tells the filters the errors of the scenario's sensors, unless the file tells them otherwise."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gnc_sim.scenario.schema import Ranging, Setup, Tracking
from gncd.astro.earth_orientation import ARCSECOND
from gncd.codec.rules import rule_of
from gncd.codec.values import vector_values, write_rtn, write_vector
from gncd.v1.gnss_pb2 import RangingSettings
from gncd.v1.navigation_pb2 import NavigationSettings
from gncd.v1.tracking_pb2 import GroundStation

_DISAGREE_BEYOND = 1.25  # the ratio of two values
_COASTING_PERIODS = 3
_THRUSTER_ALIGNMENT_RAD = 0.01  # as thrusters are usually mounted


class _Told(NamedTuple):
    setting: str
    value: float
    key: str  # of the sensor's table
    least: float = 0.0  # what a filter can bear of a sensor with no error


def tell_filters(navigation: NavigationSettings, setup: Setup, senses_attitude: bool) -> list[str]:
    """In place. Gives a note for each setting that disagrees with its sensor."""
    told = [] if setup.ranging or setup.tracking else [*_fixes(setup)]
    if setup.ranging:
        navigation.orbit.ranging.SetInParent()
        told += _ranging(setup.ranging)
        _allow_for_antenna(navigation.orbit.ranging, setup.ranging)
    if setup.tracking and not navigation.orbit.tracking.stations:
        navigation.orbit.tracking.stations.extend(_stations(setup.tracking))
    told += _attitude(setup) if senses_attitude else ()
    notes = [note for one in told if (note := _tell(navigation, one))]
    period_s = (setup.ranging or setup.tracking or setup.gnss).period_s
    latency_s = 0.0 if setup.ranging or setup.tracking else setup.gnss.latency_s
    _at_least(navigation.orbit, "coasting_after_s", _COASTING_PERIODS * period_s + latency_s)
    _at_least(navigation.orbit, "max_latency_s", latency_s)
    _at_least(navigation.orbit, "thrust_direction_error_rad", _THRUSTER_ALIGNMENT_RAD)
    if senses_attitude:
        star, attitude = setup.star_tracker, navigation.attitude
        _at_least(attitude, "coasting_after_s", _COASTING_PERIODS * star.period_s + star.latency_s)
        if not attitude.HasField("star_tracker_axis_body"):
            write_vector(attitude.star_tracker_axis_body, star.axis_body)
        elif (
            np.cross(vector_values(attitude.star_tracker_axis_body), star.axis_body).round(3).any()
        ):
            notes.append(
                "The filter and the sensor disagree: navigation.attitude.star_tracker_axis_body "
                "is not star_tracker.axis_body."
            )
    return notes


def _fixes(setup: Setup) -> Iterator[_Told]:
    gnss = setup.gnss
    yield _Told("orbit.position_sigma_m", gnss.position_sigma_m, "gnss.position_sigma_m", 0.01)
    if (sigma := gnss.velocity_sigma_m_s) is not None:
        yield _Told("orbit.velocity_sigma_m_s", sigma, "gnss.velocity_sigma_m_s", 1e-4)
    yield _Told("orbit.correlated_fraction", gnss.correlated_fraction, "gnss.correlated_fraction")
    if gnss.correlated_fraction:
        yield _Told("orbit.fix_correlation_s", gnss.correlation_s, "gnss.correlation_s")


def _ranging(model: Ranging) -> Iterator[_Told]:
    least = {"range_sigma_m": 0.01, "rate_sigma_m_s": 1e-4}
    others = "bias_sigma_m", "glonass_bias_sigma_m", "bias_correlation_s"
    for key in (*least, *others, "clock_noise_m2_s", "drift_noise_m2_s3"):
        value = getattr(model, key)
        yield _Told(f"orbit.ranging.{key}", value, f"ranging.{key}", least.get(key, 0.0))
    if (sigma := model.phase_sigma_m) is not None:
        yield _Told("orbit.ranging.carrier.phase_sigma_m", sigma, "ranging.phase_sigma_m", 1e-3)
    if delay := model.vertical_delay_m:
        yield _Told("orbit.ranging.ionosphere.vertical_sigma_m", delay, "ranging.vertical_delay_m")


def _allow_for_antenna(settings: RangingSettings, model: Ranging) -> None:
    """An offset that the filter is not told is estimated."""
    if any(model.antenna_offset_m) and not settings.HasField("antenna"):
        write_rtn(settings.antenna.sigma_m, [math.hypot(*model.antenna_offset_m)] * 3)


def _stations(model: Tracking) -> Iterator[GroundStation]:
    for station in model.stations:
        latitude, longitude = map(math.radians, (station.latitude_deg, station.longitude_deg))
        yield GroundStation(
            name=station.name,
            place={
                "latitude_rad": latitude,
                "longitude_rad": longitude,
                "height_m": station.height_m,
            },
            range_sigma_m=max(model.range_sigma_m, 0.1),
            rate_sigma_m_s=max(model.rate_sigma_m_s, 1e-4),
            angle_sigma_rad=max(math.radians(model.angle_sigma_deg), 1e-6),
            range_bias_sigma_m=model.range_bias_sigma_m,
            angle_bias_sigma_rad=math.radians(model.angle_bias_sigma_deg),
        )


def _attitude(setup: Setup) -> Iterator[_Told]:
    star, gyro = setup.star_tracker, setup.gyro
    mounting = math.hypot(*star.misalignment_arcsec) / math.sqrt(3)
    for setting, arcsec, key, least in (
        ("across", star.across_sigma_arcsec, "across_sigma_arcsec", 1e-8),
        ("about", star.about_sigma_arcsec, "about_sigma_arcsec", 1e-8),
        ("mounting", mounting, "misalignment_arcsec", 0.0),
    ):
        yield _Told(
            f"attitude.star_{setting}_sigma_rad", arcsec * ARCSECOND, f"star_tracker.{key}", least
        )
    # A degree an hour is an arcsecond a second.
    bias, walk = gyro.bias_sigma_deg_h * ARCSECOND, gyro.bias_hourly_walk_deg_h * ARCSECOND
    yield _Told("attitude.gyro_sigma_rad_s", gyro.sigma_rad_s, "gyro.random_walk_deg_sqrt_h", 1e-9)
    yield _Told("attitude.gyro_bias_sigma_rad_s", bias, "gyro.bias_sigma_deg_h")
    yield _Told("attitude.gyro_bias_hourly_walk_rad_s", walk, "gyro.bias_hourly_walk_deg_h")
    if scale := 1e-6 * math.hypot(*gyro.scale_error_ppm) / math.sqrt(3):
        yield _Told("attitude.gyro_scale_sigma", scale, "gyro.scale_error_ppm")
    for name, sensor in (("sun_sensor", setup.sun_sensor), ("earth_sensor", setup.earth_sensor)):
        if sensor:
            sigma = math.radians(sensor.sigma_deg)
            turn = math.radians(math.hypot(*sensor.misalignment_deg, *sensor.bias_deg))
            yield _Told(f"attitude.{name}.sigma_rad", sigma, f"{name}.sigma_deg", 1e-8)
            yield _Told(f"attitude.{name}.mounting_sigma_rad", turn, f"{name}.misalignment_deg")


def _tell(navigation: NavigationSettings, told: _Told) -> str | None:
    *path, name = told.setting.split(".")
    message: Any = navigation
    for part in path:
        message = getattr(message, part)
    rule = rule_of(message.DESCRIPTOR.fields_by_name[name])
    value = min(max(told.value, told.least, rule.min), rule.max or math.inf)
    if not message.HasField(name):
        setattr(message, name, value)
        return None
    given = getattr(message, name)
    if max(given, value) <= _DISAGREE_BEYOND * min(given, value):
        return None
    return (
        f"The filter and the sensor disagree: navigation.{told.setting} is {given:.3g}, "
        f"and {told.key} would make it {value:.3g}."
    )


def _at_least(message: Any, name: str, value: float) -> None:
    """For a setting that is not given: its default, or this if it is more."""
    if not message.HasField(name):
        rule = rule_of(message.DESCRIPTOR.fields_by_name[name])
        setattr(message, name, min(max(value, rule.default), rule.max))
