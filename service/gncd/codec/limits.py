"""Reads and writes the limits of the thrusters."""

import math

import numpy as np

from gncd.astro.windows import NO_WINDOWS
from gncd.codec.values import (
    read_force,
    read_number,
    read_spans,
    write_rtn,
    write_spans,
)
from gncd.errors import BadInput, within
from gncd.model.limits import Limits, NoBurn
from gncd.v1 import vehicle_pb2


def read_no_burn(message: vehicle_pb2.NoBurn) -> NoBurn:
    windows = read_spans(message.windows, "no_burn.windows")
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
            read_number(message, "isp_s", math.inf, 1.0, math.inf),
            read_number(message, "propellant_kg", math.inf, 0.0, math.inf),
        )


def write_limits(message: vehicle_pb2.ThrustLimits, limits: Limits) -> None:
    write_rtn(message.positive_n, limits.highest_n.tolist())
    write_rtn(message.negative_n, [-force_n for force_n in limits.lowest_n.tolist()])
    message.no_burn.in_eclipse = limits.no_burn.in_eclipse
    write_spans(message.no_burn.windows, limits.no_burn.windows_ns.tolist())
    if limits.isp_s < math.inf:
        message.isp_s = limits.isp_s
    if limits.propellant_kg < math.inf:
        message.propellant_kg = limits.propellant_kg
