"""The attitude filter on a stream: reading samples, starting, getting lost, and reporting."""

from bisect import bisect_left
from dataclasses import dataclass
from operator import itemgetter
from typing import Annotated, Any

import numpy as np

from gncd.arrays import Array, Numbers, Shape
from gncd.astro import sky as sky_table
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.rotations import least_turn, outward
from gncd.astro.sky import look_up, sky_between
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import AXES
from gncd.codec.estimates import FASTEST_RAD_S
from gncd.codec.pointing import read_axis
from gncd.codec.values import (
    read_direction,
    read_epoch,
    read_quaternion,
    read_vector,
    write_quaternion,
    write_vector,
)
from gncd.codec.vehicle import read_inertia
from gncd.errors import BadInput, within
from gncd.model.vehicle import with_inverse
from gncd.navigation.attitude_kernels import (
    BIAS,
    COLUMNS,
    EARTH,
    GYRO,
    INNOVATION,
    MOUNTINGS,
    RATE,
    STAR,
    SUN,
    Sensors,
    absorb,
)
from gncd.navigation.layout import OUTLIER
from gncd.v1 import navigation_pb2 as pb

_LATEST_NS = 2 * SECOND
_KINDS = [("gyro", GYRO), ("star_tracker", STAR), ("sun_sensor", SUN), ("earth_sensor", EARTH)]
_EPOCH = itemgetter(0)
_TRUSTED_AFTER = 2
_FIRST_RATE_SIGMA = 0.1
_NO_ROWS = np.zeros((0, COLUMNS))

# The epoch, the kind and four values.
Sample = tuple[int, float, float, float, float, float]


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


def _read_values(message: Any, kind: float) -> tuple[float, ...]:
    if kind == STAR:
        return read_quaternion(message, "attitude")
    if kind == GYRO:
        return *read_vector(message, "rate_body_rad_s", FASTEST_RAD_S), 0.0
    return *read_direction(message, "direction_body"), 0.0


def read_samples(measurements: pb.Measurements, epoch_ns: int) -> list[Sample]:
    samples: list[Any] = []
    for field, kind in _KINDS:
        first = len(samples)
        try:
            for message in getattr(measurements, field)[:]:
                sample_ns = read_epoch(message)
                if sample_ns > epoch_ns:
                    raise BadInput("epoch_tai_ns", "is after the step's epoch")
                samples.append((sample_ns, kind, *_read_values(message, kind)))
        except BadInput as error:
            raise error.inside(f"{field}[{len(samples) - first}]") from None
    samples.sort(key=_EPOCH)
    return samples


