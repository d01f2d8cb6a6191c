"""The attitude filter on a stream: starting, getting lost, and reporting."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Annotated, Any, NamedTuple

import numpy as np

from gncd.arrays import Array, Numbers, Shape
from gncd.astro import sky as sky_table
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.rotations import least_turn, outward
from gncd.astro.sky import look_up, sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import AXES, Vec
from gncd.errors import BadInput
from gncd.model.estimates import AttitudeEstimate, MeasurementReport, NavigationStatus
from gncd.model.vehicle import with_inverse
from gncd.navigation.attitude_kernels import (
    BIAS,
    COARSE_SUN,
    COLUMNS,
    EARTH,
    GYRO,
    INNOVATION,
    MOUNTINGS,
    RATE,
    SENSOR,
    SIGHT,
    STAR,
    SUN,
    Interval,
    Sensors,
    attitude_sigmas,
    filter_samples,
)
from gncd.solvers.kalman import OUTLIER

LATEST_NS = 2 * SECOND
_EPOCH = attrgetter("epoch_ns")
_TRUSTED_AFTER = 2
_FIRST_RATE_SIGMA = 0.1
_NO_ROWS = np.zeros((0, COLUMNS))


class Sample(NamedTuple):
    epoch_ns: int
    sensor: float  # STAR, GYRO, SUN, EARTH or COARSE_SUN
    values: Any  # four numbers: a quaternion, or a vector and a zero


class SampleTag(NamedTuple):
    epoch_ns: int
    sensor: float


@dataclass(frozen=True)
class DirectionSensorSettings:
    sigma_rad: float
    mounting_sigma_rad: float


@dataclass(frozen=True)
class AttitudeFilterSettings:
    star_across_sigma_rad: float
    star_about_sigma_rad: float
    star_mounting_sigma_rad: float
    gyro_sigma_rad_s: float
    gyro_bias_sigma_rad_s: float
    gyro_bias_hourly_walk_rad_s: float
    gyro_scale_sigma: float
    acceleration_sigma_rad_s2: float
    torque_error: float
    gate_sigma: float
    lost_after_outliers: int
    coasting_after_s: float
    lost_beyond_rad: float
    sun_sensor: DirectionSensorSettings | None
    earth_sensor: DirectionSensorSettings | None


_NO_SENSOR = DirectionSensorSettings(0.0, 0.0)


@dataclass(frozen=True)
class AttitudeTrack:
    epoch_ns: int
    x: Numbers
    covariance: Annotated[Array, Shape(None, None)]
    last_star_ns: int
    last_gyro_ns: int
    stars_used: int = 0
    outliers_in_a_row: int = 0
    was_lost: bool = False
    gyro_suspect: Annotated[Array, Shape(4)] = field(default_factory=lambda: np.zeros(4))
    recent: tuple[SampleTag, ...] = ()  # of the samples that are young enough to be sent again
    ringing: float = 0.0  # the density of acceleration that the gyro shows and the model lacks


class AttitudeFilter:
    def __init__(self, own: AttitudeFilterSettings, star_axis: Vec, inertia: Array | None) -> None:
        mounting = least_turn((0.0, 0.0, 1.0), star_axis)
        x, y, z = (outward(mounting, axis) for axis in AXES)
        sun, earth = own.sun_sensor or _NO_SENSOR, own.earth_sensor or _NO_SENSOR
        self.sensors = Sensors(
            (x, y, z),
            (own.star_across_sigma_rad, own.star_across_sigma_rad, own.star_about_sigma_rad),
            own.gyro_sigma_rad_s,
            own.gyro_bias_hourly_walk_rad_s**2 / 3600,
            own.acceleration_sigma_rad_s2,
            own.torque_error,
            own.gate_sigma,
            (sun.sigma_rad, earth.sigma_rad),
            ((0.0, 0.0, 0.0),) * 3 if inertia is None else with_inverse(inertia)[1],
            own.gyro_scale_sigma,
        )
        self._unused = {code for code, s in ((SUN, sun), (EARTH, earth)) if s is _NO_SENSOR}
        self._first_sigmas = [
            100 * max(self.sensors.star_sigmas),
            _FIRST_RATE_SIGMA,
            own.gyro_bias_sigma_rad_s,
        ]
        if len(self._unused) < 2:
            self._first_sigmas += sun.mounting_sigma_rad, earth.mounting_sigma_rad
        if own.gyro_scale_sigma:
            self._first_sigmas.append(own.gyro_scale_sigma)
        self._lost_after = own.lost_after_outliers
        self.mounting_variance = own.star_mounting_sigma_rad**2
        self.coasting_ns, self._lost_beyond = (
            nanoseconds(own.coasting_after_s),
            own.lost_beyond_rad,
        )

    def step(
        self,
        track: AttitudeTrack | None,
        samples: list[Sample],
        torque: Timeline,
        orbit: Array | None,
        epoch_ns: int,
    ) -> tuple[AttitudeTrack | None, AttitudeEstimate | None]:
        trusted = track is not None and track.stars_used >= _TRUSTED_AFTER
        limit = self._lost_after if trusted else 1
        if track is None or track.outliers_in_a_row >= limit:
            track = self._start(samples, track) or track
        if track is None:
            return None, None
        size = 3 * len(self._first_sigmas)
        if track.covariance.shape != (size, size) or len(track.x) != size + 1:
            raise BadInput("", "the checkpoint was not made for this filter")
        sights = orbit is not None and track.stars_used >= _TRUSTED_AFTER
        unusable = COARSE_SUN, *(self._unused if sights else (SUN, EARTH))
        usable = [sample for sample in samples if sample.sensor not in unusable]
        samples = [sample for sample in dict.fromkeys(usable) if sample[:2] not in track.recent]
        stale = bisect_left(samples, track.epoch_ns - LATEST_NS, key=_EPOCH)
        moved, report = self._filter(track, samples[stale:], torque, orbit, epoch_ns)
        if stale:
            report = report._replace(
                outliers_ns=(*map(_EPOCH, samples[:stale]), *report.outliers_ns)
            )
        if repeats := len(usable) - len(samples):
            report = report._replace(passed_over=repeats)
        lost = moved.outliers_in_a_row >= self._lost_after
        if lost and track.outliers_in_a_row < limit:
            report = report._replace(restarts=1)
        return moved, self._estimate(moved, lost, report)

    def _start(self, samples: list[Sample], last: AttitudeTrack | None) -> AttitudeTrack | None:
        star = next((sample for sample in samples if sample.sensor == STAR), None)
        if star is None:
            return None
        sigmas, star_ns = np.repeat(self._first_sigmas, 3), star.epoch_ns
        x, covariance = np.append(star.values, np.zeros(len(sigmas) - 3)), np.diag(sigmas**2)
        was_lost = bool(last and last.was_lost)
        return AttitudeTrack(star_ns, x, covariance, star_ns, star_ns, was_lost=was_lost)

    def _filter(
        self,
        track: AttitudeTrack,
        samples: list[Sample],
        torque: Timeline,
        orbit: Array | None,
        epoch_ns: int,
    ) -> tuple[AttitudeTrack, MeasurementReport]:
        start_ns, star_ns, gyro_ns = track.epoch_ns, track.last_star_ns, track.last_gyro_ns
        table = [
            ((sample_ns - start_ns) / SECOND, sensor, *values, 0.0, 0.0, 0.0, 0.0)
            for sample_ns, sensor, values in samples
        ]
        rows = np.array(table) if table else _NO_ROWS
        if orbit is not None and len(self._unused) < 2:
            _add_sights(rows, [sample.epoch_ns for sample in samples], orbit, epoch_ns)
        x, covariance = track.x.copy(), track.covariance.copy()
        suspect, ringing = track.gyro_suspect.copy(), np.array([track.ringing])
        interval = Interval(
            start_ns, epoch_ns, gyro_ns, torque.edges_ns, torque.values, rows, suspect, ringing
        )
        filter_samples(self.sensors, interval, x, covariance)

        in_a_row, used, total, outliers_ns = track.outliers_in_a_row, 0, 0.0, []
        for k, (sample_ns, sensor, _) in enumerate(samples):
            if (innovation := rows.item(k, INNOVATION)) == OUTLIER:
                outliers_ns.append(sample_ns)
                in_a_row += sensor == STAR
            elif sensor == GYRO:
                gyro_ns = sample_ns
            elif sensor == STAR:
                star_ns, in_a_row = max(star_ns, sample_ns), 0
                used, total = used + 1, total + innovation
        was_lost = track.was_lost or in_a_row >= self._lost_after
        tags = *track.recent, *(SampleTag(*sample[:2]) for sample in samples)
        moved = AttitudeTrack(
            epoch_ns,
            x,
            covariance,
            star_ns,
            gyro_ns,
            track.stars_used + used,
            in_a_row,
            was_lost,
            suspect,
            tuple(tag for tag in tags if tag.epoch_ns >= epoch_ns - LATEST_NS),
            ringing.item(),
        )
        return moved, MeasurementReport(used, 3 * used, total, tuple(outliers_ns))

    def _estimate(
        self, track: AttitudeTrack, lost: bool, report: MeasurementReport
    ) -> AttitudeEstimate:
        x: Any = tuple(track.x.tolist())
        roll, pitch, yaw = attitude_sigmas(track.covariance, self.mounting_variance)
        status = NavigationStatus.TRACKING
        if lost or track.stars_used < _TRUSTED_AFTER:
            status = NavigationStatus.LOST if track.was_lost else NavigationStatus.STARTING
        elif track.epoch_ns - track.last_star_ns > self.coasting_ns:
            known = math.hypot(roll, pitch, yaw) <= self._lost_beyond
            status = NavigationStatus.COASTING if known else NavigationStatus.LOST
        return AttitudeEstimate(
            status,
            x[:RATE],
            x[RATE:BIAS],
            (roll, pitch, yaw),
            x[BIAS:MOUNTINGS],
            (x[MOUNTINGS:][:3], x[MOUNTINGS:][3:6]) if len(self._unused) < 2 else None,
            report,
            x[-3:] if self.sensors.scale_sigma else None,
        )


def _add_sights(rows: Array, epochs_ns: list[int], orbit: Array, now_ns: int) -> None:
    """The inertial direction of the Sun or the Earth, for each sample of one."""
    chosen = np.flatnonzero(rows[:, SENSOR] >= SUN)[::-1]
    if len(chosen):
        back_ns = np.array([now_ns, *(epochs_ns[k] for k in chosen)])
        sky = sky_between(int(back_ns[-1]), now_ns)
        for k, t, state in zip(
            chosen,
            sky.times(back_ns[1:]),
            propagate(ForceModel(2), back_ns, orbit)[1:],
            strict=True,
        ):
            sight = np.array(look_up(sky, t, sky_table.SUN)) * (rows[k, SENSOR] == SUN) - state[:3]
            rows[k, SIGHT:INNOVATION] = sight / np.linalg.norm(sight)
