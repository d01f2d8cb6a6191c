"""Reads the limits of the thrusters."""

import math

import numpy as np

from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.windows import NO_WINDOWS
from gncd.codec.values import read_force, read_interval, read_number
from gncd.errors import BadInput, within
from gncd.model.limits import Limits, NoBurn
from gncd.v1 import vehicle_pb2


def read_no_burn(message: vehicle_pb2.NoBurn) -> NoBurn:
    windows = []
    for index, window in enumerate(message.windows):
        with within(f"no_burn.windows[{index}]"):
            windows.append(read_interval(window))
    return NoBurn(np.array(windows) if windows else NO_WINDOWS, message.in_eclipse)


def read_limits(message: vehicle_pb2.ThrustLimits) -> Limits:
    with within("limits"):
        positive, negative = read_force(message, "positive_n"), read_force(message, "negative_n")
        if min(*positive, *negative) < 0:
            raise BadInput(
                "positive_n" if min(positive) < 0 else "negative_n",
                "holds sizes, so none is negative",
            )
        return Limits(
            -np.array(negative),
            np.array(positive),
            read_no_burn(message.no_burn),
            read_number(message, "isp_s", math.inf, 1.0, math.inf) * STANDARD_GRAVITY,
            read_number(message, "propellant_kg", math.inf, 0.0, math.inf),
        )
