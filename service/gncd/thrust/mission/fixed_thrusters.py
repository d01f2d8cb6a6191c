"""A bus with several thrusters, which holds the orbit frame and never turns to burn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.model.commands import Firing
from gncd.model.quality import Quality
from gncd.model.vehicle import Thrusters
from gncd.solvers.status import Status
from gncd.thrust.attitude import Attitude
from gncd.thrust.firings import part_before
from gncd.thrust.law import NO_ATTITUDE, Demand

_PARALLEL = math.cos(math.radians(2))
_WATCHED_SPAN_NS = 60 * SECOND
_NOT_LEVEL = Quality(Status.INHIBITED, "the body does not hold the orbit frame, so thrust is off")


class Bank(NamedTuple):
    """Thrusters that push the same way. They fire together, as a pair does to cancel its torque."""

    thrusters: tuple[int, ...]
    force_rtn_n: Array
    min_on_ns: int

    @property
    def thrust_n(self) -> float:
        return float(np.linalg.norm(self.force_rtn_n))


def banks_of(thrusters: Thrusters, working: BoolArray) -> tuple[Bank, ...]:
    """A spare counts once its prime has failed."""
    primes = {name for name, works in zip(thrusters.names, working, strict=True) if works}
    left = [k for k, prime in enumerate(thrusters.spare_for) if working[k] and prime not in primes]
    directions, banks = thrusters.directions_body @ RTN_FROM_LVLH.T, []
    while left:
        own = [k for k in left if directions[k] @ directions[left[0]] > _PARALLEL]
        left = [k for k in left if k not in own]
        force_rtn_n = thrusters.max_thrust_n[own] @ directions[own]
        banks.append(Bank(tuple(own), force_rtn_n, nanoseconds(thrusters.min_on_time_s[own].max())))
    return tuple(banks)


def firings_of(
    banks: Sequence[Bank], thrusters: Thrusters, directions: Timeline, now_ns: int, until_ns: int
) -> list[Firing]:
    """Of the burns that start before `until_ns`, each by the bank that points its way."""
    axes, firings = np.array([bank.force_rtn_n / bank.thrust_n for bank in banks]), []
    for piece in directions.pieces(now_ns, until_ns):
        start_ns, end_ns = directions.edges_ns[piece : piece + 2].tolist()
        for k in banks[int(np.argmax(axes @ directions.values[piece]))].thrusters:
            firings.append(Firing(k, max(start_ns, now_ns), end_ns, thrusters.max_thrust_n.item(k)))
    return firings


def while_level(
    demand: Demand, attitude: Attitude | None, now_ns: int, max_error_rad: float, min_on_ns: int
) -> Demand:
    """Where the attitude is measured, thrust is given a minute at a time, and only while level."""
    if not demand.firings or (attitude and not attitude.estimated):
        return demand
    first_ns = demand.firings[0].start_ns
    waiting = demand._replace(firings=[], due_ns=first_ns - _WATCHED_SPAN_NS)
    if first_ns >= now_ns + _WATCHED_SPAN_NS:
        return waiting
    if attitude is None:
        return waiting._replace(quality=NO_ATTITUDE)
    cosine = (np.trace(attitude.rtn_from_body(now_ns) @ RTN_FROM_LVLH.T) - 1) / 2
    if not cosine > math.cos(max_error_rad):
        return waiting._replace(quality=_NOT_LEVEL)
    end_ns = first_ns + max(_WATCHED_SPAN_NS, min_on_ns)
    return waiting._replace(firings=part_before(demand.firings, end_ns))
