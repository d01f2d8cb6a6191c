"""Turning the body to burn: what to ask of AttitudeTracking, and when the thruster may fire."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gncd.arrays import Array, Vector3
from gncd.astro.time import nanoseconds
from gncd.astro.vectors import take
from gncd.model.commands import Firing
from gncd.model.pointing import BurnPointing
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.law import NO_ATTITUDE, Hardware, Situation

_SIGMAS = 3.0  # of the attitude's error, which count against the limit
_LIGHTING_PART = 0.8  # of the limit, so that a burn that has just been lit does not go out again
# In pointing limits for each slew time. Attitude control lags by at most a seventh of a slew time.
_STEERING_RATE = 5.0
_EASED_LIMITS = 3.0  # a change of more than this many is a new turn
_NOT_POINTED = Quality(Status.INHIBITED, "the thruster is not pointed, so thrust is off")


@dataclass(frozen=True)
class Burn:
    start_ns: int
    end_ns: int
    direction_rtn: Vector3


class Pointer:
    """For a vehicle with one thruster."""

    def __init__(
        self, hardware: Hardware, max_error_rad: float, slew_s: float | None, yaw_then_pitch: bool
    ) -> None:
        thrusters = hardware.thrusters
        self._max_error_rad, self._yaw_then_pitch = max_error_rad, yaw_then_pitch
        self._axis_body, self._thrust_n = (
            thrusters.directions_body[0],
            thrusters.max_thrust_n.item(0),
        )
        self._min_on_ns = nanoseconds(thrusters.min_on_time_s[0])
        self._stated_slew_ns = nanoseconds(slew_s or 0.0)
        self._slew_by_wheels_ns = lru_cache(maxsize=2)(hardware.slew_ns)

    def slew_ns(self, attitude_period_s: float | None) -> int:
        return self._stated_slew_ns or self._slew_by_wheels_ns(attitude_period_s or 0.0)

    def requests(self, burns: Sequence[Burn], slew_ns: int) -> tuple[BurnPointing, ...]:
        """Each from a slew before its burn."""
        axis = take(self._axis_body, 0)
        return tuple(
            BurnPointing(
                b.start_ns - slew_ns, b.end_ns, take(b.direction_rtn, 0), axis, self._yaw_then_pitch
            )
            for b in burns
        )

    def eased(self, burn: Burn, last_rtn: Array, slews_elapsed: float) -> Burn:
        """A burn under way whose direction has changed a little, turned no faster than the body can
        follow. A new plan would otherwise put the thruster out, for the sake of a degree or two.
        """
        change = burn.direction_rtn - last_rtn
        size, most = np.linalg.norm(change), _STEERING_RATE * self._max_error_rad * slews_elapsed
        if not most < size < _EASED_LIMITS * self._max_error_rad:
            return burn
        direction = last_rtn + most / size * change
        return replace(burn, direction_rtn=direction / np.linalg.norm(direction))

    def fire(
        self, burns: Sequence[Burn], situation: Situation, span_ns: int
    ) -> tuple[list[Firing], Quality]:
        """The part of the first burn within the span, if the thruster is pointed for it.

        It must be pointed now and, at the present rate, until it can next be put out.
        """
        now_ns, lit, attitude = situation.epoch_ns, bool(situation.lit), situation.attitude
        if not burns or burns[0].start_ns >= now_ns + span_ns:
            return [], Quality()
        burn, start_ns = burns[0], max(burns[0].start_ns, now_ns)
        if attitude is None:
            return [], NO_ATTITUDE
        going_on = lit and start_ns == now_ns
        least_ns = start_ns + (0 if going_on else self._min_on_ns)
        limit = self._max_error_rad * (1.0 if going_on else _LIGHTING_PART)
        limit = max(limit - _SIGMAS * attitude.sigma_rad, 0.0)
        for epoch_ns in (now_ns, max(least_ns, now_ns + min(situation.elapsed_ns, span_ns))):
            force_rtn = attitude.rtn_from_body(epoch_ns) @ self._axis_body
            if not force_rtn @ burn.direction_rtn > math.cos(limit):
                return [], _NOT_POINTED if start_ns == now_ns else Quality()
        end_ns = min(burn.end_ns, max(now_ns + span_ns, least_ns))
        return [Firing(0, start_ns, end_ns, self._thrust_n)], Quality()


def due_ns(burns: Sequence[Burn], span_ns: int) -> int | None:
    """From when every new estimate of the attitude is wanted."""
    return burns[0].start_ns - span_ns if burns else None
