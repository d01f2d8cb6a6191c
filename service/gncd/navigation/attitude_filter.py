"""The attitude filter on a stream: reading samples, starting, getting lost, and reporting."""

from dataclasses import dataclass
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
from gncd.errors import BadInput
from gncd.navigation.attitude_kernels import (
    BIAS,
    EARTH,
    GYRO,
    MOUNTINGS,
    RATE,
    STAR,
    SUN,
    Sensors,
    absorb,
)
from gncd.navigation.layout import OUTLIER
from gncd.v1 import navigation_pb2 as pb
from gncd.wire.estimates import FASTEST_RAD_S
from gncd.wire.pointing import read_axis
from gncd.wire.values import (
    read_direction,
    read_epoch,
    read_quaternion,
    read_vector,
    within,
    write_quaternion,
    write_vector,
)
from gncd.wire.vehicle import read_inertia

_LATEST_NS = 2 * SECOND
_KINDS = [("gyro", GYRO), ("star_tracker", STAR), ("sun_sensor", SUN), ("earth_sensor", EARTH)]
_TRUSTED_AFTER = 2
_FIRST_RATE_SIGMA = 0.1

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


def read_samples(measurements: pb.Measurements, epoch_ns: int) -> list[Sample]:
    samples: list[Sample] = []
    for field, kind in _KINDS:
        for index, message in enumerate(getattr(measurements, field)):
            try:
                sample_ns = read_epoch(message)
                if sample_ns > epoch_ns:
                    raise BadInput("epoch_tai_ns", "is after the step's epoch")
                if kind == STAR:
                    samples.append((sample_ns, kind, *read_quaternion(message, "attitude")))
                elif kind != GYRO:
                    samples.append(
                        (sample_ns, kind, *read_direction(message, "direction_body"), 0.0)
                    )
                else:
                    samples.append(
                        (
                            sample_ns,
                            kind,
                            *read_vector(message, "rate_body_rad_s", FASTEST_RAD_S),
                            0.0,
                        )
                    )
            except BadInput as error:
                raise error.inside(f"{field}[{index}]") from None
    samples.sort(key=lambda sample: sample[0])
    return samples


class AttitudeFilter:
    def __init__(self, settings: pb.NavigationSettings) -> None:
        self._settings = own = settings.attitude
        with within("attitude"):
            mounting = least_turn((0.0, 0.0, 1.0), read_axis(own, "star_tracker_axis_body"))
        x, y, z = (outward(mounting, axis) for axis in AXES)
        self._sensors = Sensors(
            (x, y, z),
            (own.star_across_sigma_rad, own.star_across_sigma_rad, own.star_about_sigma_rad),
            own.gyro_sigma_rad_s,
            own.gyro_bias_hourly_walk_rad_s**2 / 3600,
            own.acceleration_sigma_rad_s2,
            own.torque_error,
            own.gate_sigma,
            (own.sun_sensor.sigma_rad, own.earth_sensor.sigma_rad),
        )
        self._unused = {kind for name, kind in _KINDS[2:] if not own.HasField(name)}
        mountings = own.sun_sensor.mounting_sigma_rad, own.earth_sensor.mounting_sigma_rad
        self._first_sigmas = [
            100 * max(self._sensors.star_sigmas),
            _FIRST_RATE_SIGMA,
            own.gyro_bias_sigma_rad_s,
        ]
        self._first_sigmas += mountings if len(self._unused) < 2 else ()
        known = settings.vehicle.HasField("inertia_kg_m2")
        self._inverse_inertia = (
            np.linalg.inv(read_inertia(settings.vehicle)) if known else np.zeros((3, 3))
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
        limit = (
            self._settings.lost_after_outliers
            if track and track.stars_used >= _TRUSTED_AFTER
            else 1
        )
        if track is None or track.outliers_in_a_row >= limit:
            track = self._start(samples, track) or track
        if track is None:
            return None
        size = 3 * len(self._first_sigmas)
        if track.covariance.shape != (size, size) or len(track.x) != size + 1:
            raise BadInput("", "the checkpoint was not made for this filter")
        unusable = (
            self._unused
            if orbit is not None and track.stars_used >= _TRUSTED_AFTER
            else (SUN, EARTH)
        )
        samples = [sample for sample in samples if sample[1] not in unusable]
        oldest_ns = track.epoch_ns - _LATEST_NS
        stale = [sample[0] for sample in samples if sample[0] < oldest_ns]
        samples = samples[len(stale) :]
        x, covariance, innovations = self._filter(track, samples, torque, orbit, epoch_ns)

        report = estimate.report
        star_ns, gyro_ns, in_a_row = track.last_star_ns, track.last_gyro_ns, track.outliers_in_a_row
        for sample, innovation in zip(samples, innovations.tolist(), strict=True):
            if sample[1] == GYRO:
                gyro_ns = sample[0]
            elif innovation == OUTLIER:
                stale.append(sample[0])
                in_a_row += sample[1] == STAR
            elif sample[1] == STAR:
                report.used += 1
                report.innovation_squared += innovation
                star_ns, in_a_row = max(star_ns, sample[0]), 0
        report.outliers_tai_ns.extend(stale)
        report.degrees_of_freedom = 3 * report.used
        lost = in_a_row >= self._settings.lost_after_outliers
        report.restarts = int(lost and track.outliers_in_a_row < limit)
        used = track.stars_used + report.used
        track = AttitudeTrack(
            epoch_ns, x, covariance, star_ns, gyro_ns, used, in_a_row, track.was_lost or lost
        )
        self._write(estimate, track, lost)
        return track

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
    ) -> tuple[Array, Array, Array]:
        start_ns = track.epoch_ns
        rows = np.array([((s[0] - start_ns) / SECOND, *s[1:], 0, 0, 0) for s in samples]).reshape(
            -1, 9
        )
        if orbit is not None and len(self._unused) < 2:
            _add_sights(rows, [sample[0] for sample in samples], orbit, epoch_ns)
        accelerations = np.zeros((len(torque.values) + 2, 3))
        accelerations[1:-1] = torque.values @ self._inverse_inertia
        edges = (torque.edges_ns - start_ns) / SECOND
        x, covariance = track.x.copy(), track.covariance.copy()
        span = (track.last_gyro_ns - start_ns) / SECOND, (epoch_ns - start_ns) / SECOND
        return (
            x,
            covariance,
            absorb(self._sensors, edges, accelerations, rows, *span, x, covariance),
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
                (abs(v) + self._settings.star_mounting_sigma_rad**2) ** 0.5
                for v in track.covariance.diagonal()[:3].tolist()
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
            rows[k, 6:] = sight / np.linalg.norm(sight)
