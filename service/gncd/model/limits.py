"""What the thrusters can do, and when."""

import hashlib
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gncd.arrays import Array, IntArray, Shape, Vector3
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.timeline import Timeline
from gncd.astro.windows import eclipses_ahead
from gncd.model.held_attitude import HeldAttitude

_NO_FORCE_N = 1e-18  # stands for a limit of zero, so that it can be divided by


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
class BodyLimits:
    """Forces along the body's axes; `lowest_n` is never positive."""

    lowest_n: Vector3
    highest_n: Vector3
    attitude: HeldAttitude

    def box_rtn(self, epoch_ns: int) -> tuple[Array, Array]:
        """The least and the greatest force on each orbit axis that can all be had at once.

        Each is what that axis can have alone, shrunk until the corners fit in the body's limits.
        """
        turn = self.attitude.rtn_from_body(np.array([epoch_ns]))[0]
        most_n = np.append(self.highest_n, -self.lowest_n) + _NO_FORCE_N
        # [way along an orbit axis, way along a body axis]: the part of its limit that a newton uses
        use = np.maximum(np.block([[turn, -turn], [-turn, turn]]), 0) / most_n
        alone_n = 1 / use.max(axis=1)
        worst = (alone_n[:, None] * use).reshape(2, 3, 6).max(axis=0).sum(axis=0).max()
        box_n = np.where(alone_n > 1e6 * _NO_FORCE_N, alone_n / worst, 0.0)
        return -box_n[3:], box_n[:3]


@dataclass(frozen=True)
class Limits:
    """Forces are radial, along-track and cross-track; `lowest_n` is never positive."""

    lowest_n: Vector3
    highest_n: Vector3
    no_burn: NoBurn
    isp_s: float = math.inf
    propellant_kg: float = math.inf
    body: BodyLimits | None = None  # while the body does not hold the orbit frame
    on_off_min_on_time_s: float | None = None  # None if a thruster can throttle
    slew_s: float = 0.0  # before each burn
    standby: bool = False

    @property
    def exhaust_speed_m_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY

    @property
    def digest(self) -> bytes:
        """It changes when a plan made within these limits may no longer fit."""
        box, no_burn = self.body or self, self.no_burn
        parts = box.lowest_n, box.highest_n, no_burn.windows_ns, np.array(no_burn.in_eclipse)
        held = repr(self.body.attitude).encode() if self.body else b""
        return hashlib.sha256(b"".join(part.tobytes() for part in parts) + held).digest()

    @property
    def strongest_n(self) -> float:
        box = self.body or self
        return float(max(*box.highest_n.tolist(), -min(box.lowest_n.tolist())))

    @property
    def turns_plane(self) -> bool:
        """Whether any force across track can be had. One on a body that is not level may."""
        return bool(self.body or self.lowest_n[2] or self.highest_n[2])

    def allow(self, force: Timeline) -> bool:
        """Whether it is inside these limits, and outside their windows."""
        fits = np.allclose(self.clipped(force), force.values, rtol=1e-9, atol=0)
        return fits and not any(
            force.pieces(*window) for window in self.no_burn.windows_ns.tolist()
        )

    def clipped(self, force: Timeline) -> Array:
        """The values of a force, each inside the limits."""
        if not (body := self.body):
            return np.minimum(np.maximum(force.values, self.lowest_n), self.highest_n)
        turns = body.attitude.rtn_from_body(force.middles_ns)
        own = np.einsum("kij,ki->kj", turns, force.values)
        excess = own - np.clip(own, body.lowest_n, body.highest_n)
        allowed: Array = force.values - np.einsum("kij,kj->ki", turns, excess)
        return allowed
