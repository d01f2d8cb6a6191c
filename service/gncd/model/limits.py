"""What the thrusters can do, and when."""

import hashlib
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gncd.arrays import Array, IntArray, Shape, Vector3
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.windows import eclipses_ahead


@dataclass(frozen=True)
class NoBurn:
    windows_ns: Annotated[IntArray, Shape(None, 2)]
    in_eclipse: bool

    def ahead(self, start_ns: int, state: Array, end_ns: int) -> IntArray:
        """The windows and, if they count, the eclipses of a vehicle that coasts from `state`."""
        if not self.in_eclipse:
            return self.windows_ns
        return np.vstack([self.windows_ns, eclipses_ahead(start_ns, state, end_ns)])


@dataclass(frozen=True)
class Limits:
    """Forces are radial, along-track and cross-track; `lowest_n` is never positive."""

    lowest_n: Vector3
    highest_n: Vector3
    no_burn: NoBurn
    isp_s: float = math.inf
    propellant_kg: float = math.inf

    @property
    def exhaust_speed_m_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY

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
