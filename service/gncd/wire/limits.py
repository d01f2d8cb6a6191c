"""What the thrusters can do, and when."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.windows import NO_WINDOWS, eclipses_ahead
from gncd.errors import BadInput
from gncd.v1 import vehicle_pb2
from gncd.wire.values import read_force, read_interval, read_number, within


@dataclass(frozen=True)
class NoBurn:
    windows_ns: IntArray
    in_eclipse: bool

    def ahead(self, start_ns: int, state: Array, end_ns: int) -> IntArray:
        """The windows and, if they count, the eclipses of a vehicle that coasts from `state`."""
        if not self.in_eclipse:
            return self.windows_ns
        return np.vstack([self.windows_ns, eclipses_ahead(start_ns, state, end_ns)])


@dataclass(frozen=True)
class Limits:
    """Forces are radial, along-track and cross-track; `lowest_n` is never positive."""

    lowest_n: Array
    highest_n: Array
    no_burn: NoBurn
    exhaust_speed_m_s: float = math.inf
    propellant_kg: float = math.inf

    @property
    def digest(self) -> bytes:
        """It changes when a plan made within these limits may no longer fit."""
        parts = (
            self.lowest_n,
            self.highest_n,
            self.no_burn.windows_ns,
            np.array(self.no_burn.in_eclipse),
        )
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()

    @property
    def strongest_n(self) -> float:
        return float(max(self.highest_n.max(), -self.lowest_n.min()))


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
