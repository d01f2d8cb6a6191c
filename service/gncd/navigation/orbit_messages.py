"""Between the orbit filter and the messages, for both the stream and the ground calls."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.reference import Reference
from gncd.astro.timeline import Timeline
from gncd.codec.estimates import LOWER_TRIANGLE
from gncd.codec.forces import read_field
from gncd.codec.values import read_state, write_state
from gncd.codec.vehicle import read_body
from gncd.errors import within
from gncd.model.vehicle import Body
from gncd.navigation import layout
from gncd.navigation.fixes import VELOCITY_SIGMA, satellite_name
from gncd.navigation.layout import OUTLIER
from gncd.navigation.orbit_filter import OrbitFilter, Run, Tuning
from gncd.navigation.orbit_kernels import Noise
from gncd.navigation.ranging import JUMP, SATELLITE, Ranging
from gncd.v1.navigation_pb2 import (
    MeasurementReport,
    NavigationSettings,
    OrbitEstimate,
    OrbitFilterSettings,
)

_TYPICAL_BODY = Body(mass_kg=500.0, propellant_kg=0.0, drag_m2=2.5, radiation_m2=2.5)


_CLOCK_SIGMAS = 3e5, 300.0, 100.0  # a millisecond, a part per million, and GLONASS


def _first_sigmas(orbit: OrbitFilterSettings, noise: Noise, radiation_sigma: float) -> Array:
    sigmas = [0.0] * 6 + [orbit.drag_scale.sigma, radiation_sigma, orbit.thrust_scale_sigma]
    groups = [[orbit.thrust_angle_sigma_rad] * 2, [noise.stray[0]] * 3, [noise.fix_bias[0]] * 3]
    if orbit.HasField("ranging"):
        groups.append([*_CLOCK_SIGMAS, *[orbit.ranging.bias_sigma_m] * orbit.ranging.channels])
    while groups and not any(groups[-1]):
        groups.pop()
    return np.concatenate([sigmas, *groups])


def _noise(orbit: OrbitFilterSettings) -> Noise:
    own = orbit.ranging
    return Noise(
        orbit.acceleration_noise_m2_s3 if orbit.HasField("acceleration_noise_m2_s3") else -1.0,
        orbit.drag_variation,
        orbit.drag_scale.daily_walk**2 / 86400,
        orbit.thrust_noise,
        (orbit.stray_sigma_m_s2, orbit.stray_correlation_s),
        (orbit.position_sigma_m * orbit.correlated_fraction**0.5, orbit.fix_correlation_s),
        (own.clock_noise_m2_s, own.drift_noise_m2_s3),
        own.bias_correlation_s,
        Ranging(own.range_sigma_m, own.rate_sigma_m_s, own.bias_sigma_m, own.glonass_bias_sigma_m),
    )


class FilterDesign:
    """The filter that resolved settings describe."""

    def __init__(self, settings: NavigationSettings) -> None:
        self.settings = orbit = settings.orbit
        known = settings.HasField("vehicle")
        self.body = read_body(settings.vehicle) if known else _TYPICAL_BODY
        radiation_sigma = (
            orbit.radiation_scale_sigma
            if orbit.HasField("radiation_scale_sigma")
            else 0.3
            if known
            else 10.0
        )
        noise, own = _noise(orbit), orbit.ranging
        self.tuning = Tuning(
            noise,
            _first_sigmas(orbit, noise, radiation_sigma),
            orbit.gate_sigma,
            orbit.lost_after_outliers,
        )
        with within("orbit"):
            field = read_field(orbit.forces)
        if orbit.HasField("ranging"):
            with within("orbit.ranging.first_orbit"):
                given = (
                    Reference(*read_state(own.first_orbit), 8)
                    if own.HasField("first_orbit")
                    else None
                )
            self.tuning = replace(
                self.tuning,
                first_orbit=given,
                first_orbit_sigma_m=own.first_orbit_sigma_m,
                trusted_below_m=own.trusted_below_m,
            )
        self._model = lru_cache(maxsize=1)(lambda mass_kg: self.body.in_field(field, mass_kg))

    def filter(self, mass_kg: float, thrust_n: Timeline, keep_history: bool = False) -> OrbitFilter:
        # The areas are far less well known than a part in a thousand of the mass.
        return OrbitFilter(
            self.tuning, self._model(float(f"{mass_kg:.4g}")), thrust_n, mass_kg, keep_history
        )


@cache
def _lower_triangle(size: int) -> IntArray:
    """Where the orbit's own covariances lie in that of the whole state, flattened."""
    return LOWER_TRIANGLE[0] * size + LOWER_TRIANGLE[1]


def write_estimate(message: OrbitEstimate, epoch_ns: int, x: Array, covariance: Array) -> None:
    write_state(message.state, epoch_ns, x[:6])
    values = x.tolist()
    message.covariance_gcrf.extend(covariance.take(_lower_triangle(len(x))).tolist())
    message.drag_scale, message.radiation_scale, message.thrust_scale = values[
        layout.DRAG : layout.ANGLES
    ]
    message.earth_orientation_extrapolated = not bundled_earth_orientation().covers(epoch_ns)
    if len(x) > layout.ANGLES and covariance[layout.ANGLES, layout.ANGLES]:
        message.thrust_angles_rad.extend(values[layout.ANGLES : layout.STRAY])
        message.thrust_sigmas.extend(np.sqrt(covariance.diagonal()[layout.THRUST : layout.STRAY]))
    if len(x) > layout.CLOCK:
        clock = message.clock
        clock.bias_m, clock.drift_m_s, clock.glonass_offset_m = values[
            layout.CLOCK : layout.CHANNELS
        ]


def write_report(message: MeasurementReport, runs: Iterable[Run]) -> None:
    for run in runs:
        message.restarts += run.lost
        if run.verdicts.size:
            _report_ranges(message, run)
            continue
        used = freedom = 0
        total, rated = 0.0, run.fixes.rows[:, VELOCITY_SIGMA].tolist()
        for k, innovation in enumerate(run.innovations.tolist()):
            if innovation == OUTLIER:
                message.outliers_tai_ns.append(run.fixes.epochs_ns[k])
            else:
                used, freedom, total = (
                    used + 1,
                    freedom + (6 if rated[k] else 3),
                    total + innovation,
                )
        message.used += used
        message.degrees_of_freedom += freedom
        message.innovation_squared += total


def _report_ranges(message: MeasurementReport, run: Run) -> None:
    innovations = run.verdicts[:, :, :JUMP]
    message.used += int((innovations[:, :, 0] > 0).sum())
    message.degrees_of_freedom += int((innovations > 0).sum())
    message.innovation_squared += float(innovations[innovations > 0].sum())
    message.clock_jumps += int(run.verdicts[:, 0, JUMP].sum())
    for epoch, row in np.argwhere((innovations == OUTLIER).any(axis=2)):
        message.outliers_tai_ns.append(run.fixes.epochs_ns[epoch])
        message.outlier_satellites.append(satellite_name(run.fixes.ranges[epoch, row, SATELLITE]))
