"""Reads and writes the limits of the thrusters."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.astro.vectors import Vec
from gncd.astro.windows import NO_WINDOWS
from gncd.codec.values import (
    read_epoch,
    read_force,
    read_number,
    read_quaternion,
    read_spans,
    read_vector,
    write_quaternion,
    write_rtn,
    write_spans,
    write_vector,
)
from gncd.errors import BadInput, within
from gncd.model.held_attitude import HeldAttitude
from gncd.model.limits import BodyLimits, Limits, NoBurn
from gncd.v1 import vehicle_pb2

_ON_OFF = "on_off_min_on_time_s"


def read_no_burn(message: vehicle_pb2.NoBurn) -> NoBurn:
    windows = read_spans(message.windows, "no_burn.windows")
    return NoBurn(np.array(windows) if windows else NO_WINDOWS, message.in_eclipse)


def _read_box(message: Any, read: Callable[[Any, str], Vec]) -> tuple[Array, Array]:
    positive, negative = read(message, "positive_n"), read(message, "negative_n")
    if min(*positive, *negative) < 0:
        field = "positive_n" if min(positive) < 0 else "negative_n"
        raise BadInput(field, "holds sizes, so none is negative")
    return -np.array(negative), np.array(positive)


def _read_body_limits(message: vehicle_pb2.BodyLimits) -> BodyLimits:
    with within("body"):
        if not abs(rate := message.pitch_rate_rad_s) <= 1:
            raise BadInput("pitch_rate_rad_s", f"is {rate:g}; it must be from -1 to 1")
        attitude = HeldAttitude(read_epoch(message), read_quaternion(message, "attitude"), rate)
        return BodyLimits(*_read_box(message, partial(read_vector, largest=1e7)), attitude)


def read_limits(message: vehicle_pb2.ThrustLimits) -> Limits:
    with within("limits"):
        return Limits(
            *_read_box(message, read_force),
            read_no_burn(message.no_burn),
            read_number(message, "isp_s", math.inf, 1.0, math.inf),
            read_number(message, "propellant_kg", math.inf, 0.0, math.inf),
            _read_body_limits(message.body) if message.HasField("body") else None,
            read_number(message, _ON_OFF, 0, 0.0, 86400.0) if message.HasField(_ON_OFF) else None,
            read_number(message, "slew_s", 0.0, 0.0, 86400.0),
            message.standby,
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
    if limits.on_off_min_on_time_s is not None:
        message.on_off_min_on_time_s = limits.on_off_min_on_time_s
    if limits.slew_s:
        message.slew_s = limits.slew_s
    message.standby = limits.standby
    if body := limits.body:
        write_vector(message.body.positive_n, body.highest_n.tolist())
        write_vector(message.body.negative_n, (-body.lowest_n).tolist())
        message.body.epoch_tai_ns, attitude, message.body.pitch_rate_rad_s = body.attitude
        write_quaternion(message.body.attitude, attitude)
