"""Where the body's axes lie in the orbit frame, now and over the span of a command."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.frames import RTN_FROM_LVLH, lvlh_from_rtn
from gncd.astro.rotations import (
    IDENTITY,
    Quat,
    from_rotation_vector,
    inward,
    multiply,
    orbit_attitude,
    relative,
    rotation_vector,
    turned,
)
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, cross, dot, norm, scaled, sub, take
from gncd.jit.kernel import kernel
from gncd.model.estimates import OrbitEstimate
from gncd.model.held_attitude import HELD_WITHIN_RAD, HeldAttitude, rtn_from_body
from gncd.model.steps import ThrustPlanningStep

# A forecast is cut into pieces in which the body is taken to stand still, at these angles of its
# turn against the orbit frame. The first are short, as only they are flown if steps come often.
_PIECE_ANGLES: list[float] = np.radians([0, 0.1, 0.2, 0.4, 0.8, *np.arange(1.6, 360, 1.6)]).tolist()
_LONGEST_S = 1e8


class Motion(NamedTuple):
    """The body against the orbit frame (LVLH), and how each of the two turns in space."""

    attitude: Quat
    rate_body_rad_s: Vec
    orbit_rate_rad_s: float  # about the frame's -y axis
    relative_rate_rad_s: float  # the size of the body's rate less the frame's


@kernel
def _motion(orbit: Array, attitude: Quat, rate: Vec) -> Motion:
    r, v = take(orbit, 0), take(orbit, 3)
    frame_rate = scaled(1 / dot(r, r), cross(r, v))
    relative_rate = norm(sub(rate, inward(attitude, frame_rate)))
    return Motion(relative(attitude, orbit_attitude(r, v)), rate, norm(frame_rate), relative_rate)


@kernel
def _rtn_from_body_after(motion: Motion, h: float) -> Array:
    """With both rates steady: q(h) = exp(n h y) q exp(w h). That is exact for a body held in the
    orbit frame or in space, on a circular orbit.
    """
    frame_turn = from_rotation_vector((0.0, motion.orbit_rate_rad_s * h, 0.0))
    return rtn_from_body(
        multiply(frame_turn, turned(motion.attitude, scaled(h, motion.rate_body_rad_s)))
    )


@kernel
def _angle_between(a: Quat, b: Quat) -> float:
    return norm(rotation_vector(relative(a, b)))


class Attitude:
    """Of a body that is taken to be level: x along track, y against the normal and z to nadir."""

    estimated = False
    end_ns = 2**62  # of the forecast
    sigma_rad = 0.0

    def rtn_from_body(self, epoch_ns: int) -> Array:
        level: Array = RTN_FROM_LVLH
        return level

    def body_from_rtn(self, vector: Vec, epoch_ns: int) -> Vec:
        return lvlh_from_rtn(vector)

    def pieces(self, start_ns: int, end_ns: int) -> Iterator[tuple[int, int, Array]]:
        """The parts of a span that the forecast covers, each with its matrix."""
        yield start_ns, end_ns, RTN_FROM_LVLH

    def held(self, last: HeldAttitude | None) -> HeldAttitude | None:
        """What plans should count on; None for level. It is the last one while that still fits."""
        return None


LEVEL = Attitude()


class EstimatedAttitude(Attitude):
    """Navigation's estimate, carried on at its present rate for at most one whole turn."""

    estimated = True

    def __init__(self, orbit: OrbitEstimate, attitude: Quat, rate: Vec, sigma_rad: float) -> None:
        self._epoch_ns, self._orbit, self.sigma_rad = orbit.epoch_ns, orbit.state, sigma_rad
        self._motion = _motion(orbit.state, attitude, rate)
        self._seconds_per_rad = 1 / max(self._motion.relative_rate_rad_s, 1 / _LONGEST_S)
        self.end_ns = self._edge_ns(len(_PIECE_ANGLES) - 1)

    def rtn_from_body(self, epoch_ns: int) -> Array:
        return _rtn_from_body_after(self._motion, (epoch_ns - self._epoch_ns) / SECOND)

    def body_from_rtn(self, vector: Vec, epoch_ns: int) -> Vec:
        return take(vector @ self.rtn_from_body(epoch_ns), 0)

    def pieces(self, start_ns: int, end_ns: int) -> Iterator[tuple[int, int, Array]]:
        after = bisect_right(range(len(_PIECE_ANGLES)), start_ns, key=self._edge_ns)
        for k in range(max(after, 1), len(_PIECE_ANGLES)):
            first_ns, last_ns = self._edge_ns(k - 1), self._edge_ns(k)
            if first_ns >= end_ns:
                return
            turn = self.rtn_from_body((first_ns + last_ns) // 2)
            yield max(first_ns, start_ns), min(last_ns, end_ns), turn

    def held(self, last: HeldAttitude | None) -> HeldAttitude | None:
        motion = self._motion
        if last and _angle_between(motion.attitude, last.at(self._epoch_ns)) < HELD_WITHIN_RAD:
            return last
        if math.hypot(*motion.rate_body_rad_s) < motion.relative_rate_rad_s:  # held in space
            a_m = abs(float(elements_from_state(self._orbit)[0]))
            return HeldAttitude(self._epoch_ns, motion.attitude, float(mean_motion(a_m)))
        if _angle_between(motion.attitude, IDENTITY) < HELD_WITHIN_RAD:
            return None
        return HeldAttitude(self._epoch_ns, motion.attitude, 0.0)

    def _edge_ns(self, k: int) -> int:
        return self._epoch_ns + round(_PIECE_ANGLES[k] * self._seconds_per_rad * SECOND)


def attitude_for(step: ThrustPlanningStep) -> Attitude | None:
    """None if the attitude is measured or flown, and yet cannot be trusted now, or in a safe mode.

    In drag-free flight the accelerometers, the demand and the thrusters all turn with the body, so
    forces stay in its axes from one service to the next.
    """
    navigation = step.navigation
    if step.safe_mode:
        return None
    if navigation.disturbance:
        return LEVEL
    trusted, estimate = navigation.trusted_attitude(), navigation.attitude
    if estimate is None:
        return None if step.attitude_period_s else LEVEL
    if not (trusted and (orbit := navigation.trusted_orbit())):
        return None
    return EstimatedAttitude(orbit, *trusted, max(estimate.sigma_body_rad or (0.0,)))
