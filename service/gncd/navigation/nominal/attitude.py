"""The attitude filter's nominal step, on a gyro and a star tracker."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Matrix, Numbers, Shape
from gncd.jit.kernel import kernel
from gncd.model.estimates import NavigationState, NavigationStatus
from gncd.navigation import service
from gncd.navigation.attitude_filter import LATEST_NS, AttitudeFilter, SampleTag
from gncd.navigation.attitude_kernels import (
    GYRO,
    INNOVATION,
    SENSOR,
    TIME,
    Interval,
    Sensors,
    filter_samples,
)
from gncd.navigation.nominal.orbit import Report
from gncd.solvers.kalman import OUTLIER


class Settings(NamedTuple):
    sensors: Sensors
    mounting_variance: float
    coasting_ns: int


class State(NamedTuple):
    """The parts of an AttitudeTrack that change."""

    x: Numbers
    covariance: Matrix
    last_star_ns: int
    last_gyro_ns: int
    stars_used: int
    gyro_suspect: Numbers
    ringing: Numbers
    recent: Annotated[IntArray, Shape(None, 2)]


class Samples(NamedTuple):
    """In order of time, all since the last step."""

    epochs_ns: IntArray
    rows: Array  # as attitude_kernels.py has them


def applies(state: service.State, last: NavigationState) -> bool:
    track, estimate = state.attitude, last.attitude
    if not (track and estimate and estimate.status is NavigationStatus.TRACKING):
        return False
    return not (track.outliers_in_a_row or estimate.mountings_body_rad)


def settings_of(navigation: service.Navigation) -> Settings:
    own = navigation.attitude
    assert isinstance(own, AttitudeFilter)
    return Settings(own.sensors, own.mounting_variance, own.coasting_ns)


def changing_part(state: service.State) -> State:
    own = state.attitude
    assert own
    recent = np.array([(ns, int(sensor)) for ns, sensor in own.recent], np.int64).reshape(-1, 2)
    counts = own.last_star_ns, own.last_gyro_ns, own.stars_used
    return State(own.x, own.covariance, *counts, own.gyro_suspect, np.array([own.ringing]), recent)


def whole(before: service.State, now: State) -> service.State:
    """`before` is at the new epoch already."""
    assert before.attitude
    changes: dict[str, Any] = now._asdict() | {
        "epoch_ns": before.epoch_ns,
        "ringing": now.ringing.item(),
        "recent": tuple(SampleTag(ns, float(sensor)) for ns, sensor in now.recent.tolist()),
    }
    return replace(before, attitude=replace(before.attitude, **changes))


@kernel
def _recent(last: IntArray, samples: Samples, epoch_ns: int) -> IntArray:
    tags, count = np.empty((len(last) + len(samples.rows), 2), np.int64), 0
    for k in range(len(tags)):
        new = k - len(last)
        tags[count, 0] = last[k, 0] if new < 0 else samples.epochs_ns[new]
        tags[count, 1] = last[k, 1] if new < 0 else int(samples.rows[new, SENSOR])
        count += tags[count, 0] >= epoch_ns - LATEST_NS
    return tags[:count]


@kernel
def filter_attitude(
    own: Settings, last: State, samples: Samples, torque: tuple[IntArray, Array], epoch_ns: int
) -> tuple[bool, State, Report]:
    """The first result is whether it was nominal. It changes the arrays of `last`.

    The torque is the parts of a Timeline, which starts at the last step.
    """
    x, covariance, star_ns, gyro_ns, stars_used, suspect, ringing, recent = last
    (edges_ns, torques), rows = torque, samples.rows
    for k, sample_ns in enumerate(samples.epochs_ns):
        rows[k, TIME] = (sample_ns - edges_ns[0]) / 1e9
    interval = Interval(edges_ns[0], epoch_ns, gyro_ns, edges_ns, torques, rows, suspect, ringing)
    filter_samples(own.sensors, interval, x, covariance)

    nominal, used, total = True, 0, 0.0
    for k, sample_ns in enumerate(samples.epochs_ns):
        nominal &= rows[k, INNOVATION] != OUTLIER
        if rows[k, SENSOR] == GYRO:
            gyro_ns = sample_ns
        else:
            star_ns, used, total = sample_ns, used + 1, total + rows[k, INNOVATION]
    nominal &= epoch_ns - star_ns <= own.coasting_ns
    recent = _recent(recent, samples, epoch_ns)
    after = State(x, covariance, star_ns, gyro_ns, stars_used + used, suspect, ringing, recent)
    return nominal, after, Report(used, 3 * used, total)