class AttitudeFilter:
    def __init__(self, settings: pb.NavigationSettings) -> None:
        own = settings.attitude
        with within("attitude"):
            mounting = least_turn((0.0, 0.0, 1.0), read_axis(own, "star_tracker_axis_body"))
        x, y, z = (outward(mounting, axis) for axis in AXES)
        known = settings.vehicle.HasField("inertia_kg_m2")
        self._sensors = Sensors(
            (x, y, z),
            (own.star_across_sigma_rad, own.star_across_sigma_rad, own.star_about_sigma_rad),
            own.gyro_sigma_rad_s,
            own.gyro_bias_hourly_walk_rad_s**2 / 3600,
            own.acceleration_sigma_rad_s2,
            own.torque_error,
            own.gate_sigma,
            (own.sun_sensor.sigma_rad, own.earth_sensor.sigma_rad),
            with_inverse(read_inertia(settings.vehicle))[1] if known else ((0.0, 0.0, 0.0),) * 3,
        )
        self._unused = {kind for name, kind in _KINDS[2:] if not own.HasField(name)}
        mountings = own.sun_sensor.mounting_sigma_rad, own.earth_sensor.mounting_sigma_rad
        self._first_sigmas = [
            100 * max(self._sensors.star_sigmas),
            _FIRST_RATE_SIGMA,
            own.gyro_bias_sigma_rad_s,
        ]
        self._first_sigmas += mountings if len(self._unused) < 2 else ()
        self._lost_after, self._mounting_sigma = (
            own.lost_after_outliers,
            own.star_mounting_sigma_rad,
        )
        self._coasting_ns = nanoseconds(own.coasting_after_s)

    def step(
        self,
        track: AttitudeTrack | None,
        samples: list[Sample],
        torque: Timeline,
        orbit: Array | None,
        epoch_ns: int,
        estimate: pb.AttitudeEstimate,
    ) -> AttitudeTrack | None:
        trusted = track is not None and track.stars_used >= _TRUSTED_AFTER
        limit = self._lost_after if trusted else 1
        if track is None or track.outliers_in_a_row >= limit:
            track = self._start(samples, track) or track
        if track is None:
            return None
        size = 3 * len(self._first_sigmas)
        if track.covariance.shape != (size, size) or len(track.x) != size + 1:
            raise BadInput("", "the checkpoint was not made for this filter")
        sights = orbit is not None and track.stars_used >= _TRUSTED_AFTER
        unusable = self._unused if sights else (SUN, EARTH)
        samples = [sample for sample in samples if sample[1] not in unusable]
        stale = bisect_left(samples, track.epoch_ns - _LATEST_NS, key=_EPOCH)
        if stale:
            estimate.report.outliers_tai_ns.extend(map(_EPOCH, samples[:stale]))
        moved = self._filter(track, samples[stale:], torque, orbit, epoch_ns, estimate.report)
        lost = moved.outliers_in_a_row >= self._lost_after
        if lost and track.outliers_in_a_row < limit:
            estimate.report.restarts = 1
        self._write(estimate, moved, lost)
        return moved

    def _start(self, samples: list[Sample], last: AttitudeTrack | None) -> AttitudeTrack | None:
        star = next((sample for sample in samples if sample[1] == STAR), None)
        if star is None:
            return None
        sigmas = np.repeat(self._first_sigmas, 3)
        x, covariance = np.append(star[2:], np.zeros(len(sigmas) - 3)), np.diag(sigmas**2)
        return AttitudeTrack(
            star[0], x, covariance, star[0], star[0], was_lost=bool(last and last.was_lost)
        )

    def _filter(
        self,
        track: AttitudeTrack,
        samples: list[Sample],
        torque: Timeline,
        orbit: Array | None,
        epoch_ns: int,
        report: pb.MeasurementReport,
    ) -> AttitudeTrack:
        start_ns, star_ns, gyro_ns = track.epoch_ns, track.last_star_ns, track.last_gyro_ns
        table = [((s[0] - start_ns) / SECOND, *s[1:], 0.0, 0.0, 0.0, 0.0) for s in samples]
        rows = np.array(table) if table else _NO_ROWS
        if orbit is not None and len(self._unused) < 2:
            _add_sights(rows, [sample[0] for sample in samples], orbit, epoch_ns)
        x, covariance, span_ns = track.x.copy(), track.covariance.copy(), (start_ns, epoch_ns)
        absorb(self._sensors, torque.edges_ns, torque.values, rows, span_ns, gyro_ns, x, covariance)

        in_a_row, used, total = track.outliers_in_a_row, 0, 0.0
        for k, sample in enumerate(samples):
            if sample[1] == GYRO:
                gyro_ns = sample[0]
            elif (innovation := rows.item(k, INNOVATION)) == OUTLIER:
                report.outliers_tai_ns.append(sample[0])
                in_a_row += sample[1] == STAR
            elif sample[1] == STAR:
                star_ns, in_a_row, used, total = (
                    max(star_ns, sample[0]),
                    0,
                    used + 1,
                    total + innovation,
                )
        report.used, report.degrees_of_freedom, report.innovation_squared = used, 3 * used, total
        was_lost = track.was_lost or in_a_row >= self._lost_after
        return AttitudeTrack(
            epoch_ns, x, covariance, star_ns, gyro_ns, track.stars_used + used, in_a_row, was_lost
        )

    def _write(self, estimate: pb.AttitudeEstimate, track: AttitudeTrack, lost: bool) -> None:
        status: Any = pb.NAVIGATION_STATUS_TRACKING
        if lost or track.stars_used < _TRUSTED_AFTER:
            status = pb.NAVIGATION_STATUS_LOST if track.was_lost else pb.NAVIGATION_STATUS_STARTING
        elif track.epoch_ns - track.last_star_ns > self._coasting_ns:
            status = pb.NAVIGATION_STATUS_COASTING
        estimate.status, x = status, track.x.tolist()
        write_quaternion(estimate.attitude, x[:RATE])
        write_vector(estimate.rate_body_rad_s, x[RATE:BIAS])
        write_vector(estimate.gyro_bias_rad_s, x[BIAS:MOUNTINGS])
        if len(x) > MOUNTINGS:
            write_vector(estimate.sun_mounting_body_rad, x[MOUNTINGS:-3])
            write_vector(estimate.earth_mounting_body_rad, x[-3:])
        write_vector(
            estimate.sigma_body_rad,
            [
                (abs(track.covariance.item(k, k)) + self._mounting_sigma**2) ** 0.5
                for k in (0, 1, 2)
            ],
        )


def _add_sights(rows: Array, epochs_ns: list[int], orbit: Array, now_ns: int) -> None:
    """The inertial direction of the Sun or the Earth, for each sample of one."""
    chosen = np.flatnonzero(rows[:, 1] >= SUN)[::-1]
    if len(chosen):
        back_ns = np.array([now_ns, *(epochs_ns[k] for k in chosen)])
        sky = sky_between(int(back_ns[-1]), now_ns)
        for k, t, state in zip(
            chosen,
            sky.times(back_ns[1:]),
            propagate(ForceModel(2), back_ns, orbit)[1:],
            strict=True,
        ):
            sight = np.array(look_up(sky, t, sky_table.SUN)) * (rows[k, 1] == SUN) - state[:3]
            rows[k, 6:INNOVATION] = sight / np.linalg.norm(sight)
