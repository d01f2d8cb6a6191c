"""Reads and writes a reference orbit."""

import numpy as np

from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_state
from gncd.astro.reference import Reference
from gncd.astro.time import nanoseconds
from gncd.codec.values import read_state
from gncd.errors import BadInput, within
from gncd.v1.orbit_control_pb2 import ReferenceOrbit


def read_reference(message: ReferenceOrbit) -> Reference:
    with within("reference.state"):
        epoch_ns, state = read_state(message.state)
        a, ex, ey = elements_from_state(state)[:3]
        if not (a > 0 and a * (1 - np.hypot(ex, ey)) > EARTH_RADIUS):
            raise BadInput("", "is not a closed orbit with its perigee above the ground")
    reference = Reference(epoch_ns, state, message.gravity_degree)
    if not message.HasField("cycle_s"):
        return reference
    if not message.cycle_s >= 1:
        raise BadInput("reference.cycle_s", f"is {message.cycle_s:g}, which is no cycle")
    return reference.repeating(nanoseconds(message.cycle_s))
