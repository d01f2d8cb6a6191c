"""Finds a thruster whose firings are missing from the estimated orbit, by likelihood_ratio.py."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, Shape, Vector6
from gncd.astro.forces import ForceModel
from gncd.astro.time import SECOND
from gncd.cancellation import check_cancelled
from gncd.errors import BadInput
from gncd.model.commands import Firing
from gncd.model.estimates import OrbitEstimate
from gncd.model.vehicle import Body
from gncd.thrust.firings import part_before
from gncd.thrust.likelihood_ratio import (
    Areas,
    Estimate,
    Fields,
    Firings,
    Fix,
    Windows,
    check,
    next_check_ns,
    period_s,
)

MOST_FIRINGS = 200


class Window(NamedTuple):
    start_ns: int
    residual: Vector6
    covariance: Annotated[Array, Shape(6, 6)]
    signatures: Annotated[Array, Shape(6, None)]


@dataclass(frozen=True)
class Watch:
    fix: Fix | None = None  # the estimate at the last check
    due_ns: int = 0
    flown: tuple[Firing, ...] = ()  # since then, each with its direction
    commanded: tuple[Firing, ...] = ()  # from the last step on, likewise
    windows: tuple[Window, ...] = ()

    def is_due(self, epoch_ns: int) -> bool:
        watching = (
            self.windows or self.flown or (self.commanded and self.commanded[0].start_ns < epoch_ns)
        )
        return bool(watching) and (epoch_ns >= self.due_ns or len(self.flown) >= MOST_FIRINGS)

    def commanding(self, firings: list[Firing] | None) -> "Watch":
        """None stands for firings whose direction is not known, after which it starts again."""
        if firings is None:
            return Watch()
        return Watch(self.fix, self.due_ns, self.flown, tuple(firings), self.windows)


class OrbitResiduals:
    def __init__(self, body: Body, count: int) -> None:
        self.body, self.count = body, count

    def observe(
        self, last: Watch, epoch_ns: int, orbit: OrbitEstimate | None, mass_kg: float
    ) -> tuple[Watch, tuple[int, ...]]:
        """With the thrusters that have failed. An estimate that states no errors is of no use."""
        flown, fix = (*last.flown, *part_before(last.commanded, epoch_ns)), last.fix
        known = all(0 <= f.thruster < self.count and f.direction_rtn for f in flown)
        if not known or any(one.signatures.shape[1] != self.count for one in last.windows):
            raise BadInput("", "the checkpoint was not made for these thrusters")
        usable = orbit and orbit.covariance is not None and orbit.gravity_degree is not None
        watching = fix and (flown or last.windows)
        if watching and not (usable and last.is_due(epoch_ns)) and len(flown) <= 2 * MOST_FIRINGS:
            return Watch(fix, last.due_ns, flown, (), last.windows), ()
        if not (usable and orbit and orbit.covariance is not None):
            return Watch(), ()
        now = Fix(epoch_ns, orbit.state, orbit.covariance[:6, :6].copy())
        anew = Watch(now, next_check_ns(now))
        if not (fix and watching and epoch_ns - fix.epoch_ns < period_s(now.state) * SECOND):
            return anew, ()
        degree = orbit.gravity_degree or 0
        fields = (model.between(fix.epoch_ns, epoch_ns) for model in field_models(degree))
        body = Areas(self.body.drag_m2, self.body.radiation_m2, degree)
        estimate = Estimate(now, mass_kg, orbit.drag_scale, orbit.radiation_scale)
        windows = stacked(last.windows, self.count)
        finite, windows, found = check(
            body, Fields(*fields), windows, fix, table_of(flown), estimate
        )
        check_cancelled()
        if found.any() or not finite:
            return anew, tuple(np.flatnonzero(found).tolist())
        return replace(anew, windows=unstacked(windows)), ()


def field_models(degree: int) -> tuple[ForceModel, ForceModel]:
    return ForceModel(degree, True, True), ForceModel(2)


def stacked(windows: Sequence[Window], thrusters: int) -> Windows:
    return Windows(
        np.array([window.start_ns for window in windows], np.int64),
        np.array([window.residual for window in windows]).reshape(-1, 6),
        np.array([window.covariance for window in windows]).reshape(-1, 6, 6),
        np.array([window.signatures for window in windows]).reshape(len(windows), 6, thrusters),
    )


def unstacked(windows: Windows) -> tuple[Window, ...]:
    return tuple(map(Window, windows.starts_ns.tolist(), *windows[1:]))


def table_of(firings: Sequence[Firing]) -> Firings:
    """Of firings that have their directions."""
    return Firings(
        np.array([firing[:3] for firing in firings], np.int64).reshape(-1, 3),
        np.array([(f.thrust_n, *(f.direction_rtn or ())) for f in firings]).reshape(-1, 4),
    )


def firings_of(table: Firings) -> tuple[Firing, ...]:
    return tuple(
        Firing(thruster, start_ns, end_ns, thrust_n, (x, y, z))
        for (thruster, start_ns, end_ns), (thrust_n, x, y, z) in zip(
            table.spans.tolist(), table.thrusts.tolist(), strict=True
        )
    )
