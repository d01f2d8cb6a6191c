import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gncd.astro.time import SECOND
from gncd.codec.rules import resolve
from gncd.codec.vehicle import read_thrusters
from gncd.model.commands import Firing
from gncd.thrust.min_on_time import MinOnTime
from gncd.v1.vehicle_pb2 import Vehicle
from helpers import vehicle

LEAST_S, STEP_S, SPAN_S = 5, 3, 12
RULE = MinOnTime(read_thrusters(resolve(Vehicle(**vehicle(min_on_time_s=LEAST_S)))))


def seconds(start, wanted):
    return [
        Firing(0, (start + k) * SECOND, (start + k + 1) * SECOND, 1.0)
        for k in np.flatnonzero(wanted).tolist()
    ]


@given(st.lists(st.lists(st.integers(0, 4), min_size=SPAN_S, max_size=SPAN_S), min_size=1))
def test_whatever_is_wanted_no_burn_is_short(commands):
    on, commitments = np.zeros(STEP_S * len(commands) + SPAN_S, dtype=int), ()
    for k, wanted in enumerate(commands):
        t = STEP_S * k
        lit = {0} if t and on[t - 1] else set()
        firings, commitments, _ = RULE.keep(seconds(t, wanted), t * SECOND, lit, commitments)
        on[t:] = 0
        for firing in firings:
            on[firing.start_ns // SECOND : firing.end_ns // SECOND] += 1
    assert on.max() <= 1
    assert (np.diff(np.flatnonzero(np.diff(on, prepend=0, append=0)))[::2] >= LEAST_S).all()


def test_a_burn_that_is_long_enough_is_left_as_it_is():
    wanted = seconds(0, [0, 1, 1, 1, 1, 1, 0, 1, 1])
    kept = RULE.keep(wanted, 0, set(), ())
    assert (kept.firings, kept.dropped) == (wanted[:5], True)
