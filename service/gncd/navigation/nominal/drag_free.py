"""The drag-free filter's nominal step: a period after the last, with one accelerometer sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix, Numbers
from gncd.astro.frames import lvlh_from_rtn
from gncd.astro.rotations import take_quaternion
from gncd.astro.vectors import Vec
from gncd.jit.kernel import kernel
from gncd.model.estimates import NavigationState, NavigationStatus
from gncd.navigation import disturbance, fusion, service
from gncd.navigation.attitude_kernels import SENSOR, STAR, VALUES
from gncd.navigation.drag_free import GATE_RAD, DragFreeFilter, DragFreeState
from gncd.navigation.nominal.attitude import Samples


class Settings(NamedTuple):
    observer: disturbance.Observer
    period_ns: int
    moments: Vec
    bandwidth: float
    coasting_ns: int


class State(NamedTuple):
    observer: Matrix
    gates: Matrix
    x: Numbers
    last_star_ns: int
    stars_used: int


class Felt(NamedTuple):
    """The last of a frame's accelerometer samples, and how many it has."""

    samples: int
    epoch_ns: int
    linear: Vec
    angular: Vec


def applies(state: service.State, last: NavigationState) -> bool:
    fused = state.drag_free and state.drag_free.fused
    tracking = last.attitude and last.attitude.status is NavigationStatus.TRACKING
    return bool(fused and tracking and not fused.outliers_in_a_row)


def settings_of(own: DragFreeFilter) -> Settings:
    return Settings(own.observer, own.period_ns, tuple(own.moments), own.bandwidth, own.coasting_ns)


def changing_part(state: service.State) -> State:
    own = state.drag_free
    assert own and own.fused
    return State(own.observer, own.gates, own.fused.x, own.fused.last_star_ns, own.fused.stars_used)


def whole(before: service.State, now: State) -> service.State:
    assert before.drag_free and before.drag_free.fused
    fused = replace(
        before.drag_free.fused, x=now.x, last_star_ns=now.last_star_ns, stars_used=now.stars_used
    )
    return replace(before, drag_free=DragFreeState(now.observer, fused, now.gates))


@kernel
def observe(
    own: Settings, last: State, felt: Felt, force_rtn: Vec, torque: Vec, mass_kg: float
) -> tuple[Array, int]:
    """In place. It gives the first four vectors of the linear and of the angular Accelerations, as
    two rows, and the samples' health.
    """
    (radial, along, cross), (x, y, z), (a, b, c) = force_rtn, torque, own.moments
    linear = lvlh_from_rtn((radial / mass_kg, along / mass_kg, cross / mass_kg))
    commands = linear + (x / a, y / b, z / c)  # noqa: RUF005
    measured, health = disturbance.observe(
        own.observer, last.observer, last.gates, 0, felt.linear + felt.angular, commands
    )
    rows = np.empty((2, 12))
    for k in range(6):
        found = last.observer[k, disturbance.DISTURBANCE], last.observer[k, disturbance.CHANGE]
        for vector, value in enumerate(found + (commands[k], measured[k])):  # noqa: RUF005
            rows[k // 3, 3 * vector + k % 3] = value
    return rows, health


@kernel
def fuse(
    own: Settings, last: State, stars: Samples, acceleration: Vec, epoch_ns: int
) -> tuple[bool, State]:
    """The first result is whether it was nominal."""
    nominal, star_ns, used = True, last.last_star_ns, last.stars_used
    x = fusion.coast(last.x, acceleration, own.period_ns / 1e9)
    for k, sample_ns in enumerate(stars.epochs_ns):
        age_s, gap_s = (epoch_ns - sample_ns) / 1e9, (sample_ns - star_ns) / 1e9
        seen = take_quaternion(stars.rows[k], VALUES)
        nominal &= stars.rows[k, SENSOR] == STAR
        nominal &= fusion.take_star(x, seen, age_s, used, gap_s, own.bandwidth, GATE_RAD)
        star_ns, used = sample_ns, used + 1
    nominal &= epoch_ns - star_ns <= own.coasting_ns
    return nominal, State(last.observer, last.gates, x, star_ns, used)
